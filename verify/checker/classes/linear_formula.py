"""The formula that says: in some market of the class, each of these schedules breaks a rule.

An *inequality* says that a form is above 0, or that it is at least 0. Each form that occurs has one variable, which is
true if the form is above 0; so "f is at least 0" is the negation of the variable of -f. A *way* is some inequalities
that all hold, and a *demand* is some ways of which one holds. A schedule gives one demand, with all the ways in which
it can be unfair at some step. The class gives others, such as that two agents do not disagree on two items.
Where a user's definition has "all" and "any" within each other, a way may also have whole demands among its parts.

So a counterexample satisfies the formula, with each variable set as its inequality is. Each simplification below keeps
that so. Stored proofs refer to the variables by number, which makes their order part of the certificate format.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, combinations, pairwise, permutations, product
from math import comb, factorial
from operator import sub
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from ....market.classes.market_class import MarketClass, entry_count, member_with, slots_of
from ....market.fairness.definitions import bundles_in, own_views, views
from ....market.language.definition import Allocation
from ....market.model.allowed import steps_within, total_value
from ....market.model.market import uniform_market
from ....market.model.profile import Step
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, has_predicate
from ....market.model.steps import padded, with_dummies
from ....market.model.values import Value, exact
from ....market.support.deadline import check_limits
from ..formulas.cnf import TRUE, Cnf
from .linear_forms import Form, Unknowns

if TYPE_CHECKING:
    from ....market.language.unknowns import Truth

Inequality = tuple[Form, bool]  # with whether the form must be above 0, and not only at least 0
Way: TypeAlias = frozenset["Inequality | Demand"]
Demand: TypeAlias = frozenset[Way]
Steps = tuple[Step, ...]
_ALWAYS: Inequality = 0, False  # 0 is at least 0
_MOST_ENTRIES, _MOST_STEPS = 400, 200  # far more than has ever been proved; they bound what a file can make us build
_MOST_LISTED = 200_000  # of moves, splits, rival schedules or sets of items, which are gone through one by one

_MOST_COMPARED = 100  # inequalities of one way, up to which each is held against each other one


def inequalities_in(way: Way) -> list[Inequality]:
    return sorted(part for part in way if isinstance(part, tuple))


def demands_in(way: Way) -> list[Demand]:
    return [part for part in way if isinstance(part, frozenset)]


def is_within_reach(markets: MarketClass, rules: Rules, horizon: int) -> bool:
    """Whether the formula can be written down at all."""
    n, m = (max(markets.size),) * 2 if rules.mode == "rounds" else markets.size
    if markets.dynamic == "online" or not 0 < horizon <= _MOST_STEPS or has_predicate(rules):
        return False
    moves, matches = (factorial(n), n * horizon) if rules.mode == "rounds" else (n * m, horizon)
    if any(each.better_than is not None for each in rules.requirements):  # its factor would be unknown too
        return False
    listed = {"po": moves**horizon, "mms": max(n, m) ** matches, "sd-ef": 2 ** min(2 * horizon, matches)}
    counts = [moves, comb(horizon, (markets.distinct or 0) + 1) * entry_count(markets)]
    counts += (
        listed.get(str(each.fairness), comb(2 * horizon + each.up_to, each.up_to))
        for each in rules.requirements
        if not each.definition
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
        self._rank = cache(self._rank_of)
        for ways in self._of_the_class():
            self._add(frozenset(way for way in ways if way is not None))

    def inequality(self, literal: int) -> Inequality:
        return (self.forms[literal], True) if literal > 0 else (-self.forms[-literal], False)

    def literal(self, inequality: Inequality) -> int:
        form, is_strict = inequality
        positive = form if is_strict else -form  # "f is at least 0" is the negation of "-f is above 0"
        if positive not in self.variables:
            variable = self.variables[positive] = self.cnf.variable()
            self.forms[variable] = positive
        return self.variables[positive] if is_strict else -self.variables[positive]

    def _follows(self, needed: Inequality, given: Inequality) -> bool:
        """Since no unknown is negative, a form with greater digits is the greater."""
        (needed_form, is_needed_strict), (given_form, is_given_strict) = needed, given
        lead = needed_form - given_form
        if is_needed_strict and not is_given_strict:
            lead -= 1  # it must be greater by some constant, and constants are whole
        return self.unknowns.is_never_negative(lead)

    def _simplest_way(self, above: tuple[Form, ...], at_least: tuple[Form, ...] = ()) -> Way | None:
        """None if it cannot hold. An inequality is left out if it always holds, or follows from another."""
        way = {*((form, True) for form in above), *((form, False) for form in at_least)}
        negations = ((-form, not is_strict) for form, is_strict in way)
        if any(self._follows(negation, _ALWAYS) for negation in negations):
            return None

        def is_needed(one: Inequality) -> bool:
            others = (way - {one}) | {_ALWAYS}
            return not any(self._follows(one, other) for other in others)

        return frozenset(filter(is_needed, way))

    def _is_implied(self, way: Way, other: Way) -> bool:
        """Whether the other way holds whenever this one does, as far as single inequalities show."""
        return all(
            any(isinstance(given, tuple) and self._follows(needed, given) for given in way)
            if isinstance(needed, tuple)
            else needed in way
            for needed in other
        )

    def _rank_of(self, way: Way) -> tuple[list[Inequality], list[list[Any]]]:  # the lists hold ranks again
        """A key that sorts ways alike on every machine."""
        return inequalities_in(way), sorted(sorted(map(self._rank, demand)) for demand in demands_in(way))

    def gates_of(self, demand: Demand) -> list[int]:
        return list(map(self._gate, sorted(demand, key=self._rank)))

    def demands_of(self, way: Way) -> list[Demand]:
        return sorted(demands_in(way), key=lambda demand: sorted(map(self._rank, demand)))

    def _add(self, demand: Demand) -> None:
        if demand not in self.demands:
            self.demands[demand] = None
            self.cnf.add(*self.gates_of(demand))

    def _gate(self, way: Way) -> int:
        if way not in self.gates:
            literals = list(map(self.literal, inequalities_in(way)))
            clauses = [*([literal] for literal in literals), *map(self.gates_of, self.demands_of(way))]
            if len(clauses) > 1 or len(clauses) > len(literals):
                gate = self.gates[way] = self.cnf.variable()
                for clause in clauses:
                    self.cnf.add(-gate, *clause)
            else:
                self.gates[way] = literals[0] if literals else TRUE
        return self.gates[way]

    def _of_the_class(self) -> Iterator[Iterable[Way | None]]:
        entries, each = self.unknowns.entries, entry_count(self.markets)
        rows = [entries[agent::each] for agent in range(each)]
        if self.unknowns.levels:
            yield from self._from_the_list(entries, self.unknowns.levels)
        if self.markets.same_order:
            yield from self._in_the_same_order(rows)
        if self.markets.distinct:
            yield from self._with_few_values(rows, self.markets.distinct)
        for condition in self.markets.such_that:
            table = [[profile.left[i][0] for profile in self.profiles] for i in range(self.markets.size[0])]
            yield self._demand_that(condition.formula(len(table), self.horizon), table)

    def _demand_that(self, truth: "Truth", table: list[list[Value]]) -> Demand:
        """It is met exactly if the formula of a definition is true of this table of forms."""
        from ....market.language.unknowns import CONSTANT, LinearInequality, folded

        entries = cast(list[Form], list(chain(*table)))

        def of_an_inequality(inequality: LinearInequality) -> Demand:
            terms = [(multiple, None if at == CONSTANT else entries[at]) for at, multiple in inequality.terms]
            form = self.unknowns.combination(terms)
            way = self._way((form,)) if inequality.is_strict else self._at_least_0(form)
            return frozenset(() if way is None else [way])

        return folded(truth, of_an_inequality, self._all_or_any)

    def _all_or_any(self, needs_all: bool, demands: list[Demand]) -> Demand:
        if not needs_all:
            return frozenset(chain(*demands))
        if not all(demands):
            return frozenset()
        parts: Way = frozenset(part for each in demands for part in (next(iter(each)) if len(each) == 1 else [each]))
        if len(inequalities := inequalities_in(parts)) <= _MOST_COMPARED:
            above, at_least = (tuple(form for form, strict in inequalities if strict is each) for each in (True, False))
            if (way := self._way(above, at_least)) is None:
                return frozenset()
            parts = way.union(demands_in(parts))
        return demands_in(parts)[0] if len(parts) == 1 and demands_in(parts) else frozenset([parts])

    def _at_least_0(self, *forms: Form) -> Way | None:
        return self._way((), forms)

    def _from_the_list(self, entries: list[Form], levels: list[int]) -> Iterator[list[Way | None]]:
        """Each entry is at most the greatest value of the class, and does not lie between two of them."""
        for entry in entries:
            yield [self._at_least_0(levels[-1] - entry)]
            for low, high in pairwise(levels):
                yield [self._at_least_0(low - entry), self._at_least_0(entry - high)]

    def _in_the_same_order(self, rows: list[list[Form]]) -> Iterator[list[Way | None]]:
        """It is never so that one agent prefers item s to item t, while another prefers t to s."""
        for mine, theirs in permutations(rows, 2):
            for s, t in combinations(range(len(mine)), 2):
                yield [self._at_least_0(mine[t] - mine[s]), self._at_least_0(theirs[s] - theirs[t])]

    def _with_few_values(self, rows: list[list[Form]], most: int) -> Iterator[list[Way | None]]:
        """Among any `most + 1` values of an agent, two are equal."""
        for row in rows:
            for some in combinations(row, most + 1):
                yield [self._at_least_0(one - other, other - one) for one, other in combinations(some, 2)]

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
        for requirement, _, table, bundles in own_views(self.agents, self.rules, list(zip(self.profiles, steps))):
            yield from self._ways_to_break(requirement, table, bundles)
        yield from (self._way((-lead,)) for lead in self._leads(len(steps) - 1, steps[-1]))
        for requirement in self.rules.requirements:
            if requirement.is_po and requirement.is_asked(len(steps)):
                yield from self._ways_to_be_dominated(steps, requirement)

    def _ways_to_break(self, requirement: Requirement, table: list[list[Value]], bundles: Allocation) -> list[Way]:
        from ....market.language.unknowns import negated

        assert requirement.definition
        truth = requirement.definition.formula(len(table), len(table[0]), bundles, exact(requirement.factor))
        return list(self._demand_that(negated(truth), table))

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
                for at, gain in enumerate(gains):  # this agent gains, no other loses, and the other steps weigh most
                    yield self._way((gain,), (*gains[:at], *gains[at + 1 :], *leads))

    def renamed_literal(self, literal: int, order: Sequence[int]) -> int | None:
        """With entry `order[e]` in the place of each entry e. None if the formula has no such inequality."""
        variable = self.variables.get(self.unknowns.renamed(self.forms[abs(literal)], order))
        if variable is None:
            return None
        return variable if literal > 0 else -variable

    def in_order(self, order: Sequence[int]) -> int:
        """The literal that says that the first entry that is moved is at least as great as the one that it moves to."""
        first, entries = next(e for e, to in enumerate(order) if e != to), self.unknowns.entries
        return self.literal((entries[first] - entries[order[first]], False))
