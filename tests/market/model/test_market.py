import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from ef1.market import InputError, Market, MarketClass, generate, has_only_symmetric_cycles, is_binary, is_symmetric
from ef1.market.classes.symmetries import canonical
from ef1.market.model.arrays import arrays_of
from ef1.market.model.values import exact

import brute
from support import markets, through_json


@pytest.mark.parametrize(
    "tenth", [0.1, "0.1", "1/10", " 1 / 10", "1e-1", Decimal("0.1"), np.float32(0.1), np.float64(0.1)]
)
def test_a_tenth_is_exact(tenth):
    assert exact(tenth) == Fraction(1, 10)


@pytest.mark.parametrize(
    "bad", [float("nan"), float("inf"), "NaN", "1/0", "", "1_0", "0x1", None, [1], 1j, "1e999999999"]
)
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(InputError):
        exact(bad)


def test_lists_arrays_dicts_and_graphs_give_one_market():
    left, right = [[0, 1], [2, 3]], [[4, 0], [5, 6]]
    graph = nx.DiGraph()
    graph.add_nodes_from([1, 3], bipartite=0)
    graph.add_nodes_from([2, 4], bipartite=1)
    graph.add_weighted_edges_from([(1, 4, 1), (3, 2, 2), (3, 4, 3), (2, 1, 4), (4, 1, 5), (4, 3, 6)])
    by_name = {1: {4: 1, 2: 0}, 3: {2: 2, 4: 3}}, {2: {1: 4, 3: 0}, 4: {1: 5, 3: 6}}
    others = [Market(np.array(left, kind), np.array(right, kind)) for kind in (int, np.uint8, float, np.float32)]
    for market in [*others, Market(*by_name), Market.from_graph(graph)]:
        assert market == Market(left, right) and market.values == set(range(7))
    assert Market(np.array([[0.1]], np.float32), symmetric=True).left == ((Fraction(1, 10),),)
    assert Market(np.array([[True, False]]), symmetric=True).right == ((1,), (0,))


def test_inputs_are_neither_changed_nor_shared():
    left, array = [[0.5, -1], [2, 3]], np.array([[1, 0]])
    before = copy.deepcopy(left)
    market, other = Market(left, symmetric=True), Market(array, symmetric=True)
    assert left == before
    left[1][0] = array[0, 0] = 9
    assert market.left == ((Fraction(1, 2), 0), (2, 3)) and arrays_of(other.profiles[0])[0][0, 0] == 1
    with pytest.raises(AttributeError):
        market.kind = "menu"


@given(markets(("static", "steps", "menu")))
def test_markets_survive_json_and_pickle(market):
    assert Market.from_json(through_json(market.to_json())) == market == pickle.loads(pickle.dumps(market))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"left": [[1, 2], [1]], "right": [[1, 1], [1, 1]]}, "left agent '3' has 1 entries"),
        ({"left": {"ann": {"x": 1}}, "right": {"x": {"Ann": 1}}}, "'Ann' is no left agent .did you mean 'ann'"),
        ({"left": {"a": {"x": 1}, "b": {}}, "right": {"x": [1, 1]}}, "'b' for 'x' is missing"),
        ({"left": [[-1]], "right": [[1]]}, "only in a symmetric market"),
        ({"left": [[1]], "right": [[2]], "symmetric": True}, "declared symmetric"),
        ({"left": [[1]], "symetric": True}, "did you mean 'symmetric'"),
        ({"left": [[1]]}, "right side's values are missing"),
        ({"left": [], "right": []}, "no agents"),
        ({"left": [[]], "symmetric": True}, "no agents"),
        ({"steps": []}, "at least one profile"),
        ({"steps": [{"left": [[1]], "right": [[1]]}, {"left": [[1, 1]], "right": [[1], [1]]}]}, "profile 2"),
        ({"left": [["x"]], "right": [[1]]}, "'1' for '2': 'x'"),
        ({"left": [[1]] * 5001, "symmetric": True}, "the limit is 5,000"),
        ([1], "expected an object"),
    ],
)
def test_bad_markets_name_the_cause(document, message):
    with pytest.raises(InputError, match=message):
        Market.from_json(document)


def test_negative_values_count_as_zero_in_a_symmetric_market(caplog):
    assert Market([[-2, 1]], [[-2], [1]]).left == ((0, 1),)
    assert "count as 0" in caplog.text


def test_later_profiles_may_list_the_agents_in_another_order():
    first, second = {"a": {"x": 1}, "b": {"x": 2}}, {"b": {"x": 4}, "a": {"x": 3}}
    market = Market.from_json({"steps": [{"left": first}, {"left": second}], "symmetric": True})
    assert market.profiles[1].left == ((3,), (4,))


@given(markets(("static",)))
def test_canonical_forms_and_orbit_sizes(market):
    orbit = brute.orbit(market.left, market.right)
    assert {canonical(Market(*image)) for image in orbit} == {(canonical(market)[0], len(orbit))}


@pytest.mark.parametrize("seed", range(15))
def test_generated_markets_are_of_their_family(seed):
    assert has_only_symmetric_cycles(generate("symmetric-cycles", "5x6", seed=seed))
    dynamic = generate("symmetric-binary", "3x3", values="1/3,1", steps=4, seed=seed)
    assert is_symmetric(dynamic) and is_binary(dynamic) and len(dynamic.profiles) == 4
    assert generate("additive", "4x4", seed=seed) != generate("additive", "4x4", seed=seed + 1)


@pytest.mark.parametrize(
    ("size", "values"), [("0x2", "0,1"), ("3", "0,1"), ("2x2", "-1,1"), ("2x2", ""), ("9999x2", "1")]
)
def test_bad_classes_are_refused(size, values):
    with pytest.raises(InputError):
        MarketClass(size, values)
