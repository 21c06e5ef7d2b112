"""Exact values."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import lcm

from ..support import limits
from ..support.errors import InputError

Value = int | Fraction


def simplest(value: Value) -> Value:
    """Whole numbers as `int`, which is many times faster than `Fraction`."""
    return value.numerator if value.denominator == 1 else value


def to_json(value: Value) -> int | str:
    """A whole number as itself and any other as text, so that no reader rounds it."""
    return value.numerator if value.denominator == 1 else str(value)


def common_denominator(values: Iterable[Value]) -> int:
    common = 1
    for denominator in {value.denominator for value in values}:
        common = lcm(common, denominator)
        if common.bit_length() > limits.COMMON_DENOMINATOR_DIGITS * 10 // 3:
            raise InputError(
                f"the values' common denominator has more digits than the limit of {limits.COMMON_DENOMINATOR_DIGITS:,}"
            )
    return common


def in_full(value: Value) -> str:
    """As `str`, but past Python's limit of 4,300 digits, which sums of legal numbers can pass."""
    return f"{Decimal(value.numerator):f}" + (f"/{Decimal(value.denominator):f}" if value.denominator != 1 else "")
