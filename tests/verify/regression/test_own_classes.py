"""Tests under assumptions and on lists of markets, and the advice of a test that could not finish."""

import re
from itertools import permutations

import pytest

from ef1.algorithms import declare
from ef1.market import InputError, Market, MarketClass
from ef1.verify import check_algorithm

from support import EXAMPLES, FIGURE_3, FIGURE_4


def rotate(state):
    return [(i, (i + len(state.past)) % len(state.left)) for i in range(len(state.left))]


def never_moves(state):
    return [(i, i) for i in range(len(state.left))]


def any_fair_round(state):
    rounds = [list(enumerate(order)) for order in permutations(range(len(state.left)))]
    return state.pick([each for each in rounds if state.is_fair(each)] or rounds)


@pytest.mark.slow
def test_algorithm_2_within_and_outside_its_assumption():
    within = check_algorithm("symmetric-cycles", MarketClass("2x2", assume="symmetric-cycles"))
    assert within.exhaustive and "all 176 2x2 markets" in within.scope and "symmetric-cycles" in within.scope
    outside = check_algorithm("symmetric-cycles", MarketClass("2x2"))
    assert "outside its assumptions" in outside.summary() and "--assume symmetric-cycles" in str(outside)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"values": "any"}, {"dynamic": "online"}, {"dynamic": "offline"}])
def test_a_failure_stays_inside_the_class(options):
    def is_keen(market):
        return all(profile.left[1][0] >= 1 and profile.right[1][1] >= 1 for profile in market.profiles)

    result = check_algorithm(never_moves, MarketClass("2x2", **options, assume=is_keen), horizon=2)
    assert result.verdict == "fail" and is_keen(result.market) and "is_keen" in result.scope


def test_renamings_are_not_merged_under_a_function():
    @declare(anonymous=True)
    def crashes_on_one_like(state):
        assert sum(map(sum, state.left + state.right)) != 1
        return any_fair_round(state)

    markets = MarketClass("2x2", assume=lambda market: market.right[0][1] == 1)
    assert check_algorithm(crashes_on_one_like, markets, horizon=1).market.right == ((0, 1), (0, 0))


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("size", "options"),
    [("2x2", {}), ("2x2", {"dynamic": "online"}), ("2x2", {"values": "any"}), ("4x4", {}), ("20x20", {})],
)
def test_an_empty_class_is_no_pass(size, options):
    with pytest.raises(InputError, match=r"nothing to decide|no verdict is given"):
        check_algorithm(rotate, MarketClass(size, **options, assume=lambda market: False), samples=5, horizon=2)


@pytest.mark.slow
def test_workers_under_a_function():
    markets = MarketClass("2x3", assume=lambda market: market.left[0][0] == 1)
    result = check_algorithm(
        declare(remembers=lambda state: len(state.past) % 3)(lambda state: rotate(state)),
        markets,
        workers=2,
        horizon="forever",
    )
    assert result.forever and "all 2,048" in result.scope and "rests on the code" in result.scope


@pytest.mark.slow
def test_a_list_is_exactly_those_markets(ef1):
    named = Market({"Ann": {"x": 1, "y": 0}, "Bo": {"x": 2, "y": 1}}, symmetric=True)
    result = check_algorithm(rotate, [FIGURE_4, named])
    assert result.exhaustive and "1 given 3x3 market" in result.scope and "1 given 2x2 market" in result.scope
    assert check_algorithm(never_moves, [named]).market == named
    assert check_algorithm(rotate, [FIGURE_4, FIGURE_3]).market == FIGURE_3
    words = "test", "symmetric-binary", "--markets", str(EXAMPLES / "figure-3.json")
    assert ef1(*words)[0] == 1 and ef1(*words, "--symmetric")[0] == ef1(*words, "--size", "2x2")[0] == 2
    with pytest.raises(InputError, match="empty"):
        check_algorithm(rotate, [])


@pytest.mark.slow
@pytest.mark.parametrize("budget", [1000, 0])
@pytest.mark.parametrize(
    ("markets", "options"),
    [
        (MarketClass("2x2", symmetric=True), {"horizon": 8}),
        (MarketClass("2x2"), {"horizon": 5}),
        (MarketClass("2x2", symmetric=True, dynamic="online"), {"horizon": 3, "up_to": 3}),
    ],
)
def test_the_advised_budget_is_enough(markets, options, budget):
    def hashes(state):
        _ = {state.left: 0}  # so that symbols cannot follow it
        return any_fair_round(state)

    options = {"up_to": 2, "samples": 5} | options
    first = check_algorithm(hashes, markets, budget=budget, **options)
    advised = int(re.search(r"--budget of ([\d,]+)", first.scope)[1].replace(",", ""))
    assert not first.exhaustive and check_algorithm(hashes, markets, budget=advised, **options).exhaustive


@pytest.mark.slow
def test_a_test_that_cannot_finish_in_time_samples():
    def fails_when_dense(state):
        return (
            never_moves(state) if hash(state.left) and sum(map(sum, state.left + state.right)) == 14 else rotate(state)
        )

    def hashes(state):
        return hash(state.left) and rotate(state)

    markets, options = MarketClass("3x3"), {"timeout": 4, "workers": 1, "horizon": 20, "budget": 10**9}
    assert "sampled" in check_algorithm(fails_when_dense, markets, **options).scope
    result = check_algorithm(hashes, markets, **options)
    assert result.verdict == "unknown" and re.search(r"of 262,144 markets explored in full; [\d,]+ runs", result.scope)


@pytest.mark.slow
def test_another_process_knows_who_the_dummies_are():
    assert check_algorithm(any_fair_round, MarketClass("3x1", [1]), require=["EQ1"], horizon=2).exhaustive
