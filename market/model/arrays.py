"""Profiles to and from numpy arrays."""

from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from ..support.array_types import Whole
from ..support.deadline import check_limits
from ..support.limits import check_size
from .profile import SIDES, Matrix, Profile
from .values import Value, magnitude, shortest_decimal, simplest

Numbers = NDArray[np.uint8 | np.int64 | np.floating]
_MANY = 400  # values on a side, from where reading them one by one is slow


class ArrayProfile(Profile):
    """A profile that came as numpy arrays of its own. They stay arrays until somebody asks for `left` or `right`.

    A float stands for its shortest decimal, in its own width.
    """

    is_lazy = True

    def __init__(self, left: Numbers, right: Numbers) -> None:
        self.arrays: tuple[Numbers, Numbers]
        self.noted(arrays=(left, right), size=left.shape, from_floats="f" in (left.dtype.kind, right.dtype.kind))

    def __getattr__(self, name: str) -> Matrix:
        if name not in SIDES:
            raise AttributeError(name)
        matrix = _exact_rows(self.arrays[SIDES.index(name)])
        self.noted(**{name: matrix})
        return matrix

    def value(self, side: int, agent: int, partner: int) -> Value:
        return exact_entry(self.arrays[side][agent, partner])

    @cached_property
    def least(self) -> Value:
        return min(exact_entry(side.min()) for side in self.arrays)

    @cached_property
    def values(self) -> frozenset[Value]:
        if all(side.dtype == np.uint8 for side in self.arrays):
            occurrences = sum(np.bincount(side.ravel(), minlength=256) for side in self.arrays)
            return frozenset(np.flatnonzero(occurrences).tolist())
        return frozenset(self.entries())

    def is_symmetric(self) -> bool:
        left, right = self.arrays
        return bool((left == right.T).all()) if left.dtype == right.dtype else super().is_symmetric()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self.sides == other.sides

    __hash__ = Profile.__hash__


def exact_entry(number: np.generic) -> Value:
    return (
        simplest(Fraction(Decimal(shortest_decimal(number)))) if isinstance(number, np.floating) else int(number.item())
    )


def _exact_rows(array: Numbers) -> Matrix:
    if array.dtype == np.uint8:
        return tuple(tuple(row.tobytes()) for row in array)
    if array.dtype.kind != "f":
        return tuple(map(tuple, array.tolist()))
    known, rows = cache(exact_entry), []
    for row in array:
        check_limits()
        rows.append(tuple(map(known, row)))
    return tuple(rows)


def arrays_of(profile: Profile) -> tuple[Whole, Whole]:
    """Both sides times the denominator, kept with the profile. Numbers that could overflow stay Python integers."""
    kept: dict[str, tuple[Whole, Whole]] = vars(profile)
    if "_arrays" not in kept:
        kept["_arrays"] = _whole_arrays(profile)
    return kept["_arrays"]


def _whole_arrays(profile: Profile) -> tuple[Whole, Whole]:
    if isinstance(profile, ArrayProfile) and all(side.dtype == np.uint8 for side in profile.arrays):
        return profile.arrays[0].astype(np.int64), profile.arrays[1].astype(np.int64)
    kind = np.int64 if magnitude(profile.values) * profile.denominator < 2**31 else object
    whole = profile.times(profile.denominator)
    return np.array(whole.left, dtype=kind), np.array(whole.right, dtype=kind)


def from_plain_arrays(left: object, right: object) -> ArrayProfile | None:
    """A short cut for whole numbers below 256, and for many numbers. None for anything else, faulty input too."""
    if type(left) is not np.ndarray:
        return None
    right = left.T if right is None else right
    if type(right) is not np.ndarray or left.ndim != 2 or not left.size or right.shape != left.shape[::-1]:
        return None
    check_size(len(left), len(right))
    own_left, own_right = _own_copy(left), _own_copy(right)
    return None if own_left is None or own_right is None else ArrayProfile(own_left, own_right)


def _own_copy(array: NDArray[np.generic]) -> Numbers | None:
    """The caller may change its array later."""
    kind: type[np.uint8 | np.int64 | np.floating]
    if array.dtype.kind in "biu" and 0 <= array.min() <= array.max() < 256:
        kind = np.uint8
    elif array.size < _MANY:
        return None
    elif array.dtype.kind in "iu" and array.max() < 2**63:
        kind = np.int64
    elif array.dtype in (np.float32, np.float64) and np.isfinite(array).all():
        kind = np.float32 if array.dtype == np.float32 else np.float64
    else:
        return None
    return np.array(array, dtype=kind, order="C")
