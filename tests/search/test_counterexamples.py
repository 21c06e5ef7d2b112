"""What a search prints is in its class and does fail, and its verdict names only the lengths that it has covered."""

from itertools import product

import brute_requirements
import pytest

from ef1.market import Market, MarketClass, Rules
from ef1.market.classes.class_rules import bundles_can_stay_small, for_class
from ef1.market.classes.lengths import lengths_up_to
from ef1.market.classes.market_class import market_from
from ef1.market.statements.wording import none_with
from ef1.market.support.errors import InputError
from ef1.search import census, search, search_items
from ef1.search.methods.listing import Enumerating
from ef1.verify import check, check_algorithm

from support import ROOT


def table_of(market):
    return [[profile.left[i][0] for profile in market.profiles] for i in range(market.size[0])]


def test_a_counterexample_keeps_to_a_list_of_values():
    found = search_items(2, values="1,3", require=["EFX"])
    assert table_of(found.market) == [[1, 1, 3], [1, 1, 3]] and check(found.certificate())


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("values", ["2,5", "1/2,3", "-7,-2", "1,4,9", "0,3,10", "-3,5", "10,11,30"])
def test_no_shrinking_leaves_the_list(values):
    found = search_items(2, values=values, signed=True, require=["EFX"])
    assert found.market in found.market_class and check(found.certificate())


@pytest.mark.parametrize(
    ("entries", "why"),
    [([1, 1, 1, 1, 2, 2], "is not among"), ([1, 1, 1, 1, 1, 1], "can be kept"), ([1, 1], "not among")],
)
def test_a_wrong_counterexample_is_never_returned(entries, why, monkeypatch):
    monkeypatch.setattr("ef1.search.one_horizon._tidied", lambda _, method, __: market_from(entries, method.markets))
    with pytest.raises(AssertionError, match=why):
        search_items(2, 3, values="1,3", require=["EFX"])


def test_nor_is_one_listed(monkeypatch):
    fails = Enumerating.fails
    monkeypatch.setattr(Enumerating, "fails", lambda self, market: fails(self, market) or market.values == {1})
    with pytest.raises(AssertionError, match="can be kept"):
        search(MarketClass("2x2"), max_weight=True, find_all=True)


def test_nor_is_one_shown_by_a_census(monkeypatch):
    monkeypatch.setattr("ef1.search.taking_census.tally._Tally.add", _with_the_first_market_as_each_example())
    with pytest.raises(AssertionError, match="the census and the engines disagree"):
        census(MarketClass("2x2"), max_weight=True, workers=1)


def _with_the_first_market_as_each_example():
    from ef1.search.taking_census.tally import _Tally

    def add(tally, record, add=_Tally.add):
        add(tally, record | {"outcomes": {key: part | {"example": [0, 0]} for key, part in record["outcomes"].items()}})

    return add


def test_nor_does_an_algorithm_fail_outside_its_class(monkeypatch):
    outside = Market([[5, 0], [5, 0]], [[0, 0], [0, 0]])
    monkeypatch.setattr(
        "ef1.verify.regression.checking.shrunk", lambda explorer, *_: explorer.failure_of(outside, 2, ())
    )
    with pytest.raises(AssertionError, match="is not among"):
        check_algorithm(lambda state: [0, 1], MarketClass("2x2", "0,1,2,3"), budget=0)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "structure",
    [{"values": "mixed"}, {"period": 4}, {"values": "1,3", "identical": True}, {"distinct": 2, "period": 3}],
)
def test_a_short_counterexample_is_padded(structure):
    found = search_items(2, 12, require=["EFX"], **structure)
    assert (found.items, found.longest, found.always_up_to, found.smallest) == (12, 2, 2, False)
    assert found.market in found.market_class and check(found.certificate())


def test_also_where_the_whole_length_is_out_of_reach():
    found = search_items(2, 40, require=["EF1", "PO"])
    assert found.items == 40 and found.longest < 4 and check(found.certificate())


def test_but_not_where_something_is_asked_at_the_end():
    assert search_items(2, 1, values=[1], require=["EF at end"]).verdict == "counterexample"
    assert search_items(2, 2, values=[1], require=["EF at end"]).verdict == "none"


@pytest.mark.parametrize(
    ("require", "most", "named"),
    [
        (["EF1"], 8, "8 goods or fewer"),
        (["1/2-EF at end", "EF1 at 2"], 8, "2 to 8 goods"),
        (["1/2-EF at end", "EF1 at 2"], 2, "exactly 2 goods"),
        (["1/2-EF at end", "EF1 every 2"], 8, "2, 4, 6 or 8 goods"),
        (["EF1 every 2"], 20, "2, 4, ..., 20 goods"),
        (["EF1 at 2,5", "EF2"], 6, "5 or 6 goods"),
    ],
)
def test_the_lengths_that_are_named(require, most, named):
    markets = MarketClass("2x1", dynamic="offline", one_sided=True)
    assert (
        none_with(markets, lengths_up_to(Rules("time", require=require), most))
        == f"there is no counterexample with {named}"
    )


@pytest.mark.parametrize(("other", "covered"), [("EF1 at 2", [2, 3, 4]), ("EF1 every 2", [2, 4])])
def test_a_length_that_was_never_asked_is_not_claimed(other, covered):
    found = search_items(2, 4, values=[1], require=["1/2-EF at end", other])
    assert found.verdict == "none" and found.to_json()["lengths_covered"] == covered
    assert "fewer" not in found.summary() + check(found.certificate()).claim
    assert "lengths_covered" not in search_items(2, 3).to_json()


@pytest.mark.parametrize(
    "ask",
    [
        lambda: search_items(2, 4, values="chores", require=["EF1000"]),
        lambda: search_items(2, 4, values="mixed", require=["EF1000 at end"]),
        lambda: search_items(2, 2, dynamic="online"),
        lambda: search_items(5, 5, values="chores", dynamic="online", require=["EFX", "PROP1"]),
        lambda: search(MarketClass("3x3", "any", dynamic="online"), mode="time", horizon=3),
    ],
)
def test_bundles_that_can_be_removed_whole(ask):
    found = ask()
    assert found.verdict == "none" and check(certificate := found.certificate()) and certificate["format"] == 5


@pytest.mark.parametrize("name", ["small-bundles", "small-bundles-shorter"])
def test_certificates_of_format_5(name):
    assert check(ROOT / f"tests/data/format-5/{name}.json")


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("values", [(-2, 1), (-2, 0), (0, 2), (1, 2)])
@pytest.mark.parametrize(("size", "mode"), [((2, 1), "time"), ((3, 1), "time"), ((2, 1), "rounds"), ((2, 2), "time")])
def test_small_bundles_against_brute_force(size, mode, values):
    menu = Market.from_menu(MarketClass(size, values, symmetric=True, signed=True), signed=True)
    markets, settled = MarketClass(size, values, dynamic="online", signed=True), 0
    notions = ["EF1", "EF2", "EFX", "EFX0", "PROP1", "EQ1", "SD-EF1", "EF", "MMS", "EF1 for left"]
    for text, horizon, max_weight in product(notions, (1, 2, 3), (False, True)):
        options = {"mode": mode, "max_weight": max_weight, "signed": True, "require": [text]}
        try:
            rules = for_class(markets, Rules(**options))
        except InputError:
            continue
        if bundles_can_stay_small(markets, rules, horizon):
            assert brute_requirements.Question(menu, **options).longest(horizon) == horizon
            settled += 1
    assert settled
