"""Tell a table's layout from the flags and the header, and list its ratings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ...model.names import suggestion
from ...model.profile import SIDES
from ...support.errors import InputError, shown
from ..pasted.recognising import pasted_table
from ..sources import Source
from .grid import Grid, Line, ListedGrid, TextGrid, folded
from .layouts import row_per_pair, row_per_person, row_per_rating
from .matrices import Table, refuse_if_transposed
from .ratings import Ratings
from .reading import LONG, Reading, placed

_PAIRS = [("left", "right", "left_value", "right_value"), ("left", "right", "value")]
_ONE_SIDED = [("agent", "partner", "value"), ("left", "right", "left_value")]


class NoLayout(InputError):
    """Nothing says what the columns are."""


def grid_of(source: Source, sheet: str | None, flag: str = "--sheet", *, keep_line_ends: bool = False) -> Grid:
    grid: Grid
    if isinstance(source.content, bytes) and source.is_workbook:
        from .workbooks import WorkbookGrid

        grid = WorkbookGrid(source.content, sheet, flag)
    elif pasted := pasted_table(source):
        grid = ListedGrid(pasted.rows, pasted=pasted)
    else:
        grid = TextGrid(source.text, keep_line_ends=keep_line_ends)
    grid.label = source.label
    return grid


def ratings_in(grids: Sequence[Grid], reading: Reading) -> list[Ratings]:
    """Of one sheet, or of the left side's and the right side's."""
    parts = [_in_one(grids[0], reading)] if len(grids) == 1 else _in_two(grids, reading)
    for header in reading.ignore:
        if not any(part.sheet.has(header) for part in parts):
            raise InputError(f"--ignore: there is no column {shown(header)}{suggestion(header, parts[0].sheet.header)}")
    return parts


def _in_one(grid: Grid, reading: Reading) -> Ratings:
    """A role that `columns` leaves out has its own name as its header."""
    columns = dict(reading.columns)
    layouts = [LONG, *_PAIRS, *(_ONE_SIDED if reading.needs_only_left else ())]
    layouts = [roles for roles in layouts if columns.keys() <= {*roles, "step"}]
    if not layouts:
        raise InputError("--columns takes either value, or left_value and right_value")
    for roles in () if reading.no_header or reading.no_names else layouts:
        headers = {role: role for role in roles} | columns
        if sheet := grid.with_columns(headers.values()):
            sheet.narrow(reading)
            return (row_per_rating if "agent" in roles else row_per_pair)(sheet, headers, reading)
    is_of_one_side = (reading.symmetric or reading.needs_only_left) and columns.keys() <= {"agent", "value"}
    if columns.keys() & {"agent", "side"} and "partner" not in columns:
        headers = {"agent": "agent", "side": "side"} | columns
        sheet = grid.with_columns(header for role, header in headers.items() if role != "value")
        if sheet and not sheet.has("partner"):
            sheet.narrow(reading)
            if ratings := row_per_person(sheet, headers, reading):
                return ratings
            reading, is_of_one_side = replace(reading, columns=headers), "step" not in headers
    if is_of_one_side and ("agent" not in columns or grid.with_columns([columns["agent"]])):
        table = Table(grid, reading)
        table.find_names(None)
        return table.ratings(0, None)
    if not columns and (grid.pasted or reading.no_header or reading.no_names):
        raise NoLayout("nothing says whether this table has one side's values, or both sides'")
    wanted = {"agent": columns["agent"]} if is_of_one_side else {role: role for role in layouts[0]} | columns
    raise _not_understood(grid, list(wanted.values()))


def _in_two(grids: Sequence[Grid], reading: Reading) -> list[Ratings]:
    if not reading.columns.keys() <= {"agent", "value"}:
        raise InputError(
            "--right is for a sheet of each side, where --columns takes only agent, and value for a question"
        )
    tables, parts = [], []
    for side, grid in enumerate(grids):
        with _about(grid):
            tables.append(Table(grid, reading, side))
    if "agent" in reading.columns and not any(table.given for table in tables):
        raise _not_understood(grids[0], [reading.columns["agent"]])
    for side, table in enumerate(tables):
        with _about(grids[side]):
            table.find_names(tables[1 - side])
    for side, table in enumerate(tables):
        with _about(grids[side]):
            table.name_partners_after(tables[1 - side])
    refuse_if_transposed(*tables)
    for side, table in enumerate(tables):
        with _about(grids[side]):
            parts.append(table.ratings(side, set(tables[1 - side].agents)))
        parts[side].where = f" of the {SIDES[side]} matrix"
    return parts


@contextmanager
def _about(grid: Grid) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise placed(grid.label, error) from None


def _not_understood(grid: Grid, wanted: list[str]) -> NoLayout:
    def closeness(line: Line) -> tuple[int, int]:
        return len(set(map(folded, wanted)) & set(map(folded, line[1]))), len(line[1])

    line, cells = max((line for _, lines in grid.openings() for line in lines), key=closeness, default=(1, []))
    absent = [header for header in wanted if folded(header) not in map(folded, cells)]
    return NoLayout(f"no header has the columns {', '.join(absent)}; line {line} has {shown(', '.join(cells))}")
