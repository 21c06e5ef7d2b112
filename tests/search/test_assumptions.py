"""Classes that an assumption narrows, in `search` and `census`; and ranges of sizes."""

import json
import pickle
from collections import Counter
from itertools import product

import networkx as nx
import pytest

from ef1.market import InputError, Market, MarketClass
from ef1.market.classes.counting import how_many_meet
from ef1.market.support.deadline import check_limits
from ef1.search import census, search, search_sizes
from ef1.verify import check

import brute

CYCLES = "symmetric-cycles"


def only_symmetric_cycles(left, right):
    edges = [((0, i), (1, k)) for i, k in product(range(len(left)), range(len(right))) if left[i][k] + right[k][i] >= 1]
    cycles = (zip(cycle, [*cycle[1:], cycle[0]]) for cycle in nx.simple_cycles(nx.Graph(edges)))
    pairs = ([index for _, index in sorted(edge)] for cycle in cycles for edge in cycle)
    return all(left[i][k] == right[k][i] == 1 for i, k in pairs)


def first_likes_first(market):
    """It tells the agents and the sides apart."""
    return market.left[0][0] == 1 and market.right[1][0] == 0


@pytest.mark.parametrize(("size", "count"), [("2x2", 176), ("2x3", 1688), ("3x2", 1688), ("3x3", 32666)])
def test_the_reference_counts(size, count):
    markets = MarketClass(size, assume=CYCLES)
    assert how_many_meet(markets).markets == census(markets, workers=1).markets == count


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("size", "values", "symmetric"),
    [((2, 2), (1, 2), False), ((2, 3), (0, 1, 2), True), ((1, 3), (0, 2), False), ((2, 2), (-1, 0, 1), False)],
)
def test_the_formula_and_the_test_agree_with_the_definition(size, values, symmetric):
    expected = {each for each in brute.all_tables(size, values, symmetric) if only_symmetric_cycles(*each)}
    markets = MarketClass(size, values, symmetric=symmetric, signed=True, assume=CYCLES)
    assert {(market.left, market.right) for market in markets} == expected
    assert how_many_meet(markets).markets == len(expected)


def test_a_function_is_asked_about_every_renaming():
    markets = MarketClass("2x2", assume=first_likes_first)
    truth = Counter(
        brute.longest(market, 4, max_weight=True) for market in filter(first_likes_first, MarketClass("2x2"))
    )
    result = census(markets, max_weight=True, horizon=4, workers=2)
    assert {int(key.replace("feasible", "4")): each.markets for key, each in result.outcomes.items()} == truth
    assert all(each.example in markets for each in result.outcomes.values()) and "rests on the code" in str(result)
    found = search(markets, max_weight=True)
    assert found.market in markets and "64 of the 256 markets" in found.summary()
    assert check(found.certificate()).claim.endswith("among 2x2 markets with values in {0, 1}.")


def test_none_under_a_function_says_so_and_has_no_certificate():
    found = search(MarketClass("2x2", assume=[first_likes_first, CYCLES]))
    assert found.verdict == "none" and "rests on the code" in found.summary()
    assert found.to_json()["assumed"]["met"] == sum(1 for _ in found.market_class)
    with pytest.raises(InputError, match="no certificate"):
        found.certificate()


@pytest.mark.parametrize("options", [{}, {"dynamic": "online"}, {"values": "any"}])
def test_an_empty_class_is_an_error(options):
    with pytest.raises(InputError, match=r"nothing to decide|no verdict is given"):
        search(MarketClass("2x2", **options, assume=lambda market: False))


@pytest.mark.parametrize(
    ("assume", "message"),
    [
        ("symetric-cycles", "did you mean"),
        (lambda market: None, "True or False"),
        (lambda market: 1 / 0, "ZeroDivision"),
    ],
)
def test_a_bad_assumption(assume, message):
    with pytest.raises(InputError, match=message):
        census(MarketClass("2x2", assume=assume))


def test_a_table_under_an_assumption_proves_no_more():
    document = search(MarketClass("2x2", assume=CYCLES), mode="time").certificate()
    assert document["format"] == 4 and CYCLES in check(document).claim
    wider = {key: part for key, part in document["class"].items() if key != "assume"}
    for change in ({"class": wider}, {"table": document["table"][1:]}, {"format": 3}):
        assert check(document | change).verdict == "invalid"


