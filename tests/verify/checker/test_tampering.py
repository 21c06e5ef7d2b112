"""Tampered certificates. Whatever the checker still accepts is decided again by brute force."""

import copy
import json
import re
from dataclasses import fields
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Rules
from ef1.market.fairness.notions import NOTIONS
from ef1.market.support.deadline import Deadline
from ef1.verify import check
from ef1.verify.checker.claims import OF_A_CLASS, OF_A_MARKET, OF_OTHERS
from ef1.verify.checker.formulas import drat
from ef1.verify.checker.formulas.cnf import Cnf
from ef1.verify.checker.parts import Keys
from ef1.verify.checker.untrusted import Rejected
from ef1.verify.engines.sat.cadical import refute

from brute_claims import assert_true
from certificates import FURTHER_RULES, MAKERS, genuine


def places(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    return [path] + [place for key, child in children for place in places(child, (*path, key))]


EDITS = {">=": [">", "<="], "<=": ["<"], " - ": [" + "], "all(": ["any("], "any(": ["all("], " or ": [" and "]}
EDITS |= {
    "[i]": ["[0]"],
    "[j]": ["[i]"],
    "2": ["1", "3"],
    "3": ["2", "30"],
    "max(": ["min("],
    "return ": ["return not "],
}


def edited(text):
    """Each way to change one word of some definitions."""
    places = [(found.start(), old) for old in EDITS for found in re.finditer(re.escape(old), text)]
    return [text[:at] + new + text[at + len(old) :] for at, old in places for new in EDITS[old]]


def tampered(data, document):
    document = copy.deepcopy(document)
    for _ in range(data.draw(st.integers(1, 2))):
        key = data.draw(st.sampled_from(sorted(set(document) - {"format"})))
        *path, last = data.draw(st.sampled_from(places(document[key], (key,))))
        parent = document
        for part in path:
            parent = parent[part]
        old = parent[last]
        near = [None, [], {}, "x", -1, 1.5, True, 10**40]
        if isinstance(old, bool):
            near = [not old] * 9 + near
        elif isinstance(old, int):
            near = [old + 1, old - 1, 0, 2] * 5 + near
        elif last == "definitions":
            near = edited(old) * 3 + near
        elif isinstance(old, str):
            near = ["1", "2", "3", "4", "time", "rounds", "left", "right", "0", "efx", "prop1", "1/2"] * 2 + near
        elif isinstance(old, list):
            near = [old[:-1], old[1:], old[: len(old) // 2], old[::-1], old + old[-1:]] * 4 + near
        if data.draw(st.integers(0, 5)):
            parent[last] = copy.deepcopy(data.draw(st.sampled_from(near)))
        else:
            del parent[last]
    return document


def test_every_rule_is_tampered_with():
    tried = {name for options in FURTHER_RULES.values() for name in options} | {"mode", "max_weight"}
    assert tried == {field.name for field in fields(Rules)}
    asked = (Rules(**options).requirements for options in FURTHER_RULES.values())
    assert {each.fairness for requirements in asked for each in requirements if not each.definition} == set(NOTIONS)


@pytest.mark.slow
def test_every_kind_and_key_is_tampered_with(monkeypatch):
    documents = list(map(genuine, MAKERS))
    assert {document["kind"] for document in documents} == {*OF_A_MARKET, *OF_A_CLASS, *OF_OTHERS}
    optional, has = set(), Keys.has
    monkeypatch.setattr(Keys, "has", lambda keys, *names: optional.update(names) or has(keys, *names))
    assert all(map(check, documents))
    assert {key for document in documents for key in document} >= optional > {"below", "shorter"}


def proved_by(document):
    return check(document).proves.to_json()


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("schedule", lambda p: p.update(for_longer=True)),
        ("schedule", lambda p: p.update(about="class")),
        ("schedule", lambda p: p.update(fails_at=6)),
        ("refutation", lambda p: p.update(lasts=3, fails_at=4)),
        ("refutation", lambda p: p.update(lasts=1, fails_at=2)),
        ("refutation", lambda p: p.update(no_greater_k=True)),
        ("lasso", lambda p: p.update(envy_grows_without_bound=True)),
        ("one shot", lambda p: p.update(lasts=3, fails_at=None)),
        ("splits", lambda p: p.update(lasts=0, fails_at=1)),
        ("best factor", lambda p: p["best_factor"].update(factor="1/9")),
        ("inequalities", lambda p: p["rules"].update(fairness="efx")),
        ("smallest", lambda p: p["shorter"].update(lengths=[1, 2, 3])),
        ("smallest", lambda p: p["shorter"].update(lengths=[2])),
        ("factors", lambda p: p["factors"].update(factor_always="2/3", best_factor=None)),
        ("factors", lambda p: p["factors"].update(factor_at_best="1/3", best_factor=None)),
        ("factors", lambda p: p["factors"].update(no_factor=True)),
        ("each length", lambda p: p["lengths"][0].update(lasts=3)),
        ("lengths", lambda p: p["shorter"].update(lengths=[1, 2, 3, 4])),
    ],
)
def test_the_oracle_refuses_what_is_false_or_not_understood(kind, change):
    assert_true(proves := proved_by(document := genuine(kind)), document)
    change(proves)
    with pytest.raises(AssertionError):
        assert_true(proves, document)


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("smallest", lambda d: d["class"].update(values=[1, 2])),
        ("inequalities", lambda d: d["rules"].update(fairness="efx")),
        ("best factor", lambda d: d["market"]["steps"][1].update(left=[[2], [5]])),
        ("no factor", lambda d: d["market"]["steps"][0].update(left=[[0], [5]])),
    ],
)
def test_the_oracle_decides_the_question_in_the_file(kind, change):
    change(document := genuine(kind))
    proves = proved_by(genuine(kind)) | {"rules": document["rules"]}
    if "counterexample_in" in proves:
        proves["counterexample_in"] = document["class"]
    with pytest.raises(AssertionError, match="is false"):
        assert_true(proves, document)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", MAKERS)
