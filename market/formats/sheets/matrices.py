"""A matrix: agents down, and partners across."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ...model.names import as_name, without_point_zero
from ...support.errors import InputError, shown
from ..cells import is_value
from ..labels import by_name
from .grid import Grid, Line, Sheet, folded
from .ratings import Rating, Ratings

_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")


def matrix_sheet(grid: Grid) -> tuple[Sheet, int]:
    """The table, and the column of the agents' names. Its header is the first line that is as wide as the data."""
    delimiter, lines, _ = grid.regular_opening()
    filled = [(number, [at for at, cell in enumerate(cells) if cell.strip()], cells) for number, cells in lines]
    filled = [each for each in filled if len(each[1]) > 1 or each[1][0] > 0]  # a title has one cell, at the left
    if len(filled) < 2:
        raise InputError("a matrix needs a header with the partners' names, and below it a row for each agent")
    first, last = min(used[0] for _, used, _ in filled[1:]), max(used[-1] for _, used, _ in filled)
    wide = [at for at, (_, used, _) in enumerate(filled) if set(range(first + 1, last + 1)) <= set(used)] or [0]
    at = wide[0]
    while (
        at + 2 < len(filled)
        and filled[at][1][0] <= first
        and _is_text(filled[at + 1][2][first + 1 :])
        and not _is_text(filled[at + 2][2][first + 1 :])
    ):
        at += 1  # that was a title with as many commas
    number, _, cells = filled[at]
    corner = cells[first].strip()
    if corner and all(map(is_value, cells[first + 1 :])) and (is_value(corner) or (at and not wide[0] == 0)):
        raise InputError(
            f"line {number} looks like values, and no line above it has a name for each column. A matrix has the "
            "partners' names across the top, after a first cell that is empty or a label, "
            "and the agents' names down the side"
        )
    return Sheet(grid, delimiter, number, [cell.strip() for cell in cells]), first


def _is_text(cells: list[str]) -> bool:
    return any(cell.strip() for cell in cells) and not any(is_value(cell) for cell in cells if cell.strip())


class MatrixFile(NamedTuple):
    sheet: Sheet
    rows: list[Line]
    names_at: int
    partners: dict[int, str]  # by column

    @property
    def agents(self) -> list[str]:
        return [as_name(cells[self.names_at]) for _, cells in self.rows]


def read_matrix(grid: Grid, where: Mapping[str, set[str]]) -> MatrixFile:
    sheet, first = matrix_sheet(grid)
    sheet.keep_only(where)
    first, *others = (at for at in range(first, len(sheet.header) + 1) if at not in sheet.filters)
    rows = sheet.rows(first + 1, sheet.width - 1)
    for line, cells in rows:
        if not cells[first]:
            raise InputError(f"line {line}: the row has no name")
        if unnamed := [at for at in others[:-1] if cells[at] and not sheet.header[at]]:
            raise InputError(f"line {line}: column {unnamed[0] + 1} has a value, and no name in the header")
        if re.fullmatch(r"[0-9]+[.,/][0-9]*[1-9][0-9]*", cells[first]):
            raise InputError(f"line {line}: {shown(cells[first])} looks like a value, where the agent's name belongs")
    partners = {at: as_name(sheet.header[at]) for at in others[:-1] if sheet.header[at]}
    for line, name in [(line, cells[first]) for line, cells in rows] + [
        (sheet.line, name) for name in partners.values()
    ]:
        if folded(name).rstrip(":") in _SUMMARIES:
            raise InputError(f"line {line}: {shown(name)} looks like a summary and no agent; remove it, or rename it")
    return MatrixFile(sheet, rows, first, partners)


def matrix_ratings(matrix: MatrixFile, side: int, other: MatrixFile | None, ranks: bool) -> Ratings:
    """Under `ranks`, rows that name the other file's agents are lists, best first, and the header is ignored."""
    ratings = Ratings(matrix.sheet, matrix.rows, range(len(matrix.sheet.header)))
    others = set(other.agents) if other else set()
    is_lists = (
        ranks
        and others
        and others.isdisjoint(map(without_point_zero, matrix.partners.values()))
        and others.isdisjoint(matrix.partners.values())
    )
    if not is_lists:
        by_name(matrix.partners.values(), matrix.partners, f"line {matrix.sheet.line}")
    first_lines: dict[str, int] = {}
    for (line, cells), agent in zip(matrix.rows, matrix.agents):
        if (first := first_lines.setdefault(agent, line)) != line:
            raise InputError(f"line {line}: {shown(agent)} has a second row, after line {first}")
        ratings.agents.append((line, side, agent))
        entries = [(name, cells[at]) for at, name in matrix.partners.items()]
        if is_lists:
            entries = [(cell, str(place)) for place, cell in enumerate(filter(None, (cell for _, cell in entries)), 1)]
        ratings.given += [Rating(line, None, side, agent, partner, value) for partner, value in entries]
    ratings.may_leave_out = bool(is_lists)
    return ratings


def refuse_if_transposed(left: MatrixFile, right: MatrixFile) -> None:
    down, across = set(left.agents), set(left.partners.values())
    if down != across and (set(right.agents), set(right.partners.values())) == (down, across):
        raise InputError(
            "the --right file looks transposed: it has the left agents down. It needs a row for each right agent, "
            "with that agent's values for the left ones"
        )
