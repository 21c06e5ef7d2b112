"""The markets of a class, the sparsest first, so that the first failure is a smallest one."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from math import comb
from random import Random

from ...market.classes.market_class import MarketClass
from ...market.classes.members import entry_count, finite_values, profile_count
from ...market.classes.renaming import canonical
from ...market.classes.shrinking import bulk, market_from, sparse_entries
from ...market.model.market import Market
from ...market.model.values import Value
from ...market.support.deadline import Deadline
from ...market.support.errors import counted


def listing_size(markets: MarketClass, up_to_renaming: bool) -> int:
    """How many markets are looked at."""
    if not up_to_renaming:
        return profile_count(markets)
    n = markets.size[0]
    return comb(len(finite_values(markets)) ** (entry_count(markets) // n) + n - 1, n)


def every_market(markets: MarketClass, slots: int = 1) -> Iterator[Sequence[Value]]:
    """The entries of each market with so many profiles."""
    (least, *others), length = finite_values(markets), entry_count(markets) * slots
    for count in range(length + 1 if others else 1):
        yield from sparse_entries(length, count, least, others)


def random_market(markets: MarketClass, slots: int, random: Random) -> Market:
    return market_from(random.choices(markets.values or range(4), k=entry_count(markets) * slots), markets)


def everything_in(markets: MarketClass) -> str:
    if markets.values is None:
        return f"all {markets}, that is all real values"
    if markets.dynamic:
        return f"all {markets}, with every choice among {counted(profile_count(markets), 'profile')} on every step"
    return f"all {profile_count(markets):,} {markets}"


def one_of_each(markets: MarketClass, deadline: Deadline | None = None) -> list[list[Value]]:
    """Up to renaming. Every market has a renaming whose rows and columns are both sorted."""
    (n, m), values = markets.size, finite_values(markets)
    cells = list(product(values, repeat=1 if markets.symmetric else 2))
    found = {}
    for rows in combinations_with_replacement(product(cells, repeat=m), n):
        if deadline:
            deadline.check()
        if (columns := list(zip(*rows))) == sorted(columns):
            entries = [cell[0] for row in rows for cell in row]
            entries += [value for column in columns for cell in column for value in cell[1:]]
            found[canonical(market_from(entries, markets))[0]] = entries
    return sorted(found.values(), key=lambda entries: bulk(entries, markets))
