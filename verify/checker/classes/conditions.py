"""Turns "this schedule is EFk" into conditions on the values of one agent at a time.

An agent's *valuation* has a value for each item: a partner or, in an offline class, a partner on a step. Once a
schedule is fixed, whether agent i envies j too much after some step depends on i's valuation alone. It does if j's
items less i's are worth more than the K best of j's. That is a `Condition`. A loop adds one for each pair with K = 0: a
pass must not raise the envy. The schedule is fair for a market exactly if no agent violates one of its conditions.

With any real values there are too many valuations to list, so a ranking of the items stands for all values in that
order. `Valuations` explains why no violation is missed.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import permutations, product
from math import factorial
from typing import NamedTuple

import numpy as np

from ....market.classes.market_class import MarketClass
from ....market.model.profile import Step, seen_from
from ....market.model.rules import Rules, sole_requirement
from ....market.model.values import common_denominator
from ....market.support.array_types import Flags, Whole
from ....market.support.deadline import check_limits

MOST_VALUATIONS = 70_000  # of one agent; just above 2**16, so that 16 values 0 or 1 fit
Vector = tuple[int, ...]


@lru_cache(maxsize=2**18)
def moved(vector: Vector, order: Vector) -> Vector:
    """The vector once partner k is called `order[k]`."""
    result, m = [0] * len(vector), len(order)
    for item, entry in enumerate(vector):
        result[item - item % m + order[item % m]] = entry
    return tuple(result)


class Condition(NamedTuple):
    """Violated if `surplus` (their items less mine) is worth more than the K best `removable` items."""

    surplus: Vector
    removable: Vector

    def renamed(self, order: Vector) -> "Condition":
        return Condition(moved(self.surplus, order), moved(self.removable, order))


class Outranks(NamedTuple):
    """The agent's ranking puts the item marked 1 above the item marked -1."""

    surplus: Vector

    def renamed(self, order: Vector) -> "Outranks":
        return Outranks(moved(self.surplus, order))


def valuation_count(markets: MarketClass, items: int) -> int:
    items = min(items, 100)
    return factorial(items) if markets.values is None else int(len(markets.values) ** items)


class Valuations:
    """All that one agent can have: tuples of places in the class's values or, for `any`, rankings."""

    def __init__(self, markets: MarketClass, partners: int, slots: int, up_to: int) -> None:
        self.partners, self.items, self.up_to = partners, partners * slots, up_to
        if markets.values is None:
            self.all: list[Vector] = list(permutations(range(self.items)))
            # Values with a given ranking are a non-negative mix of its 0/1 cuts, and over that mix both
            # envy and allowance are linear. So they violate a condition only if one of the cuts does.
            cuts = np.array(self.all)[:, None, :] >= np.arange(self.items)[:, None]
            self._probes: Whole = cuts.astype(np.int64)
        else:
            self.all = list(product(range(len(markets.values)), repeat=self.items))
            scale = common_denominator(markets.values)
            whole = [int(value * scale) for value in markets.values]
            self._probes = np.array(whole, dtype=np.int64 if max(whole) < 2**31 else object)[np.array(self.all)][
                :, None, :
            ]
        self._violators: dict[Condition, Flags] = {}

    def violators(self, condition: Condition) -> Flags:
        """For each valuation, whether it violates the condition; for a ranking, whether it may."""
        if condition not in self._violators:
            check_limits()
            removable = np.sort(np.repeat(self._probes, condition.removable, axis=2), axis=2)
            excess = self._probes @ np.array(condition.surplus) - removable[:, :, -self.up_to :].sum(axis=2)
            self._violators[condition] = (excess > 0).any(axis=1)
        return self._violators[condition]

    def columns(self, valuation: Vector) -> list[Vector]:
        return [valuation[k :: self.partners] for k in range(self.partners)]

    def shape(self, valuation: Vector) -> Vector:
        """The valuation with its partners sorted, which all of its renamings share."""
        return tuple(entry for slot in zip(*sorted(self.columns(valuation))) for entry in slot)

    def renamings(self, conditions: Iterable[Condition]) -> set[Condition]:
        closed: set[Condition] = set()
        for condition in conditions:
            check_limits()
            if condition not in closed:
                closed.update(map(condition.renamed, permutations(range(self.partners))))
        return closed

    def harder(self, conditions: Iterable[Condition]) -> Flags:
        """`[v, w]`: whether w violates each of the conditions, or of their renamings, that v does."""
        result = np.ones((len(self.all), len(self.all)), dtype=bool)
        for condition in self.renamings(conditions):
            check_limits()
            violators = self.violators(condition)
            result[violators] &= violators
        return result


def conditions_of(
    steps: Sequence[Step], loop_from: int | None, markets: MarketClass, rules: Rules, side: int
) -> list[list[Condition]]:
    """For each real agent on a side: the schedule is fair to it exactly if it violates none of these."""
    agents = max(markets.size) if rules.mode == "rounds" else markets.size[side]
    partners, offline = markets.size[1 - side], markets.dynamic == "offline"
    held = [[0] * (partners * (len(steps) if offline else 1)) for _ in range(agents)]
    looped = [bundle.copy() for bundle in held]
    found: list[set[Condition]] = [set() for _ in range(markets.size[side])]

    def compare(bundles: list[list[int]], j: int, removed: int) -> None:
        check_limits()
        removable = tuple(min(number, removed) for number in bundles[j])
        for i, conditions in enumerate(found):
            surplus = tuple(theirs - mine for theirs, mine in zip(bundles[j], bundles[i]))
            if max(surplus) > 0:
                conditions.add(Condition(surplus, removable))

    for t, step in enumerate(steps):
        matches = [(j, k) for j, k in seen_from(side, step) if k < partners]  # a dummy is worth nothing
        for j, k in matches:
            held[j][t * partners * offline + k] += 1
            looped[j][k] += loop_from is not None and t >= loop_from
        for j, _ in matches:
            compare(held, j, sole_requirement(rules).up_to)
    for j in range(agents):
        compare(looped, j, 0)
    return [sorted(conditions) for conditions in found]
