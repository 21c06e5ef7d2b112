"""A schedule as a table: with a row for each match, or with a column for each person or for each step."""

import csv
import io
import re
import unicodedata
from functools import cache
from itertools import islice
from typing import NamedTuple, cast

from ...model.market import Market
from ...model.names import Names, as_name, without_point_zero
from ...model.schedule import ReadSteps, Schedule
from ...model.values import Value, exact
from ...support.deadline import check_limits
from ...support.errors import InputError, counted, first_few, notice, shown
from ...support.result import Json
from .grid import Grid, Line, Sheet, column, folded
from .headers import stray
from .step_columns import STEP_HEADERS, is_a_step, numbered_steps, with_dates_beside

_REPEATS = "repeats"
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_BETWEEN_NAMES = re.compile(r"\s*[&+/,;\N{EN DASH}]\s*|\s+(?:-|and|with)\s+")
_SAFE = re.compile(r"[1-9][0-9]{0,10}|0|[^\W\d_].*(?<!\s)", re.DOTALL)
_CONVERTED = re.compile(rf"(?i)true|false|(?:{_MONTHS})[a-z]*[-/., ]*[0-9].*")


def _needs_guard(name: str) -> bool:
    """Whether a spreadsheet would run it as a formula, trim it, or turn it into another number or a date."""
    return not _SAFE.fullmatch(name) or bool(_CONVERTED.fullmatch(name))


def guarded(name: str) -> str:
    return ("'" if _needs_guard(name) else "") + name


def schedule_csv(schedule: Schedule, loop_from: int | None, delimiter: str) -> str:
    """Such a name gets an apostrophe in front, which marks text in every spreadsheet, and which reading removes."""
    text = io.StringIO()
    text.write(delimiter.join(["step", "left", "right", *([_REPEATS] if loop_from is not None else [])]) + "\r\n")
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    as_text = cache(guarded)
    for t, step in enumerate(schedule):
        check_limits()
        repeats = [] if loop_from is None else ["yes" if t >= loop_from else "no"]
        writer.writerows([t + 1, *map(as_text, pair), *repeats] for pair in step)
        if not step:
            writer.writerow([t + 1, "", "", *repeats])
    # Excel takes a file without this mark for the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def is_written_by_ef1(text: str, steps: ReadSteps) -> bool:
    """Whether the file is just what `schedule_csv` makes of these steps."""
    own = (
        schedule_csv(cast(Schedule, steps), steps.loop_from, each) for each in ",\t" if f"step{each}left" in text[:12]
    )
    return any(text.lstrip("\ufeff").splitlines() == each.lstrip("\ufeff").splitlines() for each in own)


class _Match(NamedTuple):
    line: int
    step: str
    pair: list[str]  # with an empty name for someone who sits out
    repeats: str = ""


