"""Make a counterexample small: few non-zero entries first, then small ones, within its class."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from math import comb

from ..model.market import Market
from ..model.values import Value, common_denominator, simplest
from .market_class import MarketClass, allows, entries_of, entry_count, market_from
from .parts import some_reals

_TRIED_IN_FULL, _TRIED_AMONG_REALS = 25_000, 2000  # markets: some seconds, and one where that proves nothing anyway
_GREATEST_RESCALED = 40  # small enough for a table in a paper


def bulk(entries: Sequence[Value], markets: MarketClass) -> tuple[int, Value]:
    """What shrinking lowers: the number of entries above the least value, and then their sum.

    Real values shrink toward 0, whatever their signs.
    """
    least = markets.values[0] if markets.values else 0
    return sum(value != least for value in entries), sum(v if markets.values else max(v, -v) for v in entries)


def sparse_entries(length: int, count: int, least: Value, others: Sequence[Value]) -> Iterator[list[Value]]:
    """All lists in which `count` entries come from `others` and the rest are `least`."""
    for values in product(others, repeat=count):
        for places in combinations(range(length), count):
            entries = [least] * length
            for at, value in zip(places, values):
                entries[at] = value
            yield entries


def with_totals(entries: Sequence[Value], totals: Sequence[Value]) -> list[Value]:
    """The entries go through some rows in turn. Each row is scaled to its total, if a factor above 0 does that."""
    sums = (sum(entries[row :: len(totals)]) for row in range(len(totals)))
    factors = [Fraction(total, now) if total * now > 0 else 1 for total, now in zip(totals, sums)]
    return [simplest(value * factors[at % len(totals)]) for at, value in enumerate(entries)]


def shrink(market: Market, markets: MarketClass, fails: Callable[[Market], bool]) -> Iterator[Market]:
    """Ever smaller markets that fail, so that whoever runs out of time can keep the last."""
    scale = common_denominator(market.values) if markets.values is None else 1
    entries = [simplest(value * scale) for value in entries_of(market, markets)]
    least, rows = markets.values[0] if markets.values else 0, entry_count(markets) if markets.one_sided else 1
    totals = [sum(entries_of(market, markets)[row::rows]) for row in range(rows)]

    def lower(value: Value) -> Sequence[Value]:
        if markets.values is not None:
            return [other for other in markets.values if other < value]
        size, sign = abs(int(value)), 1 if value > 0 else -1
        return [sign * less for less in sorted({*range(min(size, 9)), size // 2, size - 1} - {-1, size})]

    def counterexample(candidate: Sequence[Value]) -> Market | None:
        """The entries are whole, which a definition may notice. Then they are also tried in the scale that they had."""
        versions = [candidate]
        if notices_scale:
            versions += [[simplest(Fraction(value, scale)) for value in candidate], with_totals(candidate, totals)]
        members = (market_from(each, markets) for each in dict.fromkeys(map(tuple, versions)))
        return next((each for each in members if allows(markets, each) and fails(each)), None)

    notices_scale = False
    if scale > 1:
        notices_scale = not (whole := counterexample(entries))
        yield from [whole] if whole else []
    elif markets.such_that and markets.values is None:
        notices_scale = not allows(markets, market_from([2 * value for value in entries], markets))

    def descend() -> Iterator[Market]:
        nonlocal entries
        improved = True
        while improved:
            improved = False
            for change in _changes(entries, lower, markets):
                candidate = [change.get(at, value) for at, value in enumerate(entries)]
                if bulk(candidate, markets) < bulk(entries, markets) and (smaller := counterexample(candidate)):
                    entries, improved = candidate, True
                    yield smaller

    yield from descend()
    # Descent can stop at a local minimum. Where the sparser markets are few, try them all.
    others = markets.values[1:] if markets.values else sorted(set(entries) - {least})[:3]
    budget = 0 if markets.one_sided else _TRIED_IN_FULL if markets.values else _TRIED_AMONG_REALS
    for count in range(bulk(entries, markets)[0]):
        if (budget := budget - comb(len(entries), count) * len(others) ** count) < 0:
            return
        for candidate in sparse_entries(len(entries), count, least, others):
            if smaller := counterexample(candidate):
                entries = candidate
                yield smaller
                yield from descend()
                return


def _changes(
    entries: list[Value], lower: Callable[[Value], Sequence[Value]], markets: MarketClass
) -> Iterator[dict[int, Value]]:
    """Lower one entry; or replace one agent's row by another of small values with the same order."""
    for at, value in enumerate(entries):
        yield from ({at: other} for other in lower(value))
    if markets.one_sided:
        yield from _changes_of_items(entries, lower, entry_count(markets), markets.values is None)
        return
    n, m = markets.size
    rows = [range(i * m, (i + 1) * m) for i in range(n)]
    rows += [] if markets.symmetric else [range(n * m + k * n, n * m + (k + 1) * n) for k in range(m)]
    for start, row in product(range(0, len(entries), entry_count(markets)), () if markets.identical else rows):
        levels = sorted({entries[start + at] for at in row})
        for new in combinations(markets.values[:7] if markets.values else sorted(some_reals(markets, 7)), len(levels)):
            yield {start + at: new[levels.index(entries[start + at])] for at in row}


def _changes_of_items(
    entries: list[Value], lower: Callable[[Value], Sequence[Value]], rows: int, are_real: bool
) -> Iterator[dict[int, Value]]:
    """Lower all of an agent's entries that are equal, which keeps a period; or two at once; or scale reals down."""
    for row in (range(agent, len(entries), rows) for agent in range(rows)):
        for value in sorted({entries[at] for at in row}):
            yield from ({at: other for at in row if entries[at] == value} for other in lower(value))
        for one, other in combinations(row, 2):
            yield {at: less for at in (one, other) for less in lower(entries[at])[-1:]}
        greatest = max(abs(int(entries[at])) for at in row)
        for top in range(1, min(greatest, _GREATEST_RESCALED)) if are_real else ():
            yield {at: round(entries[at] * top / greatest) for at in row}
