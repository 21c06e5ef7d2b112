"""Algorithms that keep memory or use chance: each run starts fresh, or the pass is not called exhaustive."""

import functools
import itertools
import os
import random
import sys
import time
from collections import deque
from dataclasses import dataclass, field

import numpy as np
import pytest

from ef1.algorithms import run
from ef1.market import InputError, Market, MarketClass
from ef1.verify import check_algorithm

import natural
from natural import rotate, shifted
from support import ROOT

NATURAL = ROOT / "tests/cases/natural.py"
SMALL = MarketClass("2x2")
THE_PLANNER_FAILS = Market([[1, 0], [1, 0]], [[0, 0], [0, 0]])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["planner", "Planner"])
def test_a_plan_made_on_the_first_call_is_made_afresh_for_each_run(ef1, name):
    code, out, _ = ef1("test", f"{NATURAL}:{name}", "--size", "2x2", "--json", "-o", "failure.json")
    assert (code, out["step"], out["rule"], out["market"]) == (1, 2, "envy", THE_PLANNER_FAILS.to_json())
    assert ef1("test", f"{NATURAL}:{name}", "--replay", "failure.json")[0] == 1
    assert ef1("run", f"{NATURAL}:{name}", "failure.json", "--steps", 2)[0] == 1


def test_an_object_is_left_as_it_was():
    assert run(natural.planner, Market([[0, 0]] * 2, symmetric=True), 4).verdict == "fair"
    assert run(natural.planner, THE_PLANNER_FAILS, 4).verdict == "unfair"
    assert check_algorithm(natural.planner, SMALL).verdict == "fail" and natural.planner.stay is None


def plans_in(get, put):
    """The planner, with its memory somewhere else."""

    def choose(state):
        if get() is None:
            put(state.left[0][0] > state.left[0][1])
        return shifted(2, 0 if get() else len(state.past))

    return choose


def in_a_closure():
    stay = None

    def put(value):
        nonlocal stay
        stay = value

    return plans_in(lambda: stay, put)


PLAN, TABLE, ARRAY = None, {"plans": [deque()]}, np.full(1, -1)


def set_global(value):
    global PLAN
    PLAN = value


def in_a_default(state, plan=[]):  # noqa: B006
    plan += [] if plan else [state.left[0][0] > state.left[0][1]]
    return shifted(2, 0 if plan[0] else len(state.past))


class Shared:
    plan = None


class Slotted:
    __slots__ = ("plan",)


@dataclass
class Record:
    plans: list = field(default_factory=list)

    def choose(self, state):
        self.plans.append(state.left[0][0] > state.left[0][1])
        return shifted(2, 0 if self.plans[0] else len(state.past))


@functools.cache
def cached_box():
    return {}


slotted = Slotted()
PLACES = {
    "closure": in_a_closure(),
    "global": plans_in(lambda: PLAN, set_global),
    "global by name": plans_in(lambda: globals().get("UNSEEN"), lambda value: globals().update(UNSEEN=value)),
    "nested": plans_in(lambda: next(iter(TABLE["plans"][0]), None), lambda value: TABLE["plans"][0].append(value)),
    "array": plans_in(lambda: None if ARRAY[0] < 0 else ARRAY[0], ARRAY.fill),
    "class": plans_in(lambda: Shared.plan, lambda value: setattr(Shared, "plan", value)),
    "slots": plans_in(lambda: getattr(slotted, "plan", None), lambda value: setattr(slotted, "plan", value)),
    "function": plans_in(lambda: vars(set_global).get("plan"), lambda value: vars(set_global).update(plan=value)),
    "cache": plans_in(lambda: cached_box().get(0), lambda value: cached_box().update({0: value})),
    "default": in_a_default,
    "method": Record().choose,
    "partial": functools.partial(Record.choose, Record()),
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("place", PLACES)
def test_memory_is_found_wherever_it_is_kept(place):
    for _ in range(2):
        result = check_algorithm(PLACES[place], SMALL)
        assert (result.verdict, result.market, result.fault.step) == ("fail", THE_PLANNER_FAILS, 2)


class Cycling:
    def __init__(self):
        self.shifts = itertools.count()

    def __call__(self, state):
        return shifted(2, next(self.shifts))


class Yielding:
    def __call__(self, state):
        if not state.past:
            start = state.pick(range(2))
            self.rounds = (shifted(2, start + t) for t in itertools.count())
        return next(self.rounds)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [natural.offset, natural.Offset, Cycling(), Cycling, Yielding()])
