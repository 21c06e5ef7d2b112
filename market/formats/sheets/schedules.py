"""A schedule as a table: `step`, `left` and `right`, with a row for each match."""

import csv
import io
import re
import unicodedata
from collections import defaultdict

from ...model.names import Names, without_point_zero
from ...model.schedule import Schedule
from ...model.values import Value, exact
from ...support.errors import InputError
from ...support.result import Json
from .grid import Grid, folded
from .ratings import consecutive, whole_step

_STEP_HEADERS, _REPEATS = ("step", "round"), "repeats"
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


def schedule_in(grid: Grid, names: Names | None) -> tuple[list[Json], int | None]:
    """The steps, and the one from which they repeat, if any. `names` tells which column is which side."""
    sheet = grid.find(lambda cells: len(cells) > 2 and any(folded(cell) in _STEP_HEADERS for cell in cells))
    if sheet is None:
        raise InputError(
            "a schedule is a JSON list of steps, or a table with the columns step (or round), left and right"
        )
    step_at = sheet.place("step" if sheet.has("step") else "round")
    repeats_at = sheet.place(_REPEATS) if sheet.has(_REPEATS) else None
    labelled = sheet.has("left") and sheet.has("right")
    places = (
        [sheet.place("left"), sheet.place("right")]
        if labelled
        else [at for at, header in enumerate(sheet.header) if header and at not in (step_at, repeats_at)]
    )
    if len(places) != 2:
        raise InputError(f"line {sheet.line}: which columns hold the pair? Head them left and right")
    steps: defaultdict[int, list[list[str]]] = defaultdict(list)
    repeating: defaultdict[int, set[Value]] = defaultdict(set)
    for line, cells in sheet.rows(max(step_at, *places, repeats_at or 0) + 1, raw=True):
        try:
            step = whole_step(cells[step_at].strip())
            repeating[step].add(0 if repeats_at is None else exact(cells[repeats_at].strip() or "no"))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        pair = [_name(cells[at]) for at in places]
        steps[step] += [pair] if all(pair) else []  # someone who sits out
    order = consecutive(steps, "has no matches")
    if order and order[0] > 1:
        raise InputError(f"the schedule begins at step {order[0]}, and fairness depends on the steps before")
    schedule = [steps[step] for step in order]
    return _oriented(schedule, names, labelled), _loop_from([repeating[step] for step in order])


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
