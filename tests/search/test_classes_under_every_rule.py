"""All the rules on classes: listing, the census, the search and `ef1 test`, against brute force."""

from collections import Counter

import pytest

from ef1.algorithms import declare, run
from ef1.market import InputError, Market, MarketClass, same_up_to_renaming
from ef1.search import census, search
from ef1.verify import check, check_algorithm, replay
from ef1.verify.regression.choosing_runs.methods import _symbolic

import brute
from brute_rules import Question
from support import names_the_rules, through_json

CASES = [
    (MarketClass("2x2", "1,2"), {"fairness": "efx"}),
    (MarketClass("2x2", "0,1"), {"fairness": "efx0", "mode": "time"}),
    (MarketClass("2x2", "0,1"), {"fairness": "sd-ef", "max_weight": True}),
    (MarketClass("2x2", "0,1"), {"side": "left", "max_weight": True}),
    (MarketClass("2x2", "1,3"), {"side": "right", "fairness": "efx"}),
    (MarketClass("2x2", "0,1"), {"side": "left"}),
    (MarketClass("2x2", "-1,1", signed=True), {"signed": True}),
    (MarketClass("2x2", "-1,0", signed=True), {"signed": True, "mode": "time"}),
    (MarketClass("2x2", "0,1"), {"no_repeats": True, "fairness": "prop1"}),
    (MarketClass("2x2", "1,2,4", identical=True), {"fairness": "efx"}),
    (MarketClass("2x2", "0,1,2", identical=True), {"max_weight": True, "side": "left"}),
    (MarketClass("2x3", "0,1", identical=True), {"mode": "time"}),
    (MarketClass("2x2", "0,1", identical=True, symmetric=True), {"mode": "time"}),
]


def test_a_class_is_listed_whole_or_up_to_renaming():
    assert {(market.left, market.right) for market in MarketClass("2x3")} == set(brute.all_tables((2, 3), (0, 1)))
    for markets, count in [(MarketClass("2x2", "0,1,2"), 873), (MarketClass("3x3", symmetric=True), 26)]:
        assert len(list(markets.members(up_to_renaming=True))) == count
    identical = MarketClass("2x2", "0,1,2", identical=True)
    assert list(identical) == [market for market in MarketClass("2x2", "0,1,2") if market in identical]
    kinds = list(identical.members(up_to_renaming=True))
    assert all(sum(same_up_to_renaming(market, kind) for kind in kinds) == 1 for market in identical)
    offline = MarketClass("2x1", dynamic="offline")
    assert (
        len(list(offline.members(steps=2))) == 256 and len(list(offline.members(steps=2, up_to_renaming=True))) == 136
    )
    for endless in (offline, MarketClass("2x2", "any"), MarketClass("2x2", dynamic="online")):
        with pytest.raises(InputError, match="listed"):
            list(endless)


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("markets", "options"), CASES)
def test_the_census_and_the_search(markets, options):
    truth = Counter(Question(market, **options).longest(4) for market in markets)
    counted = Counter()
    result = census(markets, **options)
    for key, outcome in result.outcomes.items():
        counted[min({"forever": 4, "feasible": result.to_json().get("horizon")}.get(key) or int(key), 4)] += (
            outcome.markets
        )
    assert counted == truth
    found = search(markets, horizon=4, **options)
    assert (found.verdict == "none") == (set(truth) == {4})
    assert not found.market or Question(found.market, **options).longest(4) == found.longest
    certificate = through_json(found.certificate())
    assert certificate["format"] == 2 and str(markets) in check(certificate).claim


def test_a_census_under_other_rules_resumes_only_itself(tmp_path):
    first = census(MarketClass("2x2"), fairness="efx0", out=tmp_path)
    assert first.to_json()["format"] == 2 and census(MarketClass("2x2"), fairness="efx0", out=tmp_path) == first
    with pytest.raises(InputError, match="another question, with rules"):
        census(MarketClass("2x2"), out=tmp_path)


@pytest.mark.parametrize(
    ("markets", "options", "verdict", "kind"),
    [
        (MarketClass("3x3", "any"), {"fairness": "prop1", "mode": "time"}, "none", "cover"),
        (MarketClass("3x3", "any", identical=True), {"side": "left"}, "none", "cover"),
        (MarketClass("2x2", "any"), {"fairness": "efx"}, "counterexample", "refutation"),
        (
            MarketClass("2x1", "1,2", dynamic="offline"),
            {"fairness": "efx", "mode": "time"},
            "counterexample",
            "refutation",
        ),
        (
            MarketClass("2x1", "-1,-2", dynamic="offline", signed=True),
            {"signed": True, "mode": "time", "horizon": 4},
            "none",
            "table",
        ),
        (MarketClass("2x2", dynamic="online", identical=True), {"side": "left"}, "none", "strategy"),
        (MarketClass("2x2", dynamic="online"), {"fairness": "sd-ef"}, "counterexample", "adversary"),
        (MarketClass("2x2", "any"), {"fairness": "efx", "horizon": 1}, "none", "trivial"),
        (MarketClass("1x1"), {"no_repeats": True, "horizon": 2}, "counterexample", "refutation"),
    ],
)
def test_each_method_of_the_search(markets, options, verdict, kind):
    found = search(markets, **options)
    certificate = through_json(found.certificate())
    assert (found.verdict, certificate["kind"]) == (verdict, kind)
    assert str(markets) in check(certificate).claim and names_the_rules(check(certificate).claim, found.rules)


