"""Settle a class at a finite horizon by reasoning about inequalities, without listing any values.

The formula says that each of some schedules is unfair. A SAT solver picks inequalities that would make it so. If no
values satisfy those, the reason is a lemma, which goes back to the solver. If some do, that market is decided: it is a
counterexample, or its fair schedule joins the formula. Once the solver finds nothing, the class has no counterexample.

CaDiCaL begins. If the work lasts, the compiled solver takes over, and if it lasts long the proof is split into cases.
"""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, cycle, islice

from ....market.classes.market_class import MarketClass, entries_of, meets
from ....market.classes.parts import some_reals, with_values
from ....market.language.definition import AlwaysUndefined, NeedsKnownValues
from ....market.model.market import Market
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline, LimitReached, Undecided, quietly
from ....verify.checker.classes.inequalities import truth_at
from ....verify.checker.classes.linear_formula import Demand, Steps, is_within_reach
from ....verify.engines.question import Question
from ....verify.solving.deciding import decide, is_impossible
from ....verify.solving.verdicts import Writer
from ...workers import Resources
from ..method import EFFORT_OF_A_PAUSE, Method, Pause
from .case_folder import CaseFolder
from .cases import Cases, Progressed
from .growing_formula import GrowingFormula
from .solvers import PlainSolver, fits_machine_words
from .writing import writer_for

EFFORT_BEFORE_COMPILING = 150_000  # about half of what it takes to load compiled code
_ON_FEW_ITEMS = "If it needs more items, let it test len(v[0]) first, or ask it only at the end of so many --items"
_SCHEDULES_REMEMBERED = 20
_FEW_SAMPLES = 50  # random markets, which take a moment


class Reasoning(Method):
    """It knows nothing of assumptions, so it settles the class without them."""

    _search: "LinearSearch | None" = None

    def applies(self) -> bool:
        """A two-sided class with a list of values has quicker methods."""
        is_suited = self.markets.one_sided or self.markets.values is None
        return is_suited and is_within_reach(self.markets, self.rules, self.horizon or 0)

    def work(self) -> Iterator[Market | Pause]:
        markets = self.markets
        if not markets.one_sided:  # a large formula takes long to write, and counterexamples may be common
            yield from self.samples(with_values(markets, some_reals(markets, 3)), _FEW_SAMPLES)
        try:
            search = LinearSearch(markets, self.rules, self.horizon or 0, self.deadline, self.resources)
            yield from self._reasoned(search)
        except NeedsKnownValues as why:
            if markets.values:  # which another method may list
                raise LimitReached(str(why)) from None
            advice = "With a list of --values, each table is tried on known values instead"
            raise NeedsKnownValues(f"{why}. {_ON_FEW_ITEMS if isinstance(why, AlwaysUndefined) else advice}") from None

    def _reasoned(self, search: "LinearSearch") -> Iterator[Market | Pause]:
        markets, self._search = self.markets, search
        try:
            with closing(search.work()) as pauses:
                for found in pauses:
                    if isinstance(found, Market) and not meets(markets, found):
                        raise LimitReached("a counterexample was found, but it does not meet the assumption")
                    yield found
        except LimitReached as limit:
            raise LimitReached(f"{limit}, with {search.progress()}") from None
        self._writer, self.has_no_member = search.writer(), bool(markets.such_that) and not search.grown.schedules

    def fails(self, market: Market) -> bool:
        return self._search.fails(market) if self._search else super().fails(market)

    def writer(self) -> Writer:
        return self._writer


class LinearSearch:
    def __init__(
        self, markets: MarketClass, rules: Rules, horizon: int, deadline: Deadline, resources: Resources | None = None
    ) -> None:
        self.grown, self.deadline = GrowingFormula(markets, rules, horizon), deadline
        self._resources = resources or Resources()
        self._folder = CaseFolder(self._resources.out, self.grown)
        self._is_resumed = self._folder.has_a_division
        self._cases: Cases | None = None
        self._effort, self._paused_at = 0.0, 0.0
        self._recent = deque[Demand](maxlen=_SCHEDULES_REMEMBERED)

    def progress(self) -> str:
        return self._cases.progress() if self._cases and self._cases.is_split else self.grown.progress()

    def work(self) -> Generator[Market | Pause, None, None]:
        """Pauses, and a counterexample if there is one."""
        yield from self._pausing(self.grown.begin())
        for schedule in self._folder.schedules:
            yield from self._pausing(self.grown.add(schedule))
        while not (yield from self._with_one_solver()):
            self._cases = None

    def _with_one_solver(self) -> Generator[Market | Pause, None, bool]:
        """Whether the work has ended. If not, it goes on with another formula, or with the other solver."""
        lemmas, is_compiled = self.grown.lemmas, self._calls_for_compiled_code()
        self._cases = Cases(lemmas, self._folder, self._resources, self.deadline) if is_compiled else None
        with closing(self._cases.work() if self._cases else self._by_cadical()) as work:
            for effort, model in work:
                self._effort += effort
                yield from self._pausing([None])
                if model and (market := self.grown.market_for(model)):
                    if not (schedule := self._fair_schedule(market)):
                        yield market
                        return True
                    if schedule in self.grown.schedules:
                        raise AssertionError("a schedule is fair although its inequalities say otherwise")
                    yield from self._pausing(self.grown.add(schedule))
                if self.grown.lemmas is not lemmas or self._calls_for_compiled_code() != is_compiled:
                    return False
        return True

    def _calls_for_compiled_code(self) -> bool:
        is_long = self._effort + self.grown.effort >= EFFORT_BEFORE_COMPILING or self.grown.lemmas.has_worked_long
        return (is_long or self._is_resumed) and fits_machine_words(self.grown.lemmas)

    def _by_cadical(self) -> Generator[Progressed, None, None]:
        solver, before = PlainSolver(self.grown.lemmas, self.deadline), 0.0
        with closing(solver.inner):
            while True:
                try:
                    if (model := solver.solve()) is None:
                        return
                except Undecided:
                    model = None
                spent, before = solver.inner.effort - before, solver.inner.effort
                yield Progressed(spent, model)

    def _fair_schedule(self, market: Market) -> Steps | None:
        formula = self.grown.formula
        answer = decide(question := Question(market, formula.rules, formula.horizon, quietly(self.deadline)))
        self._effort += 2000
        if is_impossible(question, answer):
            return None
        steps = chain(answer.steps, () if answer.loop_from is None else cycle(answer.steps[answer.loop_from :]))
        return tuple(tuple(sorted(step)) for step in islice(steps, formula.horizon))

    def fails(self, market: Market) -> bool:
        """For shrinking. A schedule that was fair for a similar market often is again, which spares a search."""
        formula = self.grown.formula
        values = [value * formula.unknowns.scale for value in entries_of(market, formula.markets)]
        if not all(map(truth_at(formula.unknowns, formula.unknowns.digits_of(values)), self._recent)):
            return False
        if schedule := self._fair_schedule(market):
            self._recent.appendleft(formula.demand_of(schedule))
        return not schedule

    def _pausing(self, work: Iterable[None]) -> Iterator[Pause]:
        for _ in work:
            self.deadline.report(self.progress(), self._cases.share_done if self._cases else None)
            if pauses := int((self._effort + self.grown.effort - self._paused_at) // EFFORT_OF_A_PAUSE):
                self._paused_at += pauses * EFFORT_OF_A_PAUSE
                yield Pause(pauses)

    def writer(self) -> Writer:
        """Of the certificate, once the work has ended without a counterexample."""
        return writer_for(self.grown, self._cases.settled() if self._cases else None)
