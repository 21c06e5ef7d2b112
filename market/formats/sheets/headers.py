"""What a column's header and cells say about it. A column that names a known person is never judged by this."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from ...model.names import as_name, essence
from ...model.values import NUMBER
from ...support.errors import shown
from ..cells import ORDINAL, counts_up, is_a_formula, is_gap, is_value
from .grid import Line, Sheet, folded
from .lists import ranking_separator
from .reading import Unread

SUMMARY = r"(?:sub)?totals?|sums?|averages?|avg|means?|median|overall|count"
OF_ATTENDANCE = r"capacity|quota|places|slots|seats|max(?:imum)?|(?:un)?availab\w+|absen\w+|away"
_OF_A_REMARK = re.compile(
    rf"(?i)(.*[ _])?({SUMMARY}|{OF_ATTENDANCE}|score|points|year|age|cohort|semester|time(stamp)?|(\w+)?date|duration"
    r"|submitted|e?-?mail|phone|(ip)?address|username|(i|p|response)?id|\w*nummer|progress|finished|status|token|tags"
    r"|comments?|notes?|remarks?|feedback|reasons?)(\W*|[ _](of|in|per|or|number|rating|weeks|students|\().*)"
)
# Each form adds these to every export, and perhaps the further columns that follow.
_SIGNS_OF_FORMS = [{"startdate(utc)", "networkid"}, {"respondentid", "collectorid"}, {"responseid", "recordeddate"}]
_SIGNS_OF_FORMS += [{"id", "starttime", "completiontime"}]
_OF_A_FORM = re.compile(
    r"(?i)#|id|(response|distribution) (type|channel)|(network|collector|respondent) id|custom data( \d+)?"
    r"|user ?language|ending|status|progress|duration \(in seconds\)|finished"
)
_OF_AN_INDEX = re.compile(r"(?i)|#|unnamed: ?[\d.]+|\.\.\.\d+|index|level_0|row|no\.?|nr\.?")
_ASKS_WHY = re.compile(r"(?i)\b(why|reasons?|explain|motivation|justif\w+|comments?|tell us|describe)\b")
_LABELS = re.compile(
    r"(?i)\\|[a-z] ?/ ?[a-z]|\(|^(t|i|j)$|\b(names|agents|id|item|good|chore|task|time|step|round|day|row|team|"
    r"player|user|member|judge|worker|applicant|candidate|group|value|valuation|rating|cost)s?$"
)
_TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ T,]+\d{1,2}:\d\d.*")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_NAMES = re.compile(r"(?i)\b(name|who|agent|person|participant|student|mentor|mentee|tutor|reviewer|voter)\b")
_BRACKETS, _DASH = re.compile(r"(.*?)\s*\[(.*)\]", re.DOTALL), re.compile(r"(.*?) - (.*)", re.DOTALL)
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_CHOICE = re.compile(
    r"(?i)choice|prefer|\bpref\d*\b|pick|wish|^(rank(ed|ing)?|priority)[ _#]*\d+$|^\d+(st|nd|rd|th) rank$"
)
_LAST = 1000  # after every choice that has a number
_A_PLACE = re.compile(r"(?i)(option|place|position|top|#) ?\d+")


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", header.casefold())


def may_be_a_remark(header: str, cells: Sequence[str]) -> bool:
    """Such as forms and organisers put beside the ratings. It is no reason by itself to leave numbers out."""
    filled = [cell for cell in cells if cell]
    return bool(
        (filled and all(map(_TIME.fullmatch, filled)))
        or (filled and all(map(_ADDRESS.fullmatch, filled)) and not choice_number(header))
        or numbers_the_rows(header, cells)
        or (_OF_A_FORM.fullmatch(header) and not (filled and all(map(is_value, filled))))
        or (_OF_A_REMARK.fullmatch(header) and not _BRACKETS.fullmatch(header))
        or _asks_why(header, cells)
    )


def _asks_why(header: str, cells: Collection[str]) -> bool:
    return bool(_ASKS_WHY.search(header)) and not all(map(is_value, cells))


def is_headed_by_a_form(header: str) -> bool:
    return bool(_OF_A_FORM.fullmatch(header))


def is_added_by_a_form(sheet: Sheet, at: int) -> bool:
    """Only in a sheet that has all the signs of that form."""
    headers = set(map(folded, [*sheet.header, *sheet.codes]))
    return is_headed_by_a_form(sheet.header[at]) and any(map(headers.issuperset, _SIGNS_OF_FORMS))


def numbers_the_rows(header: str, cells: Sequence[str]) -> bool:
    """pandas' own header says so, even where rows were sorted or dropped. Otherwise the numbers must count up."""
    is_headed_so = _OF_AN_INDEX.fullmatch(header) and cells and all(map(str.isdigit, cells))
    return bool(is_headed_so) and (header.casefold().startswith("unnamed") or counts_up(cells))


