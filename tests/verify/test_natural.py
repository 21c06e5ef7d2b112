"""Algorithms as people write them: with memory, chance, crashes, siblings and any form of step."""

import functools
import itertools
import os
import random
import sys
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from ef1.algorithms import declare, play, run
from ef1.market import InputError, Market, MarketClass, generate
from ef1.verify import check_algorithm, replay, testing

import brute
import natural
from natural import rotate, shifted
from support import ROOT, draw_schedule, markets, rules, through_json

NATURAL = ROOT / "tests/cases/natural.py"
SMALL = MarketClass("2x2")
THE_PLANNER_FAILS = Market([[1, 0], [1, 0]], [[0, 0], [0, 0]])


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


@pytest.mark.parametrize("algorithm", [natural.offset, natural.Offset, Cycling(), Cycling, Yielding()])
def test_each_branch_goes_on_from_its_own_memory(algorithm):
    assert check_algorithm(algorithm, SMALL).exhaustive
    assert check_algorithm(algorithm, MarketClass("2x2", "any")).exhaustive


def test_a_pick_that_is_only_remembered_is_a_branch_of_its_own():
    class Sly:
        def __call__(self, state):
            if not state.past:
                self.stay = state.pick([False, True])
            return shifted(2, 0 if self.stay else len(state.past))

    assert check_algorithm(Sly, SMALL).picks[0] == (1,)


def test_memory_that_cannot_be_reset_gives_neither_a_proof_nor_a_false_failure():
    def coroutine():
        first = yield
        while True:  # fair in a fresh run, and unfair on any other market than the first
            state = yield shifted(2, 0)
            while True:
                state = yield shifted(2, len(state.past) if state.left == first.left else 0)

    steps = coroutine()
    next(steps)
    result = check_algorithm(lambda state: steps.send(state), SMALL)
    assert result.verdict == "unknown" and "`steps`" in result.scope and "breaks" not in str(result)


def test_a_log_is_the_user_s_and_no_memory():
    log, calls = [], 0

    def logging(state):
        nonlocal calls
        calls += 1
        log.append(state.left)
        return rotate(state)

    assert check_algorithm(logging, SMALL).exhaustive and len(log) == calls >= 256 * 8


RNG, OWN = np.random.default_rng(0), random.Random(0)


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
    ],
)
@pytest.mark.parametrize("values", ["1", "any"])
def test_chance_is_noticed_although_it_changes_nothing(coin, values):
    result = check_algorithm(
        lambda state: rotate(state) if coin() >= 0 else None, MarketClass("2x2", values), samples=9
    )
    assert result.verdict == "pass" and not result.exhaustive and "state.pick" in result.scope


def test_the_rarely_random_algorithm_and_one_coin_in_a_worker():
    assert not check_algorithm(natural.rarely_random, MarketClass("2x2", "1")).exhaustive

    def tosses_once(state):
        if set(state.left[0] + state.left[1] + state.right[0] + state.right[1]) == {2}:
            random.random()
        return rotate(state)

    assert not check_algorithm(tosses_once, MarketClass("2x2", "0,1,2"), workers=2).exhaustive


def test_an_unfair_run_that_does_not_replay_is_no_breach():
    result = check_algorithm(lambda state: shifted(2, random.randrange(2)), SMALL)
    assert result.verdict == "unknown" and "does not replay" in result.summary() and "breaks" not in str(result)


def test_a_clock_is_noticed_by_repeating_runs():
    assert not check_algorithm(lambda state: shifted(2, time.perf_counter_ns() % 7), MarketClass("2x2", "1")).exhaustive


def test_a_crash_is_called_one_at_the_user_s_line():
    result = check_algorithm(natural.crashes, SMALL)
    assert (result.verdict, result.fault.rule) == ("fail", "exception") and "breaks" not in str(result)
    assert "crashes with NetworkXUnfeasible" in result.summary() and "(natural.py, line 62)" in result.summary()
    assert result.to_json()["traceback"].splitlines()[1].endswith("line 62, in crashes")
    assert "nx.topological_sort" in str(run(natural.crashes, THE_PLANNER_FAILS, 1))


def test_fractions_in_numpy_get_a_hint_that_works():
    halves = MarketClass("2x2", "1/2,1")
    assert "state.left_array" in check_algorithm(natural.with_scipy, halves).summary()
    mended = check_algorithm(lambda s: linear_sum_assignment(s.left_array + s.right_array.T, maximize=True), halves)
    assert mended.fault.rule == "envy"


class NeedsSize:
    def __init__(self, size): ...
    def __call__(self, state): ...


