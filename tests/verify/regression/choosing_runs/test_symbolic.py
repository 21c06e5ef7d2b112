"""Algorithms on symbolic values, held against enumeration."""

import enum
import math
import operator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms.calling import Caller
from ef1.market import MarketClass, Rules
from ef1.market.support.deadline import Deadline
from ef1.verify import check_algorithm, replay
from ef1.verify.regression.choosing_runs.exploration import Explorer
from ef1.verify.regression.choosing_runs.job import Job
from ef1.verify.regression.choosing_runs.sweep import by_enumeration
from ef1.verify.regression.choosing_runs.symbolic.proving import on_symbols

import brute
import natural
from support import through_json


@pytest.mark.slow
@pytest.mark.parametrize("size", ["2x3", "2x4", "2x5"])
def test_taking_turns_is_proved_for_all_real_values(size):
    result = check_algorithm(natural.take_turns, MarketClass(size, "any"), mode="time")
    assert result.exhaustive and "all real values" in result.scope


@pytest.mark.slow
def test_the_needle_is_found_with_small_whole_values():
    result = check_algorithm(natural.needle, MarketClass("2x3", "any"), mode="time")
    assert result.verdict == "fail" and all(type(value) is int and value < 100 for value in result.market.values)
    assert replay(natural.needle, through_json(result.to_json())).fault == result.fault


def test_a_failure_that_needs_a_fraction():
    def fussy(state):
        return [0, 1] if 0 < 3 * state.left[0][0] < 1 else natural.rotate(state)

    assert 0 < check_algorithm(fussy, MarketClass("2x2", "any")).market.left[0][0] < Fraction(1, 3)


@pytest.mark.slow
def test_one_path_stands_for_all_markets_of_a_finite_class():
    result = check_algorithm(natural.rotate, MarketClass("3x3"), budget=4000)
    assert result.exhaustive and "all 262,144 3x3 markets" in result.scope


def scored(weights, careful, lazily):
    """An algorithm that picks among the steps of best score, a mix of value and envy."""

    def choose(state):
        n, m = len(state.left), len(state.right)
        steps = [list(enumerate(x)) for x in permutations(range(n))]
        steps = steps if state.mode == "rounds" else [[pair] for pair in product(range(n), range(m))]
        steps = [step for step in steps if careful and state.is_fair(step)] or steps

        def score(step):
            parts = [
                (state.left[i][k], state.right[k][i], sum(state.left_envy[i]), max(state.right_envy[k]))
                for i, k in step
            ]
            return sum(weight * part for each in parts for weight, part in zip(weights, each))

        best = max(map(score, steps))
        options = (step for step in steps if score(step) == best)
        return state.pick(options if lazily else list(options))

    return choose


@pytest.mark.slow
@settings(max_examples=50)
@given(
    st.builds(
        scored,
        st.lists(st.sampled_from([0, 1, -1, Fraction(1, 2)]), min_size=4, max_size=4),
        st.booleans(),
        st.booleans(),
    ),
    st.sampled_from(
        [
            (MarketClass("2x2"), 3),
            (MarketClass("2x2", "1/2,1,3", symmetric=True), 3),
            (MarketClass("1x2", "0,1,2"), 4),
            (MarketClass("2x1", dynamic="online"), 2),
            (MarketClass("2x1", "1,2", symmetric=True, dynamic="offline"), 3),
        ]
    ),
    st.builds(
        Rules, st.sampled_from(["rounds", "time"]), st.sampled_from([False, False, True]), st.sampled_from([1, 1, 2])
    ),
)
def test_symbols_see_exactly_the_runs_that_enumeration_sees(algorithm, question, rules):
    markets, horizon = question
    made = {True: set(), False: set()}
    reports = {}
    for symbolic in made:
        record = made[symbolic].add

        def recorded(state, record=record):
            step = algorithm(state)
            record((*state.past, tuple(step)))
            return step

        job = Job(Explorer(Caller(recorded, rules), Deadline(), 10**8), markets, horizon)
        reports[symbolic] = on_symbols(job, 10**8) if symbolic else by_enumeration(job, 10**8, None)
    assert reports[True].is_final and bool(reports[True].failure) == bool(reports[False].failure)
    if failure := reports[True].failure:
        assert failure.market.values <= set(markets.values)
        assert brute.first_bad_step(failure.market, failure.steps, **rules.to_json()) == len(failure.steps)
    else:
        assert made[True] == made[False]


@pytest.mark.slow
def test_forks_and_refusals_are_invisible_to_except():
    def guarded(state):
        try:
            return natural.needle(state)
        except BaseException:
            return natural.take_turns(state)

    def swallowing(state):
        with suppress(BaseException):
            float(state.left[0][0])
        return natural.take_turns(state)

    markets = MarketClass("2x3", "any")
    assert check_algorithm(guarded, markets, mode="time").verdict == "fail"
    assert not check_algorithm(swallowing, markets, mode="time", samples=5).exhaustive


ONE = 1


def caught(value):
    try:
        return int.__add__(value, 0) is not None
    except TypeError:
        return False


