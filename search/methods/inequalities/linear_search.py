"""Settle a class at a finite horizon by reasoning about inequalities, without listing any values.

The formula says that each of some schedules is unfair. A SAT solver picks inequalities that would make it so. If no
values satisfy those, the reason is a lemma, which goes back to the solver. If some do, that market is decided: it is a
counterexample, or its fair schedule joins the formula. Once the solver finds nothing, the class has no counterexample.

The schedules are kept closed under renaming agents. Where a relabelling also turns the whole formula into itself, as
swapping the first two items does under EF1, one agent's two values are put in order.
"""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from copy import deepcopy
from functools import partial, reduce
from itertools import chain, cycle, islice, product
from typing import cast

from ....market.classes.market_class import MarketClass, meets
from ....market.classes.parts import some_reals, with_values
from ....market.language.definition import AlwaysUndefined, NeedsKnownValues
from ....market.model.market import Market
from ....market.model.profile import Step
from ....market.model.renaming import renaming_count
from ....market.model.rules import Rules
from ....market.model.schedule import named, schedule_json
from ....market.support.deadline import Deadline, LimitReached, Undecided, quietly
from ....market.support.errors import counted
from ....market.support.result import Document
from ....verify.checker.classes.inequalities import ByInequalities, is_contradiction, rebuilt
from ....verify.checker.classes.linear_forms import Form
from ....verify.checker.classes.linear_formula import LinearFormula, Steps, inequalities_in, is_within_reach
from ....verify.checker.formulas.cnf import TRUE, Cnf
from ....verify.checker.formulas.drat import check_proof
from ....verify.checker.untrusted import LITERALS_FOR_NOTHING
from ....verify.engines.question import Question
from ....verify.engines.sat.cadical import Cadical
from ....verify.engines.sat.trimming import trimmed
from ....verify.solving.deciding import decide, is_impossible
from ....verify.solving.evidence import certificate
from ....verify.solving.verdicts import Writer
from ..method import ALL_IMAGES_UP_TO, EFFORT_OF_A_PAUSE, Method, Pause
from .lemmas import Lemma, Lemmas, group_of, without_variable
from .relabelling import Relabelling, relabellings

MOST_AT_FIRST = 30_000  # schedules that the formula begins with, or that one brings with it; some seconds of work
_ON_FEW_ITEMS = "If it needs more items, let it test len(v[0]) first, or ask it only at the end of so many --items"
_FEW_SAMPLES = 50  # random markets, which take a moment
_CONFLICTS_AT_ONCE = 5000  # of the SAT solver, between two pauses


class Reasoning(Method):
    """It knows nothing of assumptions, so it settles the class without them."""

    def applies(self) -> bool:
        """A two-sided class with a list of values has quicker methods."""
        is_suited = self.markets.one_sided or self.markets.values is None
        return is_suited and is_within_reach(self.markets, self.rules, self.horizon or 0)

    def work(self) -> Iterator[Market | Pause]:
        markets = self.markets
        if not markets.one_sided:  # a large formula takes long to write, and counterexamples may be common
            yield from self.samples(with_values(markets, some_reals(markets, 3)), _FEW_SAMPLES)
        try:
            yield from self._reasoned(LinearSearch(markets, self.rules, self.horizon or 0, self.deadline))
        except NeedsKnownValues as why:
            if markets.values:  # which another method may list
                raise LimitReached(str(why)) from None
            advice = "With a list of --values, each table is tried on known values instead"
            raise NeedsKnownValues(f"{why}. {_ON_FEW_ITEMS if isinstance(why, AlwaysUndefined) else advice}") from None

    def _reasoned(self, search: "LinearSearch") -> Iterator[Market | Pause]:
        markets = self.markets
        try:
            with closing(search.work()) as pauses:
                for found in pauses:
                    if isinstance(found, Market) and not meets(markets, found):
                        raise LimitReached("a counterexample was found, but it does not meet the assumption")
                    yield found
        except LimitReached as limit:
            raise LimitReached(f"{limit}, with {search.progress()}") from None
        self._writer, self.has_no_member = search.writer(), bool(markets.such_that) and not search.schedules

    def writer(self) -> Writer:
        return self._writer


