"""Families of markets with a symmetry, or with twins. Entries that must be alike form an orbit, with one value.

Counterexamples are rare, and the known ones are highly symmetric. So the hunt fixes a symmetry, such as moving every
agent one place on, and looks only at the markets that it leaves unchanged. Those have a few free values where a whole
market has dozens. Twins are copies of one agent, which shrink a family in the same way.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ....market.classes.market_class import MarketClass
from ....market.classes.parts import altered
from ....market.model.renaming import Renaming
from ....market.model.values import Value
from ....market.support.array_types import Ints
from .question import FOR_ANY

_FEWEST_TYPES, _MOST_TYPES = 3, 6  # with two, a side is nearly two agents, for whom Theorem 6.1 holds
Pattern = tuple[tuple[int, ...], tuple[bool, ...]]  # as in a `Family`
Entry = tuple[int, int, int]  # side, agent, partner


class Family(NamedTuple):
    """Entries are those of the left rows, and then of the right ones."""

    values: tuple[Value, ...]
    orbits: tuple[int, ...]  # of each entry
    mirrored: tuple[bool, ...]  # such an entry is as far from the greatest value as its orbit is from the least

    @property
    def width(self) -> int:
        return max(self.orbits) + 1

    @property
    def size(self) -> int:
        return int(len(self.values) ** self.width)

    def entries(self, choices: Ints) -> Ints:
        """From each orbit's place among the values to each entry's, for many markets at once."""
        places = choices[:, self.orbits]
        return np.where(self.mirrored, len(self.values) - 1 - places, places)


def families(markets: MarketClass) -> list[Family]:
    """The smallest first. They include the class itself, or for any values some of its parts."""
    patterns = dict.fromkeys(_patterns(markets))
    for types in product(*map(_type_counts, markets.size)):
        if types != markets.size:
            patterns |= dict.fromkeys(
                _in_copies(each, types, markets.size) for each in _patterns(altered(markets, size=types))
            )
    value_sets = [markets.values] if markets.values else [tuple(range(count)) for count in FOR_ANY]
    return sorted((Family(values, *pattern) for pattern in patterns for values in value_sets), key=lambda f: f.size)


def _patterns(markets: MarketClass) -> Iterator[Pattern]:
    for group, opposed in product(_groups(markets.size), [False] if markets.symmetric else [False, True]):
        if pattern := _orbits(markets, group, opposed):
            yield pattern


def _type_counts(agents: int) -> list[int]:
    """Everyone a type of its own, or a few types with at least two copies of each."""
    return [agents, *range(_FEWEST_TYPES, min(agents // 2, _MOST_TYPES) + 1)]


def _in_copies(pattern: Pattern, types: tuple[int, ...], size: tuple[int, int]) -> Pattern:
    """From a pattern among types to one among agents, of whom each type has about equally many."""
    kinds = [[i * types[side] // size[side] for i in range(size[side])] for side in (0, 1)]
    places = [
        side * prod(types) + i * types[1 - side] + k
        for side in (0, 1)
        for i, k in product(kinds[side], kinds[1 - side])
    ]
    return tuple(pattern[0][at] for at in places), tuple(pattern[1][at] for at in places)


def _groups(size: tuple[int, int]) -> Iterator[list[Renaming]]:
    """Generators: a rotation of each side, and where the sides are equal perhaps a swap."""
    n, m = size
    for length in range(max(size), 0, -1):
        for left, right in product(_rotations(n, length), _rotations(m, length)):
            rotation = Renaming(left, right, False)
            yield [rotation]
            if left == right:
                yield [rotation, Renaming(range(n), range(n), True)]
                yield [rotation, Renaming(_reflection(left), _reflection(left), True)]
                yield [Renaming(range(n), left, True)]


def _rotations(agents: int, length: int) -> list[tuple[int, ...]]:
    """As many cycles of this length as fit, or one fewer. The lengths of the other cycles divide it."""
    found = []
    for full in range(agents // length, max(agents // length - 2, -1), -1):
        rest = agents - full * length
        for short in (d for d in range(1, max(length, 2)) if length % d == 0):
            images: list[int] = []
            for cycle in [length] * full + [short] * (rest // short) + [1] * (rest % short):
                images += [len(images) + (place + 1) % cycle for place in range(cycle)]
            found.append(tuple(images))
    return list(dict.fromkeys(found))


def _reflection(rotation: Sequence[int]) -> list[int]:
    """It reverses each cycle, which is a run of agents."""
    images: list[int] = []
    for last, following in enumerate(rotation):
        if following <= last:
            images += range(last, following - 1, -1)
    return images


def _orbits(markets: MarketClass, group: list[Renaming], opposed: bool) -> Pattern | None:
    """With `opposed`, each agent likes most those who like it least. None if the symmetry contradicts that."""
    size = markets.size
    entries = [(side, i, k) for side in (0, 1) for i in range(size[side]) for k in range(size[1 - side])]

    def tied_to(entry: Entry) -> Iterator[tuple[Entry, bool]]:
        side, i, k = entry
        for left, right, swap in group:
            yield (side ^ swap, (left, right)[side][i], (right, left)[side][k]), False
        if opposed or markets.symmetric:
            yield (1 - side, k, i), opposed

    placed: dict[Entry, tuple[int, bool]] = {}
    for orbit, first in enumerate(entry for entry in entries if entry not in placed):
        placed[first], members = (orbit, False), [first]
        for member in members:
            for other, flips in tied_to(member):
                if other not in placed:
                    members.append(other)
                if placed.setdefault(other, wanted := (orbit, placed[member][1] ^ flips)) != wanted:
                    return None
    return tuple(placed[entry][0] for entry in entries), tuple(placed[entry][1] for entry in entries)
