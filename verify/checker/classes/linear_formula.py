"""The formula that says: in some market of the class, each of these schedules breaks a rule.

An *inequality* says that a form is above 0, or that it is at least 0. Each form that occurs has one variable, which is
true if the form is above 0; so "f is at least 0" is the negation of the variable of -f. A *way* is some inequalities
that all hold, and a *demand* is some ways of which one holds. A schedule gives one demand, with all the ways in which
it can be unfair at some step. The class gives others, such as that two agents do not disagree on two items.

So a counterexample satisfies the formula, with each variable set as its inequality is. Each simplification below keeps
that so. Stored proofs refer to the variables by number, which makes their order part of the certificate format.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, combinations, pairwise, permutations, product
from math import comb, factorial
from operator import sub
from typing import cast

from ....market.classes.market_class import MarketClass, entry_count, member_with, slots_of
from ....market.fairness.definitions import bundles_in, views
from ....market.model.allowed import steps_within, total_value
from ....market.model.market import uniform_market
from ....market.model.profile import Step
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, has_predicate
from ....market.model.steps import padded, with_dummies
from ....market.support.deadline import check_limits
from ..formulas.cnf import TRUE, Cnf
from .linear_forms import Form, Unknowns

Inequality = tuple[Form, bool]  # with whether the form must be above 0, and not only at least 0
Way = frozenset[Inequality]
Demand = frozenset[Way]
Steps = tuple[Step, ...]
_MOST_ENTRIES, _MOST_STEPS = 400, 200  # far more than has ever been proved; they bound what a file can make us build
_MOST_LISTED = 200_000  # of moves, splits, rival schedules or sets of items, which are gone through one by one


def is_within_reach(markets: MarketClass, rules: Rules, horizon: int) -> bool:
    """Whether the formula can be written down at all."""
    n, m = (max(markets.size),) * 2 if rules.mode == "rounds" else markets.size
    if markets.dynamic == "online" or not 0 < horizon <= _MOST_STEPS or has_predicate(rules):
        return False
    moves, matches = (factorial(n), n * horizon) if rules.mode == "rounds" else (n * m, horizon)
    listed = {"po": moves**horizon, "mms": max(n, m) ** matches, "sd-ef": 2 ** min(2 * horizon, matches)}
    counts = [moves, comb(horizon, (markets.distinct or 0) + 1) * entry_count(markets)]
    counts += (
        listed.get(str(each.fairness), comb(2 * horizon + each.up_to, each.up_to)) for each in rules.requirements
    )
    return entry_count(markets) * slots_of(markets, horizon) <= _MOST_ENTRIES and max(counts) <= _MOST_LISTED


class LinearFormula:
    def __init__(self, markets: MarketClass, rules: Rules, horizon: int, cnf: Cnf) -> None:
        self.markets, self.rules, self.horizon, self.cnf = markets, rules, horizon, cnf
        self.unknowns, self.agents = (
            Unknowns(markets, rules, horizon),
            with_dummies(member_with(markets, uniform_market(markets.size).profiles, "static"), rules),
        )
        self.profiles = [padded(each) if rules.mode == "rounds" else each for each in self.unknowns.profiles]
        self.forms: dict[int, Form] = {}  # by variable
        self.variables: dict[Form, int] = {}
        self.demands: dict[Demand, None] = {}  # in order
        self.gates: dict[Way, int] = {}  # a literal that is true only if the way holds
        self._ways_so_far: dict[Steps, tuple[Way, ...]] = {(): ()}
        self._way, self._implies = cache(self._simplest_way), cache(self._is_implied)
        for ways in self._of_the_class():
            self._add(frozenset(way for way in ways if way is not None))

    def inequality(self, literal: int) -> Inequality:
        return (self.forms[literal], True) if literal > 0 else (-self.forms[-literal], False)

    def literal(self, inequality: Inequality) -> int:
        form, is_strict = inequality
        if (form := form if is_strict else -form) not in self.variables:
            self.forms[self.variables.setdefault(form, self.cnf.variable())] = form
        return self.variables[form] if is_strict else -self.variables[form]

    def _follows(self, needed: Inequality, given: Inequality) -> bool:
        """Since no unknown is negative, a form with greater digits is the greater. Constants are whole."""
        return self.unknowns.is_never_negative(needed[0] - given[0] - (needed[1] > given[1]))

    def _simplest_way(self, above: tuple[Form, ...], at_least: tuple[Form, ...] = ()) -> Way | None:
        """None if it cannot hold. An inequality is left out if it always holds, or follows from another."""
        way, always = {*((form, True) for form in above), *((form, False) for form in at_least)}, (0, False)
        if any(self._follows((-form, not is_strict), always) for form, is_strict in way):
            return None
        return frozenset(one for one in way if not any(self._follows(one, other) for other in (*way - {one}, always)))

    def _is_implied(self, way: Way, other: Way) -> bool:
        """Whether the other way holds whenever this one does, as far as single inequalities show."""
        return all(any(self._follows(needed, given) for given in way) for needed in other)

    def _add(self, demand: Demand) -> None:
        if demand not in self.demands:
            self.demands[demand] = None
            self.cnf.add(*map(self._gate, sorted(demand, key=sorted)))

    def _gate(self, way: Way) -> int:
        if way not in self.gates:
            literals = list(map(self.literal, sorted(way)))
            gate = self.gates[way] = self.cnf.variable() if len(way) > 1 else min(literals, default=TRUE)
            for literal in literals if len(way) > 1 else ():
                self.cnf.add(-gate, literal)
        return self.gates[way]

    def _of_the_class(self) -> Iterator[Iterable[Way | None]]:
        entries, levels, markets = self.unknowns.entries, self.unknowns.levels, self.markets
        for entry in entries if levels else ():  # it is at most the greatest value, and not between two
            yield [self._way((), (levels[-1] - entry,))]
            yield from (
                [self._way((), (low - entry,)), self._way((), (entry - high,))] for low, high in pairwise(levels)
            )
        rows = [entries[agent :: entry_count(markets)] for agent in range(entry_count(markets))]
        for mine, theirs in permutations(rows, 2) if markets.same_order else ():
            for s, t in combinations(range(len(mine)), 2):
                yield [self._way((), (mine[t] - mine[s],)), self._way((), (theirs[s] - theirs[t],))]
        for row in rows if markets.distinct else ():
            for some in combinations(row, (markets.distinct or 0) + 1):  # two of them are equal
                yield [self._way((), (one - other, other - one)) for one, other in combinations(some, 2)]

    def add_schedule(self, steps: Steps) -> Demand:
        self._add(demand := self.demand_of(steps))
        return demand

    def demand_of(self, steps: Steps) -> Demand:
        """A way that holds only if one of an earlier step does is left out."""
        known = next(t for t in range(len(steps), -1, -1) if steps[:t] in self._ways_so_far)
        for t in range(known + 1, len(steps) + 1):
            earlier = self._ways_so_far[steps[: t - 1]]
            ways = dict.fromkeys(way for way in self._ways_after(steps[:t]) if way is not None and way not in earlier)
            new = (way for way in ways if not any(self._implies(way, other) for other in earlier))
            self._ways_so_far[steps[:t]] = (*earlier, *new)
        return frozenset(self._ways_so_far[steps])

    def _ways_after(self, steps: Steps) -> Iterator[Way | None]:
        check_limits()
        for notion, _, i, bundles in views(self.agents, self.rules, list(zip(self.profiles, steps))):
            for amounts in notion.ways_to_be_unfair(i, (j for j in range(len(bundles)) if j != i), bundles):
                yield self._way(cast(tuple[Form, ...], tuple(amounts)))
        yield from (self._way((-lead,)) for lead in self._leads(len(steps) - 1, steps[-1]))
        for requirement in self.rules.requirements:
            if requirement.fairness == "po" and requirement.is_asked(len(steps)):
                yield from self._ways_to_be_dominated(steps, requirement)

    @cached_property
    def moves(self) -> list[Step]:
        """All steps, of any weight."""
        n, m = self.agents.size
        return list(steps_within([range(m)] * n, self.rules))

    def is_legal(self, steps: Steps) -> bool:
        pairs = list(chain(*steps))
        return not self.rules.no_repeats or len(set(pairs)) == len(pairs)

    def _leads(self, t: int, step: Step) -> list[Form]:
        """Under maximum weight: by how much the step outweighs each other one."""
        others = self.moves if self.rules.max_weight else ()
        return [int(total_value(self.profiles[t], step) - total_value(self.profiles[t], other)) for other in others]

    def _ways_to_be_dominated(self, steps: Steps, requirement: Requirement) -> Iterator[Way | None]:
        """Other allowed steps give every protected agent at least as much, and one of them more."""
        first, size = requirement.first_judged(len(steps), 0), self.agents.size
        protected = [(side, i) for side in requirement.sides for i in range(size[side])]

        def totals(judged: Steps) -> list[Form]:
            past = list(zip(self.profiles[first:], judged))
            return [int(sum(bundles_in(past, side, size[side], i)[i])) for side, i in protected]

        own = totals(steps[first:])
        for other in product(self.moves, repeat=len(steps) - first):
            check_limits()
            if self.is_legal(steps[:first] + other):
                gains = list(map(sub, totals(other), own))
                leads = [lead for t, step in enumerate(other, first) for lead in self._leads(t, step)]
                yield from (
                    self._way((gain,), (*gains[:at], *gains[at + 1 :], *leads)) for at, gain in enumerate(gains)
                )

    def renamed_literal(self, literal: int, order: Sequence[int]) -> int | None:
        """With entry `order[e]` in the place of each entry e. None if the formula has no such inequality."""
        variable = self.variables.get(self.unknowns.renamed(self.forms[abs(literal)], order))
        return variable and (variable if literal > 0 else -variable)

    def in_order(self, order: Sequence[int]) -> int:
        """The literal that says that the first entry that is moved is at least as great as the one that it moves to."""
        first, entries = next(e for e, to in enumerate(order) if e != to), self.unknowns.entries
        return self.literal((entries[first] - entries[order[first]], False))
