"""Proves that every market of a class can be kept fair for some steps, by reasoning about inequalities.

The certificate lists schedules. The checker builds the formula of `linear_formula`, which every counterexample would
satisfy, and checks a DRAT proof that it has no model. Two kinds of clause are added first, each after it is justified.

A *lemma* says that some inequalities cannot all hold. It gives them weights, under which their forms add up to one
that has no digit above 0. That is a contradiction if one of the inequalities is strict, or the constant is below 0.

A *swap* is a permutation of the entries that turns the demands into themselves, which is checked. So it turns any
values that meet the demands into others that do. Among all that the swaps can make of such values, take the greatest in
dictionary order. In those, the first entry that a swap moves is at least as great as the one that it moves to.

A hard proof is split into *cases*. Each takes some inequalities as given, and has lemmas and a DRAT proof of its own.
The cases must cover all values: they divide on one inequality into those in which it holds and those in which it does
not, and so on within each half.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, islice
from random import Random
from typing import NamedTuple, Self

from ....market.classes.market_class import entries_of, free_entries
from ....market.classes.parts import altered
from ....market.model.played import as_played
from ....market.model.values import Value
from ....market.statements.proved import ProvedOfClass
from ....market.support.deadline import Deadline, check_limits, quietly
from ..formulas.cnf import Cnf
from ..formulas.drat import ProofScript, check_proof
from ..parts import Checking, Keys
from ..plain_definition import is_fair_throughout
from ..shares import Shared
from ..untrusted import Rejected, formula_guard, index, named_steps, require, rows
from .linear_forms import Unknowns
from .linear_formula import Demand, Inequality, LinearFormula, Steps, Way, is_within_reach
from .members import SHUTS_OUT_A_MEMBER, random_members

_SECOND_LOOKS = 40  # pairs of a schedule and a market; some hundredths of a second in all
_MEMBERS, _DEMANDS_LOOKED_AT = 100, 20_000  # at most, which takes as long


class ProofOfACase(NamedTuple):
    given: Sequence[int]  # literals. A proof that is not split has one case, with none
    lemmas: Sequence[Sequence[Sequence[int]]]
    proof: Sequence[str]

    @classmethod
    def read(cls, keys: Keys, given: Sequence[int]) -> Self:
        return cls(
            given, [rows(lemma, "a lemma", 2) for lemma in keys.take("lemmas", list)], keys.entries("proof", str)
        )

    @classmethod
    def of_its_own(cls, keys: Keys) -> Self:
        case = cls.read(keys, keys.entries("given", int))
        keys.require_all_taken()
        return case

    def check_lemmas(self, formula: LinearFormula) -> None:
        require(all(abs(literal) in formula.forms for literal in self.given), "a case is given what is no inequality")
        for number, lemma in enumerate(self.lemmas, 1):
            check_limits()
            if not is_contradiction(formula, lemma):
                raise Rejected(f"the weights of lemma {number:,} show no contradiction")

    def check_proof(self, formula: ProofScript, deadline: Deadline) -> None:
        clauses = chain(([literal] for literal in self.given), ([-term[0] for term in each] for each in self.lemmas))
        check_proof(formula.with_clauses(clauses, deadline), self.proof, deadline)


def require_a_cover(cases: Sequence[Sequence[int]]) -> None:
    """Of what each case is given."""
    waiting = [(list[int](), cases)]
    while waiting:
        check_limits()
        so_far, some = waiting.pop()
        missing = f'there is no case whose "given" begins with {so_far}' if so_far else "there is no case at all"
        require(some, f"the cases do not cover the class: {missing}")
        if any(len(given) == len(so_far) for given in some):
            require(len(some) == 1, f"the case that is given {so_far} overlaps another")
            continue
        variable = abs(some[0][len(so_far)])
        is_divided = all(abs(given[len(so_far)]) == variable for given in some)
        require(is_divided and variable, f"the cases that begin with {so_far} do not go on with the same inequality")
        for half in (variable, -variable):
            waiting.append(([*so_far, half], [given for given in some if given[len(so_far)] == half]))


@dataclass(frozen=True)
class ByInequalities:
    horizon: int
    steps: Sequence[object]  # in the agents' names
    schedules: Sequence[Sequence[object]]  # by the numbers of their steps
    swaps: Sequence[list[int]]
    cases: Sequence[ProofOfACase] = ()
    file_size: int = 0

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        listed = keys.take("steps", list), keys.entries("schedules", list), keys.entries("swaps", list)
        if keys.has("cases"):
            cases = [ProofOfACase.of_its_own(keys.within(each, "a case")) for each in keys.entries("cases", dict)]
        else:
            cases = [ProofOfACase.read(keys, ())]
        return cls(horizon or 0, *listed, cases, keys.size())

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        markets, rules = claim.markets, claim.rules
        require(is_within_reach(markets, rules, self.horizon), "the class is too large for a proof by inequalities")
        checking.shares.uses(Shared.CLASS_FORMULA)
        formula = LinearFormula(markets, rules, self.horizon, Cnf(formula_guard(self.file_size)))
        _hold_against_members(formula)
        add_schedules_and_swaps(formula, self)
        require_a_cover([case.given for case in self.cases])
        script, is_split = ProofScript(formula.cnf, checking.deadline), len(self.cases) > 1
        for done, case in enumerate(self.cases):
            checking.deadline.report(f"checking case {done + 1:,} of {len(self.cases):,}", done / len(self.cases))
            try:
                case.check_lemmas(formula)
                case.check_proof(script, quietly(checking.deadline) if is_split else checking.deadline)
            except Rejected as fault:
                raise Rejected(f"in case {done + 1:,}, {fault}") if is_split else fault from None
        is_empty = markets.such_that and not self.schedules  # the demands of the class alone have no model
        return replace(claim, lasts=self.horizon, empty_lengths=(self.horizon,) if is_empty else ())


def add_schedules_and_swaps(formula: LinearFormula, proof: ByInequalities) -> None:
    steps, demands = named_steps(formula.agents, formula.rules, proof.steps, most_left_out=0), {}
    for numbers in proof.schedules:
        schedule = tuple(steps[index(number, len(steps), "step")] for number in numbers)
        require(len(schedule) == formula.horizon, "a schedule does not span the horizon")
        require(formula.is_legal(schedule), "a schedule makes a pair twice")
        demands[schedule] = formula.add_schedule(schedule)
    _hold_against_the_definition(formula, demands)
    places = list(range(len(formula.unknowns.entries)))
    for order in proof.swaps:
        moved_to = [index(entry, len(places), "entry") for entry in order]
        require(sorted(moved_to) == places and moved_to != places, "a swap is no permutation, or moves nothing")
        rename = DemandRenamer(formula, order)
        require(
            all(rename(each) in formula.demands for each in formula.demands), "a swap is no symmetry of the formula"
        )
    for order in proof.swaps:
        formula.cnf.add(formula.in_order(order))


class DemandRenamer:
    def __init__(self, formula: LinearFormula, order: Sequence[int]) -> None:
        self._form, self._way = cache(partial(formula.unknowns.renamed, order=order)), cache(self._renamed_way)

    def _renamed_way(self, way: Way) -> Way:
        return frozenset((self._form(part[0]), part[1]) if isinstance(part, tuple) else self(part) for part in way)

    def __call__(self, demand: Demand) -> Demand:
        return frozenset(map(self._way, demand))


def is_contradiction(formula: LinearFormula, lemma: Sequence[Sequence[int]]) -> bool:
    """A lemma is a list of literals, each with its weight."""
    total, is_strict = Counter[int](), False
    for literal, weight in lemma:
        require(type(literal) is int and abs(literal) in formula.forms, "a lemma has a literal that is no inequality")
        require(type(weight) is int and weight > 0, "a lemma has a weight that is no whole number above 0")
        form, strict = formula.inequality(literal)
        is_strict |= strict
        for place, digit in formula.unknowns.terms(form):
            total[place] += weight * digit
    return max(total.values(), default=0) <= 0 and (is_strict or total[0] < 0)


def _hold_against_members(formula: LinearFormula) -> None:
    """Before any schedule is added. The unknowns must be able to stand for each member, which must meet each demand."""
    markets, unknowns = altered(formula.markets, assume=()), formula.unknowns
    count = min(max(_DEMANDS_LOOKED_AT // (len(formula.demands) + len(unknowns.entries)), 1), _MEMBERS)
    for market in random_members(markets, unknowns.slots, count):
        check_limits()
        values = [value * unknowns.scale for value in entries_of(market, markets)]
        digits = unknowns.digits_of(values)
        forms = [form for profile in unknowns.profiles[: unknowns.slots] for form in free_entries(markets, profile)]
        is_expressed = min(digits) >= 0 and [unknowns.value(int(form), digits) for form in forms] == values
        require(is_expressed and all(map(truth_at(unknowns, digits), formula.demands)), SHUTS_OUT_A_MEMBER)


def truth_at(unknowns: Unknowns, digits: Sequence[Value]) -> Callable[[Demand], bool]:
    """Whether a demand is met, if the digits stand for these numbers."""

    @cache
    def holds(part: Inequality | Demand) -> bool:
        if isinstance(part, frozenset):
            return any(all(map(holds, way)) for way in part)
        form, is_strict = part
        return unknowns.value(form, digits) > 0 if is_strict else unknowns.value(form, digits) >= 0

    return holds


def _hold_against_the_definition(formula: LinearFormula, demands: dict[Steps, Demand]) -> None:
    """The prover builds the same formula, so a slip in it would fool both. This can only reject."""
    unknowns, random = formula.unknowns, Random(0)
    above_least = [level - unknowns.levels[0] for level in unknowns.levels] or [0, 1, 1, 2, 3, 5]
    for schedule in islice(demands, 0, None, len(demands) // _SECOND_LOOKS + 1):
        digits = [1, *random.choices(above_least, k=unknowns.digits - 1)]
        market = unknowns.market([unknowns.value(entry, digits) for entry in unknowns.entries])
        is_fair = not truth_at(unknowns, digits)(demands[schedule])
        require(
            is_fair_throughout(as_played(market, formula.rules), schedule) in (is_fair, None),
            "the inequalities disagree with the plain definition; this is a bug in ef1",
        )
