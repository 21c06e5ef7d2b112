import functools
import itertools
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ef1.algorithms import declare, symmetric_binary
from ef1.algorithms.calling import Caller
from ef1.algorithms.catalogue import BUILT_IN
from ef1.market import Market, MarketClass, audit
from ef1.market.model.steps import indexed
from ef1.market.support.deadline import Deadline
from ef1.verify import check_algorithm, replay, testing
from ef1.verify.regression.choosing_runs.exploration import Explorer
from ef1.verify.regression.choosing_runs.listing import one_of_each

import brute
from mutants import algorithm_1, algorithm_2, algorithm_4, mutant
from support import through_json

pytestmark = pytest.mark.usefixtures("impatient")
SYMMETRIC_2, SYMMETRIC_3 = MarketClass("2x2", symmetric=True), MarketClass("3x3", symmetric=True)
ROUNDS, TIME = {"max_weight": True}, {"mode": "time"}
# The class, the rules, the horizon, and the fewest likes with which the fault shows.
MUTANTS = [
    (algorithm_1, "bound too high", SYMMETRIC_2, ROUNDS, 4, 2),
    (algorithm_1, "bound too low", SYMMETRIC_2, ROUNDS, 4, 2),
    (algorithm_1, "right side forgotten", SYMMETRIC_2, ROUNDS, 4, 2),
    (algorithm_1, "left side forgotten", SYMMETRIC_2, ROUNDS, 4, 2),
    (algorithm_1, "only maximal", SYMMETRIC_2, ROUNDS, 4, 3),
    (algorithm_1, "half a swap", SYMMETRIC_2, ROUNDS, 4, 2),
    (algorithm_1, "one swap only", SYMMETRIC_3, ROUNDS, 3, 4),
    (algorithm_1, "no swaps after six steps", SYMMETRIC_2, ROUNDS, None, 2),
    (algorithm_2, "bound too high", SYMMETRIC_2, TIME, 4, 2),
    (algorithm_2, "right side forgotten", SYMMETRIC_2, TIME, 4, 2),
    (algorithm_2, "one theft only", SYMMETRIC_2, TIME, 4, 3),
    (algorithm_2, "empty desire graph", SYMMETRIC_2, TIME, 4, 0),
    (algorithm_4, "agent 1 starts phase two", MarketClass("2x2"), TIME, 4, 1),
    (algorithm_4, "phase two reversed", MarketClass("2x2"), TIME, 4, 1),
    (algorithm_4, "pool never shrinks", MarketClass("2x2"), TIME, 4, 1),
    (algorithm_4, "the other's favourite", MarketClass("2x3"), TIME, 6, 2),
    (algorithm_4, "least favourite", MarketClass("2x4", symmetric=True), TIME, 8, 2),
]


def likes(left, right, symmetric):
    return sum(map(sum, left if symmetric else left + right))


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "fault", "markets", "options", "horizon", "fewest"), MUTANTS)
def test_mutants_are_caught_with_a_minimal_witness(algorithm, fault, markets, options, horizon, fewest):
    broken = mutant(algorithm, fault)
    result = check_algorithm(broken, markets, horizon=horizon, step_timeout=0.5, **options)
    assert result.verdict == "fail" and result.blame == "algorithm"
    assert likes(result.market.left, result.market.right, markets.symmetric) == fewest
    explorer = Explorer(Caller(broken, result.rules), Deadline(), 10**9)
    for table in brute.all_tables(markets.size, (0, 1), markets.symmetric):
        assert likes(*table, markets.symmetric) >= fewest or not explorer.explore(Market(*table), result.horizon)
    if result.fault.rule in ("envy", "max-weight"):
        steps = indexed(result.market, result.rules, result.schedule)
        assert brute.first_bad_step(result.market, steps, **options) == len(steps) == result.fault.step
    assert audit(result.market, result.fair_schedule, **options).verdict == "fair"
    saved = through_json(result.to_json())
    assert replay(broken, saved, step_timeout=0.5).fault.step == result.fault.step
    assert replay(algorithm, saved).verdict == "pass"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("algorithm", "markets", "options"),
    [
        (algorithm_1, SYMMETRIC_2, ROUNDS),
        (algorithm_2, SYMMETRIC_2, TIME | {"horizon": 5}),
        (algorithm_4, MarketClass("2x2"), TIME),
        ("symmetric-binary", SYMMETRIC_3, ROUNDS),
        ("symmetric-binary", MarketClass("2x2", "1/2,1", symmetric=True, dynamic="online"), ROUNDS),
        ("symmetric-binary", MarketClass("2x3", symmetric=True), ROUNDS),
        ("symmetric-cycles", MarketClass("2x3", symmetric=True), {}),
        ("two-agents", MarketClass("3x2", "0,1,2", symmetric=True), {}),
    ],
)
def test_sound_algorithms_pass_with_all_tie_breaks(algorithm, markets, options):
    result = check_algorithm(algorithm, markets, **options)
    assert (result.verdict, result.exhaustive) == ("pass", True)


def rotate(state):
    return [(i, (i + len(state.past)) % 2) for i in range(2)]


