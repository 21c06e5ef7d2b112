"""One rating as people write it: a number with either decimal mark, a gap, or a place in a ranking."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ..model.names import as_name
from ..model.values import NUMBER, WORDS, Value, exact
from ..support.errors import InputError, shown

_GAPS = ("", "na", "n/a", "#n/a", "null", "nan", "<na>")
_MARKED = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_COULD_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMULA = re.compile(
    r"\\(?:(?:var)?epsilon|eps|delta|frac|[clv]?dots|infty)|^[-+\d. ]*(?:\u03b5|eps)$|^-?[\d.]+ ?[+*^]."
)
ORDINAL = re.compile(r"(?i)([0-9]{1,9})\s?(?:st|nd|rd|th)(?: choice| place)?")
BORDA = "ranks read as Borda scores"
NOT_GIVEN = "values of the {} side that were not given count as 0"


def is_gap(cell: object) -> bool:
    """An absent rating, as people and programs mark one."""
    return cell is None or (not isinstance(cell, int | Fraction) and str(cell).strip().lower() in _GAPS)


def is_value(text: str) -> bool:
    """Whether a cell is a gap or looks like a value, with either decimal mark."""
    plain = re.sub(r"\s*/\s*", "/", text.strip().lower().replace("\N{MINUS SIGN}", "-")).replace(",", ".")
    return (
        plain in _GAPS
        or plain in WORDS
        or bool(NUMBER.fullmatch(plain.removesuffix("%").strip()) or ORDINAL.fullmatch(plain))
    )


def is_a_formula(text: str) -> bool:
    """Such as `1+\\epsilon` or `10^3`, which a paper prints where a value belongs."""
    return bool(_FORMULA.search(text))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..., as rows and columns are numbered."""
    return any(list(cells) == list(map(str, range(start, start + len(cells)))) for start in (0, 1))


def gap_value(missing: object) -> Value | None:
    try:
        return None if missing is None else exact(missing)
    except InputError as error:
        raise InputError(f"--missing: {error}") from None


class DecimalMarks:
    """In 1,234 the mark could group thousands. The file's other values may settle that."""

    def __init__(self, values: Iterable[str], delimiter: str) -> None:
        numbers = {text.removesuffix("%").strip() for text in set(values)}
        marked = {text: match[1] for text in numbers if (match := _MARKED.fullmatch(text))}
        self.certain = {mark for text, mark in marked.items() if not _COULD_GROUP.fullmatch(text)}
        if not self.certain and delimiter != ";" and set(marked.values()) <= {"."}:
            self.certain = {"."}

    def with_point(self, text: str) -> str:
        if not (match := _MARKED.fullmatch(text)):
            return text
        if _COULD_GROUP.fullmatch(text) and self.certain != {match[1]}:
            raise InputError(
                f"{shown(text)} is ambiguous; write {text.replace(match[1], '')} or {text.replace(match[1], '.')}0"
            )
        return text.replace(",", ".")


def borda_scores(places: Sequence[Value | None], unranked: Value) -> tuple[Value, ...]:
    """From each partner's place, 1 being best. Those without one come last."""
    ranked = sorted(place for place in places if place is not None)
    return tuple(unranked if place is None else len(places) - bisect_right(ranked, place) for place in places)


def values_of_row(row: Sequence[Value | None], missing: Value | None, ranks: bool, whose: str) -> tuple[Value, ...]:
    """One agent's numbers, with gaps, as its values."""
    if not ranks:
        return tuple([(missing or 0) if value is None else value for value in row])
    for place in row:
        if place is not None and not 1 <= place <= len(row):
            raise InputError(f"{whose} has {place}, and under --ranks a number is a place from 1 to {len(row)}")
    return borda_scores(row, missing or 0)


def places_in(ranking: Iterable[object]) -> dict[str, int]:
    """From partners' names, best first. A list within it is a tie."""
    places: dict[str, int] = {}
    for group in ranking:
        place = len(places) + 1
        for name in map(as_name, group if isinstance(group, list | set | frozenset) else [group]):
            if name in places:
                raise InputError(f"{shown(name)} is ranked twice")
            places[name] = place
    return places
