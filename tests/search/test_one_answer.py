"""One question gets one answer, whichever way it is asked.

The options are drawn field by field from `Rules` and `MarketClass`. A field that is added to either fails these tests
until it has an entry below.
"""

import re
from collections import Counter
from dataclasses import fields
from fractions import Fraction
from functools import partial
from random import Random
from unittest.mock import patch

import brute_requirements
import pytest
from hypothesis import Phase, assume, example, given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules
from ef1.market.classes.class_rules import for_class
from ef1.market.model.requirements import FAIRNESS_NAMES
from ef1.market.model.rules import ending_at, needs_a_horizon
from ef1.market.support.deadline import Deadline
from ef1.search import census, search
from ef1.search.methods.hunt.judge import Judge
from ef1.search.methods.hunt.question import HuntQuestion
from ef1.search.taking_census import running_shards, shards
from ef1.verify import solve

import brute_rules

# The first choice of each is the usual one, to which Hypothesis shrinks.
RULES = {
    "mode": ["rounds", "time", "time"],
    "max_weight": [False, True, True],
    "up_to": [1, 1, 2],
    "fairness": ["ef", *FAIRNESS_NAMES],
    "signed": [False, False, True],
    "side": [None, "right", "left"],
    "forbid": [()] * 12 + [[("1", "2")]],
    "no_repeats": [False, False, True],
    "after": [()] * 12 + ["one step"],
    "every": [1, 1, 2],
    "factor": [1, 1, "2/3"],
    "define": [()],  # test_definitions.py draws these
    "require": [()],  # a list takes the place of the other fields that make a requirement, once the values are known
}
CLASSES = {
    "size": [(1, 2), (2, 1), (1, 3), (3, 1), (2, 2), (2, 3), (3, 2)],
    "values": [(0, 1), (1, 3), (0, 1, 2), ("1/2", 2), (-1, 0), (-2, 1)],
    "symmetric": [False, True],
    "dynamic": [None] * 8 + ["offline", "online"],
    "identical": [False] * 5 + [True],
    "assume": [()] * 4 + ["symmetric-cycles", lambda market: market.profiles[0].left[0][0] == max(market.values)],
}
# test_real_values.py and test_one_answer_on_items.py draw these.
OF_REAL_VALUES_OR_ITEMS = {"reals", "one_sided", "same_order", "distinct", "period", "such_that"}
MOST_MEMBERS = 256
OTHER_SIDE = {None: None, "left": "right", "right": "left"}


def is_legal(options):
    try:
        return bool(Rules(**options | {"after": ()}))  # the history is made once the size is known
    except InputError:
        return False


@st.composite
def questions(draw):
    """A class, the keywords of its rules, and a horizon that brute force can reach."""
    options = {}
    for field in draw(st.permutations([each for each in fields(Rules) if each.name != "lookahead"])):
        legal = [each for each in RULES[field.name] if is_legal(options | {field.name: each})]
        options[field.name] = draw(st.sampled_from(legal))
    names = [field.name for field in fields(MarketClass) if field.name not in OF_REAL_VALUES_OR_ITEMS]
    parts = {name: draw(st.sampled_from(CLASSES[name])) for name in names}
    if not options["signed"]:
        parts["values"] = [abs(Fraction(value)) for value in parts["values"]]
    horizon = 2 if parts["dynamic"] or options["after"] else 4
    for smaller in ({}, {"symmetric": True}, {"symmetric": True, "values": parts["values"][:2]}):
        markets = MarketClass(**parts | smaller, signed=True)
        if member_count(markets, horizon) <= MOST_MEMBERS:
            break
    assume(member_count(markets, horizon) <= MOST_MEMBERS)
    assume(any(like(markets, dynamic=None)) and (not markets.assume or members_of(markets, horizon)))
    if draw(st.booleans()):
        options |= {"fairness": "ef", "up_to": 1, "side": None, "every": 1, "factor": 1}
        options["require"] = draw(
            brute_requirements.requirements(markets.values, draw(st.sampled_from([None, horizon])))
        )
        assume(not any(" every 3" in text for text in options["require"]))
    assume(fits(markets, options))
    if options["after"]:
        assume(not markets.dynamic)
        options["after"] = solve(next(iter(markets)), mode=options["mode"], signed=True, up_to=9, horizon=1).schedule
    return markets, options, horizon


def fits(markets, options):
    try:
        return bool(for_class(markets, Rules(**options | {"after": ()})))
    except InputError:
        return False


def brute_force(market, options, horizon):
    if options.get("require"):
        return brute_requirements.Question(market, end=horizon, **options)
    if options.get("signed"):  # the older brute force has chores under EFk alone
        return brute_force(
            market, options | {"require": list(map(str, Rules(**options | {"after": ()}).requirements))}, 0
        )
    return brute_rules.Question(market, **options)


def member_count(markets, horizon):
    n, m = markets.size
    free = (1 if markets.symmetric else n + m) if markets.identical else n * m * (2 - markets.symmetric)
    return len(markets.values) ** (free * (horizon if markets.dynamic else 1))


def members_of(markets, horizon):
    if markets.dynamic == "online":
        return [Market.from_menu(like(markets, dynamic=None), signed=True)]
    return list(markets.members(steps=horizon if markets.dynamic else None))


def like(markets, **changes):
    return MarketClass(**{f.name: getattr(markets, f.name) for f in fields(MarketClass)} | changes, signed=True)


def lasts(market, options, horizon):
    solution = solve(market, horizon=horizon, **options)
    return horizon if solution.verdict == "feasible" else solution.longest


