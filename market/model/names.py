"""Agents' names: the paper's, and those that people write."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from ..support.errors import InputError, shown

Names = tuple[tuple[str, ...], tuple[str, ...]]
_NUMBERED = re.compile(r"[-+]?[\d.]+($| \(row )")


def paper_names(n: int, m: int) -> Names:
    return tuple(str(2 * i + 1) for i in range(n)), tuple(str(2 * k + 2) for k in range(m))


def called(name: str, noun: str = "agent") -> str:
    """A name that is a number gets a word in front, so that it is never taken for an amount."""
    return f"{noun} {name}" if _NUMBERED.match(name) else name


def as_name(name: object) -> str:
    if name is None or (not isinstance(name, str) and str(name) in ("nan", "<NA>", "NaT")):
        raise InputError(f"an agent's name is missing: it is {name}")
    text = unicodedata.normalize("NFC", str(name))
    if not text.strip():
        raise InputError("an agent has an empty name")
    if not text.isascii() and any(unicodedata.category(letter) == "Cs" for letter in text):
        raise InputError(f"the name {shown(text)} is not valid Unicode")
    return text


def suggestion(name: str, known: Iterable[str]) -> str:
    known = list(known)
    close = [other for other in known if essence(other) == essence(name)] or get_close_matches(name[:200], known, n=1)
    return f" (did you mean {shown(close[0])}?)" if close else ""


def without_point_zero(text: str) -> str:
    """A column of whole numbers with a gap in it is often saved as 1.0, 2.0 and so on."""
    return match[1] if (match := re.fullmatch(r"(-?\d+)[.,]0+", text)) else text


def essence(name: str) -> str:
    """What is left without case, accents, spacing, invisible marks and idle zeros."""
    letters = unicodedata.normalize("NFKD", without_point_zero(name.strip())).casefold()
    plain = "".join(
        letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf") and not letter.isspace()
    )
    return plain.lstrip("0") or "0" if plain.isdigit() else plain
