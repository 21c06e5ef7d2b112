"""Find a counterexample in a class, or show that it has none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from random import Random
from typing import Any

from ..market.classes import (
    MarketClass,
    all_profiles,
    checked_class,
    entry_count,
    finite_values,
    profile_count,
    profile_from,
)
from ..market.deadline import Deadline, LimitReached, Progress
from ..market.errors import InputError
from ..market.model import Market, assemble, counted
from ..market.profile import Profile
from ..market.renaming import canonical
from ..market.rules import Mode, Rules, announce_dummies, checked_horizon
from ..market.shrinking import bulk, entries_of, shrink
from ..verify.certificates import certificate
from ..verify.engines.question import Question
from ..verify.solving import Solution, solved
from .finding import Finding
from .methods import Probing, method_for, small_parts

_QUICK_GAME, _SMALL_MENU, _LARGEST_MENU = 512, 7000, 300_000  # profiles


def search(
    markets: MarketClass,
    *,
    mode: Mode = "rounds",
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | None = None,
    find_all: bool = False,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Finding:
    """Look for a market of the class that has no fair schedule of `horizon` steps, or none for ever.

    An offline class without a horizon is searched at growing horizons. `find_all` lists one
    counterexample of each kind, up to renaming.

    >>> search(MarketClass("3x3", "any"), mode="time").verdict
    'none'
    """
    rules, horizon = Rules(mode, max_weight, up_to), checked_horizon(horizon)
    blank = Finding("unknown", checked_class(markets), rules, horizon, markets=() if find_all else None)
    deadline = Deadline(timeout, progress)
    if find_all and (markets.values is None or markets.dynamic == "online" or (markets.dynamic and horizon is None)):
        raise InputError("--all needs a finite list: finite --values, static or else offline with a --horizon")
    announce_dummies(markets.size, rules)
    return find(blank, deadline)


def find(blank: Finding, deadline: Deadline) -> Finding:
    """Fill in a finding that holds only the question."""
    markets, rules, horizon = blank.market_class, blank.rules, blank.horizon
    if markets.size == (1, 1) or (horizon is not None and horizon <= rules.up_to):
        trivial = certificate("trivial", rules, class_=markets.to_json(), horizon=horizon)
        return replace(blank, verdict="none", _evidence=lambda _: dict(trivial))
    if markets.dynamic == "online":
        return _online(blank, deadline)
    if markets.dynamic and horizon is None:
        return _offline_at_any_horizon(blank, deadline)
    return _at_horizon(blank, deadline)


def _at_horizon(blank: Finding, deadline: Deadline) -> Finding:
    markets, every = blank.market_class, blank.markets is not None
    method = method_for(markets, blank.rules, blank.horizon, deadline, every)
    if every and (isinstance(method, Probing) or min(markets.size) > 7):
        raise InputError("this class is too large for --all; without it, the search looks for one counterexample")
    found: dict[object, Market] = {}
    try:
        for market in method.counterexamples():
            found.setdefault(canonical(market)[0] if every else None, market)
            if not every:
                break
    except LimitReached as limit:
        return replace(blank, markets=tuple(found.values()) if every else None, limit=str(limit))
    if not found:
        return replace(blank, verdict="none", _evidence=method.evidence)
    listed = sorted(found.values(), key=lambda market: bulk(entries_of(market, markets), markets))
    smallest = listed[0]
    with suppress(LimitReached):
        for smaller in () if every else shrink(smallest, markets, method.fails):
            smallest = smaller
            deadline.report("making the counterexample smaller")
    # It was decided once within the limit, so deciding it again for the record needs none.
    solution = solved(Question(smallest, blank.rules, blank.horizon, Deadline()))
    return _counterexample(replace(blank, markets=tuple(listed) if every else None), solution)


def _counterexample(blank: Finding, solution: Solution) -> Finding:
    if solution.verdict != "impossible":
        return replace(blank, limit=solution.limit)

    def evidence(deadline: Deadline) -> dict[str, Any]:
        assert solution._evidence
        return solution._evidence(deadline) | {"class": blank.market_class.to_json()}

    found = replace(blank, verdict="counterexample", market=solution.market, longest=solution.longest)
    return replace(found, explanation=tuple(solution.details()), _evidence=evidence)


def _offline_at_any_horizon(blank: Finding, deadline: Deadline) -> Finding:
    markets = blank.market_class
    for horizon in count(blank.rules.up_to + 1):
        found = _at_horizon(replace(blank, horizon=horizon), deadline)
        if found.verdict == "unknown":
            return replace(blank, limit=f"none within {counted(horizon - 1, 'step')}; at {horizon}, {found.limit}")
        if found.verdict == "counterexample":
            return found
        # A scheduler who lasts for ever without knowing the future does so all the more when knowing it.
        quick = horizon == blank.rules.up_to + 1 and markets.values and profile_count(markets) <= _QUICK_GAME
        if quick and (online := _online(blank, deadline)).verdict == "none":
            return online
    raise AssertionError("unreachable")


def _online(blank: Finding, deadline: Deadline) -> Finding:
    """The game in which the adversary may pick any profile of the class."""
    markets = blank.market_class
    for menu in _menus(markets):
        question = Question(assemble(menu, "menu"), blank.rules, blank.horizon, deadline)
        solution, whole = solved(question), markets.values is not None and len(menu) == profile_count(markets)
        if solution.verdict == "unknown":
            against = "the whole class" if whole else f"{counted(len(menu), 'profile')} of the class"
            steps = counted(solution.reached or 0, "step")
            return replace(blank, limit=f"{solution.limit}; against {against}, fairness lasts at least {steps}")
        if solution.verdict == "impossible":
            return _counterexample(blank, _small_menu(question, solution))
        if whole:
            return replace(blank, verdict="none", _evidence=partial(_for_class, solution, markets))
    return replace(blank, limit="the class has too many profiles, and the parts that were tried hold no counterexample")


def _menus(markets: MarketClass) -> Iterator[list[Profile]]:
    """All profiles of the class, if they are few enough. Where they are many, first some that may be enough to win."""
    total = None if markets.values is None else profile_count(markets)
    for part in small_parts(markets) if total is None or total > _SMALL_MENU else ():
        if profile_count(part) <= _SMALL_MENU:
            yield list(all_profiles(part))
        else:
            draw = partial(Random(0).choices, finite_values(part), k=entry_count(part))
            yield [profile_from(part.size, draw()) for _ in range(_QUICK_GAME)]
    if total is not None and total <= _LARGEST_MENU:
        yield list(all_profiles(markets))


def _for_class(solution: Solution, markets: MarketClass, deadline: Deadline) -> dict[str, Any]:
    assert solution._evidence
    document = solution._evidence(deadline)
    del document["market"]
    return document | {"class": markets.to_json()}


def _small_menu(question: Question, solution: Solution) -> Solution:
    """Only profiles that the adversary needs in order to win as quickly."""
    assert solution.longest is not None
    horizon, menu = solution.longest + 1, [question.market.profiles[pick] for pick in solution._picks]
    question = replace(question, market=assemble(menu, "menu"), horizon=horizon, deadline=question.deadline.quietly())
    best = solved(question)
    for profile in menu[::-1]:
        if rest := [other for other in best.market.profiles if other != profile]:
            smaller = solved(replace(question, market=assemble(rest, "menu")))
            best = smaller if smaller.verdict == "impossible" else best
    return best if best.verdict == "impossible" else solution
