"""Where a matrix begins, and whether its first row is a header and its first column has names.

A sheet has both unless the flags say otherwise. A pasted table shows what it has, and is refused where it does not.
What is missing is filled in with the paper's names, so that from here on every matrix has both.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.names import paper_names
from ...model.values import NUMBER
from ...support.errors import InputError, counted, shown
from ..cells import counts_up, is_a_formula, is_value
from ..pasted.rows import Pasted
from .grid import Grid, Line, ListedGrid, Sheet
from .headers import are_of_one_series, is_a_label, is_of_names
from .reading import Reading, Unread, as_flags

_EXPECTED = (
    "A matrix has the partners' names across the top, and the agents' names down the side. "
    "One without the top row needs --no-header, and one without the first column needs --no-names"
)


class Shape(NamedTuple):
    sheet: Sheet
    first: int  # column
    doubts: Sequence[str] = ()
    no_header: bool = False
    no_names: bool = False  # then the last column has those that were filled in


class _Filled(NamedTuple):
    number: int
    used: list[int]
    cells: list[str]


def shape_of(grid: Grid, reading: Reading, side: int) -> Shape:
    delimiter, lines, width = grid.regular_opening()
    filled = [
        _Filled(n, [at for at, c in enumerate(cells) if c.strip()], [c.strip() for c in cells]) for n, cells in lines
    ]
    # A title has one cell, at the left.
    filled = [
        each for each in filled if len(each.used) > 1 or each.used[0] > 0 or width == 1 or is_value(each.cells[0])
    ]
    no_header, no_names = reading.no_header, reading.no_names
    if grid.pasted and filled:
        no_header, no_names = _what_is_missing(grid.pasted, [each.cells for each in filled], filled[0].number, reading)
    if len(filled) < 2 - no_header or (width < 2 and not no_names):
        raise InputError(f"there is no table of two rows and two columns. {_EXPECTED}")
    first = min(each.used[0] for each in filled[not no_header :])
    if no_header:
        rows = [(filled[0].number, filled[0].cells), *grid.below(filled[0].number, delimiter)]
        shape = _filled_in(grid, delimiter, None, rows, first, no_names, reading, side)
        is_guessed = no_names and not reading.no_names and grid.pasted and not grid.pasted.is_bare
        if is_guessed and len(filled) > 2 and counts_up([each.cells[first] for each in filled]):
            doubt = "the first column was read as values; if it numbers the agents, write a1, a2, ... there"
            return shape._replace(doubts=[f"{doubt}, and if not, add --no-names"])
        corner, *top = filled[0].cells[first:]
        if grid.pasted and not (grid.pasted.is_bare or reading.no_header or no_names) and filled[1:]:
            is_apart = not are_of_one_series([each.cells[first] for each in filled])
            if is_apart and _may_be_ids(top, [cell for each in filled[1:] for cell in each.cells[first + 1 :]]):
                doubt = f"line {filled[0].number} was read as the values of {shown(corner)}; if it is a header, write"
                return shape._replace(doubts=[f"{doubt} 'Agent' in its first cell, and if not, add --no-header"])
        return shape
    at, doubts = _header_among(filled, first + (not no_names), reading)
    sheet = grid.sheet_at(filled[at].number, delimiter, lines)
    if not no_names:
        return Shape(sheet, first, doubts)
    if all(map(reading.is_value, top := sheet.header[first:])):
        if not counts_up(top):
            raise Unread(f"line {sheet.line} looks like values, and not like a header", {"no_header": True})
        doubts = [f"line {sheet.line} was read as the header; if it has values, add --no-header"]
    rows = list(grid.below(sheet.line, delimiter))
    ids, others = (
        [each.cells[first] for each in filled[at + 1 :]],
        [c for each in filled[at + 1 :] for c in each.cells[first + 1 :]],
    )
    if not (reading.no_names or are_of_one_series(top)) and _may_be_ids(ids, others):
        naming = as_flags({"columns": {"agent": top[0]}})
        doubts = [
            *doubts,
            f"the column {shown(top[0])} was read as values; if it has names, add {naming}, and if not, --no-names",
        ]
    return _filled_in(grid, delimiter, sheet, rows, first, True, reading, side)._replace(doubts=doubts)


def _what_is_missing(table: Pasted, rows: list[list[str]], line: int, reading: Reading) -> tuple[bool, bool]:
    """Whether a pasted table lacks the header, and the names."""

    def are_names(cells: list[str]) -> bool:
        """Not if some are numbers: the others are then values that cannot be read, and will be refused as such."""
        return not all(map(reading.is_value, cells)) and not any(NUMBER.fullmatch(c) or is_a_formula(c) for c in cells)

    rows = rows[len(rows) > 2 and not rows[0][-1] and not any(map(is_value, filter(None, rows[0]))) :]  # a title
    (corner, *top), firsts = rows[0], [row[0] for row in rows[1:]]
    has_header = (
        are_names(top or [corner])
        or table.marks_a_header
        or (bool(firsts) and is_a_label(corner) and not table.has_names)
    )
    if not has_header and not reading.no_header and not table.is_bare and len(top) > 1 and counts_up(top) and firsts:
        is_numbered = corner == "0" and counts_up(firsts) and len(top) > 2
        if is_numbered or not (reading.is_value(corner) or are_of_one_series([corner, *firsts])):
            raise InputError(
                f"line {line} may be a header that numbers the partners, or the values of {shown(corner)}. "
                "If it is a header, head its first column 'Agent'; if not, add --no-header"
            )
    no_header = reading.no_header or not has_header
    names = [corner, *firsts] if no_header else firsts
    if table.has_names or reading.no_names or are_names(names) or (not no_header and any(map(is_of_names, top))):
        return no_header, reading.no_names
    if no_header or is_a_label(corner):
        return no_header, no_header
    if len(firsts) > 1 and counts_up(firsts) and not are_of_one_series(rows[0]):
        raise InputError(
            f"the column {shown(corner)} may number the agents, or hold their values for it. "
            f"If it numbers them, head it 'Agent'; if not, add --no-names"
        )
    return False, True


def _header_among(filled: list[_Filled], start: int, reading: Reading) -> tuple[int, list[str]]:
    """The first line that is as wide as the values, which begin in the column `start`. With any doubts about it."""

    def is_text(at: int) -> bool:
        cells = list(filter(None, filled[at].cells[start:]))
        return bool(cells) and not any(map(reading.is_value, cells))

    def corner(at: int) -> str:
        return "".join(filled[at].cells[start - 1 : start])

    needed, doubts = set(range(start, max(each.used[-1] for each in filled) + 1)), []
    at = widest = next((at for at, each in enumerate(filled) if needed <= set(each.used)), 0)
    if at and len(blank := needed - set(filled[at - 1].used)) == 1 < len(filled[at - 1].used):
        cells = filled[at].cells
        if not reading.is_value(cells[min(blank)]) and any(is_value(cells[place]) for place in needed):
            return at - 1, []  # the header lacks only the cell above the names, which are not in the first column
    while at + 2 < len(filled) and corner(at) and is_text(at + 1) and not is_text(at + 2):
        if not is_a_label(corner(at + 1)):
            if is_of_names(corner(at)):
                break
            doubts = [
                f"line {filled[at].number} was passed over as a title; "
                f"if it is the header, add --columns {shown('agent=' + corner(at))}"
            ]
        at += 1  # that was a title with as many commas
    number, top = filled[at].number, filled[at].cells[start:]
    if corner(at) and all(map(reading.is_value, top)):
        is_like_the_rest = not is_of_names(corner(at)) and _is_like_the_rest(top, filled[at + 1 :])
        if is_value(corner(at)) or (widest and not is_a_label(corner(at))) or is_like_the_rest:
            raise Unread(
                f"line {number} looks like values, and no line above it has a name for each column. {_EXPECTED}",
                {"no_header": True} | ({"no_names": True} if is_value(corner(at)) else {}),
            )
        if not (is_a_label(corner(at)) and _is_in_order(top)):
            doubts.append(
                f"line {number} was read as the header; if it has the values of {shown(corner(at))}, add --no-header"
            )
    return at, doubts


def _may_be_ids(cells: list[str], values: list[str]) -> bool:
    """Whole numbers that all differ, and that rise or are unlike any of the values."""
    are_whole = len(set(cells)) == len(cells) > 1 and all(map(str.isdigit, cells))
    return are_whole and (_is_in_order(cells) or set(cells).isdisjoint(values))


def _is_in_order(numbers: list[str]) -> bool:
    return sorted(set(numbers), key=lambda text: (len(text), text)) == numbers


def _is_like_the_rest(numbers: list[str], below: list[_Filled]) -> bool:
    """Partners that are numbered stand in order, or have other numbers than the values."""
    return not _is_in_order(numbers) and any(not set(each.cells).isdisjoint(filter(None, numbers)) for each in below)


def _filled_in(
    grid: Grid,
    delimiter: str,
    headed: Sheet | None,
    rows: list[Line],
    first: int,
    no_names: bool,
    reading: Reading,
    side: int,
) -> Shape:
    """The table with the paper's names where it has none."""
    rows = [(number, cells) for number, cells in rows if any(map(str.strip, cells))]
    start, width = first + (not no_names), len(headed.header if headed else rows[0][1])
    for number, cells in rows:
        if len(cells) < width or any(map(str.strip, cells[width:])):
            above = "the header" if headed else "the first row"
            raise InputError(f"line {number} has {counted(len(cells), 'cell')}, but {above} has {width:,}")
    if headed:
        line, header = headed.line, headed.header
    else:
        width = 1 + max(at for _, cells in rows for at, cell in enumerate(cells) if cell.strip())
        are_choices = reading.ranks and not any(is_value(cell) for cell in rows[0][1][start:] if cell.strip())
        partners = paper_names(width - start, width - start)[1 - side]
        choices = [f"Choice {place + 1}" for place in range(width - start)]
        line, header = rows[0][0] - 1, [*[""] * start, *(choices if are_choices else partners)]
    if no_names:
        names = paper_names(len(rows), len(rows))[side]
        header, rows = [*header, "agent"], [(n, [*cells[:width], name]) for (n, cells), name in zip(rows, names)]
    return Shape(Sheet(ListedGrid(rows, delimiter), delimiter, line, header), first, (), not headed, no_names)
