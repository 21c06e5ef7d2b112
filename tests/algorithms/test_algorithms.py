import gc
import re
import weakref
from fractions import Fraction
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ef1.algorithms import find_cycle_in_circuit, play, run
from ef1.market import CumulativeMatching, InputError, Market, Rules, audit, generate
from ef1.market.model.played import as_played
from ef1.market.model.schedule import named
from ef1.market.model.steps import indexed
from ef1.verify import satisfies_encoding, testing

import brute
from support import FIGURE_3, FIGURE_4, ROOT, draw_schedule, markets

THEOREMS = st.one_of(
    st.tuples(st.just("symmetric-binary"), testing.markets("symmetric-binary", steps=8)),
    st.tuples(st.just("symmetric-binary"), testing.markets("symmetric-binary", values="2/3,1", steps=8)),
    st.tuples(st.just("symmetric-cycles"), testing.markets("symmetric-cycles")),
    st.tuples(st.just("two-agents"), testing.markets("two-agents", values="0,1/3,1,5")),
)


@pytest.mark.slow
@given(THEOREMS, st.none() | st.integers(0, 99))
def test_runs_are_fair_by_brute_force_and_satisfy_both_encodings(case, seed):
    name, market = case
    result = run(name, market, 8, seed=seed, max_weight=name == "symmetric-binary")
    options = result.rules.to_json()
    assert result.verdict == "fair" and len(result.schedule) == 8
    assert brute.first_bad_step(market, indexed(market, result.rules, result.schedule), **options) is None
    assert all(satisfies_encoding(market, result.schedule, engine, **options) for engine in ("sat", "z3"))


@pytest.mark.parametrize("density", [0.01, 0.03, 0.5])
@pytest.mark.parametrize("seed", [None, 1])
def test_algorithm_1_at_a_size_that_uses_hopcroft_karp(density, seed):
    random = np.random.default_rng(0)
    rounds = [Market(random.random((60, 60)) < density, symmetric=True) for _ in range(3)] * 4
    schedule = list(play("symmetric-binary", iter(rounds), seed=seed))
    assert audit(Market.from_steps(rounds), schedule, max_weight=True).verdict == "fair"


def test_an_endless_run_keeps_no_old_values():
    stream, profiles = (generate("symmetric-binary", "7x7", seed=seed) for seed in range(50)), []
    watched = (profiles.append(weakref.ref(market.profiles[0])) or market for market in stream)
    steps = play("symmetric-binary", watched)
    assert len(list(islice(steps, 49))) == 49
    gc.collect()
    assert sum(profile() is not None for profile in profiles) <= 3


def test_a_stream_is_held_to_the_assumptions():
    stream = [Market([[a, 1]] * 2, symmetric=True) for a in (0, 0.5)]
    with pytest.raises(InputError, match="same a"):
        list(play("symmetric-binary", stream))


def test_algorithm_4_follows_the_pseudocode_from_either_side():
    two, three = [[3, 2, 1], [3, 1, 2]], [[0, 0]] * 3
    expected = [(0, 0), (1, 2), (0, 1), (1, 0), (0, 2), (1, 1)] * 2
    for market, pairs in ((Market(two, three), expected), (Market(three, two), [pair[::-1] for pair in expected])):
        assert indexed(market, Rules("time"), run("two-agents", market, 12).schedule) == [(pair,) for pair in pairs]


def test_algorithm_3():
    assert find_cycle_in_circuit("abcdbe", "c") == ["d", "b", "c"]
    assert find_cycle_in_circuit("abac", "b") == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "market", "message"),
    [
        ("symmetric-binary", FIGURE_4, "'1' for '2' is 0 while the value of right agent '2' for '1' is 1"),
        ("symmetric-binary", Market([[0, 0.5], [1, 1]], symmetric=True), "'1' for '4' is 1/2, not 0 or 1"),
        ("symmetric-binary", Market([[0.5, 1]], symmetric=True), "dummies"),
        ("symmetric-cycles", FIGURE_4, "the cycle 1 - 4 - 3 - 2 - 1"),
        ("symmetric-cycles", Market([[0.5]], symmetric=True), "is 1/2, not 0 or 1"),
        ("two-agents", FIGURE_4, "the sides have 3 and 3"),
        ("two-agents", FIGURE_3, "dynamic"),
    ],
)
def test_markets_outside_the_assumptions_need_force(name, market, message):
    with pytest.raises(InputError, match=message):
        run(name, market, 2)
    assert run(name, market, 2, force=True).schedule


