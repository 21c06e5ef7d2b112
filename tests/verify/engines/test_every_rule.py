"""All the rules on one market: every engine against the reference and against brute force."""

import json

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ef1.market import Market, audit
from ef1.verify import check, satisfies_encoding, solve
from ef1.verify.engines.game import Game

from brute_rules import Question
from support import ROOT, draw_schedule, names_the_rules, questions, through_json

# Answers computed by a separate program, written from the definitions.
QUESTIONS = [json.loads(line) for line in (ROOT / "tests/data/questions.jsonl").read_text().splitlines()]
ENGINES = ["auto", "explicit", "sat", "z3"]


def certified(solution):
    certificate = through_json(solution.certificate())
    assert certificate["format"] == 2 or not solution.rules.beyond_paper
    verdict = check(certificate)
    assert verdict, verdict.reason
    assert names_the_rules(verdict.claim, solution.rules) and names_the_rules(solution.summary(), solution.rules)
    return verdict.claim


@pytest.mark.slow_after(13)
@pytest.mark.parametrize("number", range(len(QUESTIONS)))
def test_a_reference_question(number):
    options = dict(QUESTIONS[number])
    market, counts = Market.from_json(options.pop("market"), signed="signed" in options), options.pop("counts")
    for engine in ENGINES:
        solution = solve(market, engine=engine, count=True, **options)
        assert list(solution.counts) == counts
        assert (solution.verdict, solution.longest) == (
            ("feasible", None) if counts[-1] else ("impossible", len(counts) - 1)
        )
        certified(solution)


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=50)
@given(questions())
def test_an_engine_agrees_with_brute_force(engine, question):
    market, options = question
    solution, truth = solve(market, horizon=4, engine=engine, **options), Question(market, **options)
    assert len(solution.schedule) == truth.longest(4) and truth.first_bad_step(solution.schedule) is None
    assert solution.verdict == ("feasible" if len(solution.schedule) == 4 else "impossible")
    certified(solution)


@settings(max_examples=100)
@given(questions())
def test_counts_agree_with_brute_force(question):
    market, options = question
    assert list(solve(market, horizon=3, count=True, **options).counts) == Question(market, **options).counts(3)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("engine", ENGINES)
@given(data=st.data())
def test_a_static_market_is_decided_for_all_time(engine, data):
    market, options = data.draw(questions(["static"], most=3 if engine == "explicit" else 2))
    if max(market.values) - min(market.values) > 50 or 0 < min(map(abs, market.values - {0}), default=1) < 0.1:
        market = Market(*([[int(value) % 3 for value in row] for row in side] for side in (market.left, market.right)))
    solution, truth = solve(market, engine=engine, **options), Question(market, **options)
    certified(solution)
    if solution.verdict == "forever":
        assert truth.first_bad_step((solution.prefix + solution.loop * 4)[:14]) is None
    else:
        assert solution.longest == solve(market, horizon=solution.horizon or 500, **options).longest
        if len(solution.schedule) < 5 and not solution.horizon:
            assert truth.longest(5) == solution.longest


@settings(max_examples=100)
@given(questions(["menu"], most=2))
def test_the_game_agrees_with_brute_force(question):
    market, options = question
    solution = solve(market, horizon=4, **options)
    assert (4 if solution.verdict == "feasible" else solution.longest) == Question(market, **options).longest(4)
    certified(solution)


@pytest.mark.slow
@settings(max_examples=200)
@given(questions(), st.data())
def test_the_audit_and_the_encodings_agree_with_brute_force(question, data):
    market, options = question
    _, schedule = draw_schedule(data, market, options["mode"])
    result, bad = audit(market, schedule, **options), Question(market, **options).first_bad_step(schedule)
    assert (result.fault and result.fault.step) == bad
    assert {satisfies_encoding(market, schedule, engine, **options) for engine in ("sat", "z3")} == {bad is None}


@pytest.mark.slow
@given(questions())
def test_steps_that_are_not_listed_give_the_same_counts(question):
    market, options = question
    listed = solve(market, horizon=3, count=True, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ef1.verify.engines.explicit.arena.LISTED", 0)
        patch.setattr("ef1.verify.engines.portfolio.is_large", lambda _: True)
        unlisted = solve(market, horizon=3, count=True, **options)
    assert (unlisted.counts, unlisted.longest) == (listed.counts, listed.longest)
    certified(unlisted)


def test_a_short_game_does_not_look_long_for_a_strategy_for_ever(monkeypatch):
    menu = [
        {"left": [[26, 19, 26], [26, 26, 26]], "right": [[0, 26], [19, 19], [45, 7]]},
        {"left": [[45, 26, 0], [19, 45, 7]], "right": [[45, 19], [45, 19], [7, 19]]},
        {"left": [[26, 26, 45], [26, 0, 19]], "right": [[0, 26], [45, 45], [0, 45]]},
    ]
    calls, options = [], Game.options
    monkeypatch.setattr(Game, "options", lambda *arguments: calls.append(None) or options(*arguments))
    solution = solve(Market.from_menu(menu), mode="time", fairness="prop1", horizon=3)
    assert solution.verdict == "feasible" and len(calls) < 18**3 and "for 3 steps" in certified(solution)


@given(questions(), st.data())
def test_a_large_market_is_audited_as_a_small_one_under_every_rule(question, data):
    market, options = question
    options = options | {"fairness": "ef", "signed": False}
    assume(min(market.values) >= 0)
    _, schedule = draw_schedule(data, market, options["mode"])
    plain = audit(market, schedule, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ef1.market.fairness.faults._LARGE", 0)
        assert audit(market, schedule, **options) == plain
