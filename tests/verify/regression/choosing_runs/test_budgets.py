"""How far a check gets: budgets, promises, workers, and the assertion that warns of sampling."""

import itertools
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms import declare
from ef1.market import MarketClass
from ef1.verify import check_algorithm, testing

import natural
from natural import rotate, shifted

SMALL = MarketClass("2x2")


@pytest.mark.slow
def test_many_ties_do_not_stick_and_the_advice_is_true():
    reports, markets = [], MarketClass("2x3", symmetric=True)
    result = check_algorithm(
        natural.least_worst_envy, markets, budget=50_000, samples=20, progress=lambda *r: reports.append(r)
    )
    assert not result.exhaustive and "of 64 markets explored in full, and" in result.scope
    assert len({doing for doing, _ in reports if doing.endswith("markets")}) > 5
    assert "@declare(memoryless=True)" in result.scope
    promised = declare(memoryless=True)(lambda state: natural.least_worst_envy(state))
    assert check_algorithm(promised, markets, budget=50_000).exhaustive


@pytest.mark.slow
def test_the_least_worst_envy_at_3x3():
    result = check_algorithm(natural.least_worst_envy, MarketClass("3x3"))
    assert "of 262,144 markets explored in full" in result.scope and "anonymous=True, memoryless=True" in result.scope


def test_a_cheap_failure_is_found_before_the_first_market_is_done():
    def careless(state):
        return state.pick(list(itertools.permutations(range(3)))) if not any(state.values) else [0, 1, 2]

    assert check_algorithm(careless, MarketClass("3x3"), horizon=11).fault.step == 2


@pytest.mark.slow
@pytest.mark.parametrize("promise", ["anonymous", "memoryless"])
def test_a_false_promise_is_noticed_and_not_used(promise):
    def late_fault(state):
        return shifted(2, min(len(state.past), 5))

    result = check_algorithm(declare(**{promise: True})(lambda state: rotate(state)), SMALL)
    assert (
        result.exhaustive and f"promise to be {promise} is false" in result.scope and "given that" not in result.scope
    )
    assert check_algorithm(declare(**{promise: True})(late_fault), SMALL).verdict == "fail"


@pytest.mark.slow
def test_a_class_can_promise():
    @declare(memoryless=True)
    class Careful:
        def __call__(self, state):
            return natural.least_worst_envy(state)

    assert all("given that it is memoryless" in check_algorithm(each, SMALL).scope for each in (Careful, Careful()))


@pytest.mark.slow
def test_workers_do_not_change_the_result():
    def late_fault(state):
        return rotate(state) if state.values != {1, 2} or state.left[0][0] < 2 else [0, 1]

    for algorithm in (late_fault, lambda state: state.values and rotate(state)):
        one, two = (check_algorithm(algorithm, MarketClass("2x2", "0,1,2"), workers=n) for n in (1, 2))
        assert one == two and one.verdict == ("fail" if algorithm is late_fault else "pass")


def test_a_worker_that_dies_gives_no_pass():
    parent = os.getpid()
    dying = lambda state: state.values and (rotate(state) if os.getpid() == parent else os._exit(0))  # noqa: E731
    assert check_algorithm(dying, MarketClass("2x2", "0,1,2"), workers=2).verdict == "unknown"


@pytest.mark.slow
def test_checks_that_overlap_in_threads(capsys):
    stdout, both = sys.stdout, threading.Barrier(2)

    def check(algorithm):
        both.wait()
        return check_algorithm(algorithm, SMALL).verdict

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(check, [natural.planner] * 2)) == ["fail", "fail"]
        assert list(pool.map(check, [natural.offset, lambda state: print(1) or rotate(state)])) == ["pass", "pass"]
    assert sys.stdout is stdout and not capsys.readouterr().out


@pytest.mark.slow
def test_assert_passes_warns_of_sampling_and_can_refuse_it():
    with pytest.warns(testing.OnlySampled, match="sampled"):
        testing.assert_passes(rotate, SMALL, budget=0, samples=5)
    with pytest.raises(AssertionError, match="exhaustive pass was demanded"):
        testing.assert_passes(rotate, SMALL, budget=0, samples=5, exhaustive=True)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@settings(max_examples=3, suppress_health_check=[])
@given(st.integers(1, 4))
def test_assert_passes_inside_given(horizon):
    testing.assert_passes(rotate, SMALL, horizon=horizon, exhaustive=True)
    testing.assert_passes(rotate, SMALL, horizon=horizon, exhaustive=False, budget=0, samples=5)