@pytest.mark.slow
@pytest.mark.parametrize(
    ("use", "why"),
    [
        (lambda v: {v}, "in a set"),
        (lambda v: math.sqrt(v), "float"),
        (lambda v: v * v, "multiplies"),
        (lambda v: v * 0.1, "floats"),
        (lambda v: v / 3, "floats"),
        (lambda v: 1 / (v + 1), "divides"),
        (lambda v: v % 2, "remainder"),
        (lambda v: round(v), "whole"),
        (lambda v: f"{v}", "text"),
        (lambda v: v.denominator, "denominator"),
        (lambda v: isinstance(v, int), "type"),
        (lambda v: Fraction(v), "type"),
        (lambda v: type(v), "type()"),
        (lambda v, w=0: v is w, "`is`"),
        (lambda v: v is (v + 0 if v else None), "`is`"),
        (lambda v: v is ONE, "`is`"),
        (lambda v: operator.is_(v, 1), "`is`"),
        (lambda v: np.array([v]), "numpy"),
        (lambda v: np.where(True, v, 0), "numpy"),
        (lambda v: v + np.int8(1), "numpy"),
        (lambda v: np.int8(1) * v, "numpy"),
        (lambda v: v - np.ones(2, int), "numpy"),
        (lambda v: v < np.float32(1), "numpy"),
    ],
)
def test_what_cannot_be_followed_is_named_with_its_line(use, why):
    result = check_algorithm(
        lambda state: [use(state.left[0][0]), natural.rotate(state)][1], MarketClass("2x2", "any"), samples=5
    )
    assert result.verdict == "pass" and not result.exhaustive and result.scope.startswith("sampled")
    assert why in result.scope and f"(test_symbolic.py, line {use.__code__.co_firstlineno})" in result.scope


@pytest.mark.slow
def test_code_that_tells_symbols_from_numbers_is_no_proof():
    result = check_algorithm(
        lambda state: natural.shifted(2, len(state.past) + caught(state.left[0][0])),
        MarketClass("2x2", "any"),
        samples=5,
    )
    assert not result.exhaustive and "otherwise than on symbols" in result.scope


class Colour(enum.Enum):
    RED = 1
    BLUE = 2


@dataclass(frozen=True)
class Offer:
    value: int
    notes: list = field(default_factory=list)
    colour: Colour = Colour.RED

    @property
    def kind(self):
        return type(self).__name__


class Match(NamedTuple):
    left: int
    right: int


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "use",
    [
        lambda v: v < math.inf and not v <= -math.inf and v != math.nan and (v > 0.5) == (2 * v > 1),
        lambda v: abs(1 - v) >= 0 and -v <= 0 and +v == v and bool(v + 1),
        lambda v: Fraction(1, 3) * v + v / Fraction(3, 2) == v and Fraction(-1, 2) < v,
        lambda v: v / 2 + v / 2 >= 0 and v > np.int64(-1),
        lambda v: Offer(v).value == v and Offer(v) == Offer(v) and not Offer(v).notes,
        lambda v: Offer(v).colour is Colour.RED and Colour.BLUE is not v and Offer(v).kind == "Offer",
        lambda v: Match(v, 1)._replace(right=2).left == v and any(w >= 0 for w in Match(v, 1)),
        lambda v: v is not None and v != "v",
    ],
)
def test_what_can_be_followed(use):
    result = check_algorithm(
        lambda state: natural.rotate(state) if use(state.left[0][0]) else None, MarketClass("2x2", "any")
    )
    assert result.exhaustive, result


def halving(state):
    return [state.left[0][0] / 2, natural.rotate(state)][1]


@pytest.mark.slow
def test_what_a_proof_assumes_is_named():
    result = check_algorithm(halving, MarketClass("2x2", "any"))
    assert result.exhaustive and "power of two" in result.scope


def test_halves_of_values_that_floats_would_round_are_not_followed():
    job = Job(Explorer(Caller(halving, Rules()), Deadline(), 10**6), MarketClass("2x2", "1/3,1"), 2)
    assert "floats would round" in on_symbols(job, 10**6).why


@pytest.mark.slow
def test_code_without_its_source_proves_less_and_nothing_false(monkeypatch):
    monkeypatch.setattr("ef1.algorithms.user_code.usage._definitions", lambda _: [])
    everything, colour = MarketClass("2x2", "any"), Colour.RED
    assert check_algorithm(lambda state: natural.shifted(2, len(state.past)), everything).exhaustive
    for use in (lambda v, w=0: v is w, lambda v: type(v), lambda v: v is colour):
        assert not check_algorithm(lambda s, use=use: [use(s.left[0][0]), [0, 1]][1], everything, horizon=1).exhaustive
    assert check_algorithm(natural.planner, MarketClass("2x2")).verdict == "fail"


@pytest.mark.slow
def test_too_many_paths_are_sampled_and_say_how_far_the_proof_got():
    result = check_algorithm("two-agents", MarketClass("2x8", "any"), samples=5)
    assert (
        not result.exhaustive
        and "paths pass the budget" in result.scope
        and "all values were covered for" in result.scope
    )