@pytest.mark.parametrize("algorithm", [lambda: 0, lambda left, right: 0, NeedsSize, Record, Cycling().__init__])
def test_a_wrong_signature_is_bad_input(algorithm):
    with pytest.raises(InputError, match=r"argument|__call__"):
        check_algorithm(algorithm, SMALL)


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize(
    "form",
    [
        dict,
        set,
        np.array,
        lambda pairs: [k for _, k in pairs],
        lambda pairs: np.array([k for _, k in pairs]),
        lambda pairs: tuple(map(np.array, zip(*pairs))),
        lambda pairs: map(list, pairs),
    ],
)
def test_the_forms_of_a_round(form, n):
    market = Market([[1] * n] * n, symmetric=True)
    assert run(lambda state: form(rotate(state)), market, 3).schedule == run(rotate, market, 3).schedule


@pytest.mark.parametrize("step", [(1, 0), [1, 0], {1: 0}, [(1, 0)], (np.array([1]), np.array([0]))])
def test_the_forms_of_a_match(step):
    assert run(lambda state: step, THE_PLANNER_FAILS, 1, mode="time").schedule == ((("3", "2"),),)


@pytest.mark.parametrize("step", [None, "01", {0, 1}, [(0, 1, 1)], [0.0, 1.0], [("1", "2"), ("3", "4")], 3])
def test_another_form_is_shown_the_forms_wanted(step):
    assert "such as [(0, 1), (1, 0)]" in run(lambda state: step, THE_PLANNER_FAILS, 1).fault.message


def test_two_lists_of_two_are_pairs_as_ever():
    assert "matched twice" in run(lambda state: [(0, 1), (0, 1)], THE_PLANNER_FAILS, 1).fault.message


@pytest.mark.parametrize(
    ("markets", "who"),
    [
        (MarketClass("2x2", "0,1,2", dynamic="online"), "market"),
        (MarketClass("2x2", "any", dynamic="online"), "market"),
        (MarketClass("2x2", symmetric=True, dynamic="online"), "algorithm"),
        (MarketClass("2x2", "0,1,2", dynamic="offline"), "algorithm"),
        (MarketClass("4x4", symmetric=True, dynamic="online"), None),
    ],
    ids=str,
)
def test_the_algorithm_is_blamed_only_where_another_does_better(markets, who, monkeypatch):
    monkeypatch.setattr("ef1.verify.regression.blame._SECONDS", 20 if who else 0.5)
    result = check_algorithm(rotate, markets, horizon=3)
    assert (result.verdict, result.blame) == ("fail", who)
    assert replay(rotate, through_json(result.to_json())).blame in (who, None)


def test_siblings_come_first_and_leave_nothing_behind(ef1, monkeypatch):
    Path("elsewhere").mkdir()
    Path("elsewhere/models.py").write_text("raise SystemExit('the wrong one')")
    monkeypatch.syspath_prepend("elsewhere")
    for folder, shift in (("one", 1), ("two", 0)):
        Path(folder).mkdir()
        Path(folder, "models.py").write_text(f"SHIFT = {shift}")
        Path(folder, "queue.py").write_text("N = 2")
        Path(folder, "late.py").write_text("calls = []")
        Path(folder, "mine.py").write_text(
            "import models, queue\n"
            "def choose(state):\n"
            "    import late\n"
            "    late.calls.append(0)\n"
            "    return [(i, (i + models.SHIFT * len(late.calls)) % queue.N) for i in (0, 1)]\n"
        )
    path, queue = sys.path.copy(), sys.modules["queue"]
    assert ef1("test", "one/mine.py:choose", "--size", "2x2", "--json")[1]["exhaustive"]
    assert ef1("test", "two/mine.py:choose", "--size", "2x2")[1].startswith("fail: two/mine.py:choose breaks")
    assert (sys.path, sys.modules["queue"]) == (path, queue) and "models" not in sys.modules


