"""A proof by inequalities, as the evidence that theories/Inequalities.v checks."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Any, cast

from .....market.classes.market_class import MarketClass
from .....market.model.rules import Rules
from .....market.support.deadline import IN_FORCE, Deadline, quietly
from ....checker.claims import read_certificate
from ....checker.classes.inequalities import ByInequalities, DemandRenamer, ProofOfACase, add_schedules_and_swaps
from ....checker.classes.linear_formula import Demand, LinearFormula, Steps, inequalities_in, is_within_reach
from ....checker.formulas.cnf import Cnf
from ....checker.formulas.drat import ProofScript
from ....checker.untrusted import named_steps
from ....engines.sat.hints import Hinted, hinted
from ..effort import Refused
from ..terms import listed, rational
from .draft import Conjunct, Draft
from .formula_sizes import refuse_tangled_extremes, schedule_work
from .questions import Rule, class_formula, define_class

_FOLLOWS, _WEIGHTS, _HINTS, _SPLIT = range(4)  # the kinds of row
_PER_LITERAL, _PER_PAIR = (
    0.3,
    0.12,
)  # units of work: for a literal in a hint, and for two inequalities that are compared


def add_inequalities(rule: Rule, markets: MarketClass, document: Any, *, with_shorter: bool) -> None:  # as checked
    """`with_shorter` says that the proof also settles all smaller numbers of steps."""
    draft, horizon = rule.draft, document["horizon"]
    if markets.dynamic == "online":
        raise Refused(
            "it only counts the items that a bundle can get, and against an adversary the export needs a strategy"
        )
    refuse_tangled_extremes(rule.ended, markets, draft.model, horizon)
    fair, member = rule.term(), define_class(draft, markets)
    evidence = _Evidence(draft, markets, Rules.from_json(document["rules"]), horizon, document)
    arguments = (
        f"steps (value_at 0) {class_formula(draft, markets)} (as_it_is {rule.formula()}) {horizon} {evidence.term()}"
    )
    draft.theories |= {"Extremes", "Inequalities"}
    draft.has_real_values |= markets.values is None
    if not evidence.schedules:
        statement, lemma = f"forall v, ~ {member} v {horizon}", f"no_member {arguments}"
    elif with_shorter and horizon > 1:
        statement = f"forall T, T <= {horizon} -> forall v, {member} v T -> {draft.model.can} {fair} v T"
        lemma = f"always_possible_up_to {arguments} {markets.period or 1}"
    else:
        statement = f"forall v, {member} v {horizon} -> {draft.model.can} {fair} v {horizon}"
        lemma = f"always_possible {arguments}"
    draft.conjuncts.append(Conjunct(statement, f"refine ({lemma} _). by_computing."))


class _Evidence:
    def __init__(
        self, draft: Draft, markets: MarketClass, rules: Rules, horizon: int, document: Any
    ) -> None:  # as checked
        if not is_within_reach(markets, rules, horizon):
            raise Refused("the class is too large for a proof by inequalities")
        self.draft, self.deadline = draft, quietly(IN_FORCE.get() or Deadline())
        self.formula = formula = LinearFormula(markets, rules, horizon, Cnf())
        self.of_the_class, self.schedules = list(formula.demands), dict[Demand, Steps]()
        self.swaps, self.cases = list[list[int]](), list[ProofOfACase]()
        if document["kind"] == "inequalities":
            proof = cast(ByInequalities, read_certificate(document).parts[0])
            add_schedules_and_swaps(formula, proof)
            steps = named_steps(formula.agents, rules, proof.steps, most_left_out=0)
            schedules = [tuple(steps[cast(int, number)] for number in each) for each in proof.schedules]
            self.swaps, self.cases = list(proof.swaps), list(proof.cases)
        else:  # the agents take turns
            n, m = formula.agents.size
            schedules = [
                tuple(formula.moves[0] if rules.mode == "rounds" else ((t % n, t % m),) for t in range(horizon))
            ]
            if formula.add_schedule(schedules[0]):
                raise Refused(
                    "it only counts the matches that a bundle can get, which the export cannot follow under these rules"
                )
        for schedule in schedules:
            self.schedules.setdefault(formula.demand_of(schedule), schedule)

    def term(self) -> str:
        formula, draft = self.formula, self.draft
        draft.spend(
            each_schedule := schedule_work(formula.rules, draft.model, formula.horizon),
            "each of its schedules has too many conditions",
        )
        if frozenset() in formula.demands:  # one schedule is always fair, or the class has no member
            demands, swaps, rows = [cast(Demand, frozenset())], list[list[int]](), [[_HINTS, 0, 1]]
        else:
            demands, swaps, rows = self._resolution()
        own = [each for each in demands if each in self.schedules]
        for demand in own:
            pairs = _size(demand) ** 2 * (1 + len(swaps))
            draft.spend(each_schedule + _PER_PAIR * pairs, "it lists too many schedules")
        steps = {each: [draft.model.number_of(step) + 1 for step in self.schedules[each]] for each in own}
        fields = [
            *(str(formula.markets.reals == each).lower() for each in ("mixed", "chores")),
            rational(min(formula.markets.values or [0])),
            *self._unknowns(),
            draft.rows(self._variables()),
            draft.rows(formula.gates_of(each) for each in demands if each not in self.schedules),
            draft.rows([*steps[each], 0, *formula.gates_of(each)] for each in own),
            draft.rows(swaps),
            draft.rows(rows),
        ]
        return draft.state("evidence", " := Build_by_inequalities\n  " + "\n  ".join(fields))

    def _unknowns(self) -> tuple[str, str]:
        unknowns, model = self.formula.unknowns, self.draft.model
        numbers, first, stand_ins = {form: k for k, form in enumerate(unknowns.entries, 1)}, dict[int, str](), []
        for t, profile in enumerate(unknowns.profiles):
            earliest = unknowns.profiles.index(profile)
            for address in model.addresses():
                here, there = (listed(map(str, (time, *address))) for time in (t, earliest))
                first.setdefault(number := numbers[cast(int, model.entry(profile, address))], here)
                stand_ins.append(f"({here}, {there}, {number}%positive)")
        return listed(first[number] for number in sorted(first)), listed(stand_ins)

    def _variables(self) -> Iterator[list[int]]:
        """Each stands after those of which it is made."""
        formula, unknowns = self.formula, self.formula.unknowns
        ways = {gate: way for way, gate in formula.gates.items() if abs(gate) not in formula.forms and gate != 1}
        for variable in sorted({*formula.forms, *ways}):
            if variable in ways:
                way = ways[variable]
                clauses = [
                    *([formula.literal(e)] for e in inequalities_in(way)),
                    *map(formula.gates_of, formula.demands_of(way)),
                ]
                yield [variable, 1, *chain(*([0, *clause] for clause in clauses))]
            else:  # of the two digits of a value of either sign, the second is minus the first
                terms, each = unknowns.terms(form := formula.forms[variable]), unknowns.digits_an_entry
                multiples = (
                    ((at - 1) // each + 1, d * unknowns.scale) for at, d in terms if at and not (at - 1) % each
                )
                yield [variable, 0, unknowns.constant(form), *chain(*multiples)]

    def _resolution(self) -> tuple[list[Demand], list[list[int]], list[list[int]]]:
        """The demands that are needed, those of the class first, the rows of the swaps, and those of the proof."""
        formula, given = self.formula, len(self.formula.cnf.clauses)
        script, proofs = ProofScript(formula.cnf, self.deadline), list[list[Hinted]]()
        for case in self.cases:
            clauses = chain(([literal] for literal in case.given), ([-term[0] for term in e] for e in case.lemmas))
            proofs.append(list(hinted(script.with_clauses(clauses, self.deadline), case.proof, self.deadline)))
            self.draft.spend(_PER_LITERAL * sum(each.literals_read for each in proofs[-1]), "its proof is too long")
        used = sorted({hint for proof in proofs for each in proof for hint in each.hints if 0 <= hint < given})
        by_clause = {tuple(formula.gates_of(each)): each for each in formula.demands}
        of_demands = {k: by_clause[clause] for k in used if (clause := tuple(formula.cnf.clauses[k])) in by_clause}
        renamers = [DemandRenamer(formula, order) for order in self.swaps]
        needed = dict.fromkeys(of_demands.values())
        for demand in (waiting := list(needed)):
            images = [image for rename in renamers if (image := rename(demand)) not in needed]
            needed |= dict.fromkeys(images)
            waiting += images
        demands = sorted(needed, key=self.schedules.__contains__)
        places = {demand: number for number, demand in enumerate(demands, 1)}
        swaps = [
            [*(to + 1 for to in order), 0, *(places[rename(each)] for each in demands)]
            for order, rename in zip(self.swaps, renamers)
        ]
        others = [k for k in used if k not in of_demands]
        numbers = {k: places[each] for k, each in of_demands.items()} | dict(zip(others, count(len(demands) + 1)))
        rows = [[_FOLLOWS, *formula.cnf.clauses[k]] for k in others]
        rows += self._cases(list(zip(self.cases, proofs)), 0, numbers, len(demands) + len(others) + 1)
        return demands, swaps, rows

    def _cases(
        self, cases: Sequence[tuple[ProofOfACase, list[Hinted]]], depth: int, numbers: dict[int, int], first: int
    ) -> Iterator[list[int]]:
        """`numbers` takes a clause of the certificate to Coq's, and the next clause that Coq stores is `first`."""
        (case, proof), given = cases[0], len(self.formula.cnf.clauses)
        if len(case.given) > depth:
            yield [_SPLIT, variable := abs(case.given[depth])]
            for literal in (variable, -variable):
                half = [each for each in cases if each[0].given[depth] == literal]
                yield from self._cases(half, depth + 1, numbers | {given + depth: first}, first + 1)
            return
        numbers, following = dict(numbers), count(first)
        for step in proof:
            for hint in (each for each in step.hints if each not in numbers):
                lemma = case.lemmas[hint - given - depth]
                yield [_WEIGHTS, *chain(*((-literal, weight) for literal, weight in lemma))]
                numbers[hint] = next(following)
            yield [_HINTS, *step.clause, 0, *map(numbers.__getitem__, step.hints)]
            numbers[step.number] = next(following)


def _size(parts: Iterable[object]) -> int:
    """The number of inequalities."""
    return sum(_size(each) if isinstance(each, frozenset) else 1 for each in parts)
