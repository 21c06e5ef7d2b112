"""Single entries of a market in words, for messages."""

from itertools import product

from ..support.errors import shown
from .bare_market import Names
from .profile import SIDES, Profile


def rating(names: Names, side: int, agent: int, partner: int) -> str:
    return f"{SIDES[side]} agent {shown(names[side][agent])}'s value for {shown(names[1 - side][partner])}"


def asymmetry(profile: Profile, names: Names) -> str | None:
    """The first entry that breaks symmetry."""
    if profile.is_symmetric():
        return None
    left, right = profile.sides
    i, k = next((i, k) for i, k in product(range(len(left)), range(len(right))) if left[i][k] != right[k][i])
    return f"{rating(names, 0, i, k)} is {left[i][k]} while {rating(names, 1, k, i)} is {right[k][i]}"
