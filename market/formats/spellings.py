"""Spellings that may mean the same person."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from difflib import SequenceMatcher
from itertools import chain

from ..model.names import essence

_SIMILAR = 0.85  # by difflib's measure: about one wrong letter in seven
_COMPARED_IN_FULL = 300  # names; among more, only single slips are looked for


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


def near_names(names: Collection[str]) -> Iterator[tuple[str, str]]:
    """The pairs that differ only in case, accents or spacing, or in that the first lacks a surname."""
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    for name in names:
        yield from ((other, name) for other in spellings[essence(name)])
        spellings[essence(name)].append(name)
    for name in names:
        words = name.split()
        for cut in range(1, len(words)):
            if not re.search(r"\d", name) and len(words[cut]) > 1 + words[cut].isupper():  # not as in "Project B"
                yield from ((short, name) for short in spellings.get(essence(" ".join(words[:cut])), ()))