@given(markets(), rules, st.data())
def test_the_state_agrees_with_the_definitions(market, options, data):
    (steps, _), states = draw_schedule(data, market, options["mode"]), []
    run(lambda state: states.append(state) or steps[len(state.past)], market, len(steps), **options)
    profiles = [tuple(tuple(map(tuple, side)) for side in p) for p in brute.profiles_of(market, options["mode"])] * 4
    for t, state in enumerate(states):
        history = list(zip(profiles, steps))[: t + 1]
        allowed = steps[t] in brute.steps(profiles[t], options["mode"], options["max_weight"])
        assert state.is_fair(steps[t]) == (allowed and brute.is_fair(history, options["up_to"]))
        assert (state.mode, state.rules.to_json()) == (options["mode"], options)
        assert [(p.left, p.right) for p in state.past_values] == profiles[:t]
        coming = state.coming_values
        assert coming is None if market.kind == "static" else [(p.left, p.right) for p in coming] == profiles[t + 1 : 4]
        assert state.right_array.tolist() == [[float(v) for v in row] for row in state.right]
        for side, allowances in enumerate((state.left_allowance, state.right_allowance)):
            for i, j in itertools.product(range(len(allowances)), repeat=2):
                theirs = [p[side][i][pair[1 - side]] for p, step in history[:t] for pair in step if pair[side] == j]
                assert allowances[i][j] == sum(sorted(theirs)[-options["up_to"] :])


def test_an_endless_run_keeps_what_the_algorithm_uses(monkeypatch):
    monkeypatch.setattr("ef1.algorithms.playing._VALUES_KEPT", 0)
    stream = [generate("additive", "2x2", seed=seed) for seed in range(5)]
    assert len(list(play(lambda state: shifted(2, len(state.past_values) + state.left_allowance[0][0]), stream))) == 5
    with pytest.raises(Exception, match="from the first step on"):
        list(play(lambda state: shifted(2, len(state.past) > 2 and len(state.past_values)), stream))


def looks_ahead(state):
    """The first step of a schedule that is fair to the end, if there is one."""
    if state.coming_values is None:
        return rotate(state)
    profiles = [*state.past_values, state, *state.coming_values]
    rounds = [((0, 0), (1, 1)), ((0, 1), (1, 0))]
    for rest in itertools.product(rounds, repeat=1 + len(state.coming_values)):
        history = [((p.left, p.right), step) for p, step in zip(profiles, [*state.past, *rest])]
        if all(brute.is_fair(history[: t + 1], 1) for t in range(len(history))):
            return rest[0]
    return rounds[0]


def test_the_coming_values_are_seen_offline_only():
    offline, online = (MarketClass("2x2", symmetric=True, dynamic=dynamic) for dynamic in ("offline", "online"))
    assert check_algorithm(looks_ahead, offline, horizon=2).exhaustive
    assert check_algorithm(looks_ahead, online, horizon=2).verdict == "fail"
    result = check_algorithm(looks_ahead, MarketClass("2x2", dynamic="offline"), horizon=2)
    assert result.blame == "market" and brute.longest(result.market, 2) == 1
    assert replay(looks_ahead, through_json(result.to_json())).schedule == result.schedule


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


@pytest.mark.parametrize("promise", ["anonymous", "memoryless"])
def test_a_false_promise_is_noticed_and_not_used(promise):
    def late_fault(state):
        return shifted(2, min(len(state.past), 5))

    result = check_algorithm(declare(**{promise: True})(lambda state: rotate(state)), SMALL)
    assert (
        result.exhaustive and f"promise to be {promise} is false" in result.scope and "given that" not in result.scope
    )
    assert check_algorithm(declare(**{promise: True})(late_fault), SMALL).verdict == "fail"


def test_a_class_can_promise():
    @declare(memoryless=True)
    class Careful:
        def __call__(self, state):
            return natural.least_worst_envy(state)

    assert all("given that it is memoryless" in check_algorithm(each, SMALL).scope for each in (Careful, Careful()))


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


def test_checks_that_overlap_in_threads(capsys):
    stdout, both = sys.stdout, threading.Barrier(2)

    def check(algorithm):
        both.wait()
        return check_algorithm(algorithm, SMALL).verdict

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(check, [natural.planner] * 2)) == ["fail", "fail"]
        assert list(pool.map(check, [natural.offset, lambda state: print(1) or rotate(state)])) == ["pass", "pass"]
    assert sys.stdout is stdout and not capsys.readouterr().out


def test_assert_passes_warns_of_sampling_and_can_refuse_it():
    with pytest.warns(testing.OnlySampled, match="sampled"):
        testing.assert_passes(rotate, SMALL, budget=0, samples=5)
    with pytest.raises(AssertionError, match="exhaustive pass was demanded"):
        testing.assert_passes(rotate, SMALL, budget=0, samples=5, exhaustive=True)


@pytest.mark.filterwarnings("error")
@settings(max_examples=3, suppress_health_check=[])
@given(st.integers(1, 4))
def test_assert_passes_inside_given(horizon):
    testing.assert_passes(rotate, SMALL, horizon=horizon, exhaustive=True)
    testing.assert_passes(rotate, SMALL, horizon=horizon, exhaustive=False, budget=0, samples=5)
