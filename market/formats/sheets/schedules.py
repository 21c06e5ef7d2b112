"""A schedule as a table: with a row for each match, or with a column for each person or for each step."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from ...model.names import Names, as_name, without_point_zero
from ...model.schedule import Schedule
from ...model.values import Value, exact
from ...support.errors import InputError, counted, first_few, notice, shown
from ...support.result import Json
from .grid import Grid, Line, Sheet, column, folded
from .headers import stray
from .ratings import consecutive, whole_step

_STEP_HEADERS, _REPEATS = ("step", "round", "week", "session", "day", "date", "month", "period"), "repeats"
_NUMBERED_STEP = re.compile(rf"(?i)(?:{'|'.join(_STEP_HEADERS)})\s*(\d{{1,9}})")
_DATES: tuple[str, ...] = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%d %b %Y",
    "%d %B %Y",
)
_DATES += ("%b %d, %Y", "%B %d, %Y", "%d-%b-%y", "%d-%m-%Y", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_SAFE = re.compile(r"[1-9][0-9]{0,10}|0|[^\W\d_].*(?<!\s)", re.DOTALL)
_CONVERTED = re.compile(rf"(?i)true|false|(?:{_MONTHS})[a-z]*[-/., ]*[0-9].*")


def _needs_guard(name: str) -> bool:
    """Whether a spreadsheet would run it as a formula, trim it, or turn it into another number or a date."""
    return not _SAFE.fullmatch(name) or bool(_CONVERTED.fullmatch(name))


def schedule_csv(schedule: Schedule, loop_from: int | None, delimiter: str) -> str:
    """Such a name gets an apostrophe in front, which marks text in every spreadsheet, and which reading removes."""
    text = io.StringIO()
    text.write(delimiter.join(["step", "left", "right", *([_REPEATS] if loop_from is not None else [])]) + "\r\n")
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    for t, step in enumerate(schedule):
        repeats = [] if loop_from is None else ["yes" if t >= loop_from else "no"]
        writer.writerows(
            [t + 1, *(("'" if _needs_guard(name) else "") + name for name in pair), *repeats] for pair in step
        )
    # Excel takes a file without this mark for the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


class _Match(NamedTuple):
    line: int
    step: str
    pair: list[str]  # with an empty name for someone who sits out
    repeats: str = ""


def schedule_in(grid: Grid, names: Names | None) -> tuple[list[Json], int | None]:
    """The steps, and the one from which they repeat, if any. `names` tells which column is which side."""
    by_rows = grid.find(lambda cells: len(cells) > 1 and any(folded(cell) in _STEP_HEADERS for cell in cells))
    sheet = by_rows or grid.find(lambda cells: any(_is_a_step(cell.strip()) for cell in cells[1:]))
    if sheet is None:
        raise InputError(
            "a schedule is a JSON list of steps, or a table with a column step, round, week or date, "
            "and beside it either left and right or a column for each person"
        )
    people = {*names[0], *names[1]} if names else set()
    matches, used, rows = (_with_steps_down if by_rows else _with_steps_across)(sheet, people)
    sheet.refuse_errors(rows, used)
    numbers = _step_numbers(matches)
    steps: defaultdict[int, list[list[str]]] = defaultdict(list)
    repeating: defaultdict[int, set[Value]] = defaultdict(set)
    for line, step, pair, repeats in matches:
        try:
            repeating[numbers[step]].add(exact(repeats or "no"))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        steps[numbers[step]] += [pair] if all(pair) else []
    order = consecutive(steps, "has no matches")
    if order and order[0] > 1:
        raise InputError(f"the schedule begins at step {order[0]}, and fairness depends on the steps before")
    schedule = [steps[step] for step in order]
    left_out = ", ".join(map(shown, sheet.left_out(rows, used).values())) or "nothing"
    sources = first_few([sheet.header[at] for at in used])
    notice("read a schedule of %s from the columns %s; left out: %s", counted(len(order), "step"), sources, left_out)
    for remark in grid.remarks:
        notice("%s", remark)
    labelled = sheet.has("left") and sheet.has("right")
    return _oriented(schedule, names, labelled), _loop_from([repeating[step] for step in order])


def _with_steps_down(sheet: Sheet, people: set[str]) -> tuple[list[_Match], list[int], list[Line]]:
    step_at = sheet.place(next(name for name in _STEP_HEADERS if sheet.has(name)))
    repeats_at = [sheet.place(_REPEATS)] if sheet.has(_REPEATS) else []
    free, is_wide = sheet.free([step_at, *repeats_at]), False
    if sheet.has("left") and sheet.has("right"):
        free = [sheet.place("left"), sheet.place("right")]
    elif is_wide := any(as_name(sheet.header[at]) in people for at in free):
        free = [at for at in free if sheet.header[at] in people or not _is_beside(sheet, at, people)]
    elif len(free) > 2:
        free = [at for at in free if not _is_beside(sheet, at, people)]
        is_wide = not people and len(free) > 2
    if not is_wide and len(free) != 2:
        raise InputError(f"line {sheet.line}: which columns hold the pair? Head them left and right")
    used, matches = [step_at, *free, *repeats_at], []
    rows = sheet.rows(step_at + 1 if is_wide else max(used) + 1, raw=True)
    for line, given in rows:
        cells = given + [""] * (len(sheet.header) - len(given))
        pairs = (
            [[sheet.header[at], _name(cells[at])] for at in free] if is_wide else [[_name(cells[at]) for at in free]]
        )
        repeats = cells[repeats_at[0]].strip() if repeats_at else ""
        matches += [_Match(line, cells[step_at].strip(), pair, repeats) for pair in pairs]
    return matches, used, rows


def _is_beside(sheet: Sheet, at: int, people: set[str]) -> bool:
    """Whether a column holds something else than partners."""
    cells = column(sheet.rows(1), at)
    if not people:
        return bool(stray(sheet.header[at], cells))
    return people.isdisjoint(without_point_zero(as_name(_name(cell))) for cell in cells if cell)


def _with_steps_across(sheet: Sheet, people: set[str]) -> tuple[list[_Match], list[int], list[Line]]:
    steps = [at for at, header in enumerate(sheet.header) if _is_a_step(header)]
    others = [at for at in range(steps[0]) if not _is_beside(sheet, at, people)]
    if len(others) != 1:
        raise InputError(f"line {sheet.line}: one column, before those of the steps, must have the people's names")
    rows = sheet.rows(others[0] + 1)
    matches = [
        _Match(line, sheet.header[at], [_name(cells[others[0]]), _name(cells[at])])
        for at in steps
        for line, cells in rows
    ]
    return matches, [*others, *steps], rows


def _is_a_step(header: str) -> bool:
    return bool(_NUMBERED_STEP.fullmatch(header) or any(_readings([header])))


def _readings(dates: Sequence[str]) -> Iterator[list[datetime]]:
    """Under each format that fits them all."""
    for form in _DATES:
        with suppress(ValueError):
            yield [datetime.strptime(date, form) for date in dates]


def _step_numbers(matches: list[_Match]) -> dict[str, int]:
    """Dates count in their order. Where day and month could be either way round, the rows must settle that."""
    lines = {match.step: match.line for match in reversed(matches)}
    steps = list(dict.fromkeys(match.step for match in matches))
    orders = {
        tuple(map({date: n for n, date in enumerate(sorted(set(dates)), 1)}.__getitem__, dates))
        for dates in _readings(steps)
    }
    if len(orders) > 1 and not (orders := {order for order in orders if list(order) == sorted(order)}):
        raise InputError(f"the order of the dates {first_few(steps)} is ambiguous; write them as 2027-01-31")
    if orders:
        return dict(zip(steps, min(orders)))
    numbers = {}
    for step in steps:
        try:
            numbers[step] = whole_step(match[1] if (match := _NUMBERED_STEP.fullmatch(step)) else step)
        except InputError as error:
            raise InputError(
                f"line {lines[step]}: {error}, and the steps are not all dates such as 2027-01-31"
            ) from None
    return numbers


def _name(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_guard(cell[1:]) and cell[1:].strip() else cell.strip()


def _oriented(schedule: list[list[list[str]]], names: Names | None, labelled: bool) -> list[Json]:
    """With the sides in the market's order, and its spelling of ids that were saved as 1.0."""
    known = [set(side) for side in names or ((), ())]
    first = {unicodedata.normalize("NFC", pair[0]) for step in schedule for pair in step}
    turned = not labelled and first.isdisjoint(known[0]) and not first.isdisjoint(known[1])

    def spelled(side: int, name: str) -> str:
        return without_point_zero(name) if name not in known[side] and without_point_zero(name) in known[side] else name

    return [[[spelled(side, pair[side ^ turned]) for side in (0, 1)] for pair in step] for step in schedule]


def _loop_from(marks: list[set[Value]]) -> int | None:
    start = next((t for t, mark in enumerate(marks) if mark != {0}), None)
    if start is not None and any(mark != {1} for mark in marks[start:]):
        raise InputError(f'the column "{_REPEATS}" must be no up to some step, and yes from there on')
    return start