def schedule_in(grid: Grid, market: Market | None, *, may_skip_steps: bool = False) -> ReadSteps:
    """The market tells which column is which side."""
    names = market.names if market else None
    by_rows = grid.find(lambda cells: len(cells) > 1 and any(folded(cell) in STEP_HEADERS for cell in cells))
    sheet = by_rows or grid.find(lambda cells: any(is_a_step(cell.strip()) for cell in cells[1:]))
    if sheet is None:
        raise InputError(
            "a schedule is a JSON list of steps, or a table with a column step, round, week or date, "
            "and beside it either left and right or a column for each person"
        )
    people = {*names[0], *names[1]} if names else set()
    matches, used, rows = (_with_steps_down if by_rows else _with_steps_across)(sheet, people)
    sheet.refuse_errors(rows, used)
    for line, _, pair, _ in matches if people else ():
        for name in (name for name in pair if len(_people_in(name, people)) > 1):
            raise InputError(
                f"line {line}: the cell {shown(name)} names several people; give each match a row of its own, "
                "with one name in the column left and one in the column right"
            )
    places: dict[str, str] = {}
    for match in matches:
        places.setdefault(match.step, f"line {match.line}")
    numbers, labels = numbered_steps(places, None if may_skip_steps else "has no matches")
    labels = with_dates_beside(labels, sheet, rows, {match.line: numbers[match.step] for match in matches})
    order = range(len(labels.texts))
    schedule: list[list[list[str]]] = [[] for _ in order]
    repeating: list[set[Value]] = [set() for _ in order]
    for line, step, pair, repeats in matches:
        try:
            repeating[numbers[step]].add(exact(repeats or "no"))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        schedule[numbers[step]] += [pair] if all(pair) else []
    has_own_numbers = market and market._labels and not market._labels.are_dates
    if order and not labels.are_dates and int(labels.texts[0]) > 1 and not (has_own_numbers or may_skip_steps):
        raise InputError(f"the schedule begins at step {labels.texts[0]}, and fairness depends on the steps before")
    left_out = ", ".join(map(shown, sheet.left_out(rows, used).values())) or "nothing"
    sources = first_few([sheet.header[at] for at in used])
    notice("read a schedule of %s from the columns %s; left out: %s", counted(len(order), "step"), sources, left_out)
    for remark in grid.remarks:
        notice("%s", remark)
    labelled = sheet.has("left") and sheet.has("right")
    return ReadSteps(_oriented(schedule, names, labelled), _loop_from(repeating), labels if order else None)


def _with_steps_down(sheet: Sheet, people: set[str]) -> tuple[list[_Match], list[int], list[Line]]:
    step_at = sheet.place(next(name for name in STEP_HEADERS if sheet.has(name)))
    repeats_at = [sheet.place(_REPEATS)] if sheet.has(_REPEATS) else []
    free, is_wide = sheet.free([step_at, *repeats_at]), False
    if people and not repeats_at and (whole := _with_pairs_in_cells(sheet, step_at, free, people)):
        return whole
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


def _people_in(cell: str, people: set[str]) -> list[str]:
    """Those of a cell such as `Ann & Xia`; none unless it has only names that are known."""
    parts = [] if cell in people else _BETWEEN_NAMES.split(cell.strip())
    return parts if all(part in people for part in parts) else []


def _with_pairs_in_cells(
    sheet: Sheet, step_at: int, free: list[int], people: set[str]
) -> tuple[list[_Match], list[int], list[Line]] | None:
    """If each cell that names anybody has a whole match, as under the headers `Table 1` and `Table 2`."""
    opening = [cell for _, cells in islice(sheet.grid.below(sheet.line, sheet.delimiter), 10) for cell in cells]
    if not any(len(_people_in(cell, people)) == 2 for cell in opening) or not people.isdisjoint(sheet.header):
        return None
    rows = sheet.rows(step_at + 1)
    used = [at for at in free if any(cell in people or _people_in(cell, people) for cell in column(rows, at))]
    filled = [(line, cells[step_at], cells[at]) for line, cells in rows for at in used if cells[at]]
    if any(cell in people for _, _, cell in filled):
        return None
    for line, _, cell in (each for each in filled if len(_people_in(each[2], people)) != 2):
        raise InputError(f"line {line}: the cell {shown(cell)} does not name two people of this market, as others do")
    return [_Match(line, step, _people_in(cell, people)) for line, step, cell in filled], [step_at, *used], rows


def _is_beside(sheet: Sheet, at: int, people: set[str]) -> bool:
    """Whether a column holds something else than partners."""
    cells = column(sheet.rows(1), at)
    if not people:
        return bool(stray(sheet.header[at], cells))
    return people.isdisjoint(without_point_zero(as_name(_name(cell))) for cell in cells if cell)


def _with_steps_across(sheet: Sheet, people: set[str]) -> tuple[list[_Match], list[int], list[Line]]:
    steps = [at for at, header in enumerate(sheet.header) if is_a_step(header)]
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
