"""Search a static or offline class at one horizon, and make its counterexample small."""

from contextlib import suppress
from dataclasses import replace

from ..market.classes.class_rules import may_swap_sides
from ..market.classes.market_class import MarketClass, entries_of, meets
from ..market.classes.shrinking import bulk, shrink
from ..market.classes.symmetries import canonical, showing_symmetry
from ..market.model.market import Market, assemble
from ..market.model.rules import Rules, has_predicate
from ..market.support.deadline import Deadline, LimitReached, quietly, remaining
from ..market.support.errors import InputError
from .counterexamples import decided_as_printed, with_counterexample
from .methods.hunt.question import HuntQuestion, can_anneal
from .methods.hunt.turns import Resources, Turns
from .methods.method import KeepingBundlesSmall, Listing, Method, Probing, method_for
from .result import Finding, without_counterexample


def can_hunt(markets: MarketClass, rules: Rules) -> bool:
    return not markets.identical and not has_predicate(rules) and markets.reals == "any"


def _can_anneal(method: Method) -> bool:
    return not isinstance(method, Probing | Listing | KeepingBundlesSmall) and can_anneal(
        HuntQuestion(method.markets, method.rules, method.horizon)
    )


def at_horizon(blank: Finding, deadline: Deadline, resources: Resources | None = None) -> Finding:
    markets, every = blank.market_class, blank.markets is not None
    method = method_for(markets, blank.rules, blank.horizon, deadline, every)
    if every and (isinstance(method, Probing) or min(markets.size) > 7):
        raise InputError("this class is too large for --all; without it, the search looks for one counterexample")
    found: dict[object, Market] = {}
    hunts = not every and (_can_anneal(method) if markets.dynamic else can_hunt(markets, blank.rules))
    turns = Turns(method, resources or Resources()) if hunts else None
    try:
        for market in turns.counterexamples() if turns else method.counterexamples():
            if not every:
                found[None] = market
                break
            if (form := canonical(market, may_swap_sides(blank.rules))[0]) not in found:
                decided_as_printed(market, markets, blank.rules, blank.horizon, deadline)
                found[form] = market
    except LimitReached as limit:
        return replace(blank, markets=tuple(found.values()) if every else None, limit=str(limit))
    if not found:
        return replace(without_counterexample(blank, method.evidence()), _met=method.met or blank._met)
    listed = sorted(found.values(), key=lambda market: bulk(entries_of(market, markets), markets))
    engine = "explicit" if turns and turns.hunt and not markets.dynamic else "auto"
    if every:
        return with_counterexample(replace(blank, markets=tuple(listed)), listed[0], deadline, engine)
    return with_counterexample(blank, _tidied(listed[0], method, turns), deadline, engine)


def _tidied(market: Market, method: Method, turns: Turns | None) -> Market:
    """Shrunk, and in the order that shows its symmetry. Under a limit, most of the time is left for the certificate."""
    share = quietly(method.deadline, max(remaining(method.deadline), 0) / 3)

    def fails(candidate: Market) -> bool:
        share.check()
        method.deadline.report("making the counterexample smaller")
        return (turns or method).fails(candidate)

    with suppress(LimitReached):
        for smaller in shrink(market, method.markets, fails):
            market = smaller
    with suppress(LimitReached):
        if market.kind == "static" and not has_predicate(method.rules):
            ordered = assemble([showing_symmetry(market).profile(market.profiles[0])], "static")
            market = ordered if meets(method.markets, ordered) else market
    return market