def test_no_false_claim_is_accepted(kind):
    assert_true(proved_by(genuine(kind)), genuine(kind))
    verdicts = set()

    @settings(max_examples=100 if "," in kind else 250)
    @given(st.data())
    def tamper(data):
        document = tampered(data, genuine(kind))
        result = check(document)
        verdicts.add(result.verdict)
        if result.verdict == "valid":
            assert_true(result.proves.to_json(), document)

    tamper()
    assert "invalid" in verdicts


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("kind", "part"),
    [
        ("definition", "rules"),
        ("smallest under a definition", "rules"),
        ("class of one's own", "rules"),
        ("class of one's own", "class"),
        ("counterexample of one's own", "class"),
        ("table of items", "class"),
        ("best factor of a definition", "rules"),
        ("game, defined", "rules"),
    ],
)
def test_no_edit_of_a_definition_gives_a_false_claim(kind, part):
    """The text is changed wherever it stands, so that the copies do not give the edit away."""
    whole, text, verdicts = json.dumps(genuine(kind)), genuine(kind)[part]["definitions"], set()
    for other in edited(text):
        result = check(document := json.loads(whole.replace(json.dumps(text), json.dumps(other))))
        verdicts.add(result.verdict)
        if result:
            assert_true(result.proves.to_json(), document)
            assert all(line.strip() in repr(result) for line in other.splitlines())
    assert "invalid" in verdicts


JUNK = [None, "x", -1, 1.5, True, 10**40, [], [[]], [None] * 2, {}, {"x": []}]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in MAKERS if "," not in kind or kind.endswith(("whole", "two"))])
def test_no_part_of_a_wrong_shape_is_taken_for_a_bug(kind):
    """Of each list, the first entry stands for all."""
    for *path, last in (
        place for place in places(genuine(kind))[2:] if not any(type(p) is int and p for p in place[:-1])
    ):
        for junk in JUNK if not isinstance(last, int) or last < 6 else ():
            parent = document = genuine(kind)
            for part in path:
                parent = parent[part]
            parent[last] = copy.deepcopy(junk)
            assert check(document).verdict in ("valid", "invalid")


def test_files_that_are_no_certificates(tmp_path):
    for document in ([], {}, {"format": 99, "kind": "lasso"}, {"format": True}):
        (tmp_path / "file").write_text(json.dumps(document))
        with pytest.raises(InputError):
            check(tmp_path / "file")


clauses = st.lists(
    st.lists(st.sampled_from([v * s for v in range(2, 7) for s in (1, -1)]), min_size=1, max_size=3), max_size=30
)


@pytest.mark.parametrize("compile_from", [-1, 10**9])
@settings(max_examples=300)
@given(clauses, clauses, st.data())
def test_proofs_are_accepted_only_for_unsatisfiable_formulas(compile_from, formula, lemmas, data):
    cnf = Cnf()
    cnf.variables, cnf.clauses = 6, formula
    satisfiable = any(
        all(any(bits[abs(literal) - 2] == (literal > 0) for literal in clause) for clause in formula)
        for bits in product((False, True), repeat=5)
    )
    forged = [data.draw(st.sampled_from(["", "d "])) + " ".join(map(str, [*lemma, 0])) for lemma in lemmas]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drat, "_COMPILE_FROM", compile_from)
        assert (refute(cnf, Deadline()) is None) == satisfiable
        if satisfiable:
            with pytest.raises(Rejected):
                drat.check_proof(cnf, [*forged, "0"], Deadline())
