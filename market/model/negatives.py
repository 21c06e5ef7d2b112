"""Negative values count as 0 in a symmetric market (paper, 1.3), and are refused elsewhere, unless --signed."""

from dataclasses import replace

from ..support.errors import InputError
from ..support.notices import notice
from .bare_market import BareMarket
from .entries import rating
from .profile import Profile, transposed

NEGATIVES = "negative values count as 0"


def without_negatives(market: BareMarket) -> BareMarket:
    profiles = market.profiles
    at = next((t for t, profile in enumerate(profiles) if min(profile.values) < 0), None)
    if at is None:
        return market
    first = next(
        f"{rating(market.names, side, i, k)} is {value}" + (f" in profile {at + 1}" if len(profiles) > 1 else "")
        for side, matrix in enumerate(profiles[at].sides)
        for i, row in enumerate(matrix)
        for k, value in enumerate(row)
        if value < 0
    )
    if not all(profile.is_symmetric() for profile in profiles):
        raise InputError(f"{first}: without --signed, negative values are allowed only in a symmetric market")
    notice("%s in a symmetric market (%s)", NEGATIVES, first)
    clipped = (tuple(tuple(max(v, 0) for v in row) for row in profile.left) for profile in profiles)
    return replace(
        market, profiles=tuple(Profile(left, transposed(left)) for left in clipped), notes=(*market.notes, NEGATIVES)
    )
