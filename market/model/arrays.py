"""Profiles to and from numpy arrays."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..support.array_types import Flags, Whole
from ..support.limits import check_size
from .played import PlayedMarket
from .profile import Profile
from .values import Value, magnitude


class ArrayProfile(Profile):
    """A profile that came as arrays of small whole numbers, from which its summaries are far quicker to get."""

    def __init__(self, left: NDArray[np.uint8], right: NDArray[np.uint8]) -> None:
        super().__init__(*(tuple(tuple(row.tobytes()) for row in side) for side in (left, right)))
        self._small = left, right

    @cached_property
    def values(self) -> frozenset[Value]:
        occurrences = sum(np.bincount(side.ravel(), minlength=256) for side in self._small)
        return frozenset(np.flatnonzero(occurrences).tolist())

    def is_symmetric(self) -> bool:
        return bool((self._small[0] == self._small[1].T).all())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self.sides == other.sides

    __hash__ = Profile.__hash__


def arrays_of(profile: Profile) -> tuple[Whole, Whole]:
    """Both sides times the denominator, kept with the profile. Numbers that could overflow stay Python integers."""
    kept: dict[str, tuple[Whole, Whole]] = vars(profile)
    if "_arrays" not in kept:
        kept["_arrays"] = _whole_arrays(profile)
    return kept["_arrays"]


def _whole_arrays(profile: Profile) -> tuple[Whole, Whole]:
    if isinstance(profile, ArrayProfile):
        return profile._small[0].astype(np.int64), profile._small[1].astype(np.int64)
    kind = np.int64 if magnitude(profile.values) * profile.denominator < 2**31 else object
    whole = profile.times(profile.denominator)
    return np.array(whole.left, dtype=kind), np.array(whole.right, dtype=kind)


def from_small_integers(left: object, right: object) -> Profile | None:
    """A short cut for plain arrays of whole numbers below 256. None for anything else, faulty input too."""
    if type(left) is not np.ndarray:
        return None
    right = left.T if right is None else right
    if type(right) is not np.ndarray or left.ndim != 2 or not left.size or right.shape != left.shape[::-1]:
        return None
    if not all(side.dtype.kind in "biu" and 0 <= side.min() <= side.max() < 256 for side in (left, right)):
        return None
    check_size(len(left), len(right))
    return ArrayProfile(*(np.array(side, dtype=np.uint8, order="C") for side in (left, right)))


def allowed_flags(played: PlayedMarket, profile: int) -> Flags:
    allowed = np.zeros(played.size, dtype=bool)
    for i, row in enumerate(played.allowed_pairs(profile)):
        allowed[i, list(row)] = True
    return allowed
