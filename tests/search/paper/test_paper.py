import re
from dataclasses import replace

import pytest

from ef1.algorithms import declare
from ef1.algorithms.catalogue import BUILT_IN
from ef1.market import Market
from ef1.search import reproduce_paper
from ef1.search.paper import lemmas, negative
from ef1.search.paper.table import ROWS
from ef1.verify import check

from mutants import algorithm_1, algorithm_2, algorithm_4, mutant
from support import FIGURE_3, FIGURE_4


@pytest.mark.slow
def test_every_claim_holds_and_its_certificates_are_valid(ef1, tmp_path):
    code, out, _ = ef1("paper", "--json", "--out", "proofs")
    claims = {claim["id"]: claim for claim in out["claims"]}
    assert (code, out["verdict"]) == (0, "holds") and all(
        c["verdict"] == "holds" and c["scope"] for c in claims.values()
    )
    assert {f"theorem-{n}" for n in (3.1, 4.1, 4.2, 5.1, 6.1)} <= set(claims)
    assert {f"lemma-{n}" for n in (3.1, 3.2, 3.3, 3.4, 3.5, 3.6, 3.7, 3.8, 3.9, 5.1, 5.2, 5.3, 6.1)} <= set(claims)
    assert all(claims[f"lemma-{n}"]["witness"] for n in (3.2, 3.3, 3.8, 3.9, 5.3))
    assert all("anonymous, memoryless" in claims[f"theorem-{n}"]["scope"] for n in (3.1, 5.1))
    assert "32,666 markets" in claims["theorem-5.1"]["scope"]
    assert "3 impossible classes (24 markets)" in claims["theorem-4.1"]["scope"]
    assert (
        "round 3 cannot be fair for a = 0; it is round 6 for a = 1/2, 8 for a = 2/3, 11"
        in claims["figure-4-longest"]["scope"]
    )
    files = {file.stem: check(file).verdict for file in (tmp_path / "proofs").iterdir()}
    assert {"theorem-4.1", "theorem-4.2"} <= set(files) and set(files.values()) == {"valid"}


@pytest.mark.slowest
@pytest.mark.slow
def test_in_full():
    report = reproduce_paper(full=True)
    assert report.verdict == "holds" and len(report.claims) == len(ROWS)


@pytest.mark.parametrize(
    ("name", "broken", "row"),
    [
        ("symmetric-binary", mutant(algorithm_1, "right side forgotten"), "theorem-3.1"),
        ("symmetric-cycles", mutant(algorithm_2, "bound too high"), "theorem-5.1"),
        ("two-agents", mutant(algorithm_4, "agent 1 starts phase two"), "theorem-6.1"),
    ],
)
def test_a_broken_algorithm_fails_its_row(name, broken, row, monkeypatch, ef1):
    declare(memoryless=name != "two-agents")(broken)
    monkeypatch.setitem(BUILT_IN, name, replace(BUILT_IN[name], choose=broken))
    code, out, _ = ef1("paper", "--only", row, "--json")
    assert (code, out["verdict"], out["claims"][0]["verdict"]) == (1, "fails", "fails")
    assert "envies" in out["claims"][0]["scope"]


def test_a_broken_algorithm_3_fails_its_row(monkeypatch):
    monkeypatch.setattr(lemmas, "find_cycle_in_circuit", lambda circuit, i, pick: list(circuit))
    assert reproduce_paper(only=["lemma-5.3"]).verdict == "fails"


def test_an_instance_that_is_no_counterexample_fails_its_row(monkeypatch):
    assert (negative.FIGURE_3, negative.FIGURE_4) == (FIGURE_3, FIGURE_4)
    monkeypatch.setattr(negative, "FIGURE_4", Market(FIGURE_4.left, symmetric=True))
    assert reproduce_paper(only=["theorem-4.2"]).verdict == "fails"


def test_a_time_out_is_unknown():
    assert {claim.verdict for claim in reproduce_paper(timeout=0).claims} == {"unknown"}


def test_a_refuted_lemma_is_shown_as_repaired(ef1, monkeypatch):
    only = [word for name in ("lemma-3.2", "lemma-5.3", "theorem-4.2-proof") for word in ("--only", name)]
    claims = ef1("paper", *only, "--json")[1]["claims"]
    assert [(c["verdict"], bool(c["false_as_printed"]), "paper" in c["witness_origin"]) for c in claims] == [
        ("holds", True, False),
        ("holds", True, False),
        ("holds", False, True),
    ]
    for width in (50, 80, 140):
        monkeypatch.setenv("COLUMNS", str(width))
        _, out, err = ef1("paper", *only)
        assert max(map(len, out.splitlines())) <= width and out.startswith("holds: 3 claims")
        assert re.search(r"lemma-3.2 +repaired", out) and err.startswith("lemma-3.2 repaired\n")
    assert {row.id for row in ROWS if row.false_as_printed} == {
        *(f"lemma-{n}" for n in (3.2, 3.8, 3.9, 5.3)),
        "algorithm-2-start",
    }


def test_rows_come_as_they_finish_and_a_wrong_id_lists_them(ef1):
    events = []
    reproduce_paper(only=["lemma-3.2", "lemma-5.1"], progress=lambda id, _: events.append(id), on_claim=events.append)
    assert [type(event).__name__ for event in events] == ["str", "Claim"] * 2
    assert all(row.id in ef1("paper", "--only", "lemma-9")[2] for row in ROWS[::9])
