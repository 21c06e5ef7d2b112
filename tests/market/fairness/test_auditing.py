from fractions import Fraction
from itertools import permutations, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import (
    CumulativeMatching,
    InputError,
    Market,
    Rules,
    audit,
    desire_graph,
    has_only_symmetric_cycles,
    is_binary,
    weight,
)
from ef1.market.model.allowed import allowed_steps
from ef1.market.model.matchings import perfect_matchings
from ef1.market.model.steps import padded

import brute
from support import FIGURE_3, FIGURE_4, draw_schedule, markets, rules

IDENTITY = [("1", "2"), ("3", "4"), ("5", "6")]


@settings(max_examples=300)
@given(markets(), rules, st.data())
def test_audit_agrees_with_brute_force(market, options, data):
    steps, schedule = draw_schedule(data, market, options["mode"])
    fault = audit(market, schedule, **options).fault
    assert (fault and fault.step) == brute.first_bad_step(market, steps, **options)


@given(markets(), rules, st.data())
def test_plain_definitions_agree_with_brute_force(market, options, data):
    steps, schedule = draw_schedule(data, market, options["mode"])
    profiles = brute.profiles_of(market, options["mode"]) * 4
    x = CumulativeMatching(market, schedule, mode=options["mode"])
    assert x.is_efk(options["up_to"]) == brute.is_fair(list(zip(profiles, steps)), options["up_to"])


def test_audit_says_who_envies_whom_and_by_how_much():
    market = Market({"ann": {"x": "1/3"}, "bo": {"x": 1}}, symmetric=True)
    fault = audit(market, [[("bo", "x")]] * 2, mode="time").fault
    assert (fault.step, fault.envier, fault.envied) == (2, "ann", "bo")
    assert (fault.envy, fault.allowance) == (Fraction(2, 3), Fraction(1, 3))


def test_tenths_add_up_exactly():
    market = Market([[0.1, 0.2, 0.3, 1], [0, 0, 0, 0]], [[0, 0]] * 4)
    schedule = [[("1", "6")], [("3", "8")], [("3", "2")], [("3", "4")]]
    assert audit(market, schedule, mode="time").verdict == "fair"


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ([[("1", "2"), ("3", "2"), ("5", "6")]], "step 1: right agent '2' is matched twice"),
        ([IDENTITY, IDENTITY[:2]], "step 2: .* '5' is unmatched"),
        ([[("2", "1")]], "'2' is no left agent"),
        ([["12"]], "pairs"),
        ({"a": 1}, "list of steps"),
    ],
)
def test_a_schedule_that_is_no_matching_is_bad_input(schedule, message):
    with pytest.raises(InputError, match=message):
        audit(FIGURE_4, schedule)


def test_a_schedule_may_not_outrun_the_values():
    with pytest.raises(InputError, match="2 steps only"):
        audit(FIGURE_3, [IDENTITY[:2]] * 3)


def test_a_dummy_can_be_envied_and_may_be_left_out(caplog):
    fault = audit(Market([[0, 1]], [[0], [0]]), [[("1", "2")]] * 2).fault
    assert (fault.step, fault.envier, fault.envied) == (2, "1", "dummy1")
    assert "padded" in caplog.text


@given(st.lists(st.sets(st.integers(0, 4)), min_size=5, max_size=5))
def test_perfect_matchings_are_listed_in_order(options):
    expected = [x for x in permutations(range(5)) if all(k in row for k, row in zip(x, options))]
    assert list(perfect_matchings([sorted(row) for row in options])) == expected


@given(markets(("static",), most=5), st.sampled_from(["rounds", "time"]))
def test_maximum_weight_steps(market, mode):
    profile = padded(market.profiles[0]) if mode == "rounds" else market.profiles[0]
    assert list(allowed_steps(profile, Rules(mode, True))) == brute.steps(profile.sides, mode, True)


def test_graphs_weight_and_boundedness_on_figure_4():
    x = CumulativeMatching(FIGURE_4, [IDENTITY] * 2)
    assert {(i[1], j[1]) for i, j in x.envy_graph().edges} == {("1", "3"), ("4", "6"), ("6", "2"), ("6", "4")}
    assert x.is_envy_bounded(2) and not x.is_envy_bounded(1)
    assert weight(FIGURE_4, IDENTITY) == Fraction(3, 2)
    assert is_binary(FIGURE_4) and not is_binary(Market([[0, 2]], symmetric=True))


@given(st.lists(st.integers(0, 1), min_size=18, max_size=18))
def test_only_symmetric_cycles_by_listing_the_cycles(bits):
    market = Market([bits[0:3], bits[3:6], bits[6:9]], [bits[9:12], bits[12:15], bits[15:]])
    graph = desire_graph(market)
    edges = [edge for cycle in nx.simple_cycles(graph) for edge in nx.utils.pairwise(cycle, cyclic=True)]
    assert has_only_symmetric_cycles(market) == all(graph.edges[edge]["symmetric"] for edge in edges)


def test_an_audit_answers_for_the_whole_lasso():
    market, there, back = Market([[1, 0], [1, 0]], [[0, 0]] * 2), IDENTITY[:2], [("1", "4"), ("3", "2")]
    once = audit(market, {"prefix": [], "loop": [there]})
    assert (once.verdict, once.to_json()["forever"], bool(once)) == ("fair", False, False)
    assert "and not for ever" in once.summary() and "raises the envy of left agent 3 for agent 1 by 1" in str(once)
    assert audit(market, [there, back, there], loop_from=1).forever and audit(market, [there]).forever is None


@pytest.mark.slow
@settings(max_examples=150)
@given(st.lists(st.integers(0, 3), min_size=4, max_size=4), st.lists(st.integers(0, 3), min_size=2, max_size=3))
def test_it_is_said_where_it_matters_which_dummy(values, partners):
    market = Market([[0]] * 4, [values])
    left = market.names[0]
    result = audit(market, [[(left[i], "2")] for i in partners])
    rounds = [[list(zip(order, range(4))) for order in permutations(range(4)) if order[0] == i] for i in partners]
    verdicts = {brute.first_bad_step(market, schedule) is None for schedule in product(*rounds)}
    assert bool(result) in verdicts and (len(verdicts) == 1 or "name the dummies" in result.summary())
    assert verdicts != {True} or not result.notes
