"""One market of each class up to renaming, with the size of its orbit, streamed in shards."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, permutations
from math import factorial, prod
from typing import TYPE_CHECKING

import numpy as np

from ...market.classes.market_class import (
    MarketClass,
    by_step,
    finite_values,
    identical_members,
    market_from,
    meets,
    rests_on_code,
)
from ...market.fairness.rule_properties import Property, holds, may_swap_sides
from ...market.model.market import Market, assemble
from ...market.model.profile import Profile, transposed
from ...market.model.renaming import renaming_count, renamings
from ...market.model.rules import Rules, definitions_of
from ...market.support.array_types import Ints
from ...market.support.deadline import check_limits
from ...market.support.errors import InputError
from .burnside import class_count

if TYPE_CHECKING:
    from .orderly import RowTables

MOST_CLASSES = 5_000_000_000  # hours of work on two cores
_LARGEST_TABLE = 2**26  # entries, for each possible row under each order of the columns
_BATCH = 4096  # markets for each call of compiled code


def _cell_kinds(markets: MarketClass, slots: int) -> int:
    return int(len(finite_values(markets)) ** (slots * (1 if markets.symmetric else 2)))


def within_reach(markets: MarketClass, slots: int = 1, most: int = MOST_CLASSES) -> bool:
    kinds, columns = _cell_kinds(markets, min(slots, 64)), min(markets.size)
    if kinds == 1:
        return True
    if markets.identical:
        return columns <= 7 and class_count(markets, min(slots, 64)) <= most
    return kinds**columns * factorial(columns) <= _LARGEST_TABLE and class_count(markets, slots) <= most


class Enumeration:
    """Rows are the agents of the larger side. Census folders rely on the numbering of the shards."""

    def __init__(self, markets: MarketClass, slots: int = 1, swap: bool = True) -> None:
        self.markets, self.slots, self.values = markets, slots, finite_values(markets)
        self.swap, self.classes = swap, class_count(markets, slots, swap)
        self.shards = max(min(self.classes // 500, 16), min(self.classes // 20_000, 20_000), 1)
        self.length, self.columns = max(markets.size), min(markets.size)
        self.rows_are_left = markets.size[0] == self.length
        self.kinds = _cell_kinds(markets, slots)

    @cached_property
    def cells(self) -> Ints:
        """`[row, column]`: the cell."""
        return _digits(self.kinds, self.columns)

    @cached_property
    def ratings(self) -> Ints:
        """`[cell, whose, slot]`: the place among the values of the row agent's (0) or column agent's (1) rating."""
        digits = _digits(len(self.values), self.slots * (1 if self.markets.symmetric else 2))
        return np.stack([digits[:, : self.slots], digits[:, -self.slots :]], axis=1)

    @cached_property
    def _tables(self) -> "RowTables":
        from .orderly import RowTables

        powers = self.kinds ** np.arange(self.columns)[::-1]
        images = np.empty((len(self.cells), factorial(self.columns)), dtype=np.int32)
        for place, order in enumerate(permutations(range(self.columns))):
            images[:, place] = self.cells @ powers[list(order)]
        least = images.min(axis=1)
        rows, minimisers = (images == least[:, None]).nonzero()
        starts = np.searchsorted(rows, np.arange(len(images) + 1))
        return RowTables(self.cells, images, least, starts, np.ascontiguousarray(minimisers))

    @cached_property
    def _prefixes(self) -> Ints:
        """The first rows of all markets, far enough to deal them out evenly among the shards."""
        prefixes = np.zeros((1, 0), dtype=np.int64)
        while len(prefixes) < 30 * self.shards and prefixes.shape[1] + 1 < self.length:
            if prefixes.shape[1] and len(prefixes) * len(self.cells) > 2**24:
                break
            prefixes = np.concatenate([rows for rows, _ in self._extend(prefixes, prefixes.shape[1] + 1)])
        return prefixes

    def _extend(self, prefixes: Ints, length: int) -> Iterator[tuple[Ints, Ints]]:
        from .orderly import generate, new_cursor

        flipped = np.arange(self.kinds if length == self.length == self.columns and self.swap else 0)
        if not self.markets.symmetric:
            half = len(self.values) ** self.slots
            flipped = flipped % half * half + flipped // half
        cursor, count = new_cursor(length), _BATCH
        while count == _BATCH:
            found, automorphisms = (
                np.empty((_BATCH, length), dtype=np.int64),
                np.empty(_BATCH, dtype=np.int64),
            )
            count = generate(prefixes, cursor, self._tables, flipped, found, automorphisms)
            yield found[:count], automorphisms[:count]

    def prepare(self) -> None:
        """Build what all shards share."""
        if self.kinds > 1:
            self._prefixes  # noqa: B018

    def batches(self, shard: int) -> Iterator[tuple[Ints, Ints]]:
        """Arrays of markets, as rows, and of their orbit sizes."""
        if self.kinds == 1:
            yield np.zeros((1, self.length), dtype=np.int64), np.ones(1, dtype=np.int64)
            return
        for rows, automorphisms in self._extend(self._prefixes[shard :: self.shards].copy(), self.length):
            yield rows, renaming_count(self.markets.size, self.swap) // automorphisms

    def market(self, rows: Ints | list[int]) -> Market:
        profiles = []
        for own, theirs in self.ratings[self.cells[rows]].transpose(3, 2, 0, 1).tolist():
            larger, smaller = (tuple(tuple(self.values[v] for v in row) for row in side) for side in (own, theirs))
            sides = larger, transposed(smaller)
            profiles.append(Profile(*(sides if self.rows_are_left else sides[::-1])))
        return assemble(profiles, "steps" if self.markets.dynamic else "static")

    def _members_like(self, market: Market) -> Iterator[Market]:
        """The renamings of a market that meet the assumptions. A user's function is asked about each one."""
        allowed = (each for each in renamings(market.size) if self.swap or not each.swap)
        seen = set()
        for profiles in (tuple(map(each.profile, market.profiles)) for each in allowed):
            check_limits()
            if profiles not in seen and meets(self.markets, renamed := assemble(profiles, market.kind)):
                yield renamed
            seen.add(profiles)

    def members_among(self, batch: Ints, orbits: Ints) -> Ints:
        """For each market, how many of its renamings meet the class's assumptions."""
        if not self.markets.assume:
            return orbits
        if rests_on_code(self.markets):
            return np.array([sum(1 for _ in self._members_like(self.market(rows))) for rows in batch], np.int64)
        return orbits * np.array([meets(self.markets, self.market(rows)) for rows in batch], np.int64)

    def member(self, rows: Ints | list[int]) -> Market:
        """The market, under a renaming that meets the assumptions."""
        if not rests_on_code(self.markets):
            return self.market(rows)
        for market in self._members_like(self.market(rows)):
            return market
        raise InputError("an assumption gave two answers about one market; it must depend on the market alone")

    def __iter__(self) -> Iterator[tuple[Market, int]]:
        """One member of each kind, with the number of members that it stands for."""
        for shard in range(self.shards):
            for batch, orbits in self.batches(shard):
                members = self.members_among(batch, orbits).tolist()
                yield from ((self.member(rows), count) for rows, count in zip(batch, members) if count)


