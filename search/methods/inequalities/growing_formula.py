"""The formula that says that each of some schedules is unfair, while the prover adds schedules and lemmas to it.

The schedules are kept closed under renaming agents. Where a relabelling also turns the whole formula into itself, one
agent's two values are put in order. Under EF1 that holds for swapping the first two items. Where only the end is
judged it holds for swapping any two, so that the first agent ranks all items in order.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice, product

from ....market.classes.market_class import MarketClass
from ....market.model.market import Market
from ....market.model.renaming import renaming_count
from ....market.model.rules import Rules
from ....market.support.deadline import LimitReached
from ....market.support.errors import counted
from ....verify.checker.classes.linear_formula import LinearFormula, Steps, inequalities_in
from ....verify.checker.formulas.cnf import TRUE, Cnf
from ....verify.checker.untrusted import LITERALS_FOR_NOTHING
from ..method import ALL_IMAGES_UP_TO
from .lemmas import Lemmas, group_of
from .relabelling import Relabelling, relabellings

MOST_AT_FIRST = 30_000  # schedules that the formula begins with, or that one brings with it; some seconds of work


class GrowingFormula:
    """`formula` only grows, until a swap that it has used is given up. It is then replaced, with its `lemmas`."""

    def __init__(self, markets: MarketClass, rules: Rules, horizon: int) -> None:
        self.schedules, self._effort = dict[Steps, None](), 0.0
        self.found: list[Steps] = []  # the schedules that were added one by one, from which all else follows
        self._begin(LinearFormula(markets, rules, horizon, Cnf()), None)

    def _begin(self, formula: LinearFormula, swaps: list[Relabelling] | None) -> None:
        self.formula, self.lemmas = formula, Lemmas(formula)
        is_small = renaming_count(formula.markets.size) <= ALL_IMAGES_UP_TO
        every = [each for each in relabellings(formula) if is_small or each.time is not None]
        self._renamings = [each for each in every if each.time is None]
        if swaps is None:
            swaps = [each for each in every if self._can_be_ordered(each) and self._keeps_the_demands(each)]
        self._swaps = [each for each in every if any(each.order == swap.order for swap in swaps)]  # symmetries so far
        self.ordered: list[Relabelling] = []  # those whose order is a clause of the formula
        self._clauses: list[list[int]] = []  # of each demand, its gates
        self._literals, self._ways_seen = dict[int, list[int]](), 0  # of each gate's way
        self._within: dict[int, list[list[int]]] = {}  # the gates of each demand that is part of a gate's way

    def _keeps_the_demands(self, swap: Relabelling) -> bool:
        return all(swap.demand(demand) in self.formula.demands for demand in self.formula.demands)

    def _can_be_ordered(self, swap: Relabelling) -> bool:
        """An order between the values of two agents would say nothing, as each can be scaled."""
        moved = next(((e, to) for e, to in enumerate(swap.order) if e != to), None)
        return moved is not None and len({group_of(self.formula, entry) for entry in moved}) == 1

    def progress(self) -> str:
        return (
            f"{counted(len(self.schedules), 'schedule')} considered, and "
            f"{counted(len(self.lemmas.found), 'lemma')} so far"
        )

    @property
    def effort(self) -> float:
        return self._effort + self.lemmas.effort

    def begin(self) -> Iterator[None]:
        """Under a condition the first schedules wait for a member, so that a class without any is noticed."""
        return self._grow([] if self.formula.markets.such_that else self._first_schedules())

    def add(self, schedule: Steps) -> Iterator[None]:
        """It pauses often, as `begin` does."""
        self.found.append(schedule)
        return self._grow([schedule] if self.schedules else [schedule, *self._first_schedules()])

    def _first_schedules(self) -> list[Steps]:
        """Those in which nobody gets a second match at the start while another has none, unless they are too many.

        Under EF1 no others are fair, unless somebody values a match at 0.
        """
        formula, size = self.formula, self.formula.agents.size
        openings: list[Steps] = [()]
        for t in range(formula.horizon):
            if len(openings) * len(formula.moves) > MOST_AT_FIRST * max(size):
                return []
            longer = ((*steps, step) for steps, step in product(openings, formula.moves))
            crowded = [side for side in (0, 1) if t < size[side] and formula.rules.mode == "time"]
            openings = [steps for steps in longer if formula.is_legal(steps) and not _has_a_second(steps, crowded)]
        return openings if len(openings) <= MOST_AT_FIRST else []

    def _grow(self, schedules: Iterable[Steps]) -> Iterator[None]:
        yield from self._add_with_images(schedules)
        if self.ordered and self.ordered != self._swaps:
            old, self._effort = self.formula, self.effort
            self._begin(LinearFormula(old.markets, old.rules, old.horizon, Cnf()), self._swaps)
            for steps in self.schedules:
                yield from self._add_one(steps)
        if self.schedules and not self.ordered:
            self.ordered = self._swaps.copy()
            for swap in self.ordered:
                self.formula.cnf.add(self.formula.in_order(swap.order))
        self._take_in_new_demands()
        self.lemmas.take_in_new_inequalities()

    def _add_with_images(self, schedules: Iterable[Steps]) -> Iterator[None]:
        """A swap is given up once it fails to turn a schedule's demand into that of its image."""
        formula, waiting = self.formula, deque(schedules)
        most = len(self.schedules) + len(waiting) + MOST_AT_FIRST // formula.horizon
        while waiting:
            if (steps := waiting.popleft()) in self.schedules:
                continue
            if len(self.schedules) >= most:
                self._swaps = []
                break
            self.schedules[steps] = None
            yield from self._add_one(steps)
            demand = formula.demand_of(steps)
            self._swaps = [each for each in self._swaps if formula.demand_of(each.steps(steps)) == each.demand(demand)]
            waiting += (each.steps(steps) for each in dict.fromkeys([*self._renamings, *self._swaps]))

    def _add_one(self, steps: Steps) -> Iterator[None]:
        self.formula.add_schedule(steps)
        if self.formula.cnf.size > LITERALS_FOR_NOTHING:  # the checker would refuse it
            raise LimitReached("the formula grew too large")
        self._effort += 60 * sum(self.formula.agents.size)
        yield

    def _take_in_new_demands(self) -> None:
        formula = self.formula
        for way, gate in list(islice(formula.gates.items(), self._ways_seen, None)):
            self._literals[gate] = list(map(formula.literal, inequalities_in(way)))
            if len(self._literals[gate]) < len(way):
                self._within[gate] = list(map(formula.gates_of, formula.demands_of(way)))
        self._ways_seen = len(formula.gates)
        new = islice(formula.demands, len(self._clauses), None)
        self._clauses += (sorted((formula.gates[way] for way in demand), key=abs) for demand in new)

    def market_for(self, model: set[int]) -> Market | None:
        """One in which every schedule so far is unfair. None if the model has no values, and then lemmas were added."""
        few = len(self._swaps) < max(self.formula.agents.size)  # to copy lemmas under all swaps would make too many
        shared = list(dict.fromkeys([*self._renamings, *(self._swaps if few else ())]))
        orders = (self.formula.in_order(swap.order) for swap in self.ordered)
        entries = self.lemmas.values_for({*orders, *self._needed(model)}, shared)
        return None if entries is None else self.formula.unknowns.market(entries)

    def _needed(self, model: set[int]) -> Iterator[int]:
        """The inequalities of a few ways that meet all demands. The solver sets others true for no reason."""
        chosen, unknowns = {TRUE}, self.formula.unknowns
        for entry in unknowns.entries if unknowns.digits_an_entry > 1 else ():  # with the signs, lemmas are shorter
            for variable in filter(None, map(self.formula.variables.get, (entry, -entry))):
                yield variable if variable in model else -variable
        for gates in (clauses := self._clauses.copy()):
            if chosen.isdisjoint(gates):
                chosen.add(gate := next(filter(model.__contains__, gates)))
                clauses += self._within.get(gate, ())
                yield from self._literals[gate]
        self._effort += len(self._clauses) + len(model) // 4


def _has_a_second(steps: Steps, sides: Iterable[int]) -> bool:
    return any(len({step[0][side] for step in steps}) < len(steps) for side in sides)
