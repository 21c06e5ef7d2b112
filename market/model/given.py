"""A market's numbers and names as a reader hands them over, before a `Market` is made of them."""

from collections.abc import Sequence
from itertools import product
from typing import Literal, NamedTuple

from ..support.errors import shown
from .names import Names
from .profile import SIDES, Matrix, Profile

Kind = Literal["static", "steps", "menu"]


class GivenValues(NamedTuple):
    """They may be negative, whether they are `signed` or not."""

    profiles: Sequence[Profile]
    kind: Kind
    names: Names
    notes: Sequence[str] = ()
    signed: bool = False
    remarks: object = None  # a file's `description`


class GivenItems(NamedTuple):
    table: Matrix  # a row for each agent and a column for each item
    agents: Sequence[str]
    items: Sequence[str]
    has_decimals: bool


def rating(names: Names, side: int, agent: int, partner: int) -> str:
    return f"the value of {SIDES[side]} agent {shown(names[side][agent])} for {shown(names[1 - side][partner])}"


def asymmetry(profile: Profile, names: Names) -> str | None:
    """The first entry that breaks symmetry."""
    if profile.is_symmetric():
        return None
    left, right = profile.sides
    i, k = next((i, k) for i, k in product(range(len(left)), range(len(right))) if left[i][k] != right[k][i])
    return f"{rating(names, 0, i, k)} is {left[i][k]} while {rating(names, 1, k, i)} is {right[k][i]}"
