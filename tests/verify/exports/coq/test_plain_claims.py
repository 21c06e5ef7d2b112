"""Coq, from definitions of its own, agrees with the verdicts under the rules beyond the paper's."""

import json

import brute_requirements
import pytest
from coq_runs import CLOSED, RULES, in_the_papers_terms, only_the_true_are_proved, together
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ef1.market import Market, read_market
from ef1.verify import export_coq, solve

from support import EXAMPLES, FIGURE_4, ROOT, coqc, needs, questions

pytestmark = needs("coqc")
CHORES = read_market(EXAMPLES / "nine-chores.json", signed=True)
FOUR_GOODS = read_market(EXAMPLES / "four-goods.csv", one_sided=True, in_order=True)
FIRST = [[("1", "2"), ("3", "4"), ("5", "6")]]


def exported(market, **options):
    return in_the_papers_terms(solve(market, **options).certificate()).text


@pytest.mark.slow
def test_the_nine_chores_stand_alone(tmp_path):
    result = in_the_papers_terms(solve(CHORES, signed=True, mode="time", up_to="least").certificate())
    assert "with signed values: There is an EF2 schedule of 9 steps" in result.scope
    assert "(~ exists X, keeps_for (asked 1) market X 9)" in result.text and coqc(result.text, tmp_path) == CLOSED


@pytest.mark.slow
def test_the_reference_questions(tmp_path):
    texts = []
    for line in (ROOT / "tests/data/questions.jsonl").read_text().splitlines():
        options = json.loads(line)
        market, _ = Market.from_json(options.pop("market"), signed="signed" in options), options.pop("counts")
        texts += [text] if "asked" in (text := exported(market, **options)) else []
    assert len(texts) > 60 and coqc(together(texts, RULES), tmp_path) == CLOSED * len(texts)


@pytest.mark.slow
@pytest.mark.parametrize("count", [20, pytest.param(300, marks=pytest.mark.slowest)])
def test_random_markets_and_rules(count, tmp_path):
    texts = set()

    @settings(max_examples=count)
    @given(questions(("static", "steps", "menu")), st.booleans())
    @example((FIGURE_4, {"fairness": "efx", "after": FIRST}), True)
    @example((FIGURE_4, {"fairness": "sd-ef", "max_weight": True}), True)
    def collect(question, for_ever):
        market, options = question
        for_ever &= market.kind == "static" and market.values <= {-2, -1, 0, 1, 2, 3, 4}
        solution = solve(market, horizon=None if for_ever else 3, **options)
        certificate = solution.certificate()
        if solution.rules.beyond_paper and (certificate["kind"] != "strategy" or certificate["horizon"]):
            texts.add(in_the_papers_terms(certificate).text)

    collect()
    assert len(texts) > count // 3 and all(any(part in text for text in texts) for part in ("forall T,", "(~ exists"))
    assert coqc(together(sorted(texts), RULES), tmp_path) == CLOSED * len(texts)


@pytest.mark.slow
def test_lists_of_requirements(tmp_path):
    texts = set()

    @settings(max_examples=100)
    @given(questions(("static", "steps", "menu"), most=2), st.booleans(), st.data())
    def collect(question, for_ever, data):
        market, options = question
        for_ever &= market.kind == "static" and market.values <= {-2, -1, 0, 1, 2, 3, 4}
        horizon = None if for_ever else 4 - (market.kind == "menu")
        require = data.draw(brute_requirements.requirements(market.values, horizon))
        options |= {"fairness": "ef", "up_to": 1, "side": None, "require": require}
        certificate = solve(market, horizon=horizon, **options).certificate()
        if certificate["format"] == 4 and (certificate["kind"] != "strategy" or certificate["horizon"]):
            texts.add(in_the_papers_terms(certificate).text)

    collect()
    texts.add(exported(Market([[2, 1], [1, 2]], symmetric=True), require=["EQ1", "EF every 2 separately"]))
    assert len(texts) > 40 and any("forall T," in text and "separately := true" in text for text in texts)
    assert coqc(together(sorted(texts), RULES), tmp_path) == CLOSED * len(texts)


@pytest.mark.slow
def test_coq_rejects_a_changed_rule(tmp_path):
    stored = ("rounds-2x2-efx", "rounds-2x1-efx0", "time-2x1-sd-ef")
    texts = {name: export_coq(ROOT / f"docs/certificates/{name}.json").text for name in stored} | {
        "chores": exported(CHORES, signed=True, mode="time"),
        "lasso": exported(FIGURE_4, fairness="prop1"),
        "one side": exported(Market([[1, 0], [1, 0]], [[0, 0], [0, 0]]), side="right", forbid=[("1", "4")]),
        "two": exported(FIGURE_4, horizon=3, require=["EF1 for right", "EF at 2,3"]),
        "apart": exported(Market([[1, 0], [1, 0]], [[0, 0], [0, 0]]), require=["EF every 2 separately"]),
        "efficient": exported(FOUR_GOODS, mode="time", require=["EF1", "PO at end"]),
        "share": exported(FOUR_GOODS, mode="time", require=["best-MMS", "PO"]),
        "history": exported(FIGURE_4, no_repeats=True, after=FIRST, horizon=3),
    }
    changes = [
        ("rounds-2x2-efx", ":= EFX;", ":= Goods;"),
        ("rounds-2x1-efx0", ":= EFX0;", ":= EFX;"),
        ("time-2x1-sd-ef", ":= SD;", ":= PROP1;"),
        ("chores", ":= Signed;", ":= Goods;"),
        ("chores", "X 9", "X 8"),
        ("lasso", "no_repeats := false", "no_repeats := true"),
        ("lasso", r"forbidden := \[\]", "forbidden := [(0, 0)]"),
        ("one side", r"sides := \[\(Right,", "sides := [(Left,"),
        ("two", r"At \[2; 3\]", "At [3]"),
        ("two", "removable := 0", "removable := 1"),
        ("apart", "Every 2", "Every 1"),
        ("efficient", "fairness := PO", "fairness := MMS"),
        ("share", "fairness := MMS", "fairness := PO"),
        ("history", r"past := .*;\n", "past := [];\n"),
        ("history", "no_repeats := true", "no_repeats := false"),
    ]
    assert coqc(together(only_the_true_are_proved(texts, changes), RULES), tmp_path) == ""
