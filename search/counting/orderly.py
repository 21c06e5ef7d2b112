"""Orderly generation, compiled. A market is a matrix of cells, and a row is a number with a digit per cell.

A market is canonical if its rows are sorted and no renaming gives a smaller sorted list. The first rows
of a canonical market are canonical too, so a search that extends only canonical prefixes misses none.
"""

from typing import Any

from ...market.support.compiled import compiled


@compiled
def _ties(others: Any, rows: Any, count: int, tables: Any, scratch: Any) -> int:
    """How many column orders turn `others` into `rows`; -1 if one gives something smaller."""
    images, least, starts, minimisers = tables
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


@compiled
def generate(
    prefixes: Any,
    cursor: Any,
    rows: Any,
    tables: Any,
    cells: Any,
    flipped: Any,
    found: Any,
    automorphisms: Any,
) -> int:
    """Fill `found` with canonical extensions of the prefixes, from where `cursor` and `rows` left off.

    `cursor` is (next prefix, row being varied), at first (0, -1). With a non-empty `flipped`, which
    maps each cell to the one seen from the other side, the sides may be swapped as well.
    """
    least, given, length = tables[1], prefixes.shape[1], found.shape[1]
    scratch, columns = rows.copy(), rows.copy()
    depth, count = cursor[1], 0
    while count < len(found):
        if depth < given:
            if cursor[0] == len(prefixes):
                break
            for place in range(given):
                rows[place] = prefixes[cursor[0], place]
            cursor[0], depth = cursor[0] + 1, given
            rows[depth] = (rows[depth - 1] if depth else 0) - 1
        rows[depth] += 1
        if rows[depth] == len(least):
            depth -= 1
            continue
        if least[rows[depth]] < rows[0]:
            continue
        ties = _ties(rows, rows, depth + 1, tables, scratch)
        if ties < 0:
            continue
        if depth + 1 < length:
            depth += 1
            rows[depth] = rows[depth - 1] - 1
            continue
        if len(flipped):
            for k in range(length):
                columns[k] = 0
                for i in range(length):
                    columns[k] = columns[k] * len(flipped) + flipped[cells[rows[i], k]]
            swapped = _ties(columns, rows, length, tables, scratch)
            if swapped < 0:
                continue
            ties += swapped
        equal = 1
        for place in range(length):
            found[count, place] = rows[place]
            equal = equal + 1 if place and rows[place] == rows[place - 1] else 1
            ties *= equal
        automorphisms[count] = ties
        count += 1
    cursor[1] = depth
    return count