class LinearSearch:
    def __init__(self, markets: MarketClass, rules: Rules, horizon: int, deadline: Deadline) -> None:
        self.formula, self.deadline = LinearFormula(markets, rules, horizon, Cnf()), deadline
        is_small = renaming_count(markets.size) <= ALL_IMAGES_UP_TO
        every = [each for each in relabellings(self.formula) if is_small or each.time is not None]
        self._renamings = [each for each in every if each.time is None]
        self.swaps = [each for each in every if self._can_be_ordered(each)]  # those that are symmetries so far
        self.lemmas, self.schedules = Lemmas(self.formula), dict[Steps, None]()
        self._clauses: list[list[int]] = []  # of each demand, its gates
        self._literals, self._ways_seen = dict[int, list[int]](), 0  # of each gate's way
        self._within: dict[int, list[list[int]]] = {}  # the gates of each demand that is part of a gate's way
        self._effort, self._paused_at, self._size = 0.0, 0.0, self.formula.cnf.size
        for swap in self.swaps.copy():
            if not all(swap.demand(demand) in self.formula.demands for demand in self.formula.demands):
                self.swaps.remove(swap)

    def _can_be_ordered(self, swap: Relabelling) -> bool:
        """An order between the values of two agents would say nothing, as each can be scaled."""
        moved = next(((e, to) for e, to in enumerate(swap.order) if e != to), None)
        return moved is not None and len({group_of(self.formula, entry) for entry in moved}) == 1

    def progress(self) -> str:
        return (
            f"{counted(len(self.schedules), 'schedule')} considered, and "
            f"{counted(len(self.lemmas.found), 'lemma')} so far"
        )

    def work(self) -> Generator[Market | Pause, None, None]:
        """Pauses, and a counterexample if there is one."""
        formula = self.formula
        with Cadical(formula.cnf, self.deadline) as solver:
            # Under a condition the first schedules wait for a member, so that a class without any is noticed.
            first = self._first_schedules()
            yield from self._add([] if formula.markets.such_that else first, solver)
            while True:
                yield from self._pause(solver)
                orders = [formula.in_order(swap.order) for swap in self.swaps]
                self.lemmas.take_in_new_inequalities()
                try:
                    model = solver.solve(orders, _CONFLICTS_AT_ONCE)
                except Undecided:
                    continue
                if model is None:
                    return
                if (entries := self.lemmas.values_for({*orders, *self._needed(model)}, self._shared())) is None:
                    continue
                market = formula.unknowns.market(entries)
                answer = decide(question := Question(market, formula.rules, formula.horizon, quietly(self.deadline)))
                self._effort += 2000
                if is_impossible(question, answer):
                    yield market
                    return
                steps = chain(answer.steps, () if answer.loop_from is None else cycle(answer.steps[answer.loop_from :]))
                if (
                    schedule := tuple(tuple(sorted(step)) for step in islice(steps, formula.horizon))
                ) in self.schedules:
                    raise AssertionError("a schedule is fair although its inequalities say otherwise")
                yield from self._add([schedule] if self.schedules else [schedule, *first], solver)

    def _shared(self) -> list[Relabelling]:
        """Those under which lemmas are copied. Where all steps can be swapped, that would make too many."""
        few = len(self.swaps) < max(self.formula.agents.size)
        return list(dict.fromkeys([*self._renamings, *(self.swaps if few else ())]))

    def _pause(self, solver: Cadical) -> Iterator[Pause]:
        self.deadline.report(self.progress())
        if work := int((self._effort + self.lemmas.effort + solver.effort - self._paused_at) // EFFORT_OF_A_PAUSE):
            self._paused_at += work * EFFORT_OF_A_PAUSE
            yield Pause(work)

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

    def _add(self, schedules: Iterable[Steps], solver: Cadical) -> Iterator[Pause]:
        """With their images. A swap is given up once it fails to turn a schedule's demand into that of its image."""
        formula, waiting = self.formula, deque(schedules)
        most = len(self.schedules) + len(waiting) + MOST_AT_FIRST // formula.horizon
        while waiting:
            if (steps := waiting.popleft()) in self.schedules:
                continue
            if len(self.schedules) >= most:
                self.swaps.clear()
                break
            self._size -= formula.cnf.size
            self.schedules[steps], demand = None, formula.add_schedule(steps)
            self._size += formula.cnf.size
            if self._size > LITERALS_FOR_NOTHING:  # the checker would refuse it
                raise LimitReached("the formula grew too large")
            self.swaps = [each for each in self.swaps if formula.demand_of(each.steps(steps)) == each.demand(demand)]
            waiting += (each.steps(steps) for each in dict.fromkeys([*self._renamings, *self.swaps]))
            self._effort += 60 * sum(formula.agents.size)
            yield from self._pause(solver)
        for way, gate in list(islice(formula.gates.items(), self._ways_seen, None)):
            self._literals[gate] = list(map(formula.literal, inequalities_in(way)))
            if len(self._literals[gate]) < len(way):
                self._within[gate] = list(map(formula.gates_of, formula.demands_of(way)))
        self._ways_seen = len(formula.gates)
        new = islice(formula.demands, len(self._clauses), None)
        self._clauses += (sorted((formula.gates[way] for way in demand), key=abs) for demand in new)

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

    def writer(self) -> Writer:
        """Of the certificate, once the work has ended without a counterexample."""
        formula = self.formula
        moves: dict[Step, int] = {step: number for number, step in enumerate(dict.fromkeys(chain(*self.schedules)))}
        steps = schedule_json(named(formula.agents, list(moves)))
        schedules = [[moves[step] for step in schedule] for schedule in self.schedules]
        swaps, lemmas = [list(swap.order) for swap in self.swaps], list(self.lemmas.found.values())
        listed = ByInequalities(formula.horizon, steps, schedules, swaps)
        return partial(_certificate, formula.markets, formula.rules, listed, lemmas, formula.forms)


def _certificate(
    markets: MarketClass,
    rules: Rules,
    listed: ByInequalities,
    found: list[Lemma],
    forms: dict[int, Form],
    deadline: Deadline,
) -> Document:
    """The formula is built again as the checker will, refuted once more with a proof, and trimmed."""
    formula, lemmas = rebuilt(markets, rules, listed, cnf := Cnf()), []
    first = len(cnf.clauses)
    stale = [variable for variable, form in forms.items() if form not in formula.variables]  # of swaps given up
    for lemma in found:
        with suppress(KeyError):  # it has a stale inequality, and is seldom needed
            terms = [[formula.variables[forms[abs(a)]] * (1 if a > 0 else -1), weight] for a, weight in lemma]
            lemmas.append(terms)
            cnf.add(*(-literal for literal, _ in terms))
    with Cadical(cnf, deadline, with_proof=True) as solver:
        proof = solver.proof() if solver.solve() is None else None
    if proof is None:
        if not stale:
            raise AssertionError("the lemmas do not refute the formula")
        current = {variable: form for variable, form in forms.items() if variable not in stale}
        return _certificate(markets, rules, listed, reduce(without_variable, stale, found), current, deadline)
    used, proof = trimmed(cnf, proof, deadline)
    kept = [number for number in range(len(lemmas)) if first + number in used]
    cnf.clauses[first:] = [cnf.clauses[first + number] for number in kept]
    if not all(is_contradiction(formula, lemmas[number]) for number in kept):
        raise AssertionError("a lemma is false")
    check_proof(cnf, proof, deadline)
    parts = cast(Document, deepcopy({"steps": listed.steps, "schedules": listed.schedules, "swaps": listed.swaps}))
    parts |= {"lemmas": [lemmas[number] for number in kept], "proof": list(proof)}
    return certificate("inequalities", rules, class_=markets.to_json(), horizon=listed.horizon, **parts)


def _has_a_second(steps: Steps, sides: Iterable[int]) -> bool:
    return any(len({step[0][side] for step in steps}) < len(steps) for side in sides)
