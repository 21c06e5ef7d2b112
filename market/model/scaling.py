"""From the whole numbers that engines work in, back to the user's values."""

from collections.abc import Collection
from fractions import Fraction

from .values import Value, simplest


def unscaled(number: int, scale: int) -> Value:
    return number if scale == 1 else simplest(Fraction(number, scale))


def magnitude(values: Collection[Value]) -> Value:
    return max(max(values), -min(values))
