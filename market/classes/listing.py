"""The markets of a finite class, one at a time."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product

from ..model.market import Market
from ..model.values import Value
from ..support import limits
from ..support.deadline import checkpoint
from ..support.errors import InputError, whole_number
from .market_class import MarketClass
from .members import entry_count, finite_values
from .renaming import canonical
from .shrinking import market_from


def members(markets: MarketClass, up_to_renaming: bool, steps: int | None) -> Iterator[Market]:
    if markets.values is None or markets.dynamic == "online":
        raise InputError("only a class with finite values that is static or offline can be listed")
    if (steps is None) == bool(markets.dynamic):
        raise InputError("an offline class, and no other, is listed for a number of steps: members(steps=T)")
    slots = 1 if steps is None else whole_number(steps, "steps", 1, limits.STEPS)
    if up_to_renaming:
        return _one_of_each(market_from(entries, markets) for entries in sorted_members(markets, slots))
    return (market_from(entries, markets) for entries in product(markets.values, repeat=entry_count(markets) * slots))


def _one_of_each(markets: Iterator[Market]) -> Iterator[Market]:
    seen = set()
    for market in markets:
        if (form := canonical(market)[0]) not in seen:
            seen.add(form)
            yield market


def sorted_members(markets: MarketClass, slots: int) -> Iterator[list[Value]]:
    """The entries of the markets whose rows and columns are both sorted. Every market has such a renaming."""
    if markets.identical:
        yield from (by_step([*left, *right]) for left, right in identical_members(markets, slots))
        return
    (n, m), over_time = markets.size, list(product(finite_values(markets), repeat=slots))
    cells = list(product(over_time, repeat=1 if markets.symmetric else 2))
    for rows in combinations_with_replacement(product(cells, repeat=m), n):
        checkpoint()
        if (columns := list(zip(*rows))) == sorted(columns):
            left = [cell[0] for row in rows for cell in row]
            yield by_step(left + [values for column in columns for cell in column for values in cell[1:]])


OverTime = tuple[Value, ...]  # one entry, on each step


def identical_members(markets: MarketClass, slots: int) -> Iterator[tuple[Sequence[OverTime], Sequence[OverTime]]]:
    """The one row of each side, sorted. In a symmetric class it is one entry in all."""
    (n, m), over_time = markets.size, list(product(finite_values(markets), repeat=slots))
    if markets.symmetric:
        return (([values], []) for values in over_time)
    return (
        (left, right)
        for left in combinations_with_replacement(over_time, m)
        for right in combinations_with_replacement(over_time, n)
    )


def by_step(entries: Sequence[OverTime]) -> list[Value]:
    return [value for step in zip(*entries) for value in step]
