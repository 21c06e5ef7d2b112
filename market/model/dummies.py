"""Rounds need equal sides. Dummies value nobody, and nobody values them."""

from itertools import count, islice

from ..support.limits import check_size
from .bare_market import BareMarket, Names
from .profile import Profile
from .rules import Rules


def with_dummies(market: BareMarket, rules: Rules) -> BareMarket:
    if (names := names_with_dummies(market, rules)) is market.names:
        return market
    check_size(len(names[0]), len(names[1]), profiles=len(market.profiles))
    return BareMarket(names, tuple(padded(profile) for profile in market.profiles), market.kind)


def names_with_dummies(market: BareMarket, rules: Rules) -> Names:
    """Dummies come last, with names that nobody else has."""
    if rules.mode == "time" or market.size[0] == market.size[1]:
        return market.names
    taken = {*market.names[0], *market.names[1]}
    dummies = (name for number in count(1) if (name := f"dummy{number}") not in taken)
    left, right = (side + tuple(islice(dummies, max(market.size) - len(side))) for side in market.names)
    return left, right


def padded(profile: Profile) -> Profile:
    n = max(profile.size)
    rows = (side + ((),) * (n - len(side)) for side in profile.sides)
    left, right = (tuple(row + (0,) * (n - len(row)) for row in side) for side in rows)
    return Profile(left, right)
