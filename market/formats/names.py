"""Names as people write them, and spellings that may mean the same person."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from difflib import SequenceMatcher, get_close_matches
from itertools import chain

from ..support.errors import InputError, shown

_SIMILAR = 0.85
_COMPARED_IN_FULL = 300  # names; among more, only single slips are looked for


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


def look_alikes(suspects: Iterable[str], names: Collection[str], *, typos: bool) -> Iterator[tuple[str, str]]:
    """Each suspect with another name that has the same essence or, with `typos`, is spelled nearly the same."""
    index: defaultdict[str, list[str]] = defaultdict(list)
    for name in names:
        for key in _keys(name, typos):
            index[key].append(name)
    for suspect in suspects:
        near = (
            names
            if typos and len(names) <= _COMPARED_IN_FULL
            else chain(*map(index.__getitem__, _keys(suspect, typos)))
        )
        for other in dict.fromkeys(near):
            if other != suspect and (essence(other) == essence(suspect) or (typos and _is_typo(suspect, other))):
                yield suspect, other


def _keys(name: str, typos: bool) -> list[str]:
    """Two names that differ by one slip, and not in their labels, share one of these."""
    plain, label = essence(name)[:200], " ".join(_labels(name))
    slips = (f"{plain[:at]}{plain[at + 1 :]} {label}" for at in range(len(plain))) if typos else ()
    return [plain, f"{plain} {label}", *slips]


def _labels(name: str) -> list[str]:
    """Numbers, single letters and Roman numerals, by which "Project A" and "Project B" differ on purpose."""
    return re.findall(r"\d+|(?<![^\W_])(?:[^\W_]|[IVX]+|[A-Z]{2})(?![^\W_])|(?<=[a-z])[A-Z]$", name)


def _is_typo(one: str, other: str) -> bool:
    return (
        _labels(one) == _labels(other)
        and SequenceMatcher(None, one.casefold()[:200], other.casefold()[:200]).ratio() >= _SIMILAR
    )
