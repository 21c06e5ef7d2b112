"""The welfare of a schedule: both agents' values, summed over its new matches."""

from collections import Counter
from operator import add
from typing import cast

from .market import Market, profile_index
from .played import PlayedMarket
from .profile import transposed
from .rules import Rules
from .schedule import Schedule
from .values import Value, in_full, simplest


def welfare_of(market: Market, rules: Rules, schedule: Schedule) -> Value:
    """A match with a dummy is worth nothing."""
    left, right = ({name: place for place, name in enumerate(names)} for names in market.names)
    times = Counter(
        (profile_index(market, t), left[one], right[other])
        for t, step in enumerate(schedule, len(rules.after))
        for one, other in step
        if one in left and other in right
    )
    profiles = market.profiles
    return simplest(
        sum(n * (profiles[at].value(0, i, k) + profiles[at].value(1, k, i)) for (at, i, k), n in times.items())
    )


def pair_welfare(played: PlayedMarket, profile: int) -> list[list[int]]:
    """What each match adds, times the market's scale. A side that need not be treated fairly counts too."""
    whole = played.exact.profiles[profile].times(played.scale)
    return cast(list[list[int]], [list(map(add, *rows)) for rows in zip(whole.left, transposed(whole.right))])


def welfare_json(welfare: Value) -> int | str:
    """A whole number as itself, unless it is too long for a reader of JSON, and any other as text."""
    return welfare.numerator if welfare.denominator == 1 and abs(welfare.numerator) < 10**4000 else in_full(welfare)