class _OfIdentical(Enumeration):
    """A market's "rows" are the places among the values of its free entries."""

    def __init__(self, markets: MarketClass, slots: int, swap: bool) -> None:
        super().__init__(markets, slots, swap)
        self.shards = min(self.shards, 16)

    def prepare(self) -> None:
        """The shards share nothing."""

    def batches(self, shard: int) -> Iterator[tuple[Ints, Ints]]:
        listed = islice(self._with_orbits(), shard, None, self.shards)
        while batch := list(islice(listed, _BATCH)):
            rows, orbits = zip(*batch)
            yield np.array(rows), np.array(orbits)

    def _with_orbits(self) -> Iterator[tuple[list[int], int]]:
        swaps = self.swap and self.length == self.columns and not self.markets.symmetric
        for left, right in identical_members(self.markets, self.slots):
            if not swaps or tuple(left) <= tuple(right):
                orders = (factorial(len(row)) // prod(map(factorial, Counter(row).values())) for row in (left, right))
                yield (
                    list(map(self.values.index, by_step([*left, *right]))),
                    prod(orders) * (1 + (swaps and left != right)),
                )

    def market(self, rows: Ints | list[int]) -> Market:
        return market_from([self.values[place] for place in rows], self.markets)


def enumeration_of(markets: MarketClass, rules: Rules, slots: int = 1) -> Enumeration:
    if not holds(rules, Property.INTERCHANGEABLE):
        why = "a definition of --define may" if definitions_of(rules) else "these rules"
        raise InputError(f"a census takes the markets up to renaming, and {why} tell the agents apart; use `search`")
    return (_OfIdentical if markets.identical else Enumeration)(markets, slots, may_swap_sides(rules))


def _digits(base: int, places: int) -> Ints:
    return np.arange(base**places)[:, None] // base ** np.arange(places)[::-1] % base
