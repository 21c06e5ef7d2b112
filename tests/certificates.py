"""A genuine certificate of every kind, with every optional part and under every rule."""

import copy
import json
from functools import cache, partial
from itertools import product
from unittest.mock import patch

from provers import proving

from ef1.market import Market, MarketClass, Rules
from ef1.market.model.rules import needs_a_horizon
from ef1.search import search, search_items, search_lengths
from ef1.verify import solve

from brute_definitions import TEXT
from support import FIGURE_3, FIGURE_4, ROOT, through_json

TIGHT = Market([[0, 1], [1, 1]], [[1, 0], [1, 1]])
MENU = Market.from_menu([Market(*profile.sides) for profile in FIGURE_3.profiles])
ALIKE = Market([[1, 0], [1, 0]], [[0, 0], [1, 0]])  # which under maximum weight lasts one round


def items(*values, kind="steps"):
    return Market.from_json({kind: [{"left": [[a], [b]], "right": [[0, 0]]} for a, b in values]}, signed=True)


ITEMS, CHORES = items((1, 2), (4, 5), (1, 2)), items((-1, -2), (-4, -5), (-1, -2))
ONE_OR_THREE = items((1, 1), (3, 3), kind="menu")
ONE_OR_TWO = items((1, 1), (1, 2), (2, 1), (2, 2), kind="menu")
TWO_AGENTS = MarketClass("2x1", "1,2,3", dynamic="offline", one_sided=True)


def drift_only():
    document = solve(FIGURE_4, max_weight=True).certificate()
    return {key: document[key] for key in ("format", "rules", "market", "drift")} | {"kind": "drift"}


def with_renamings():
    with patch("ef1.verify.solving.evidence._FEW_STATES", 0):
        return solve(
            Market([[1, 1], [1, 1], [1, 1]], [[1, 1, 1], [1, 1, 1]]),
            mode="time",
            side="left",
            forbid=[("5", "2"), ("5", "4")],
        ).certificate()


def by_cases():
    """The search would be done first."""
    with patch("ef1.verify.engines.portfolio.shares_of", lambda _: {"bounds": 1, "walk": 1}):
        return solve(
            Market([[0, 1, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 0], [0, 0, 1], [1, 1, 0]]), max_weight=True
        ).certificate()


def by_inequalities(*size, **options):
    """The positions would be done first."""
    with patch("ef1.search.methods.following.Following.applies", lambda _: False):
        return search_items(*size, **options).certificate()


def by_positions(markets, horizon=None, **options):
    with patch("ef1.search.plan.METHODS", []), patch("ef1.search.plan.Probing.applies", lambda _: False):
        return search(markets, horizon=horizon, **options).certificate()


def stored(name):
    return json.loads((ROOT / f"tests/data/{name}.json").read_text())


def in_cases():
    with proving("split"):
        return search_items(2, 4, require=["EFX at end"], workers=1).certificate()


