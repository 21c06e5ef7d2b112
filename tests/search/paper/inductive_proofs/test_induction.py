"""The inductive proofs, and the tie between their symbolic steps and the Python algorithms."""

from itertools import permutations

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms import State, symmetric_binary, symmetric_cycles, two_agents
from ef1.algorithms.history import History
from ef1.market import CumulativeMatching, Market, has_only_symmetric_cycles
from ef1.market.model.schedule import named
from ef1.market.support.deadline import Deadline
from ef1.search.paper.inductive_proofs import rounds, stages, stealing
from ef1.search.paper.inductive_proofs.logic import no_cycle
from ef1.verify import testing
from ef1.verify.regression.choosing_runs.picks import Script

import brute


def holds(term):
    value = z3.simplify(z3.BoolVal(term) if isinstance(term, bool) else term)
    assert z3.is_true(value) or z3.is_false(value)
    return z3.is_true(value)


def all_steps(algorithm, profile, history):
    script, steps = Script(), set()
    while script:
        steps.add(tuple(algorithm(State(profile, history, script))))
        script = script.following()
    return steps


def endpoints(starts, moves):
    """Where a symbolic loop can stop."""
    ends, pending = set(), list(starts)
    while pending:
        x = pending.pop()
        following = [y for condition, y in moves(x) if holds(condition)]
        pending += following
        ends |= set() if following else {x}
    return ends


@pytest.mark.parametrize(
    "obligations", [rounds.obligations(4), stealing.obligations(3, 3), stages.obligations(5)], ids="315"
)
def test_the_inductive_steps_are_proved(obligations):
    assert all(obligation.counter_model(Deadline()) is None for obligation in obligations.values())


@pytest.mark.parametrize(
    ("obligation", "assumption"),
    [
        *((rounds.obligations(3)["3.7"], name) for name in ("binary", "symmetric", "bounded", "acyclic", "maximum")),
        (stealing.obligations(2, 2)["no envy cycle"], "only symmetric cycles"),
        (stages.obligations(4)["stage"], "favourites"),
        (rounds.bundle_obligations()["3.2"], "equal sizes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_proof_fails_without_its_assumption(obligation, assumption):
    assert obligation.counter_model(Deadline(), [assumption]) is not None


@settings(max_examples=40)
@given(
    st.sampled_from([(0, 1), ("1/3", 1)]).flatmap(
        lambda v: testing.markets("symmetric-binary", "3x3", values=v, steps=5)
    ),
    st.data(),
)
def test_the_symbolic_round_is_algorithm_1(market, data):
    history, envy = History(), [[[0] * 3] * 3] * 2
    for profile in market.profiles:
        state = rounds.SymbolicRound([[[int(v == 1) for v in row] for row in side] for side in profile.sides], envy)
        starts = [x for x in permutations(range(3)) if holds(state.is_maximum(x))]
        ends = endpoints(starts, lambda x, state=state: [swap[3:] for swap in state.swaps(x)])
        assert {tuple(enumerate(x)) for x in ends} == all_steps(symmetric_binary, profile, history)
        x = data.draw(st.sampled_from(sorted(ends)))
        history, envy = history.then(profile, tuple(enumerate(x))), [state.envy_after(x, side) for side in (0, 1)]


def symbolic_match(market, counts):
    return stealing.SymbolicMatch(
        [[[z3.BoolVal(v == 1) for v in row] for row in side] for side in market.profiles[0].sides], counts
    )


@pytest.mark.slow
@settings(max_examples=20)
@given(testing.markets("symmetric-cycles", "2x3"), st.data())
def test_the_symbolic_match_is_algorithm_2(market, data):
    history, counts, profile = History(), [[0] * 3 for _ in range(2)], market.profiles[0]
    for _ in range(5):
        state = symbolic_match(market, counts)
        ends = endpoints([x for x in state.pairs if holds(state.may_start(x))], state.steals)
        assert {(x,) for x in ends} == all_steps(symmetric_cycles, profile, history)
        i, k = data.draw(st.sampled_from(sorted(ends)))
        counts[i][k] += 1
        history = history.then(profile, ((i, k),))


@given(testing.markets("binary", "3x3") | testing.markets("symmetric-cycles", "3x4"))
def test_the_symbolic_assumption_is_the_definition(market):
    assert holds(symbolic_match(market, []).only_symmetric_cycles()) == has_only_symmetric_cycles(market)


def test_no_cycle_sees_long_cycles():
    assert not all(map(holds, no_cycle([[0, 1, 0], [0, 0, 1], [1, 0, 0]])))
    assert all(map(holds, no_cycle([[0, 1, 1], [0, 0, 1], [0, 0, 0]])))


@settings(max_examples=30)
@given(testing.markets("two-agents", "2x4", values="0,1,3"))
def test_the_symbolic_stage_is_algorithm_4(market):
    profile, histories = market.profiles[0], [History()]
    for _ in range(8):
        histories = [h.then(profile, step) for h in histories for step in all_steps(two_agents, profile, h)]
    symbolic = [
        stages.stage(order) for order in permutations(range(4)) if holds(stages.picks_favourites(market.left, order))
    ]
    assert sorted(symbolic) == sorted([step[0] for step in history.past] for history in histories)


@given(
    testing.markets("additive", "2x3"),
    st.lists(st.tuples(st.integers(0, 1), st.integers(0, 2)), min_size=1, max_size=5),
)
def test_symbolic_ef1_is_the_definition(market: Market, matches):
    sides = market.profiles[0].sides
    symbolic = all(holds(stages.ef1(sides[side], matches, side)) for side in (0, 1))
    plain = CumulativeMatching(market, named(market, [(pair,) for pair in matches]), mode="time").is_ef1()
    assert symbolic == plain == brute.is_fair([(sides, [pair]) for pair in matches], 1)
