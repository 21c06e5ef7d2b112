"""Numbers as people write them. Every number that enters the package passes through `exact`."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from ..model.values import Value, simplest
from ..support import limits
from ..support.errors import InputError, shown
from ..support.limits import TOO_LARGE

_GAPS = ("", "na", "n/a", "#n/a", "null", "nan", "<na>")
_WORDS = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}
_NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:e(?P<exponent>[+-]?\d+))?)", re.ASCII)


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
        fraction = _parse(str(number))
    else:
        raise InputError(f"{shown(number)} is not a number")
    if max(abs(fraction.numerator), fraction.denominator) >= TOO_LARGE:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}")
    return simplest(fraction)


def _parse(text: str) -> Fraction:
    if len(text) > 2 * limits.DIGITS + 2:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}")
    plain = re.sub(r"\s*/\s*", "/", text.strip().lower().replace("\N{MINUS SIGN}", "-"))
    if plain in _WORDS:
        return Fraction(_WORDS[plain])
    match = _NUMBER.fullmatch(plain)
    if not match:
        raise InputError(f"{shown(text)} is not a finite number (write it as 2, 0.5 or 1/3)")
    if abs(int(match["exponent"] or 0)) > limits.EXPONENT:
        raise InputError(f"the exponent of {shown(text)} is past the limit of {limits.EXPONENT}")
    try:
        return Fraction(plain)
    except ZeroDivisionError:
        raise InputError(f"{shown(text)} divides by zero") from None


def is_gap(cell: object) -> bool:
    """An absent rating, as people and programs mark one."""
    return cell is None or (not isinstance(cell, int | Fraction) and str(cell).strip().lower() in _GAPS)


def is_value(text: str) -> bool:
    """Whether a cell is a gap or looks like a value, with either decimal mark."""
    plain = re.sub(r"\s*/\s*", "/", text.strip().lower().replace("\N{MINUS SIGN}", "-")).replace(",", ".")
    return plain in _GAPS or plain in _WORDS or bool(_NUMBER.fullmatch(plain))


def gap_value(missing: object) -> Value | None:
    try:
        return None if missing is None else exact(missing)
    except InputError as error:
        raise InputError(f"--missing: {error}") from None