MAKERS = {
    "schedule": lambda: solve(FIGURE_4, mode="time", horizon=5).certificate(),
    "inequalities": lambda: search_items(2, 3).certificate(),
    "witnesses": lambda: search_items(2, 4, require=["EF1", "PO"]).certificate(),
    "best factor": lambda: solve(ITEMS, require=["best-EF at end"]).certificate(),
    "refutation": lambda: solve(FIGURE_4, max_weight=True).certificate(),
    "lasso": lambda: solve(TIGHT, mode="time").certificate(),
    "dynamic refutation": lambda: solve(FIGURE_3).certificate(),
    "renamings": with_renamings,
    "proof": lambda: solve(FIGURE_4, max_weight=True, engine="sat").certificate(),
    "drift": drift_only,
    "drift and bound": lambda: stored("format-2/at-most"),
    "bound": by_cases,
    "used up": lambda: solve(TIGHT, no_repeats=True, horizon=3).certificate(),
    "least k": lambda: solve(ALIKE, max_weight=True, horizon=3, up_to="least").certificate(),
    "adversary": lambda: solve(MENU).certificate(),
    "strategy": lambda: solve(MENU, mode="time", horizon=4).certificate(),
    "class strategy": lambda: search(MarketClass("2x2", symmetric=True, dynamic="online")).certificate(),
    "cover": lambda: search(MarketClass("2x2", "0,1"), mode="time").certificate(),
    "offline cover": lambda: search(MarketClass("2x2", symmetric=True, dynamic="offline"), horizon=2).certificate(),
    "cover of real values": lambda: search(MarketClass("2x2", "any", symmetric=True)).certificate(),
    "table": lambda: search(MarketClass("2x2", symmetric=True), max_weight=True).certificate(),
    "assumed table": lambda: stored("format-4/assumed-table"),
    "one shot": lambda: solve(ITEMS, require=["EF at end"]).certificate(),
    "splits": lambda: solve(items((1, 1), (1, 1), (2, 2)), require=["MMS", "EFX0 at 3"]).certificate(),
    "best factor on chores": lambda: solve(CHORES, signed=True, require=["best-EF at end"]).certificate(),
    "best factor of 1": lambda: solve(ITEMS, require=["best-EF1"]).certificate(),
    "best factor on a menu": lambda: solve(ONE_OR_THREE, horizon=6, require=["best-EF every 2"]).certificate(),
    "no factor": lambda: solve(ITEMS, require=["best-EF"]).certificate(),
    "counterexample": lambda: search(MarketClass("2x2"), max_weight=True).certificate(),
    "fails at once": lambda: search(MarketClass("2x2", "-1,1", signed=True), signed=True).certificate(),
    "smallest": lambda: search_items(2, values="1,3", require=["EFX"]).certificate(),
    "padded": lambda: search_items(2, 4, values="mixed", period=3, require=["EFX"]).certificate(),
    "lengths": lambda: search_items(2, 4, values=[1], require=["1/2-EF at end", "EF1 at 2"]).certificate(),
    "structured inequalities": lambda: by_inequalities(2, 4, values="chores", same_order=True, distinct=2),
    "two-sided inequalities": lambda: search(
        MarketClass("2x1", "any", dynamic="offline"), mode="time", horizon=3
    ).certificate(),
    "items against an adversary": lambda: search_items(
        2, values="1,3", dynamic="online", require=["EFX"]
    ).certificate(),
    "positions": lambda: search_items(2, values="0,1,2").certificate(),
    "positions of two values": lambda: search_items(3, distinct=2).certificate(),
    "two-sided positions": lambda: search(
        MarketClass("2x2", "1,2", symmetric=True, dynamic="offline"), mode="time"
    ).certificate(),
    "positions for one length": lambda: by_positions(TWO_AGENTS, 2, require=["EFX"]),
    "lookahead": lambda: solve(ONE_OR_TWO, lookahead="least").certificate(),
    "class with lookahead": lambda: search_items(2, values="1,2", dynamic="online", lookahead="least").certificate(),
    "adversary with lookahead": lambda: search_items(
        2, values="1,3", dynamic="online", lookahead=1, require=["EFX"]
    ).certificate(),
    "least k with lookahead": lambda: solve(MENU, horizon=4, lookahead=1, up_to="least").certificate(),
    "best factor with lookahead": lambda: solve(
        ONE_OR_THREE, horizon=4, lookahead=1, require=["best-EF every 2"]
    ).certificate(),
    "trivial": lambda: search(MarketClass("2x2"), max_weight=True, horizon=1).certificate(),
    "definition": lambda: solve(ITEMS, require=["not_twice_running", "WEF1 at end"], define=TEXT).certificate(),
    "smallest under a definition": lambda: search_items(2, require=["WEF1"], define=TEXT).certificate(),
    "class of one's own": lambda: search_items(
        2, 2, require=["WEF1", "someone_is_content"], such_that=["decreasing", "v[0][0] <= 2"], define=TEXT
    ).certificate(),
    "counterexample of one's own": lambda: search_items(
        2, require=["EQX"], such_that="within_twice", define=TEXT
    ).certificate(),
    "table of items": lambda: search_items(
        2, 2, values="1,2", require=["products_are_close"], such_that="starts_high", define=TEXT
    ).certificate(),
    "best factor of a definition": lambda: solve(
        ITEMS, require=["EF1", "best-efficient at end"], define=TEXT
    ).certificate(),
    "no factor of a definition": lambda: solve(ITEMS, require=["EF", "best-efficient"], define=TEXT).certificate(),
    "cases": in_cases,
    "factors": lambda: search_items(2, 3, require=["best-MMS"]).certificate(),
    "factors of chores": lambda: search_items(
        2, 3, values="-1,-2", signed=True, require=["best-EFX", "EF1"]
    ).certificate(),
    "a member without a factor": lambda: search_items(2, 2, require=["best-PROP"]).certificate(),
    "factors of a definition": lambda: search_items(
        2, 2, values="1,3", require=["EF1", "best-efficient at end"], define=TEXT
    ).certificate(),
    "each length": lambda: search_lengths(2, "2..3", values="1,3", require=["EFX"]).certificate(),
    "small bundles": lambda: search_items(2, 2, dynamic="online").certificate(),
}
FURTHER_RULES = {
    "EF2": {"up_to": 2},
    "EFX": {"fairness": "efx"},
    "EFX0": {"fairness": "efx0"},
    "PROP1": {"fairness": "prop1"},
    "SD-EF1": {"fairness": "sd-ef"},
    "signed": {"signed": True},
    "side": {"side": "left"},
    "forbid": {"forbid": [("3", "2")]},
    "no repeats": {"no_repeats": True},
    "history": {"after": [[("1", "4"), ("3", "2")]]},
    "every": {"every": 2},
    "factor": {"factor": "2/3"},
    "two": {"require": ["EF every 2", "PROP1 for left"]},
    "lookahead": {"lookahead": 1},
    "EQ1": {"require": ["EQ1"]},
    "whole": {"require": ["MMS every 2", "PO"]},
    "defined": {"require": ["WEF1 for left", "not_twice_running every 2 separately"], "define": TEXT},
    "separately": {"require": ["1/2-PROP every 2 separately", "EF2"]},
}


