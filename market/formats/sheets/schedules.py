"""A schedule as a table: with a row for each match, or with a column for each person or for each step."""

import csv
import io
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple, cast

from ...model.joining import Match, oriented, own_steps, step_titles
from ...model.market import Market
from ...model.names import as_name, without_point_zero
from ...model.profile import SIDES
from ...model.schedule import ReadSteps, Schedule
from ...model.step_labels import SheetLog
from ...model.values import Value, exact
from ...support.deadline import check_limits
from ...support.errors import InputError, counted, first_few, notice, shown
from ..cells import counts_up
from .dates import is_a_date
from .grid import Grid, Line, Sheet, column, folded
from .headers import may_be_a_remark
from .reading import ROLES_IN_A_LOG, Reading
from .step_columns import STEP_HEADERS, Times, has_dates, is_a_step, steps_from, times_in

_EXPECTED = (
    "a schedule is a JSON list of steps, or a table with a column step, round, week or date, and beside it either left "
    "and right or a column for each person; --log-columns step=A,left=B,right=C names other headers"
)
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


class _Cell(NamedTuple):
    time: int  # its row, or its column if the steps go across
    line: int
    pair: list[str]  # with an empty name for someone who sits out
    repeats: str = ""


class _Table(NamedTuple):
    cells: list[_Cell]
    times: Times
    used: list[int]
    rows: list[Line]
    headers: tuple[str, str] = ("", "")  # of the two columns of names, if there are two


def schedule_in(grid: Grid, market: Market | None, reading: Reading, mode: str | None) -> ReadSteps:
    """The market tells which column is which side, and lends the headers that --columns gave its own."""
    people, lent = ({*market.names[0], *market.names[1]}, market.context.headers) if market else (set(), {})
    sheet, has_steps_down = _sheet_in(grid, reading.columns, lent)
    sheet.narrow(reading)
    for header in reading.ignore:
        sheet.place(header)
    roles: dict[str, str] = {role: role for role in SIDES if sheet.has(role)}
    roles |= {role: header for role, header in lent.items() if role in ROLES_IN_A_LOG and sheet.has(header)}
    reading = replace(reading, columns=roles | dict(reading.columns))
    cells, times, used, rows, headers = (_with_steps_down if has_steps_down else _with_steps_across)(
        sheet, people, reading
    )
    sheet.refuse_errors(rows, used)
    _check_names(cells, headers, people)
    time_of, labels = steps_from(times, None if mode == "any" else "has no matches") if cells else ([], None)
    if (
        labels
        and labels.question
        and not labels.rising
        and not (market and market.context.steps and market.context.steps.dates)
    ):
        raise InputError(labels.question)
    has_own_numbers = market and market.context.steps and market.context.steps.numbers
    if labels and not (labels.dates or has_own_numbers or mode == "any") and min(map(min, labels.numbers.values())) > 1:
        raise InputError(f"the schedule begins at {labels.named(0)}, and fairness depends on the steps before")
    matches = [Match(time_of[cell.time], cell.line, cell.pair) for cell in cells if all(cell.pair)]
    headers = cast(tuple[str, str], SIDES) if reading.columns.keys() >= set(SIDES) else headers
    if market:
        matches, (left, right), _ = oriented(matches, headers, market)
        headers = left, right
    step_of = own_steps(labels, matches, "time" if mode == "any" else mode) if labels else []
    steps: list[list[Match]] = [[] for _ in range(max(step_of, default=-1) + 1)]
    marks: list[set[Value]] = [set() for _ in steps]
    for match in matches:
        steps[step_of[match.time]].append(match)
    for cell in cells:
        try:
            marks[step_of[time_of[cell.time]]].add(exact(cell.repeats or "no"))
        except InputError as error:
            raise InputError(f"line {cell.line}: {error}") from None
    doubts = [*times.doubts(), *_about_other_columns(sheet, rows, used, times, time_of if has_steps_down else None)]
    left_out = [*map(shown, sheet.left_out(rows, used).values()), *sheet.rows_left_out()]
    sources = first_few([sheet.header[at] for at in used])
    told = counted(len(steps), "different time" if labels and labels.unit == "time" else "step")
    notice("read a schedule of %s from the columns %s; left out: %s", told, sources, ", ".join(left_out) or "nothing")
    for remark in (*grid.remarks, *doubts):
        notice("%s", remark)
    read = ReadSteps(([list(match.pair) for match in step] for step in steps), _loop_from(marks))
    read.log = SheetLog(labels, tuple(tuple(match[:2] for match in step) for step in steps), headers, tuple(doubts))
    read.titles = step_titles(labels, step_of) if labels else ()
    return read


