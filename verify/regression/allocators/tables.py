"""The tables on which an allocator is tested. `table[i][g]` is agent i's value for item g."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, product
from random import Random
from typing import NamedTuple

from ....market.classes.market_class import MarketClass, has_the_structure, items_called, meets, value_range
from ....market.classes.shrinking import with_totals
from ....market.language.definition import text_of
from ....market.model.context import Context, ItemNoun
from ....market.model.market import Market, assemble
from ....market.model.profile import Profile
from ....market.model.values import Value, simplest
from ....market.support.errors import counted

ValueRows = tuple[tuple[Value, ...], ...]
Owners = tuple[int, ...]  # the agent who gets each item
# What a sample of real values is drawn from: ties and zeros, ordinary numbers, decimals, wide spreads and near ties.
_MAGNITUDES: list[Sequence[Value]] = [
    *(range(most + 1) for most in (1, 2, 2, 3, 5, 10, 100)),
    range(1, 4),
    (0, 0, 0, 0, *range(1, 7)),
    [simplest(Fraction(tenths, 10)) for tenths in range(11)],
    [simplest(Fraction(hundredths, 100)) for hundredths in range(300)],
    [2**power for power in range(8)],
    (0, Fraction(1, 1000), *(10**power for power in range(7))),
    (0, 1, *range(1000, 1004)),
]


class Size(NamedTuple):
    agents: int
    items: int

    @property
    def rank(self) -> tuple[int, int]:
        """Of two sizes, the one with the lower rank counts as the smaller."""
        return self.agents * self.items, self.agents

    def in_words(self, noun: ItemNoun) -> str:
        return f"{counted(self.agents, 'agent')} and {counted(self.items, noun)}"


def size_of(table: ValueRows) -> Size:
    return _size(len(table), len(table[0]))


_size = cache(Size)  # it is asked for on every call of the user's function


def absolute(value: Value) -> Value:
    return -value if value < 0 else value


def plainness(value: Value) -> tuple[int, Value, bool]:
    """A key that sorts whole numbers first, then small ones, and then positive ones."""
    return value.denominator, absolute(value), value < 0


def simplicity(table: ValueRows) -> tuple[object, ...]:
    """A key that sorts the table first that is quickest to understand."""
    values = list(chain(*table))
    denominators = sum(value.denominator for value in values)
    return size_of(table).rank, denominators, sum(map(absolute, values)), sum(value < 0 for value in values)


def as_market(table: ValueRows, noun: ItemNoun, has_decimals: bool = False) -> Market:
    """Its agents and items are named by their numbers from 0, as the function sees them."""
    nothing = ((0,) * len(table),)
    profiles = [Profile(tuple((v,) for v in item), nothing).noted(from_floats=has_decimals) for item in zip(*table)]
    agents, items = (tuple(map(str, range(count))) for count in size_of(table))
    return assemble(profiles, "steps", (agents, ("item",)), context=Context(item_noun=noun, items=items))


@dataclass(frozen=True)
class TableClass:
    """The tables of a test. The two classes of items are used for any of the `sizes`, whatever their own."""

    sizes: tuple[Size, ...]  # the smallest first
    structure: MarketClass  # the values, and whether they are identical, in the same order, and so on
    assumptions: MarketClass

    @property
    def noun(self) -> ItemNoun:
        return items_called(self.structure)

    def __contains__(self, table: ValueRows) -> bool:
        structure, values, (least, greatest) = self.structure, set(chain(*table)), value_range(self.structure)
        return (
            size_of(table) in self.sizes
            and (structure.values is None or values.issubset(structure.values))
            and (least < 0 or min(values) >= 0)
            and (greatest > 0 or max(values) <= 0)
            and (not structure.identical or len(set(table)) == 1)
            and self._meets_the_rest(table)
        )

    def _meets_the_rest(self, table: ValueRows) -> bool:
        return has_the_structure(self.structure, list(zip(*table))) and (
            not self.assumptions.assume or meets(self.assumptions, as_market(table, self.noun))
        )

    def free_size(self, size: Size) -> Size:
        """Of the part of a table that is no copy of another part."""
        return Size(
            1 if self.structure.identical else size.agents, min(self.structure.period or size.items, size.items)
        )

    def filled(self, free: Sequence[Sequence[Value]], size: Size) -> ValueRows:
        """From that part."""
        rows = tuple(_repeated(row, size.items) for row in free)
        return rows * size.agents if self.structure.identical else rows

    def most_tables(self, size: Size, values: Sequence[Value]) -> int:
        """With these values. There are fewer if only some have the structure or meet the assumptions."""
        rows, width = self.free_size(size)
        return int(len(values) ** (rows * width))

    def listed(self, size: Size, values: Sequence[Value], first: Sequence[Value]) -> Iterator[ValueRows]:
        """All tables with these values whose free entries, row by row, begin with `first`."""
        (count, width), structure = self.free_size(size), self.structure
        choices = [*([value] for value in first), *[values] * (count * width - len(first))]
        rows = [[_repeated(row, size.items) for row in product(*choices[i * width :][:width])] for i in range(count)]
        tables = ((row,) * size.agents for row in rows[0]) if structure.identical else product(*rows)
        is_narrowed = structure.same_order or structure.distinct or structure.such_that or self.assumptions.assume
        return filter(self._meets_the_rest, tables) if is_narrowed else tables

    def drawn(self, size: Size, count: int, random: Random) -> Iterator[ValueRows]:
        """So many random tables, less those that do not meet the assumptions."""
        tables = (self.filled(self._free_rows(self.free_size(size), random), size) for _ in range(count))
        return filter(None, map(self.fitted, tables)) if self.assumptions.assume or self.structure.such_that else tables

    def fitted(self, table: ValueRows) -> ValueRows | None:
        """The table, if it is in the class. Few meet a condition by chance, so some common remedies are tried too."""
        versions: Iterable[ValueRows] = [table]
        if self.structure.such_that:
            ordered = [table, *(tuple(tuple(sorted(row, reverse=down)) for row in table) for down in (True, False))]
            scaled = (
                tuple(tuple(with_totals(row, [total if sum(row) > 0 else -total])) for row in each)
                for total, each in product(self._likely_totals, ordered)
            )
            versions = chain(ordered, scaled)
        return next((each for each in versions if each in self), None)

    @cached_property
    def _likely_totals(self) -> list[int]:
        """Of an agent's values: 1, and the greatest numbers that the conditions mention."""
        text = " ".join([text_of(self.structure.such_that), *(each.name for each in self.structure.such_that)])
        return [1, *sorted(set(map(int, re.findall(r"\b[1-9][0-9]{0,8}\b", text))) - {1})[-2:]]

    def _free_rows(self, size: Size, random: Random) -> list[list[Value]]:
        structure, pool = self.structure, self._pool(random)
        rows = [random.choices(pool, k=size.items) for _ in range(size.agents)]
        if (style := random.randrange(8)) == 0:  # the agents agree on most items
            rows = [[usual if random.random() < 0.75 else own for usual, own in zip(rows[0], row)] for row in rows]
        elif style == 1:  # one of them has values of another kind
            rows[random.randrange(size.agents)] = random.choices(self._pool(random), k=size.items)
        elif style == 2 and structure.reals == "mixed":  # they agree on which items are chores
            rows = [[absolute(own) * (1 if usual >= 0 else -1) for usual, own in zip(rows[0], row)] for row in rows]
        if structure.distinct:
            rows = [random.choices(row[: structure.distinct], k=size.items) for row in rows]
        if structure.same_order:
            order = random.sample(range(size.items), size.items)
            rows = [[row[place] for place in order] for row in map(sorted, rows)]
        return rows

    def _pool(self, random: Random) -> Sequence[Value]:
        if values := self.structure.values:
            return values if random.random() < 0.6 else random.choices(values, k=random.randint(2, 5))
        return random.choice(_POOLS[self.structure.reals])

    def plainest_values(self, count: int) -> tuple[Value, ...]:
        """So many of the class's values. Of real ones, they are whole."""
        signs = _SIGNS[self.structure.reals]
        values = self.structure.values or {sign * number for number in range(count) for sign in signs}
        return tuple(sorted(values, key=plainness)[:count])


_SIGNS = {"any": (1,), "chores": (-1,), "mixed": (1, -1)}
_POOLS = {
    reals: [[sign * value for value in pool for sign in signs] for pool in _MAGNITUDES]
    for reals, signs in _SIGNS.items()
}


def _repeated(row: Sequence[Value], length: int) -> tuple[Value, ...]:
    return tuple(row) if len(row) == length else tuple(row[g % len(row)] for g in range(length))
