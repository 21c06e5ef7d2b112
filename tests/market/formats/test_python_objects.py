"""No way into a Market loses a label or changes a number."""

import io
from collections import namedtuple
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.sparse import csr_array

from ef1.algorithms import run
from ef1.market import InputError, Market, MarketClass, audit, generate, read_market
from ef1.verify import check_algorithm

LEFT, RIGHT = (
    {"ann": {"x": 0.1, "y": 0}, "bo": {"y": 1, "x": 0.3}},
    {"x": {"ann": 1, "bo": 0}, "y": {"ann": 2, "bo": 3}},
)
FRAME = pd.DataFrame({"y": [0, 1], "x": [0.1, 0.3]}, index=["ann", "bo"])
Row = namedtuple("Row", "y x")


@pytest.mark.parametrize(
    "left",
    [
        {name: pd.Series(row) for name, row in LEFT.items()},
        {name: pd.Series(row, dtype="float32") for name, row in LEFT.items()},
        pd.Series(LEFT),
        FRAME,
        *(
            FRAME.astype({"x": kind})
            for kind in ("float32", "Float32", "object", "category", pd.SparseDtype("float32"))
        ),
        pl.DataFrame({"who": ["ann", "bo"], "y": [0, 1], "x": pl.Series([0.1, 0.3], dtype=pl.Float32)}),
        {"ann": Row(0, 0.1), "bo": Row(1, 0.3)},
        {"ann": pl.Series([0.1, 0], dtype=pl.Float32, strict=False), "bo": np.array([0.3, 1], np.float32)},
    ],
    ids=lambda left: type(left).__name__,
)
def test_labels_and_decimals_survive(left):
    assert Market(left, RIGHT) == Market(LEFT, RIGHT) and Market(left, RIGHT).left[0][0] == Fraction(1, 10)


def test_what_has_no_names_is_read_in_order():
    plain = Market([[1, 0], [0, 2]], symmetric=True)
    for left in (csr_array([[1, 0], [0, 2]]), [pd.Series([1, 0]), pd.Series([0, 2])]):
        assert Market(left, symmetric=True) == plain
    assert Market(pl.DataFrame({"2": [1, 0], "4": [0, 2]}), symmetric=True) == plain
    assert Market({"a": pd.Series([5, 6])}, {1: [0], 0: [0]}).left == ((6, 5),)
    assert Market(np.array([(1, 2)], [("y", int), ("x", int)]), {"x": [0], "y": [0]}).left == ((2, 1),)


def test_large_whole_numbers_beside_a_float_column_stay_whole():
    assert Market(pd.DataFrame({"x": [2**60 + 1], "y": [0.5]}), symmetric=True).left[0][0] == 2**60 + 1


@pytest.mark.parametrize(
    "left",
    [
        pd.DataFrame({"x": [1.0, None]}),
        pd.DataFrame({"x": [1, None]}, dtype="Int64"),
        pl.DataFrame({"x": [1, None]}),
        np.ma.array([[1.0], [5.0]], mask=[[0], [1]]),
        [[1], [float("nan")]],
    ],
)
def test_a_gap_is_a_gap(left):
    assert Market(left, symmetric=True, missing=7).left == ((1,), (7,))
    with pytest.raises(InputError, match="is missing"):
        Market(left, symmetric=True)


@pytest.mark.parametrize(
    ("left", "message"),
    [
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "'x' appears twice"),
        (pd.DataFrame([[1], [2]], index=["a", "a"]), "'a' appears twice"),
        ({"a": pd.Series([1, 2], index=["x", "x"])}, "'x' appears twice"),
        (pd.DataFrame([[1], [2]], index=["a", None]), "name is missing"),
        (FRAME.stack(), "MultiIndex"),
        (pl.LazyFrame({"x": [1]}), "collect"),
        (np.array([["2026-01-01"]], "datetime64[ns]"), "dates"),
        ({"a": {"xia": 1}, "b": {"Xia": 1}}, "'xia' and 'Xia'"),
        ({"xia": {"a": 1}, "Xia": {"b": 1}}, "'xia' and 'Xia'"),
        ({"a": {1: 1}, "b": {1.0: 1}}, "'1' and '1.0'"),
        ({"a": {1, 2}}, "expected a list"),
    ],
)
def test_what_could_be_misread_is_refused(left, message):
    with pytest.raises(InputError, match=message):
        Market(left, symmetric=True, missing=0)


def test_two_spellings_that_one_agent_rates_are_two_agents():
    assert Market({"a": {"x": 1, "X": 2}}, symmetric=True, missing=0).size == (1, 2)


def test_a_graph_s_weights():
    graph = nx.Graph([("a", "x", {"score": 2}), ("A", "x", {"score": 3})])
    assert Market.from_graph(graph, ["a", "A"], weight="score").left == ((2,), (3,))
    assert Market.from_graph(graph, ["a", "A"], weight=None).left == ((1,), (1,))
    with pytest.raises(InputError, match="no 'scores'; the edges have 'score'"):
        Market.from_graph(graph, ["a", "A"], weight="scores")


@pytest.mark.parametrize(
    "call",
    [
        lambda: Market([[1]], [[2]], symmetric="no"),
        lambda: Market.from_graph({}),
        lambda: Market.from_steps(None),
        lambda: read_market(None),
        lambda: read_market(io.BytesIO(b"\x1f\x8b broken")),
        lambda: generate("binary", "2x2", seed=[1]),
    ],
)
def test_a_wrong_argument_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


def test_numpy_integers_as_seeds_and_names():
    market = generate("symmetric-binary", "3x3", seed=np.int64(4))
    assert market == generate("symmetric-binary", "3x3", seed=4)
    assert run("symmetric-binary", market, 3, seed=np.int64(1)) == run("symmetric-binary", market, 3, seed=1)
    assert check_algorithm(
        "two-agents", MarketClass("2x2"), budget=0, samples=2, seed=np.int64(1), timeout=np.float32(9)
    )
    assert audit(market, np.array([[[1, 2]]]), mode="time") and audit(
        market, [[(np.int64(1), np.int8(2))]], mode="time"
    )