def _sheet_in(grid: Grid, named: Mapping[str, str], lent: Mapping[str, str]) -> tuple[Sheet, bool]:
    """And whether its steps go down."""
    known = {*STEP_HEADERS, *map(folded, filter(None, [named.get("step"), lent.get("step")]))}
    if sheet := grid.find(lambda cells: len(cells) > 1 and not known.isdisjoint(map(folded, cells))):
        return sheet, True
    for delimiter, lines in grid.openings():
        for (number, above), (_, below) in pairwise(line for line in lines if any(line[1])):
            is_above_dates = not any(map(is_a_date, above)) and any(map(has_dates, above, below))
            is_wide = min(sum(map(bool, above)), sum(map(bool, below))) > 2
            if is_wide and (is_above_dates or set(SIDES) <= set(map(folded, above))):
                return grid.sheet_at(number, delimiter, lines), True
            if is_wide:
                break
    if sheet := grid.find(lambda cells: any(is_a_step(cell.strip()) for cell in cells[1:])):
        return sheet, False
    raise InputError(_EXPECTED)


def _with_steps_down(sheet: Sheet, people: set[str], reading: Reading) -> _Table:
    repeats_at = [sheet.place(_REPEATS)] if sheet.has(_REPEATS) else []
    sides = [sheet.place(reading.columns[side]) for side in SIDES if side in reading.columns]
    rows = sheet.rows(1)
    free = [at for at in sheet.free([*repeats_at, *sides]) if as_name(sheet.header[at]) not in people]
    free += [at for at in sheet.filters if folded(sheet.header[at]) in STEP_HEADERS]
    if not rows:
        return _Table([], Times(), [], [])
    times = times_in(sheet, rows, free, reading.columns.get("step"), reading.dates, by_clock=True)
    if not times.places:
        raise next(iter(times.unread.values()), InputError(_EXPECTED))
    times = times.only(list(times.places)[:1]) if repeats_at else times
    when = sorted(chain(*times.places.values()))
    free, is_wide = sheet.free([*when, *times.unread, *repeats_at]), False
    if people and not repeats_at and (whole := _with_pairs_in_cells(sheet, rows, free, people)):
        return _Table(whole[0], times, [*when, *whole[1]], rows)
    if len(sides) == 2:
        free = sides
    elif is_wide := any(as_name(sheet.header[at]) in people for at in free):
        free = [at for at in free if sheet.header[at] in people or not _is_beside(sheet, rows, at, people)]
    elif len(free) > 2:
        free = [at for at in free if not _is_beside(sheet, rows, at, people)]
        is_wide = not people and len(free) > 2
    if not is_wide and len(free) != 2:
        raise InputError(
            f"line {sheet.line}: which columns hold the pair? Head them left and right, or name them with "
            "--log-columns left=A,right=B"
        )
    used, cells = [*when, *free, *repeats_at], []
    for number, (line, given) in enumerate(sheet.rows(max(when if is_wide else used) + 1, raw=True)):
        row = given + [""] * (len(sheet.header) - len(given))
        pairs = [[sheet.header[at], _name(row[at])] for at in free] if is_wide else [[_name(row[at]) for at in free]]
        cells += [_Cell(number, line, pair, row[repeats_at[0]].strip() if repeats_at else "") for pair in pairs]
    return _Table(cells, times, used, rows, ("", "") if is_wide else (sheet.header[free[0]], sheet.header[free[1]]))


def _check_names(cells: list[_Cell], headers: tuple[str, str], people: set[str]) -> None:
    for _, line, pair, _ in cells if people else ():
        for name in (name for name in pair if len(_people_in(name, people)) > 1):
            raise InputError(
                f"line {line}: the cell {shown(name)} names several people; give each match a row of its own, "
                "with one name in the column left and one in the column right"
            )
    if (lonely := [cell for cell in cells if any(cell.pair) > all(cell.pair)]) and not any(all(c.pair) for c in cells):
        where = f"the column {shown(header)}" if (header := headers[lonely[0].pair.index("")]) else "a cell"
        raise InputError(f"line {lonely[0].line}: {where} has no name, and no row has a whole match")
    if lonely and headers[0]:
        notice("a row with only one name is no match; line %d is the first of %d", lonely[0].line, len(lonely))