def is_a_label(corner: str) -> bool:
    """Whether a table's first cell says what the rows or columns are, and so is neither a name nor a value."""
    if is_a_formula(corner):
        return False
    return not corner or is_of_names(corner) or bool(_LABELS.search(corner) or _OF_AN_INDEX.fullmatch(corner))


def are_of_one_series(names: Collection[str]) -> bool:
    """Such as g1, g2, g3; a, b, c; or `Rate [Kites]`, `Rate [Maps]`."""
    patterns = {re.sub(r"\d+|\[.*\]|(?<![^\W_])[^\W_]$", "#", name) for name in names}
    return len(names) > 1 == len(patterns) and "#" in patterns.pop()


def is_of_names(header: str) -> bool:
    """Not "Student 1", which is one of them."""
    return bool(_NAMES.search(header)) and not re.search(r"\d|\[|\b[A-Z]$", header) and not says_choice(header)


def question_in(header: str, *, after_a_dash: bool) -> tuple[str, str] | None:
    """The two parts of a form's `Question [Name]`, or of `Question - Name`."""
    match = _BRACKETS.fullmatch(header) or (_DASH.fullmatch(header) if after_a_dash else None)
    return (folded(match[1]), as_name(match[2].strip())) if match and match[2].strip() else None


def choice_number(header: str) -> int | None:
    """Of headers such as `Choice 2`, `2nd` and `Second choice`."""
    if end := re.fullmatch(r"(?i)(?:your )?(top|last) (?:choice|pick|preference)", header):
        return 1 if end[1].lower() == "top" else _LAST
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
    plain = [at for at in free if not may_be_a_remark(sheet.header[at], list(cells[at]))]
    lists = [at for at in plain if ranking_separator(cells[at], known)]
    if len(lists) == 1 and not any(numbers[at] and says_choice(sheet.header[at]) for at in free):
        return lists
    free = [at for at in free if not _asks_why(sheet.header[at], cells[at])]
    naming = [at for at in plain if not known.isdisjoint(map(essence, cells[at]))]
    headed = [at for at in free if numbers[at] is not None and (says_choice(sheet.header[at]) or at in naming)]
    headed = headed or [at for at in free if says_choice(sheet.header[at]) and not all(map(is_value, cells[at]))]
    if people is None and not headed:
        headed = [at for at in free if _is_only_an_ordinal(sheet.header[at]) and not any(map(is_value, cells[at]))]
    if not headed:
        return naming
    for one, other in pairwise(sorted(headed, key=lambda at: numbers[at] or 0)):
        if numbers[one] and numbers[one] == numbers[other] and any(row[one] and row[other] for _, row in rows):
            raise Unread(
                f"line {sheet.line}: the columns {shown(sheet.header[one])} and {shown(sheet.header[other])} "
                f"are both headed as choice {numbers[one]}",
                {"ignore": [sheet.header[other]]},
            )
    for at in naming:
        if at not in headed and not all(map(NUMBER.fullmatch, cells[at])):
            header = sheet.header[at]
            raise Unread(
                f"the column {shown(header)} names people, and is not headed as a choice", {"ignore": [header]}
            )
    return sorted(headed, key=lambda at: numbers[at] or 0)


def _is_only_an_ordinal(header: str) -> bool:
    return header.casefold() in _ORDINALS or bool(ORDINAL.fullmatch(header) or _A_PLACE.fullmatch(header))
