"""One sheet of an xlsx, xls or ods workbook, through python-calamine."""

import io
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from math import prod

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, MergedCellsNotSupported, SheetVisibleEnum

from ...support import limits
from ...support.deadline import LimitReached
from ...support.errors import InputError, shown
from .grid import Grid, Line, cell_name, column_name, folded
from .workbook_marks import Cell, Marks, marks_in

_OPENING = 100  # rows
_HIDDEN_NAMED = 10  # rows and columns, so that the notice stays short


class WorkbookGrid(Grid):
    def __init__(self, data: bytes, sheet: str | None, flag: str) -> None:
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            chosen, merged = _with_merged_cells(book, _sheet_name(book, sheet, flag))
            if (cells := prod(last + 1 for last in chosen.end or (0, 0))) > limits.RATINGS:
                raise InputError(f"the sheet spans {cells:,} cells; the limit is {limits.RATINGS:,}")
            marks = _marks(data, chosen.name)
            rows = chosen.to_python(skip_empty_area=False)
        except (CalamineError, OSError) as error:
            raise InputError(f"this is no workbook that can be read ({error}); save it as CSV") from None
        except OverflowError:
            where = " or ".join(f"cell {cell_name(y + 1, x)}" for y, x in marks.too_long[:3]) or "a cell"
            raise InputError(f"{where} is formatted as a date or duration, and is too large for one") from None
        self.lines = [(number, [_text(cell) for cell in row]) for number, row in enumerate(rows, 1)]
        self._merged = merged or marks.merged
        self._enter(marks.errors)
        self.remarks = self._hidden(marks)

    def _enter(self, errors: Mapping[tuple[int, int], str]) -> None:
        """They may lie outside what python-calamine takes for the table."""
        height = max([len(self.lines), *(y + 1 for y, _ in errors)])
        width = max([len(self.lines[0][1]) if self.lines else 0, *(x + 1 for _, x in errors)])
        if height * width > limits.RATINGS:
            raise InputError(f"the sheet spans {height * width:,} cells; the limit is {limits.RATINGS:,}")
        self.lines += [(number + 1, []) for number in range(len(self.lines), height)]
        for _, cells in self.lines:
            cells += [""] * (width - len(cells))
        for (y, x), text in errors.items():
            self.lines[y][1][x] = text

    def _hidden(self, marks: Marks) -> list[str]:
        def named(what: str, cells: Iterable[str]) -> list[str]:
            return [f"{what} ({shown(first)})" for first in islice((cell for cell in cells if cell), 1)]

        found = [name for y, cells in self.lines if y - 1 in marks.hidden_rows for name in named(f"row {y}", cells)]
        for x in sorted(marks.hidden_columns):
            found += named(f"column {column_name(x)}", (cells[x] for _, cells in self.lines if x < len(cells)))
        more = f" and {len(found) - _HIDDEN_NAMED:,} more" if len(found) > _HIDDEN_NAMED else ""
        return (
            [f"hidden in the workbook, and read all the same: {', '.join(found[:_HIDDEN_NAMED])}{more}"]
            if found
            else []
        )

    def openings(self) -> Iterator[tuple[str, list[Line]]]:
        yield "", self.lines[:_OPENING]

    def below(self, line: int, delimiter: str) -> Iterator[Line]:
        """There a merged cell holds for all that it spans. Above, it is a title."""
        lines = [(number, cells.copy()) for number, cells in self.lines[line:]]
        for (top, left), (bottom, right) in self._merged:
            spanned = lines[top - line : bottom - line + 1] if top >= line else []
            for _, cells in spanned:
                cells[left : right + 1] = spanned[0][1][left : left + 1] * len(cells[left : right + 1])
        return iter(lines)


def _with_merged_cells(book: CalamineWorkbook, name: str) -> tuple[CalamineSheet, list[tuple[Cell, Cell]] | None]:
    try:
        return (sheet := book.get_sheet_by_name(name, load_merged_cells=True)), sheet.merged_cell_ranges
    except MergedCellsNotSupported:  # in an ods file, whose marks have them
        return book.get_sheet_by_name(name, load_merged_cells=False), None


def _marks(data: bytes, sheet: str) -> Marks:
    try:
        return marks_in(data, sheet)
    except (InputError, LimitReached):
        raise
    except Exception as error:  # a damaged file can fail in any way, in three libraries
        raise InputError(f"this is no workbook that can be read ({error}); save it as CSV") from None


def _sheet_name(book: CalamineWorkbook, wanted: str | None, flag: str) -> str:
    names = book.sheet_names
    if wanted is None:
        found = [name for name in names if book.get_sheet_by_name(name, load_merged_cells=False).height]
        if not found:
            raise InputError("the workbook is empty")
        visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        found = [name for name in found if name in visible] or found
    else:
        found = [name for name in names if name == wanted] or [
            name for name in names if folded(name) == folded(str(wanted))
        ]
    if len(found) != 1:
        fault = "the workbook has several sheets" if wanted is None else f"there is no sheet {shown(wanted)}"
        raise InputError(f"{fault}; choose one of {', '.join(map(shown, found or names))} with {flag}")
    return found[0]


def _text(cell: object) -> str:
    """A number as the spreadsheet shows it in full: 15 digits, so that 0.1 + 0.2 is 0.3, and an id has no point."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) <= 2**53 else f"{cell:.15g}"
    return str(cell)
