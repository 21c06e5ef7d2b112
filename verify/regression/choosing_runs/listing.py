"""The markets of a class, the sparsest first so that the first failure is a smallest one, or drawn at random."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import comb
from random import Random

from ....market.classes.market_class import (
    MarketClass,
    entry_count,
    finite_values,
    is_large,
    market_from,
    profile_count,
    sorted_members,
)
from ....market.classes.shrinking import bulk, sparse_entries
from ....market.classes.symmetries import canonical
from ....market.model.market import Market
from ....market.model.values import Value, simplest
from ....market.support.errors import counted

_SOME_REALS: tuple[Value, ...] = (*range(11), 16, 50, 100, 1000)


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


def one_of_each(markets: MarketClass) -> list[list[Value]]:
    """Up to renaming."""
    found = {canonical(market_from(entries, markets))[0]: entries for entries in sorted_members(markets, 1)}
    return sorted(found.values(), key=lambda entries: bulk(entries, markets))


def drawn_entries(markets: MarketClass, length: int, random: Random) -> list[Value]:
    """Faults hide in ties and in sparse markets, so half the draws use a few values, unevenly."""
    pool = markets.values or _SOME_REALS
    if markets.values is None and random.random() < 0.25:
        count = 200 if is_large(markets.size) else length
        pool = tuple(simplest(Fraction(random.randrange(60), random.randint(1, 12))) for _ in range(count))
    if random.random() < 0.5:
        return random.choices(pool, k=length)
    few = [min(pool), *random.choices(pool, k=random.randint(1, 3))]
    return random.choices(few, [random.random() ** 2 + 0.02 for _ in few], k=length)
