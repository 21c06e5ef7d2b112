"""What a column's header and cells say about it. A column that names a known person is never judged by this."""

import re
from collections.abc import Collection, Sequence
from typing import Literal

from ...model.names import as_name, essence
from ...model.values import NUMBER
from ...support.errors import shown
from ..cells import ORDINAL, is_gap, is_value
from .grid import Line, Sheet, folded
from .reading import Unread

Stray = Literal["a time", "an address", "an id", "a year", "a comment", "a summary", "a capacity or absence"]
_KEY_WORDS: dict[Stray, str] = {
    "a capacity or absence": "capacity quota places slots seats max maximum availability available unavailable absent "
    "absence absences away",
    "a summary": "total totals sum average avg mean median count score points overall",
    "a year": "year age cohort semester",
    "a time": "timestamp time date submitted startdate enddate recordeddate duration",
    "an address": "email mail phone ipaddress username",
    "an id": "id iid pid responseid progress finished status",
    "a comment": "comment comments note notes remark remarks feedback",
}
_IDLE_WORDS = (
    "a additional address any at birth completion e else end further graduation grand in last modified number of or "
    "other per rating ratings response row seconds start students study the weeks your"
)
_TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ T,]+\d{1,2}:\d\d.*")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_NAMES = re.compile(r"(?i)\b(name|who|agent|person|participant|student|mentor|mentee|tutor|reviewer|voter)\b")
_BRACKETS, _DASH = re.compile(r"(.*?)\s*\[(.*)\]", re.DOTALL), re.compile(r"(.*?) - (.*)", re.DOTALL)
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_CHOICE = re.compile(r"(?i)choice|prefer|\bpref\b|pick|wish")


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", header.casefold())


def stray(header: str, cells: Sequence[str]) -> Stray | None:
    """What it is, if it is one of the columns that forms and organisers put beside the ratings."""
    words, filled = set(_words(header)), [cell for cell in cells if cell]
    if filled and all(map(_TIME.fullmatch, filled)):
        return "a time"
    if filled and all(map(_ADDRESS.fullmatch, filled)) and not choice_number(header):
        return "an address"
    if "year" in words and filled and all(re.fullmatch(r"(19|20)\d\d(\.0)?", cell) for cell in filled):
        return "a year"
    # Every word must be a common one, so that a film called Total Recall can still be rated.
    telling = words - set(_IDLE_WORDS.split())
    if not telling <= set(" ".join(_KEY_WORDS.values()).split()):
        return None
    return next((kind for kind, keys in _KEY_WORDS.items() if not telling.isdisjoint(keys.split())), None)


def is_of_names(header: str) -> bool:
    """Not "Student 1", which is one of them."""
    return bool(_NAMES.search(header)) and not re.search(r"\d|\[|\b[A-Z]$", header) and not says_choice(header)


def question_in(header: str, *, after_a_dash: bool) -> tuple[str, str] | None:
    """The two parts of a form's `Question [Name]`, or of `Question - Name`."""
    match = _BRACKETS.fullmatch(header) or (_DASH.fullmatch(header) if after_a_dash else None)
    return (folded(match[1]), as_name(match[2].strip())) if match and match[2].strip() else None


def choice_number(header: str) -> int | None:
    """Of headers such as `Choice 2`, `2nd` and `Second choice`."""
    for word in _words(header):
        if word in _ORDINALS:
            return _ORDINALS.index(word) + 1
        if match := re.fullmatch(r"(?:choice|pref|rank)?([0-9]{1,3})(?:st|nd|rd|th)?", word):
            return int(match[1])
    return None


def says_choice(header: str) -> bool:
    return bool(_CHOICE.search(header))


def choice_columns(sheet: Sheet, rows: list[Line], free: Sequence[int], people: Collection[str] | None) -> list[int]:
    """Those that name a partner in each row, the first choice first. `people` are the partners, if they are known."""
    cells = {at: {row[at] for _, row in rows if not is_gap(row[at])} for at in free}
    numbers = {at: choice_number(sheet.header[at]) for at in free}
    known = set(map(essence, people or ()))
    naming = [at for at in free if not known.isdisjoint(map(essence, cells[at]))]
    naming = [at for at in naming if not stray(sheet.header[at], list(cells[at]))]
    headed = [at for at in free if numbers[at] is not None and (says_choice(sheet.header[at]) or at in naming)]
    headed = headed or [at for at in free if says_choice(sheet.header[at]) and not all(map(is_value, cells[at]))]
    if people is None and not headed:
        headed = [at for at in free if _is_only_an_ordinal(sheet.header[at]) and not any(map(is_value, cells[at]))]
    if not headed:
        return naming
    for at in naming:
        if at not in headed and not all(map(NUMBER.fullmatch, cells[at])):
            header = sheet.header[at]
            raise Unread(
                f"the column {shown(header)} names people, and is not headed as a choice", {"ignore": [header]}
            )
    return sorted(headed, key=lambda at: numbers[at] or 0)


def _is_only_an_ordinal(header: str) -> bool:
    return header.casefold() in _ORDINALS or bool(ORDINAL.fullmatch(header))
