"""Orderly generation, compiled. A market is a matrix of cells, and a row is a number with a digit per cell.

A market is canonical if its rows are sorted and no renaming gives a smaller sorted list. The first rows
of a canonical market are canonical too, so a search that extends only canonical prefixes misses none.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...market.support.array_types import Ints, Records
from ...verify.runtime.compiled import compiled, helper


class RowTables(NamedTuple):
    """What the orders of the columns make of each row."""

    cells: Ints  # `[row, column]`
    images: NDArray[np.int32]  # `[row, order]`
    least: NDArray[np.int32]  # `[row]`: its least image
    starts: Ints  # `minimisers[starts[row] : starts[row + 1]]` are the orders that give that image
    minimisers: Ints


class Cursor(NamedTuple):
    """Where the generation left off, and room for it to work in."""

    place: Records  # of one entry: the next `prefix`, and the `depth` of the row being varied
    rows: Ints
    columns: Ints
    scratch: Ints


def new_cursor(length: int) -> Cursor:
    place = np.array([(0, -1)], dtype=[("prefix", np.int64), ("depth", np.int64)])
    return Cursor(place, *np.zeros((3, length), dtype=np.int64))


@helper
def _ties(others: Ints, rows: Ints, count: int, tables: RowTables, scratch: Ints) -> int:
    """How many column orders turn `others` into `rows`; -1 if one gives something smaller."""
    _, images, least, starts, minimisers = tables
    ties = 0
    for place in range(count):
        if least[others[place]] < rows[0]:
            return -1
    for place in range(count):
        row = others[place]
        # Only an order that sends some row to the first of `rows` can tie or win.
        wanted = least[row] == rows[0]
        for earlier in range(place):
            wanted = wanted and others[earlier] != row
        for entry in range(starts[row], starts[row + 1] if wanted else 0):
            for filled in range(count):
                image, at = images[others[filled], minimisers[entry]], filled
                while at > 0 and scratch[at - 1] > image:
                    scratch[at] = scratch[at - 1]
                    at -= 1
                scratch[at] = image
            at = 1
            while at < count and scratch[at] == rows[at]:
                at += 1
            if at == count:
                ties += 1
            elif scratch[at] < rows[at]:
                return -1
    return ties


@helper
def _ties_with_sides_swapped(tables: RowTables, flipped: Ints, cursor: Cursor) -> int:
    _, rows, columns, scratch = cursor
    for k in range(len(rows)):
        columns[k] = 0
        for i in range(len(rows)):
            columns[k] = columns[k] * len(flipped) + flipped[tables.cells[rows[i], k]]
    return _ties(columns, rows, len(rows), tables, scratch)


@helper
def _orders_of_equal_rows(rows: Ints) -> int:
    orders, equal = 1, 1
    for place in range(1, len(rows)):
        equal = equal + 1 if rows[place] == rows[place - 1] else 1
        orders *= equal
    return orders


@compiled
def generate(prefixes: Ints, cursor: Cursor, tables: RowTables, flipped: Ints, found: Ints, automorphisms: Ints) -> int:
    """Fill `found` with canonical extensions of the prefixes, from where the cursor left off.

    With a non-empty `flipped`, which maps each cell to the one seen from the other side, the sides may be swapped too.
    """
    at, rows, given = cursor.place[0], cursor.rows, prefixes.shape[1]
    depth, count = at.depth, 0
    while count < len(found):
        if depth < given:
            if at.prefix == len(prefixes):
                break
            for place in range(given):
                rows[place] = prefixes[at.prefix, place]
            at.prefix, depth = at.prefix + 1, given
            rows[depth] = (rows[depth - 1] if depth else 0) - 1
        rows[depth] += 1
        if rows[depth] == len(tables.least):
            depth -= 1
            continue
        if tables.least[rows[depth]] < rows[0]:
            continue
        ties = _ties(rows, rows, depth + 1, tables, cursor.scratch)
        if ties < 0:
            continue
        if depth + 1 < len(rows):
            depth += 1
            rows[depth] = rows[depth - 1] - 1
            continue
        swapped = _ties_with_sides_swapped(tables, flipped, cursor) if len(flipped) else 0
        if swapped >= 0:
            for place in range(len(rows)):
                found[count, place] = rows[place]
            automorphisms[count] = (ties + swapped) * _orders_of_equal_rows(rows)
            count += 1
    at.depth = depth
    return count
