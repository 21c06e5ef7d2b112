"""The changes of labels that may turn a class's schedules, entries and inequalities into each other."""

from collections.abc import Iterator
from functools import cache, partial

from ....market.classes.market_class import entry_count, free_entries, member_profile
from ....market.fairness.rule_properties import Property, holds, may_swap_sides
from ....market.model.renaming import Renaming
from ....market.model.rules import definitions_of
from ....verify.checker.classes.inequalities import DemandRenamer
from ....verify.checker.classes.linear_formula import LinearFormula, Steps


class Relabelling:
    """Two agents or the two sides change names, or else step `time` changes places with the next."""

    def __init__(self, formula: LinearFormula, renaming: Renaming, time: int | None = None) -> None:
        markets, count, each = formula.markets, len(formula.unknowns.entries), entry_count(formula.markets)
        self.time, self._step = time, cache(renaming.step)
        numbered = [member_profile(markets, range(at, at + each)) for at in range(0, count, each)]
        if time is not None:
            numbered[time : time + 2] = numbered[time + 1], numbered[time]
        self.order = [int(e) for profile in numbered for e in free_entries(markets, renaming.profile(profile))]
        self.literal = cache(partial(formula.renamed_literal, order=self.order))
        self.demand = DemandRenamer(formula, self.order)

    def steps(self, steps: Steps) -> Steps:
        if (t := self.time) is None:
            return tuple(map(self._step, steps))
        return (*steps[:t], steps[t + 1], steps[t], *steps[t + 2 :])


def relabellings(formula: LinearFormula) -> Iterator[Relabelling]:
    """All others can be made of these. Each is its own inverse.

    A user's definition may tell the agents apart. Its renamings then only add schedules and true lemmas.
    """
    markets, (n, m) = formula.markets, formula.markets.size
    if holds(formula.rules, Property.INTERCHANGEABLE) or definitions_of(formula.rules):
        for i in range(n - 1):
            yield Relabelling(formula, Renaming(_swapped(n, i), range(m), False))
        for k in range(m - 1):
            yield Relabelling(formula, Renaming(range(n), _swapped(m, k), False))
        if n == m and may_swap_sides(formula.rules) and not markets.one_sided:
            yield Relabelling(formula, Renaming(range(n), range(m), True))
    for t in range(formula.horizon - 1) if markets.dynamic and not markets.period else ():
        yield Relabelling(formula, Renaming(range(n), range(m), False), t)


def _swapped(count: int, first: int) -> list[int]:
    return [*range(first), first + 1, first, *range(first + 2, count)]
