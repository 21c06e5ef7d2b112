"""Find a counterexample in a class, or show that it has none."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from ..market.classes import MarketClass, all_profiles, checked_class, profile_count
from ..market.deadline import Deadline, LimitReached, Progress
from ..market.errors import InputError
from ..market.model import Market, assemble, counted
from ..market.renaming import canonical
from ..market.rules import Mode, Rules, announce_dummies, checked_horizon
from ..market.shrinking import shrink
from ..verify.certificates import certificate
from ..verify.engines.question import Question
from ..verify.solving import Solution, solved
from .finding import Finding
from .methods import Probing, method_for, small_parts

_LARGEST_MENU = 300_000
_QUICK_GAME = 512  # profiles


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
    listed = sorted(
        found.values(),
        key=lambda market: sorted((v for p in market.profiles for v in p.entries()), reverse=True),
    )
    smallest = min(listed, key=lambda market: sum(v != 0 for p in market.profiles for v in p.entries()))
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
    whole = markets.values is not None and profile_count(markets) <= _LARGEST_MENU
    for part in [markets] if whole else small_parts(markets):
        if profile_count(part) > _LARGEST_MENU:
            break
        question = Question(assemble(list(all_profiles(part)), "menu"), blank.rules, blank.horizon, deadline)
        solution = solved(question)
        if solution.verdict == "unknown":
            return replace(
                blank,
                limit=f"{solution.limit}; {part} last at least {counted(solution.reached or 0, 'step')}",
            )
        if solution.verdict == "impossible":
            return _counterexample(blank, _small_menu(question, solution))
        if whole:
            return replace(blank, verdict="none", _evidence=partial(_for_class, solution, markets))
    return replace(
        blank,
        limit=f"the game is solved for up to {_LARGEST_MENU:,} profiles, and such parts hold no counterexample",
    )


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
