"""A market's values as floats, with a bound on how far each is from the exact value, and the way back to that."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import ArrayProfile
from ...model.market import Market
from ...model.values import Value, common_denominator, unscaled
from ...support.array_types import Floats
from ...support.deadline import check_limits

_WHOLE = 2**53  # up to here a float holds every whole number
_SAFE = 1e-290, 1e290  # within these, neither a sum nor a bound on its error leaves the range of ordinary floats


class FloatValues(NamedTuple):
    """Two floats are equal only if their exact values are, and they are in the same order."""

    sides: list[Floats]  # `[side][profile, partner, agent]`, with dummies
    error: float  # the most that a float is off, as a share of itself. At 0 they are scaled to whole numbers
    exact: Callable[[float], Value | Decimal]


def float_values(market: Market, size: tuple[int, int], room: int) -> FloatValues | None:
    """Whole numbers are used if `room` times the greatest of them is still exact. None if no floats will do."""
    arrays = [profile.arrays for profile in market.profiles if isinstance(profile, ArrayProfile)]
    widths = {side.dtype.itemsize for both in arrays for side in both if side.dtype.kind == "f"}
    if len(arrays) < len(market.profiles) or len(widths) > 1:
        return _of_exact_values(market, size, room)
    is_single = widths == {4}
    if any(
        side.dtype.kind != "f" and side.max() >= (2**24 if is_single else _WHOLE) for both in arrays for side in both
    ):
        return _of_exact_values(market, size, room)
    sides = _empty(len(arrays), size)
    for t, both in enumerate(arrays):
        check_limits()
        for stacked, side in zip(sides, both):
            stacked[t, : side.shape[1], : side.shape[0]] = side.T
    top = float(max(side.max() for side in sides))
    for places in range(10):
        # A decimal of at most 15 digits, or 6 in a float32, is the shortest of its float.
        fits = top * 10**places < min(10**6 if is_single else 10**15, _WHOLE / room)
        if fits and all(_has_places(part, places, is_single) for side in sides for part in (side[0, 0], *side)):
            return FloatValues(
                [np.rint(np.multiply(side, 10**places, out=side), out=side) for side in sides], 0, _over(10**places)
            )
    least = min(part.min(where=part > 0, initial=1) for side in sides for part in side)
    if least < (1.2e-38 if is_single else _SAFE[0]) or top > _SAFE[1]:
        return None
    return FloatValues(sides, 2.0**-24, _of_single) if is_single else FloatValues(sides, 2.0**-53, _of_double)


def _empty(profiles: int, size: tuple[int, int]) -> list[Floats]:
    return [np.zeros((profiles, size[1 - side], size[side])) for side in (0, 1)]


def _has_places(values: Floats, places: int, is_single: bool) -> bool:
    rounded: NDArray[np.floating] = np.rint(values * 10**places) / 10**places
    return bool(((rounded.astype(np.float32) if is_single else rounded) == values).all())


def _over(scale: int) -> Callable[[float], Value]:
    return lambda number: unscaled(int(number), scale)


def _of_double(number: float) -> Decimal:
    return Decimal(repr(number))


def _of_single(number: float) -> Decimal:
    return Decimal(str(np.float32(number)))


def _of_exact_values(market: Market, size: tuple[int, int], room: int) -> FloatValues | None:
    values, scale = market.values, common_denominator(market.values)
    is_whole = max(values) * scale * room < _WHOLE
    if not is_whole and not all(_SAFE[0] < value < _SAFE[1] for value in values if value):
        return None
    floats = {value: float(value * scale if is_whole else value) for value in values}
    exact = {number: value for value, number in floats.items()} | {0.0: 0}
    if len(exact) < len(values | {0}):
        return None
    sides = _empty(len(market.profiles), size)
    for t, profile in enumerate(market.profiles):
        check_limits()
        for stacked, rows in zip(sides, profile.sides):
            stacked[t, : len(rows[0]), : len(rows)] = np.array([list(map(floats.__getitem__, row)) for row in rows]).T
    return FloatValues(sides, 0, _over(scale)) if is_whole else FloatValues(sides, 2.0**-53, exact.__getitem__)
