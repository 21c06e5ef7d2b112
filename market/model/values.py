"""Exact values. Every number that enters the package passes through `exact`."""

import re
import sys
from collections.abc import Collection, Iterable
from decimal import Context, Decimal
from fractions import Fraction
from math import lcm
from numbers import Rational, Real

from ..support import limits
from ..support.errors import InputError, shown
from ..support.limits import TOO_LARGE

Value = int | Fraction
WORDS = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}
NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:e(?P<exponent>[+-]?\d+))?)", re.ASCII)


def exact(number: object) -> Value:
    """Read a number exactly. A float counts as its shortest decimal, so 0.1 is one tenth.

    >>> exact(0.1), exact("2/4"), exact("yes")
    (Fraction(1, 10), Fraction(1, 2), 1)
    """
    if type(number) is int and abs(number) < TOO_LARGE:
        return number
    if isinstance(number, Rational):
        fraction = Fraction(int(number.numerator), int(number.denominator))
    elif isinstance(number, str | Real | Decimal) or type(number).__name__ in ("bool", "bool_"):
        fraction = _parse(shortest_decimal(number))
    else:
        raise InputError(f"{shown(number)} is not a number")
    if max(abs(fraction.numerator), fraction.denominator) >= TOO_LARGE:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}")
    return simplest(fraction)


def shortest_decimal(number: object) -> str:
    """Of a float, in its own width. Unlike `str`, this does not depend on numpy's options for printing."""
    if isinstance(number, float):
        return float.__repr__(number)
    is_narrow = (numpy := sys.modules.get("numpy")) and isinstance(number, numpy.floating)
    return str(numpy.format_float_scientific(number, trim="0") if numpy and is_narrow else number)


def _parse(text: str) -> Fraction:
    if len(text) > 2 * limits.DIGITS + 2:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}")
    plain = re.sub(r"\s*/\s*", "/", text.strip().lower().replace("\N{MINUS SIGN}", "-"))
    if plain in WORDS:
        return Fraction(WORDS[plain])
    match = NUMBER.fullmatch(plain)
    if not match:
        raise InputError(f"{shown(text)} is not a finite number (write it as 2, 0.5 or 1/3)")
    if abs(int(match["exponent"] or 0)) > limits.EXPONENT:
        raise InputError(f"the exponent of {shown(text)} is past the limit of {limits.EXPONENT}")
    try:
        return Fraction(plain)
    except ZeroDivisionError:
        raise InputError(f"{shown(text)} divides by zero") from None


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


def as_written(value: Value) -> str:
    """As a decimal if it has a short one that is exact, and otherwise as a fraction."""
    digits = next((digits for digits in range(1, 21) if 10**digits % value.denominator == 0), None)
    if value.denominator == 1 or digits is None:
        return in_full(value)
    whole, rest = divmod(abs(value.numerator) * 10**digits // value.denominator, 10**digits)
    return f"{'-' if value < 0 else ''}{in_full(whole)}.{rest:0{digits}}"


def unscaled(number: int, scale: int) -> Value:
    return number if scale == 1 else simplest(Fraction(number, scale))


def magnitude(values: Collection[Value]) -> Value:
    return max(max(values), -min(values))


def amounts_text(*amounts: Value, as_decimals: bool) -> list[str]:
    """As fractions, or as decimals that say if they are rounded. Those get enough digits to tell the amounts apart."""
    if not as_decimals:
        return list(map(in_full, amounts))
    digits = 6
    while len({_rounded(each, digits) for each in amounts}) < len(set(amounts)) and digits < 60:
        digits += 6
    texts = (f"{(near := _rounded(each, digits)):{'f' if -7 < near.adjusted() < 21 else 'e'}}" for each in amounts)
    return [
        in_full(each) if each.denominator == 1 else text if Fraction(text) == each else f"about {text}"
        for each, text in zip(amounts, texts)
    ]


def _rounded(amount: Value, digits: int) -> Decimal:
    context = Context(prec=digits)
    return context.divide(Decimal(amount.numerator), Decimal(amount.denominator)).normalize(context)