def test_a_search_with_a_predicate_does_not_rename_the_agents():
    def three_is_content(matching):
        return matching.value(("left", "3"), ("left", "3")) > 0 or matching.value(("left", "1"), ("left", "1")) == 0

    found = search(MarketClass("2x1", symmetric=True), mode="time", fairness=three_is_content, horizon=1)
    assert found.verdict == "none" and "resting on that code" in found.summary()
    found = search(MarketClass("2x2", symmetric=True), fairness=three_is_content, horizon=1)
    assert found.market.left == ((1, 1), (0, 0))
    with pytest.raises(InputError, match="no certificate"):
        found.certificate()


def take_turns(state):
    return [(i, (i + len(state.past)) % 2) for i in (0, 1)]


@declare(anonymous=True, memoryless=True)
def any_fair_round(state):
    rounds = [[(0, 0), (1, 1)], [(0, 1), (1, 0)]]
    return state.pick([step for step in rounds if state.is_fair(step)] or rounds)


TESTED = [
    *((markets, options) for markets, options in CASES if markets.size == (2, 2) and "mode" not in options),
    (MarketClass("2x2"), {"forbid": [("1", "4")]}),
    (MarketClass("2x2", symmetric=True), {"after": [[("1", "2"), ("3", "4")]]}),
    (MarketClass("2x2", "0,1,3", symmetric=True), {"fairness": "prop1"}),
    (MarketClass("2x2", "0,1,3", symmetric=True), {"fairness": "sd-ef"}),
    (MarketClass("2x2", "-2,-1,0", symmetric=True, signed=True), {"signed": True}),
]


@pytest.mark.slow
@pytest.mark.parametrize("on_symbols", [False, True])
@pytest.mark.parametrize(("markets", "options"), TESTED)
def test_an_algorithm_is_tested_under_the_rules(markets, options, on_symbols, monkeypatch):
    if on_symbols:
        monkeypatch.setattr(
            "ef1.verify.regression.choosing_runs.methods._exhaustive_methods", lambda job: [_symbolic(job, 10**6)]
        )
    rounds = [[("1", "2"), ("3", "4")], [("1", "4"), ("3", "2")]] * 3
    schedule = rounds[len(options.get("after", ())) :][:4]
    passes = all(Question(market, **options).first_bad_step(schedule) is None for market in markets)
    result = check_algorithm(take_turns, markets, horizon=4, **options)
    assert (result.verdict, result.exhaustive) == (("pass", True) if passes else ("fail", False))
    if not passes:
        assert Question(result.market, **options).first_bad_step(result.schedule) == result.fault.step
        assert replay(take_turns, through_json(result.to_json())).fault == result.fault


@pytest.mark.slow
@pytest.mark.parametrize(("markets", "options"), TESTED)
def test_an_algorithm_can_ask_what_the_rules_allow(markets, options):
    for market in list(markets)[::7]:
        result, truth = run(any_fair_round, market, 3, **options), Question(market, **options)
        assert (result.fault and result.fault.step) == truth.first_bad_step(result.schedule)
        if result.fault:
            others = ([*result.schedule[: result.fault.step - 1], [("1", a), ("3", b)]] for a, b in ("24", "42"))
            assert all(truth.first_bad_step(other) for other in others)
    result = check_algorithm(any_fair_round, markets, horizon=2, **options)
    assert result.verdict == "fail" or all(Question(market, **options).longest(2) == 2 for market in markets)


def test_a_run_goes_on_from_a_history_with_the_later_values():
    def note(state):
        seen.append(
            (len(state.past), state.left[0][0], state.left_allowance[1][0], len(state.coming_values), state.forbidden)
        )
        return [(0, 1), (1, 0)]

    seen, market = [], Market.from_steps(Market([[t, 1], [t, 1]], symmetric=True) for t in (3, 4, 5))
    result = run(note, market, after=[[("1", "2"), ("3", "4")]], fairness="efx", no_repeats=True, side="left")
    assert seen == [(1, 4, 3, 1, {(0, 0), (1, 1)})] and result and result.to_json()["format"] == 2
