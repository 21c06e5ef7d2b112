"""Whose fault a failure is: the algorithm's, only if another is known to do better."""

from collections.abc import Iterable, Sequence
from math import prod
from typing import Literal, NamedTuple

from ...market.classes.market_class import MarketClass, is_large
from ...market.classes.parts import QUICK_GAME, menus_within
from ...market.fairness.rule_properties import Property, holds
from ...market.model.market import with_profiles
from ...market.model.profile import Profile
from ...market.model.rules import Rules, last_checkpoint
from ...market.model.schedule import Schedule
from ...market.support.deadline import Deadline, quietly
from ...market.support.errors import counted
from ..engines.question import Question
from ..solving.deciding import solved
from ..solving.verdicts import Fails, Unsettled
from .choosing_runs.given_markets import GivenMarkets
from .choosing_runs.runs import Failure

_SECONDS = 20  # for the games, which can be far harder than the check
_SECONDS_IF_LARGE = 5  # to look for a better schedule; blame is then left open
_LARGEST_MENU = 7000  # profiles; the game on so many takes seconds
_UNKNOWN = "Whether any algorithm could have passed is unknown. With hindsight, this schedule is fair:"


class Blame(NamedTuple):
    who: Literal["algorithm", "market"] | None
    explanation: str
    fair_schedule: Schedule | None = None


def blame(
    failure: Failure, rules: Rules, horizon: int, markets: MarketClass | None, in_advance: bool, deadline: Deadline
) -> Blame:
    if rules.mode == "any":
        return Blame(None, "") if rules.after else Blame("algorithm", "Making no matches would have been fair.")
    market = failure.market
    steps = horizon if market.kind == "static" else len(market.profiles)
    if not holds(rules, Property.PERIODIC):  # a shortened run may end where nothing is asked
        steps = last_checkpoint(rules, steps)
    engine = "sat" if prod(market.size) <= 9 and steps <= 12 and holds(rules, Property.COMPARISONS) else "auto"
    if is_large(market.size):
        markets, deadline = None, quietly(deadline, _SECONDS_IF_LARGE)
    best = solved(Question(market, rules, steps, deadline), engine)
    if isinstance(best, Unsettled):
        return Blame(None, f"Whether a fair schedule existed is unknown: {best.limit}.")
    if isinstance(best, Fails):
        return _nobody_could(failure, "this market", best.longest or 0)
    if rules.lookahead and (failure.fault.step > 1 or failure.is_about_fairness):
        return Blame(None, _UNKNOWN, best.schedule)
    if market.kind == "static" or in_advance or (failure.fault.step == 1 and not failure.is_about_fairness):
        return Blame("algorithm", "A fair schedule existed, and here it is:", best.schedule)
    return _against_an_adversary(failure, rules, horizon, markets, best.schedule, deadline)


def _against_an_adversary(
    failure: Failure,
    rules: Rules,
    horizon: int,
    markets: MarketClass | None,
    hindsight: Schedule | None,
    deadline: Deadline,
) -> Blame:
    """A schedule found with hindsight shows nothing: an algorithm must be fair whatever comes next."""
    limited = quietly(deadline, _SECONDS)
    menus: Iterable[tuple[Sequence[Profile], bool]] = ()
    if isinstance(markets, GivenMarkets):
        menus = [(markets.given[0].profiles, True)]
    elif markets:
        menus = menus_within(markets, QUICK_GAME, _LARGEST_MENU)
    for menu, whole in menus:
        game = solved(Question(with_profiles(failure.market, menu, "menu"), rules, horizon, limited))
        if isinstance(game, Fails):
            part = "this class" if whole else f"even a part of this class, of {counted(len(menu), 'profile')}"
            return _nobody_could(
                failure,
                f"against an adversary who sees each step, {part}{'' if whole else ','}",
                game.longest or 0,
                exact=whole,
            )
        if isinstance(game, Unsettled):
            break
        if whole:
            return Blame(
                "algorithm",
                "A fair schedule existed, and some algorithm is fair against every adversary. With hindsight:",
                hindsight,
            )
    return Blame(None, _UNKNOWN, hindsight)


def _nobody_could(failure: Failure, what: str, longest: int, *, exact: bool = True) -> Blame:
    limit = f"{what} allows at most {counted(longest, 'fair step')}."
    too_soon = exact and failure.fault.step <= longest
    if too_soon and not failure.is_about_fairness:
        return Blame("algorithm", f"A fair step was possible up to here, although {limit}")
    return Blame(
        "market",
        f"No algorithm could have passed: {limit}" + (" This one failed sooner than it had to." if too_soon else ""),
    )
