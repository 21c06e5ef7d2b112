"""How many markets of a class meet its assumptions."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from math import comb
from random import Random
from typing import NamedTuple

from ..model.values import Value, simplest
from ..support.deadline import check_limits
from ..support.errors import InputError, counted
from ..support.result import Document
from .market_class import (
    MarketClass,
    entry_count,
    finite_values,
    is_large,
    market_from,
    meets,
    profile_count,
    rests_on_code,
)

# Markets that are counted one by one, which takes seconds; and the sample that is drawn past that.
_LISTED, _SAMPLES = 70_000, 2000
_SOME_REALS: tuple[Value, ...] = (*range(11), 16, 50, 100, 1000)


class Met(NamedTuple):
    """So many different `markets` meet the assumptions, of those `tried`: the whole class, or an uneven sample."""

    markets: int
    tried: int
    is_sample: bool = False

    def told(self, markets: MarketClass) -> str:
        what = "profile" if markets.dynamic == "online" else "market"
        meet = f"meet{'s' if self.markets == 1 else ''} the assumption{'s' if len(markets.assume) > 1 else ''}"
        if self.is_sample:
            return f"at least {counted(self.markets, what)} {meet}, and the class is too large to count them"
        return f"{self.markets:,} of the {counted(self.tried, what)} {meet}"

    def to_json(self) -> Document:
        return {"at_least": self.markets} if self.is_sample else {"met": self.markets, "of": self.tried}


class NoneMet(InputError):
    def __init__(self, markets: MarketClass, met: Met) -> None:
        self.met = met
        if met.is_sample:
            super().__init__(
                f"no verdict is given, since a sample of {met.tried:,} held no {markets}. There may still be some: "
                "a smaller class can be listed in full, and `ef1 test --markets` takes markets that you know"
            )
        else:
            super().__init__(f"there is nothing to decide, since there are no {markets}")

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args


def required(markets: MarketClass, met: Met) -> Met:
    """No verdict is about an empty class."""
    if not met.markets:
        raise NoneMet(markets, met)
    return met


def how_many_meet(markets: MarketClass, slots: int = 1) -> Met:
    """Exactly where that is quick, and otherwise in a sample. Each market has so many profiles."""
    total = profile_count(markets) ** slots if markets.values and slots * entry_count(markets) < 2000 else None
    if total and not rests_on_code(markets) and not markets.identical:
        return Met(_with_symmetric_cycles(markets) ** slots, total)
    length, random = entry_count(markets) * slots, Random(0)
    if total and total <= _LISTED:
        listed = product(finite_values(markets), repeat=length)
        return Met(sum(meets(markets, market_from(entries, markets)) for entries in listed), total)
    drawn = dict.fromkeys(tuple(uneven_entries(markets, length, random)) for _ in range(_SAMPLES))
    return Met(sum(meets(markets, market_from(entries, markets)) for entries in drawn), _SAMPLES, is_sample=True)


def uneven_entries(markets: MarketClass, length: int, random: Random) -> list[Value]:
    """Faults hide in ties and in sparse markets, so half the draws use a few values, unevenly."""
    pool = markets.values or _SOME_REALS
    if markets.values is None and random.random() < 0.25:
        count = 200 if is_large(markets.size) else length
        pool = tuple(simplest(Fraction(random.randrange(60), random.randint(1, 12))) for _ in range(count))
    if random.random() < 0.5:
        return random.choices(pool, k=length)
    few = [min(pool), *random.choices(pool, k=random.randint(1, 3))]
    return random.choices(few, [random.random() ** 2 + 0.02 for _ in few], k=length)


def _with_symmetric_cycles(markets: MarketClass) -> int:
    """The profiles in whose desire graph every asymmetric edge is a bridge. It shares nothing with any listing.

    A *block* is a part that symmetric edges connect. A connected graph is the block of its first agent, and smaller
    connected graphs that each hang on that block by one asymmetric edge. All sizes are (left agents, right agents).
    """
    values = finite_values(markets)
    pairs = list(zip(values, values) if markets.symmetric else product(values, repeat=2))
    no_edge, symmetric = sum(one + other < 1 for one, other in pairs), pairs.count((1, 1))
    asymmetric = len(pairs) - no_edge - symmetric

    def parts(n: int, m: int) -> Iterator[tuple[int, int, int]]:
        """The size of the first agent's part, and the number of ways to choose its other agents."""
        check_limits()
        for i, k in product(range(1, n + 1) if n else [0], range(0 if n else 1, m + 1)):
            yield i, k, comb(n - 1, i - 1) * comb(m, k) if n else comb(m - 1, k - 1)

    def apart(i: int, k: int, n: int, m: int) -> int:
        """The ways to have no edge between a part and the rest of the agents."""
        return int(no_edge ** (i * (m - k) + k * (n - i)))

    @cache
    def blocks(n: int, m: int) -> int:
        either: int = no_edge + symmetric
        smaller = ((i, k, ways) for i, k, ways in parts(n, m) if (i, k) != (n, m))
        split = sum(ways * blocks(i, k) * apart(i, k, n, m) * either ** ((n - i) * (m - k)) for i, k, ways in smaller)
        return int(either ** (n * m) - split)

    @cache
    def connected(n: int, m: int) -> int:
        return sum(ways * blocks(i, k) * hanging(i, k, n - i, m - k) for i, k, ways in parts(n, m) if blocks(i, k))

    @cache
    def hanging(left: int, right: int, n: int, m: int) -> int:
        """The ways for n and m agents to hang on a block of `left` and `right`."""
        total = int(n == m == 0)
        for i, k, ways in parts(n, m):
            if between := i * right + k * left:
                bridges = between * asymmetric * no_edge ** (between - 1)
                total += ways * connected(i, k) * bridges * apart(i, k, n, m) * hanging(left, right, n - i, m - k)
        return total

    @cache
    def graphs(n: int, m: int) -> int:
        split = (ways * connected(i, k) * apart(i, k, n, m) * graphs(n - i, m - k) for i, k, ways in parts(n, m))
        return sum(split) if n or m else 1

    return graphs(*markets.size)