def _about_other_columns(
    sheet: Sheet, rows: list[Line], used: list[int], times: Times, time_of: list[int] | None
) -> Iterator[str]:
    """One that varies may say which rows count. Not so one that numbers them, or that has words such as `Monday`."""
    for at, name in sheet.left_out(rows, used).items():
        cells = column(rows, at)
        if at in sheet.ignored or len(set(cells)) < 2 or (len(cells) > 2 and counts_up(cells)):
            continue
        ignoring = f"add --log-ignore {shlex.quote(name)}" if sheet.header[at] else "remove it"
        if at in times.unread and any(map(str.isdigit, "".join(cells))):
            yield (
                f"the column {shown(name)} was not used, since on {times.unread[at]}; if it says when the matches "
                f"were, write it so, and if not, {ignoring}"
            )
        elif at not in times.unread or not time_of or len(set(zip(time_of, cells))) > len(set(time_of)):
            yield (
                f"the column {shown(name)} varies, and was not used; if it says which rows are matches, add "
                f"--log-where {shlex.quote(name + '=VALUE')}; if it says when, write each time in one column, as "
                f"2027-01-31 09:00; and otherwise {ignoring}"
            )


def _people_in(cell: str, people: set[str]) -> list[str]:
    """Those of a cell such as `Ann & Xia`; none unless it has only names that are known."""
    parts = [] if cell in people else _BETWEEN_NAMES.split(cell.strip())
    return parts if all(part in people for part in parts) else []


def _with_pairs_in_cells(
    sheet: Sheet, rows: list[Line], free: list[int], people: set[str]
) -> tuple[list[_Cell], list[int]] | None:
    """If each cell that names anybody has a whole match, as under the headers `Table 1` and `Table 2`."""
    opening = [cell for _, cells in rows[:10] for cell in cells]
    if not any(len(_people_in(cell, people)) == 2 for cell in opening) or not people.isdisjoint(sheet.header):
        return None
    used = [at for at in free if any(cell in people or _people_in(cell, people) for cell in column(rows, at))]
    filled = [(number, line, cells[at]) for number, (line, cells) in enumerate(rows) for at in used if cells[at]]
    if any(cell in people for _, _, cell in filled):
        return None
    for _, line, cell in (each for each in filled if len(_people_in(each[2], people)) != 2):
        raise InputError(f"line {line}: the cell {shown(cell)} does not name two people of this market, as others do")
    return [_Cell(number, line, _people_in(cell, people)) for number, line, cell in filled], used


def _is_beside(sheet: Sheet, rows: list[Line], at: int, people: set[str]) -> bool:
    """Whether a column holds something else than partners."""
    cells = set(column(rows, at))
    if not people:
        return may_be_a_remark(sheet.header[at], column(rows, at))
    return set(map(without_point_zero, people)).isdisjoint(without_point_zero(as_name(_name(c))) for c in cells if c)


def _with_steps_across(sheet: Sheet, people: set[str], reading: Reading) -> _Table:
    steps, rows = [at for at in sheet.free(()) if is_a_step(sheet.header[at])], sheet.rows(1)
    others = [
        at for at in range(min(steps, default=0)) if at not in sheet.ignored and not _is_beside(sheet, rows, at, people)
    ]
    if len(others) != 1:
        raise InputError(f"line {sheet.line}: one column, before those of the steps, must have the people's names")
    (times := Times()).add("step", 0, [sheet.header[at] for at in steps], [sheet.line] * len(steps), reading.dates)
    cells = [
        _Cell(number, line, [_name(row[others[0]]), _name(row[at])])
        for number, at in enumerate(steps)
        for line, row in rows
    ]
    return _Table(cells, times, [*others, *steps], rows)


def _name(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_guard(cell[1:]) and cell[1:].strip() else cell.strip()


def _loop_from(marks: list[set[Value]]) -> int | None:
    start = next((t for t, mark in enumerate(marks) if mark != {0}), None)
    if start is not None and any(mark != {1} for mark in marks[start:]):
        raise InputError(f'the column "{_REPEATS}" must be no up to some step, and yes from there on')
    return start