def under(options, kind):
    """A certificate of about that kind; the rules decide whether it is a proof or a refutation."""
    weighed = options | {"max_weight": "no_repeats" not in options}
    market = Market([[3, -1 if "signed" in options else 1], [2, 1]], [[2, 0], [1, 1]], signed=True)
    menu = Market.from_menu([market, TIGHT], signed=True)
    calls = {
        "schedule": lambda: solve(market, horizon=2, best=True, **options),
        "lasso": lambda: solve(TIGHT, **options),
        "refutation": lambda: solve(market, horizon=4 if needs_a_horizon(Rules(**options)) else None, **weighed),
        "proof": lambda: solve(market, engine="sat", **weighed),
        "game": lambda: solve(menu, horizon=4, **options),
        "class": lambda: search(MarketClass("2x2", symmetric=True), horizon=2, **weighed),
    }
    return calls[kind]().certificate()


for name, kind in product(FURTHER_RULES, ["schedule", "lasso", "refutation", "proof", "game", "class"]):
    if (name != "lookahead" or kind == "game") and (name, kind) not in {
        ("history", "game"),
        ("history", "class"),
        ("forbid", "class"),
        ("whole", "lasso"),
        ("whole", "proof"),
        ("defined", "lasso"),
        ("defined", "proof"),
    }:
        MAKERS[f"{kind}, {name}"] = partial(under, FURTHER_RULES[name], kind)


@cache
def _made(kind):
    return through_json(MAKERS[kind]())


def genuine(kind):
    """A copy, which may be changed."""
    return copy.deepcopy(_made(kind))
