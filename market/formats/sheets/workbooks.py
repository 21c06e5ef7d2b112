"""One sheet of an xlsx, xls or ods workbook, through python-calamine."""

import io
from collections.abc import Iterator
from itertools import islice
from math import prod

from python_calamine import CalamineError, CalamineWorkbook

from ...support import limits
from ...support.errors import InputError, shown
from .grid import Grid, Line, folded

_OPENING = 100  # rows


class WorkbookGrid(Grid):
    def __init__(self, data: bytes, sheet: str | None) -> None:
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            chosen = book.get_sheet_by_name(_sheet_name(book, sheet))
            if (cells := prod(last + 1 for last in chosen.end or (0, 0))) > limits.RATINGS:
                raise InputError(f"the sheet spans {cells:,} cells; the limit is {limits.RATINGS:,}")
            rows = chosen.to_python(skip_empty_area=False)
        except (CalamineError, OSError) as error:
            raise InputError(f"this is no workbook that can be read ({error}); save it as CSV") from None
        self.lines = [(number, [_text(cell) for cell in row]) for number, row in enumerate(rows, 1)]

    def openings(self) -> Iterator[tuple[str, list[Line]]]:
        yield "", self.lines[:_OPENING]

    def below(self, line: int, delimiter: str) -> Iterator[Line]:
        return islice(self.lines, line, None)


def _sheet_name(book: CalamineWorkbook, wanted: str | None) -> str:
    names = book.sheet_names
    if wanted is None:
        found = [name for name in names if book.get_sheet_by_name(name).height]
        if not found:
            raise InputError("the workbook is empty")
    else:
        found = [name for name in names if name == wanted] or [
            name for name in names if folded(name) == folded(str(wanted))
        ]
    if len(found) != 1:
        fault = "the workbook has several sheets" if wanted is None else f"there is no sheet {shown(wanted)}"
        raise InputError(f"{fault}; choose one of {', '.join(map(shown, found or names))} with --sheet")
    return found[0]


def _text(cell: object) -> str:
    """A number as the spreadsheet shows it in full: 15 digits, so that 0.1 + 0.2 is 0.3, and an id has no point."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) <= 2**53 else f"{cell:.15g}"
    return str(cell)
