"""Algorithms as people write them: with crashes, siblings, any form of step, and all that the state offers."""

import itertools
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from ef1.algorithms import play, run
from ef1.market import Market, MarketClass, generate
from ef1.verify import check_algorithm, replay

import brute
import natural
from natural import rotate, shifted
from support import draw_schedule, markets, rules, through_json

SMALL = MarketClass("2x2")
THE_PLANNER_FAILS = Market([[1, 0], [1, 0]], [[0, 0], [0, 0]])


def test_a_crash_is_called_one_at_the_user_s_line():
    result = check_algorithm(natural.crashes, SMALL)
    assert (result.verdict, result.fault.rule) == ("fail", "exception") and "breaks" not in str(result)
    assert "crashes with NetworkXUnfeasible" in result.summary() and "(natural.py, line 62)" in result.summary()
    assert result.to_json()["traceback"].splitlines()[1].endswith("line 62, in crashes")
    assert "nx.topological_sort" in str(run(natural.crashes, THE_PLANNER_FAILS, 1))


@pytest.mark.slow
def test_fractions_in_numpy_get_a_hint_that_works():
    halves = MarketClass("2x2", "1/2,1")
    assert "state.left_array" in check_algorithm(natural.with_scipy, halves).summary()
    mended = check_algorithm(lambda s: linear_sum_assignment(s.left_array + s.right_array.T, maximize=True), halves)
    assert mended.fault.rule == "envy"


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


@pytest.mark.slow_after(1)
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_coming_values_are_seen_offline_only():
    offline, online = (MarketClass("2x2", symmetric=True, dynamic=dynamic) for dynamic in ("offline", "online"))
    assert check_algorithm(looks_ahead, offline, horizon=2).exhaustive
    assert check_algorithm(looks_ahead, online, horizon=2).verdict == "fail"
    result = check_algorithm(looks_ahead, MarketClass("2x2", dynamic="offline"), horizon=2)
    assert result.blame == "market" and brute.longest(result.market, 2) == 1
    assert replay(looks_ahead, through_json(result.to_json())).schedule == result.schedule
