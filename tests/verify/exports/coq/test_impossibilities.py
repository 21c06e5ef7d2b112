"""Coq accepts the two impossibilities, about the markets that `generate` makes, and rejects false variants."""

import pytest
from coq_runs import CLOSED

from ef1.market import InputError, generate
from ef1.verify import solve
from ef1.verify.exports.coq.terms import listed, theorem_files

from support import coqc, needs

FILES = theorem_files()


def same_values(likes, market):
    """Goals that Coq's family has this market."""
    goals = ""
    for side, rows in (("Left", market.left), ("Right", market.right)):
        table = listed(listed("true" if value else "false" for value in row) for row in rows)
        computed = f"map (fun i => map ({likes} {side} i) (seq 0 {len(rows[0])})) (seq 0 {len(rows)})"
        goals += f"Goal {computed} = {table}. Proof. reflexivity. Qed.\n"
    return goals


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "likes", "family", "size"),
    [("No_k_is_enough", "opposed 3", "bits", "24x24"), ("Three_against_many", "likes 4", "groups", "3x12")],
)
def test_coq_accepts_a_theorem_about_a_family(name, likes, family, size, tmp_path):
    assert coqc(FILES[f"{name}.v"] + same_values(likes, generate(family, size)), tmp_path) == CLOSED


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "true", "false"),
    [
        ("Three_against_many", "3 <= g", "2 <= g"),
        ("Three_against_many", "X (3 * g + 1)", "X (3 * g)"),
        ("No_k_is_enough", "negb (Nat.testbit k (i / 2 ^ d))", "Nat.testbit k (i / 2 ^ d)"),
    ],
)
def test_coq_rejects_a_false_variant(name, true, false, tmp_path):
    assert true in FILES[f"{name}.v"] and coqc(FILES[f"{name}.v"].replace(true, false), tmp_path) is None


def test_groups_of_two_are_not_enough():
    assert solve(generate("groups", "3x6"), mode="time").verdict == "forever"


@pytest.mark.parametrize(
    ("family", "size", "options", "reason"),
    [
        ("groups", "3x10", {}, "3x9"),
        ("bits", "9x9", {}, "8x8"),
        ("bits", "8x24", {}, "8x8"),
        ("bits", "8x8", {"steps": 2}, "do not apply"),
        ("groups", "3x9", {"values": "1,2"}, "do not apply"),
    ],
)
def test_a_size_that_does_not_fit_is_refused(family, size, options, reason):
    with pytest.raises(InputError, match=reason):
        generate(family, size, **options)