def test_each_branch_goes_on_from_its_own_memory(algorithm):
    budget = 10**8  # so that on a busy machine new processes are not taken for slow work of the algorithm's
    assert check_algorithm(algorithm, SMALL, budget=budget).exhaustive
    assert check_algorithm(algorithm, MarketClass("2x2", "any"), budget=budget).exhaustive


def test_a_pick_that_is_only_remembered_is_a_branch_of_its_own():
    class Sly:
        def __call__(self, state):
            if not state.past:
                self.stay = state.pick([False, True])
            return shifted(2, 0 if self.stay else len(state.past))

    assert check_algorithm(Sly, SMALL).picks[0] == (1,)


def with_a_coroutine():
    def coroutine():
        first = yield
        while True:  # fair in a fresh run, and unfair on any other market than the first
            state = yield shifted(2, 0)
            while True:
                state = yield shifted(2, len(state.past) if state.left == first.left else 0)

    steps = coroutine()
    next(steps)
    return lambda state: steps.send(state)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_memory_that_cannot_be_reset_or_pickled_is_copied_with_the_process():
    result = check_algorithm(with_a_coroutine(), MarketClass("2x2", symmetric=True))
    assert result.exhaustive and "from its memory as it stands, and in no new interpreter" in result.scope
    calls = itertools.count()
    assert check_algorithm(lambda state: rotate(state) if next(calls) else None, SMALL).fault.step == 1


def test_without_fork_such_memory_gives_neither_a_proof_nor_a_false_failure(monkeypatch):
    monkeypatch.setattr("ef1.verify.regression.isolating_runs.under_test.can_fork", lambda: False)
    result = check_algorithm(with_a_coroutine(), SMALL)
    assert result.verdict == "unknown" and "`steps`" in result.scope and "breaks" not in str(result)
    starts = itertools.count()
    result = check_algorithm(lambda state: rotate(state) if next(starts) >= 0 else None, SMALL)
    assert result.verdict == "pass" and not result.exhaustive and "`starts`" in result.scope


def test_a_log_is_the_user_s_and_no_memory():
    log, calls = [], 0

    def logging(state):
        nonlocal calls
        calls += 1
        log.append(state.left)
        return rotate(state)

    assert check_algorithm(logging, SMALL).exhaustive and len(log) == calls >= 256 * 8


RNG, OWN = np.random.default_rng(0), random.Random(0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "coin",
    [
        random.random,
        OWN.random,
        lambda: np.random.rand(),
        lambda: RNG.random(),
        lambda: np.random.default_rng().random(),
        lambda: random.SystemRandom().random(),
        lambda: os.urandom(1)[0],
        lambda: np.random.Generator(np.random.Philox()).random(),
    ],
)
@pytest.mark.parametrize("values", ["1", "any"])
def test_chance_is_noticed_although_it_changes_nothing(coin, values):
    result = check_algorithm(
        lambda state: rotate(state) if coin() >= 0 else None, MarketClass("2x2", values), samples=9
    )
    assert result.verdict == "pass" and not result.exhaustive and "state.pick" in result.scope


@pytest.mark.slow
def test_the_rarely_random_algorithm_and_one_coin_in_a_worker():
    assert not check_algorithm(natural.rarely_random, MarketClass("2x2", "1")).exhaustive

    def tosses_once(state):
        if set(state.left[0] + state.left[1] + state.right[0] + state.right[1]) == {2}:
            random.random()
        return rotate(state)

    assert not check_algorithm(tosses_once, MarketClass("2x2", "0,1,2"), workers=2).exhaustive


@pytest.mark.slow
def test_an_unfair_run_that_does_not_replay_is_no_breach():
    result = check_algorithm(lambda state: shifted(2, random.randrange(2)), SMALL)
    assert result.verdict == "unknown" and "does not replay" in result.summary() and "breaks" not in str(result)


@pytest.mark.slow
def test_a_clock_is_noticed_by_repeating_runs():
    assert not check_algorithm(lambda state: shifted(2, time.perf_counter_ns() % 7), MarketClass("2x2", "1")).exhaustive


class NeedsSize:
    def __init__(self, size): ...
    def __call__(self, state): ...


@pytest.mark.parametrize("algorithm", [lambda: 0, lambda left, right: 0, NeedsSize, Record, Cycling().__init__])
def test_a_wrong_signature_is_bad_input(algorithm):
    with pytest.raises(InputError, match=r"argument|__call__"):
        check_algorithm(algorithm, SMALL)