def transformed(market, random):
    """With the sides swapped, the agents renamed and the values scaled."""
    rows, columns = (random.sample(range(count), count) for count in market.size[::-1])
    profiles = [
        {
            "left": [[p.right[i][k] * Fraction(7, 3) for k in columns] for i in rows],
            "right": [[p.left[k][i] * Fraction(7, 3) for i in rows] for k in columns],
        }
        for p in market.profiles
    ]
    return Market.from_json(profiles[0] if market.kind == "static" else {market.kind: profiles}, signed=True)


def census_of(markets, options, horizon):
    rules = Rules(**options)
    has_one = needs_a_horizon(rules) or (
        rules.require and rules.no_repeats
    )  # whose own might end between two checkpoints
    return census(markets, workers=1, horizon=horizon if has_one else None, **options)


def census_counts(markets, options, horizon):
    """Of the markets, by how long they last, up to the horizon. Without repeats a census has a horizon of its own."""
    result, counts = census_of(markets, options, horizon), Counter()
    for key, outcome in result.outcomes.items():
        counts[min({"forever": horizon, "feasible": result.horizon}.get(key) or int(key), horizon)] += outcome.markets
    return counts


def agree_on_the_class(markets, options, horizon, truth):
    failing = {market for market, steps in truth.items() if steps < horizon}
    verdict = "counterexample" if failing else "none"
    found = search(markets, horizon=horizon, workers=1, **options)
    assert found.verdict == verdict
    if failing:
        assert brute_force(found.market, options, horizon).longest(horizon) == found.longest < horizon
    if markets.dynamic == "online":
        return
    listed = search(markets, horizon=horizon, find_all=True, **options)
    assert listed.verdict == verdict and set(listed.markets) <= failing
    with patch("ef1.search.methods.listing.COMPILE_FROM", 0):
        assert search(markets, horizon=horizon, find_all=True, **options).markets == listed.markets
    if markets.dynamic:
        return
    assert census_counts(markets, options, horizon) == Counter(truth.values())
    with patch.object(running_shards, "Decider", partial(shards.Decider, compile=False)):
        assert census_counts(markets, options, horizon) == Counter(truth.values())
        outcomes = census_of(markets, options, horizon)
    if not options.get("no_repeats"):
        short = [each for key, each in outcomes.outcomes.items() if key.isdigit() and int(key) < horizon]
        assert len(listed.markets) == sum(each.classes for each in short)
    if not markets.identical:
        judge = Judge(
            HuntQuestion(markets, ending_at(for_class(markets, Rules(**options)), horizon), horizon), Deadline()
        )
        assert {market for market in truth if judge.fails(market)} == failing


def agree(question):
    markets, options, horizon = question
    truth = {m: brute_force(m, options, horizon).longest(horizon) for m in members_of(markets, horizon)}
    assert {market: lasts(market, options, horizon) for market in truth} == truth
    if options.get("forbid") or options.get("after"):
        with pytest.raises(InputError, match="names agents"):
            search(markets, horizon=horizon, **options)
        with pytest.raises(InputError, match=r"names agents|static markets"):
            census(markets, **options)
        return
    agree_on_the_class(markets, options, horizon, truth)
    mirrored, random = options | {"side": OTHER_SIDE[options.get("side")]}, Random(0)
    swapped = ("right" if "left" in text else "left" for text in options.get("require", ()))
    mirrored["require"] = [re.sub("left|right", side, text) for side, text in zip(swapped, options.get("require", ()))]
    images = {transformed(market, random): steps for market, steps in truth.items()}
    assert {market: lasts(market, mirrored, horizon) for market in images} == images
    if markets.assume:  # which need not survive the mirror or the scale
        return
    other = like(markets, size=markets.size[::-1], values=[value * Fraction(7, 3) for value in markets.values])
    assert (search(other, horizon=horizon, workers=1, **mirrored).verdict == "none") == (
        set(truth.values()) == {horizon}
    )
    if not markets.dynamic:
        assert census_counts(other, mirrored, horizon) == Counter(truth.values())


@settings(max_examples=10)
@given(questions())
@example((MarketClass("1x2"), {"mode": "time", "max_weight": True, "side": "right"}, 4))
def test_every_way_of_asking_agrees(question):
    agree(question)


@pytest.mark.slow
@settings(max_examples=250)
@given(questions())
def test_every_way_of_asking_agrees_on_many_classes(question):
    agree(question)


@pytest.mark.slow
def test_a_census_that_judges_the_other_side_is_caught(monkeypatch):
    def with_the_rows_as_the_left_side(cells, ratings, own, theirs, left, right):
        return decoder(cells, ratings, own, theirs, *((own, theirs) if own.shape == left.shape else (left, right)))

    decoder = shards.Decoder
    monkeypatch.setattr(shards, "Decoder", with_the_rows_as_the_left_side)
    with pytest.raises(AssertionError):
        settings(max_examples=250, phases=[Phase.generate])(given(questions())(lambda question: agree(question)))()


@pytest.mark.slow
def test_listing_all_counterexamples_of_a_large_class_with_a_small_left_side():
    markets, options = MarketClass("1x4", range(5)), {"mode": "time", "max_weight": True, "side": "right"}
    listed = search(markets, find_all=True, **options)
    mirrored = census(MarketClass("4x1", range(5)), **options | {"side": "left"})
    assert len(listed.markets) == mirrored.classes - mirrored.outcomes["forever"].classes > 0
