"""Tell a table's layout from the flags and the header."""

from collections.abc import Iterable, Mapping

from ...support.errors import InputError, shown
from ..sources import Source
from .advice import advice
from .grid import Grid, Line, TextGrid, folded
from .layouts import LONG, row_per_pair, row_per_person, row_per_rating
from .matrices import matrix_ratings, read_matrix
from .ratings import Ratings, market_from_ratings


def grid_of(source: Source, sheet: str | None, *, keep_line_ends: bool = False) -> Grid:
    if isinstance(source.content, bytes) and source.is_workbook:
        from .workbooks import WorkbookGrid

        return WorkbookGrid(source.content, sheet)
    return TextGrid(source.text, keep_line_ends=keep_line_ends)


def parse_where(where: str | Iterable[str] | Mapping[str, object] | None) -> dict[str, set[str]]:
    """The values that each header may have."""
    if isinstance(where, Mapping):
        return {str(header): {str(value)} for header, value in where.items()}
    wanted: dict[str, set[str]] = {}
    for condition in where or () if isinstance(where, Iterable | None) and not isinstance(where, str) else [where]:
        header, equals, value = str(condition).partition("=")
        if not equals or not header.strip():
            raise InputError(f"--where takes HEADER=VALUE, not {shown(condition)}")
        wanted.setdefault(header, set()).add(value)
    return wanted


def ratings_in(
    grid: Grid, columns: dict[str, str], where: Mapping[str, set[str]], skips_blanks: bool, symmetric: bool
) -> Ratings:
    """A role that `columns` leaves out has its own name as its header."""
    layouts = [("left", "right", "left_value", "right_value"), ("left", "right", "value")]
    layouts = [roles for roles in (LONG, *layouts) if columns.keys() <= {*roles, "step"}]
    if not layouts:
        raise InputError("--columns takes either value, or left_value and right_value")
    for roles in layouts:
        headers = {role: role for role in roles} | columns
        if sheet := grid.with_columns(headers.values()):
            sheet.keep_only(where)
            return (row_per_rating if roles is LONG else row_per_pair)(sheet, headers, skips_blanks)
    headers = {"agent": "agent", "side": "side"} | columns
    if columns.keys() & {"agent", "side"} and "partner" not in columns:
        sheet = grid.with_columns(header for role, header in headers.items() if role != "value")
        if sheet and not sheet.has("partner"):
            sheet.keep_only(where)
            return row_per_person(sheet, headers)
    if symmetric and not columns and not _is_another_layout(grid):
        return matrix_ratings(read_matrix(grid, where), 0, None, ranks=False)
    if symmetric and not columns:
        try:
            market_from_ratings([matrix_ratings(read_matrix(grid, where), 0, None, ranks=False)], 0, True, False)
        except InputError as fault:
            raise InputError(f"as a matrix, {fault}. {advice(grid)}") from None
    raise _not_understood(grid, list(({role: role for role in layouts[0]} | columns).values()))


def _is_another_layout(grid: Grid) -> bool:
    return "--columns" in (hint := advice(grid)) and hint.startswith("It looks like")


def _not_understood(grid: Grid, wanted: list[str]) -> InputError:
    def closeness(line: Line) -> tuple[int, int]:
        return len(set(map(folded, wanted)) & set(map(folded, line[1]))), len(line[1])

    line, cells = max((line for _, lines in grid.openings() for line in lines), key=closeness, default=(1, []))
    absent = [header for header in wanted if folded(header) not in map(folded, cells)]
    return InputError(
        f"no header has the columns {', '.join(absent)}; line {line} has {shown(', '.join(cells))}. {advice(grid)}"
    )