@pytest.mark.slow
def test_every_labelled_market_history_and_pick_is_seen():
    seen = set()

    def spy(state):
        seen.add((state.left, state.right, tuple(state.past), state.pick("ab"), state.pick({1, 2, 3})))
        return state.pick([[(0, 0), (1, 1)], [(0, 1), (1, 0)]])

    assert check_algorithm(spy, MarketClass("2x2"), horizon=3, up_to=3).exhaustive
    assert len(seen) == 256 * (1 + 2 + 4) * 6


@pytest.mark.slow
def test_promises_are_used_stated_and_not_inherited():
    calls = itertools.count()

    def counted(state):
        next(calls)
        return symmetric_binary(state)

    assert "given that" not in check_algorithm(functools.wraps(symmetric_binary)(counted), SYMMETRIC_2).scope
    plain = next(calls)
    assert (
        "anonymous, memoryless" in check_algorithm(declare(anonymous=True, memoryless=True)(counted), SYMMETRIC_2).scope
    )
    assert next(calls) - plain < plain / 4
    assert len(one_of_each(MarketClass("3x3"))) == 4172


@pytest.mark.slow
@pytest.mark.parametrize("dynamic", [None, "online"])
@pytest.mark.parametrize("name", ["symmetric-binary", "symmetric-cycles"])
@pytest.mark.parametrize(("values", "symmetric"), [("0,1", False), ("0,1,2", True), ("1/2,1", True)])
def test_the_built_in_promises_hide_no_failure(name, values, symmetric, dynamic):
    entry, markets = BUILT_IN[name], MarketClass("2x2", values, symmetric=symmetric, dynamic=dynamic)
    options = {"mode": entry.mode, "horizon": 2 if dynamic else 4, "budget": 10**8}
    promised, plain = (check_algorithm(f, markets, **options) for f in (name, lambda state: entry.choose(state)))
    assert promised.verdict == plain.verdict


def test_no_algorithm_could_have_done_this():
    result = check_algorithm("symmetric-binary", MarketClass("2x2"), max_weight=True)
    assert result.blame == "market" and "No algorithm could have passed" in str(result)
    assert brute.longest(result.market, 2, max_weight=True) == 1


def test_the_adversary_is_explored_and_blamed():
    result = check_algorithm(rotate, MarketClass("2x2", dynamic="online"), horizon=3)
    assert result.market.kind == "steps" and result.fault.step == 2 and result.blame == "market"
    assert sum(sum(profile.entries()) for profile in result.market.profiles) == 2


def spin(state):
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("algorithm", "rule"),
    [
        (lambda state: [(0, 0), (1, 0)], "illegal-step"),
        (lambda state: [(0, -1), (1, 0)], "illegal-step"),
        (lambda state: [(0.0, 1.0), (1, 0)], "illegal-step"),
        (lambda state: None, "illegal-step"),
        (lambda state: itertools.repeat((0, 0)), "illegal-step"),
        (lambda state: 1 / state.left[0][0], "exception"),
        (lambda state: sys.exit(0), "exception"),
        (lambda state: state.past.append(1), "exception"),
        (spin, "termination"),
        (lambda state: time.sleep(600), "termination"),
    ],
)
def test_misbehaviour_is_a_failure_with_its_input(algorithm, rule):
    result = check_algorithm(algorithm, MarketClass("2x2"), step_timeout=0.5)
    assert (result.verdict, result.fault.rule, result.market.values) == ("fail", rule, {0})


@pytest.mark.slow
def test_a_hang_is_caught_outside_the_main_thread_too():
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(check_algorithm, spin, MarketClass("2x2"), step_timeout=0.3).result()
    assert result.fault.rule == "termination"


@pytest.mark.slow
def test_sampling_says_so_and_shrinks():
    passed = check_algorithm("two-agents", MarketClass("2x5", "any"), samples=40, budget=1000)
    assert passed.verdict == "pass" and not passed.exhaustive and passed.scope.startswith("sampled")
    failed = check_algorithm(lambda state: [(i, i) for i in range(5)], MarketClass("5x5", "any"), samples=40)
    assert sum(failed.market.profiles[0].entries()) == 1
    dynamic = check_algorithm(
        lambda state: [(i, i) for i in range(4)], MarketClass("4x4", dynamic="online"), samples=40
    )
    assert len(dynamic.market.profiles) == 2


def test_a_time_out_is_no_pass():
    assert check_algorithm("two-agents", MarketClass("2x3"), timeout=0).verdict == "unknown"


def test_the_assertions_fail_readably():
    def stubborn(state):
        return [(0, 0), (1, 1)]

    with pytest.raises(AssertionError, match=r"(?s)stubborn breaks EF1.*Market:.*A fair schedule existed"):
        testing.assert_passes(stubborn, MarketClass("2x2"))
    with pytest.raises(AssertionError, match=r"(?s)at step 2, left agent 1 envies agent 3.*Market\.from_json"):
        testing.assert_fair(stubborn, Market([[0, 1], [0, 0]], symmetric=True), 3)