def test_a_stored_file_runs_no_code(tmp_path):
    (tmp_path / "trap.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\nf = bool")
    document = search(MarketClass("2x2", assume=CYCLES)).certificate()
    document["class"]["assume"] = [f"{tmp_path / 'trap.py'}:f"]
    assert check(document).verdict == "invalid"
    with pytest.raises(InputError, match="is not run"):
        list(MarketClass.from_json(document["class"]))
    assert not (tmp_path / "ran").exists()


def test_online_the_assumption_is_about_each_step():
    is_symmetric = MarketClass("2x2", dynamic="online", assume=lambda market: market.profiles[0].is_symmetric())
    assert search(is_symmetric).verdict == "none"
    found = search(MarketClass("2x2", symmetric=True, dynamic="online", assume=CYCLES))
    assert check(found.certificate()).verdict == "valid"


def test_a_sample_counts_no_market_twice():
    found = search(MarketClass("2x2", "any", assume=lambda market: market.values == {1}))
    assert found.to_json()["assumed"] == {"at_least": 1}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("command", ["census", "search"])
def test_work_resumes_only_under_the_same_code(command, ef1, tmp_path):
    (tmp_path / "bound.py").write_text("LEAST = 1")
    (tmp_path / "mine.py").write_text("from bound import LEAST\ndef f(m): return m.left[0][0] >= LEAST")
    words = command, "--size", "2x2", "--assume", "mine.py:f", "--out", "work", "--workers", "1", "--json"
    assert ef1(*words)[:2] == ef1(*words)[:2]
    (tmp_path / "bound.py").write_text("LEAST = 0 ")
    code, _, errors = ef1(*words)
    assert code == 2 and "code of an assumption has changed" in errors


def test_a_function_travels_with_its_code(tmp_path):
    (tmp_path / "mine.py").write_text("def f(m): return m.left[0][0] == 1")
    sent = pickle.dumps(MarketClass("1x1", assume=f"{tmp_path / 'mine.py'}:f"))
    (tmp_path / "mine.py").unlink()
    assert b"ef1_user_mine" in sent and list(pickle.loads(sent)) == [Market([[1]], [[value]]) for value in (0, 1)]


@pytest.mark.slow
def test_the_hunt_keeps_to_the_assumption(tmp_path):
    markets = MarketClass("4x4", "1,2,4", assume=lambda market: market.left[0][0] == 4)
    found = search(markets, mode="time", out=tmp_path, workers=2, timeout=120)
    assert found.verdict == "counterexample" and found.market in markets


def test_a_range_of_sizes(ef1):
    code, result, _ = ef1("search", "--size", "1x1..2x3", "--max-weight", "--mode", "time", "--json")
    assert code == 1 and [each["size"] for each in result["sizes"]] == [[1, 1], [1, 2], [2, 1], [1, 3], [2, 2], [2, 3]]
    for each in result["sizes"]:
        assert each["verdict"] == search(MarketClass(each["size"]), max_weight=True, mode="time").verdict
    assert result["smallest"] == [[1, 2], [2, 1]]
    assert ef1("search", "--size", "2x2..2x3")[1].startswith(
        "none: all markets with values in {0, 1}, from 2x2 to 2x3,"
    )
    assert all(ef1(*words)[0] == 2 for words in (("search", "--size", "3x3..2x4"), ("census", "--size", "2x2..3x3")))


def test_a_size_without_members_is_no_pass():
    found = search_sizes(MarketClass("1x2", assume=lambda market: market.size == (2, 2)), "2x2")
    assert [finding.verdict for finding in found.sizes] == ["unknown", "none"] and found.verdict == "unknown"
    assert "no markets" in str(found)
    json.dumps(found.to_json())


@pytest.mark.slow
def test_a_hard_size_starves_no_other():
    def is_slow_at_1x2(market):
        while market.size == (1, 2):
            check_limits()
        return True

    found = search_sizes(MarketClass("1x1", assume=is_slow_at_1x2), "2x2", timeout=8)
    assert [finding.verdict for finding in found.sizes] == ["none", "unknown", "none", "none"]
