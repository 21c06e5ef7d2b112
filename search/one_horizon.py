"""Search a class at one horizon by its plan, and make its counterexample small."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from math import inf
from typing import cast

from ..market.classes.market_class import MarketClass, entries_of, meets, scope
from ..market.classes.shrinking import bulk, shrink
from ..market.classes.symmetries import canonical, showing_symmetry
from ..market.fairness.rule_properties import Property, holds, may_swap_sides
from ..market.model.market import Market, assemble
from ..market.model.rules import Rules, has_predicate
from ..market.statements.wording import some_items
from ..market.support.deadline import Deadline, LimitReached, quietly, remaining
from ..market.support.errors import InputError
from ..verify.engines.question import Question
from .counterexamples import decided_as_printed, with_counterexample
from .methods.hunt.question import HuntQuestion, can_anneal
from .methods.hunt.turns import WithTheHunt
from .methods.method import Method, Pause, in_order
from .plan import methods_for
from .result import Finding
from .workers import Resources


def can_hunt(markets: MarketClass, rules: Rules) -> bool:
    return not markets.identical and not has_predicate(rules) and markets.reals == "any"


def _goes_with_the_hunt(method: Method) -> bool:
    if not method.searches or not method.markets.dynamic:
        return method.searches and can_hunt(method.markets, method.rules)
    return method.welcomes_annealing and can_anneal(HuntQuestion(method.markets, method.rules, method.horizon))


def at_horizon(blank: Finding, deadline: Deadline, resources: Resources | None = None) -> Finding:
    """Fill in a finding that holds only the question."""
    every = blank.markets is not None
    methods = methods_for(blank.market_class, blank.rules, blank.horizon, deadline, every=every, resources=resources)
    return (_all if every else by_methods)(blank, methods, deadline)


def by_methods(blank: Finding, methods: Sequence[Method], deadline: Deadline) -> Finding:
    """With the first counterexample, or with the proof that there is none."""
    turns = WithTheHunt(methods, blank._starts) if methods and _goes_with_the_hunt(methods[0]) else None
    try:
        found = (turns.counterexample() or turns.settled_by) if turns else first_outcome(in_order(methods))
    except LimitReached as limit:
        return replace(blank, limit=str(limit))
    if isinstance(found, Method):
        return without_counterexample(blank, found)
    assert found
    if found.kind != "menu":  # a game has made its menu small
        found = _tidied(found, methods[0], (turns or methods[0]).fails)
    is_hard = turns and turns.hunt and found.kind == "static"
    return with_counterexample(blank, found, deadline, "explicit" if is_hard else "auto")


def first_outcome(work: Generator[Market | Pause, None, Method], most_work: float = inf) -> Market | Method | None:
    """A counterexample, or the method that has shown that there is none. None once the work has been too much."""
    with closing(work):
        while most_work >= 0:
            try:
                pause = next(work)
            except StopIteration as end:
                return cast(Method, end.value)
            if isinstance(pause, Market):
                return pause
            most_work -= pause.work
    return None


def without_counterexample(blank: Finding, method: Method) -> Finding:
    return replace(blank, verdict="none", _evidence=method.evidence(), _met=method.met or blank._met)


class NoMember(InputError):
    """At the length that was asked about."""


def require_a_member(found: Finding) -> Finding:
    if found.proves and found.proves.empty_lengths:
        markets = found.market_class
        raise NoMember(
            f"there is nothing to decide, since the class has no member with {some_items(markets, found.horizon)} "
            f"({scope(markets)})"
        )
    return found


def _all(blank: Finding, methods: Sequence[Method], deadline: Deadline) -> Finding:
    """One counterexample of each kind, up to renaming."""
    markets, found = blank.market_class, dict[object, Market]()
    if not methods or (methods[0].searches and min(markets.size) > 7):
        raise InputError("this class is too large for --all; without it, the search looks for one counterexample")
    try:
        for market in methods[0].counterexamples():
            if (form := canonical(market, may_swap_sides(blank.rules))[0]) not in found:
                decided_as_printed(Question(market, blank.rules, blank.horizon, deadline), markets)
                found[form] = market
    except LimitReached as limit:
        return replace(blank, markets=tuple(found.values()), limit=str(limit))
    if not found:
        return without_counterexample(blank, methods[0])
    listed = sorted(found.values(), key=lambda market: bulk(entries_of(market, markets), markets))
    return with_counterexample(replace(blank, markets=tuple(listed)), listed[0], deadline)


def _tidied(market: Market, method: Method, is_a_counterexample: Callable[[Market], bool]) -> Market:
    """Shrunk, and in the order that shows its symmetry. Under a limit, most of the time is left for the certificate."""
    share = quietly(method.deadline, max(remaining(method.deadline), 0) / 3)

    def fails(candidate: Market) -> bool:
        share.check()
        method.deadline.report("making the counterexample smaller")
        return is_a_counterexample(candidate)

    with suppress(LimitReached):
        for smaller in shrink(market, method.markets, fails):
            market = smaller
    with suppress(LimitReached):
        if market.kind == "static" and holds(method.rules, Property.INTERCHANGEABLE):
            ordered = assemble([showing_symmetry(market).profile(market.profiles[0])], "static")
            market = ordered if meets(method.markets, ordered) else market
    return market
