"""Which methods a question gets, and how they follow each other and take turns."""

from itertools import count, islice

import pytest

from ef1.market import LimitReached, MarketClass, Rules
from ef1.market.support.deadline import Deadline
from ef1.search import search
from ef1.search.methods.covers.covering import Covering
from ef1.search.plan import methods_for
from ef1.verify import check
from ef1.verify.engines.turns import Meter, Taker, take_turns

ITEMS = {"dynamic": "offline", "one_sided": True}


@pytest.mark.parametrize(
    ("markets", "rules", "horizon", "names"),
    [
        (MarketClass("3x3"), Rules(), None, "Covering Enumerating Probing"),
        (MarketClass("3x3"), Rules(max_weight=True), None, "Enumerating Probing"),
        (MarketClass("4x4", "any"), Rules(fairness="prop1"), None, "CoveringWithEfk Probing"),
        (MarketClass("2x2", "any"), Rules(fairness="efx"), 3, "Reasoning Probing"),
        (MarketClass("2x2", "any"), Rules(fairness="efx"), None, "Probing"),
        (MarketClass("2x2"), Rules(fairness=lambda _: True), 3, "Listing Probing"),
        (MarketClass("2x2", dynamic="online"), Rules(), 1, "Trivial Playing"),
        (MarketClass("2x2", "any", dynamic="online"), Rules("time"), 2, "KeepingBundlesSmall Playing"),
        (MarketClass("2x2", dynamic="offline"), Rules(), None, "Following"),
        (MarketClass("2x1", "any", **ITEMS), Rules("time"), 1, "Reasoning KeepingBundlesSmall"),
        (MarketClass("2x1", "any", **ITEMS), Rules("time"), 999, ""),
    ],
)
def test_the_methods_that_apply(markets, rules, horizon, names):
    assert [type(each).__name__ for each in methods_for(markets, rules, horizon, Deadline())] == names.split()


def test_if_one_gives_up_the_next_settles_the_class(monkeypatch):
    def give_up(_):
        raise LimitReached("no cover")

    monkeypatch.setattr(Covering, "work", give_up)
    certificate = search(MarketClass("2x2")).certificate()
    assert certificate["kind"] == "table" and check(certificate).proves.lasts == "forever"


def working(meter, name, cost, turns=None):
    for _ in islice(count(), turns):
        meter.spend(cost)
        yield name
    raise LimitReached("no memory")


def test_turns_go_by_effort_and_share():
    meter = Meter()
    takers = [Taker(working(meter, "a", 99)), Taker(working(meter, "b", 99), 2), Taker(working(meter, "c", 299))]
    turns = list(islice(take_turns(takers, meter, Deadline()), 100))
    assert list(map(turns.count, "abc")) == [30, 60, 10]


def test_work_that_only_guesses_does_not_go_on_alone():
    meter = Meter()
    turns = take_turns([Taker(working(meter, "a", 1, 1)), Taker(working(meter, "b", 1))], meter, Deadline())
    assert "".join(islice(turns, 5)) == "abbbb"
    guessing = Taker(working(meter, "b", 1), goes_on_alone=False)
    with pytest.raises(LimitReached):
        list(take_turns([Taker(working(meter, "a", 1, 1)), guessing], meter, Deadline()))