def test_an_endless_swap_loop_is_reported():
    result = run("symmetric-binary", FIGURE_3, force=True)
    assert (result.verdict, result.fault.step, result.fault.rule) == ("unfair", 2, "termination")


def test_expanded_rounds_are_ef2_but_need_not_be_ef1():
    market = Market([[1, 0], [1, 0]], symmetric=True)
    verdicts = set()
    for seed in range(10):
        result = run(
            "symmetric-binary", Market([[1, 1, 0], [1, 0, 0], [1, 1, 0]], symmetric=True), 6, seed=seed, expand=True
        )
        assert (result.verdict, result.rules, len(result.schedule)) == ("fair", Rules("time", up_to=2), 18)
        verdicts.add(audit(result.market, result.schedule, mode="time").verdict)
    assert "unfair" in verdicts
    assert run("symmetric-binary", Market.from_steps([market] * 3), expand=True).verdict == "fair"


@pytest.mark.usefixtures("either_arithmetic")
@given(markets(), st.sampled_from(["rounds", "time"]), st.data())
def test_the_state_holds_the_exact_envy_and_past(market, mode, data):
    steps, schedule = draw_schedule(data, market, mode)
    states = []
    run(lambda state: states.append(state) or steps[len(state.past)], market, len(steps), mode=mode)
    for t, state in enumerate(states):
        x = CumulativeMatching(market, schedule[:t], mode=mode)
        assert state.past == steps[:t] and list(state.past[-1:]) == steps[:t][-1:]
        for side, envy in (("left", state.left_envy), ("right", state.right_envy)):
            agents = [agent for agent in x.agents() if agent[0] == side]
            assert [value for row in envy for value in row] == [x.envy(i, j) for i, j in product(agents, repeat=2)]


@pytest.mark.usefixtures("either_arithmetic")
def test_envy_stays_exact_when_denominators_pile_up():
    primes = [1000003, 1000033, 1000037, 1000039, 1000081]
    market, seen = Market.from_steps(Market([[Fraction(1, p)], [0]], symmetric=True) for p in primes), []
    run(lambda state: seen.append(state.left_envy[0][1]) or [(1, 0)], market, mode="time")
    assert seen[-1] == sum(Fraction(1, p) for p in primes[:-1])


def test_a_time_limit_stops_a_hanging_run():
    def hang(state):
        while True:
            pass

    assert run(hang, FIGURE_4, 3, timeout=0.2).verdict == "unknown"


@pytest.fixture(params=[12, 0], ids=["plain", "numpy"])
def either_arithmetic(request, monkeypatch):
    monkeypatch.setattr("ef1.algorithms.state._SMALL", request.param)


@pytest.mark.usefixtures("either_arithmetic")
@given(markets(("static",), most=4), st.sampled_from(["rounds", "time"]), st.data())
def test_a_tentative_step_knows_the_envy_that_it_would_leave(market, mode, data):
    steps, schedule = draw_schedule(data, market, mode)
    states, played = [], as_played(market, Rules(mode))
    run(lambda state: states.append(state) or steps[len(state.past)], market, len(steps), mode=mode)
    x, bound = states[-1].tentative(steps[-1]), data.draw(st.sampled_from(sorted(market.values)))
    for _ in range(4):
        after = CumulativeMatching(market, [*schedule[:-1], *named(played, [x.pairs])], mode=mode)
        expected = [
            (side, i, j)
            for number, (side, names) in enumerate(zip(("left", "right"), played.names))
            for i, j in product(range(len(names)), sorted(pair[number] for pair in x.pairs))
            if after.envy((side, names[i]), (side, names[j])) > bound
        ]
        assert list(x.envy_above(bound)) == expected and x.has_envy_above(bound) == bool(expected)
        side = data.draw(st.integers(0, 1))
        x.swap(("left", "right")[side], *(data.draw(st.integers(0, played.size[side] - 1)) for _ in "ij"))


def test_the_paper_s_algorithms_use_nothing_private():
    for file in (ROOT / "algorithms").glob("algorithm?.py"):
        assert not re.search(r"\b(state|x)\._", file.read_text())
