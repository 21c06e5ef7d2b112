"""Make a failing table simpler, one change at a time, while it stays in its class and fails in the same way."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, product
from math import ceil, floor

from ....market.model.values import Value, common_denominator, simplest
from .calling import Kind
from .tables import TableClass, ValueRows, absolute, plainness, simplicity, size_of
from .working import Attempt, Worker

Cells = Sequence[tuple[int, int]]


def shrunk(failure: Attempt, kind: Kind, worker: Worker) -> Attempt:
    among, seen = worker.brief.tables, set[ValueRows]()

    def improves(candidates: Iterable[ValueRows]) -> bool:
        nonlocal failure
        to_beat = simplicity(failure.table)
        for candidate in candidates:
            if worker.is_out_of_time():
                return False
            may_improve = candidate not in seen and (among.structure.such_that or simplicity(candidate) < to_beat)
            table = among.fitted(candidate) if may_improve else None
            if table and table not in seen and simplicity(table) < to_beat:
                seen.add(table)
                if kind in (attempt := worker.attempt(table)).kinds:
                    failure = attempt
                    return True
        return False

    before = None
    while before is not failure:
        before = failure
        while improves(chain(_smaller(failure.table, among), _rescaled(failure.table))):
            pass
        for cells in _groups(failure.table, among):
            while not worker.is_out_of_time() and improves(_with_plainer_value(failure.table, cells, among)):
                pass
    return failure


def _smaller(table: ValueRows, among: TableClass) -> Iterator[ValueRows]:
    """Without a run of agents or of items, the longest runs first. Then with two items made into one."""
    agents, items = size_of(table)
    for size in among.sizes:
        if size.items == items and (fewer := agents - size.agents) > 0:
            yield from (table[:at] + table[at + fewer :] for at in range(size.agents + 1))
        if size.agents == agents and (fewer := items - size.items) > 0:
            for at in range(size.items + 1):
                yield tuple(row[:at] + row[at + fewer :] for row in table)
    if (agents, items - 1) in among.sizes:
        for g, h in combinations(range(items), 2):
            yield tuple((*row[:g], simplest(row[g] + row[h]), *row[g + 1 : h], *row[h + 1 :]) for row in table)


def _rescaled(table: ValueRows) -> Iterator[ValueRows]:
    """All rows at once, and then each alone: with their ranks in place of the values, in whole numbers, or halved."""
    for rows in (range(len(table)), *([i] for i in range(len(table)))):
        values = {value for i in rows for value in table[i]}
        magnitudes, scale = sorted({0, *map(absolute, values)}), common_denominator(values)
        ranks = {sign * magnitude: sign * rank for rank, magnitude in enumerate(magnitudes) for sign in (1, -1)}
        whole: dict[Value, Value] = {value: int(value * scale) for value in values}
        for new in (ranks, whole, {value: int(Fraction(value, 2)) for value in values}):
            yield tuple(tuple(new[value] for value in row) if i in rows else row for i, row in enumerate(table))


def _groups(table: ValueRows, among: TableClass) -> list[Cells]:
    """Entries to be changed together: all that are equal, those of a row or an item that are, and each by itself.

    An entry that the class makes a copy of another counts as that one.
    """
    size, groups = size_of(table), dict[object, list[tuple[int, int]]]()
    free, cells = among.free_size(size), list(product(*map(range, size)))
    for by_agent, by_item in product((False, True), repeat=2):
        for i, g in cells:
            key = table[i][g], i % free.agents if by_agent else None, g % free.items if by_item else None
            groups.setdefault(key, []).append((i, g))
    return list(dict.fromkeys(map(tuple, groups.values())))


def _with_plainer_value(table: ValueRows, cells: Cells, among: TableClass) -> Iterator[ValueRows]:
    old, changed = table[cells[0][0]][cells[0][1]], set(cells)
    if listed := among.structure.values:
        plainer = sorted((value for value in listed if plainness(value) < plainness(old)), key=plainness)
        values = [*plainer[:4], *plainer[len(plainer) // 2 :][:1], *plainer[-1:]]
    else:
        tenths: Value = simplest(Fraction(round(10 * old), 10))
        nearer_zero = [old - (1 if old > 0 else -1) * (abs(int(old)) >> bits) for bits in range(1, 21)]
        small: list[Value] = [0, 1, -1, 2, -2, Fraction(1, 2), Fraction(-1, 2)]
        values = [*small, floor(old), ceil(old), tenths, *nearer_zero, -old, *sorted(set(chain(*table)), key=plainness)]
    for value in dict.fromkeys(values):
        if plainness(value) < plainness(old):
            yield tuple(
                tuple(value if (i, g) in changed else v for g, v in enumerate(row)) for i, row in enumerate(table)
            )
