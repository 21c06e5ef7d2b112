"""The static markets of a class, the sparsest first, so that the first failure is a smallest one."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import comb

from ...market.classes.market_class import MarketClass
from ...market.classes.members import entry_count, finite_values, profile_count
from ...market.classes.renaming import canonical
from ...market.classes.shrinking import bulk, market_from, sparse_entries
from ...market.model.market import Market


def listing_size(markets: MarketClass, up_to_renaming: bool) -> int:
    """How many markets are looked at."""
    if not up_to_renaming:
        return profile_count(markets)
    n = markets.size[0]
    return comb(len(finite_values(markets)) ** (entry_count(markets) // n) + n - 1, n)


def every_market(markets: MarketClass) -> Iterator[Market]:
    least, *others = finite_values(markets)
    for count in range(entry_count(markets) + 1):
        for entries in sparse_entries(entry_count(markets), count, least, others):
            yield market_from(entries, markets)


def one_of_each(markets: MarketClass) -> list[Market]:
    """Up to renaming. Every market has a renaming whose rows and columns are both sorted."""
    (n, m), values = markets.size, finite_values(markets)
    cells = list(product(values, repeat=1 if markets.symmetric else 2))
    found = {}
    for rows in combinations_with_replacement(product(cells, repeat=m), n):
        if (columns := list(zip(*rows))) == sorted(columns):
            entries = [cell[0] for row in rows for cell in row]
            entries += [value for column in columns for cell in column for value in cell[1:]]
            market = market_from(entries, markets)
            found[canonical(market)[0]] = bulk(entries, markets), market
    return [market for _, market in sorted(found.values(), key=lambda item: item[0])]
