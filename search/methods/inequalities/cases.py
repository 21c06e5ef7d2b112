"""Run the compiled solver, and split a proof that lasts long into cases that workers settle side by side.

A *case* takes some inequalities as given. The first has none. A case that has used up its budget of conflicts is
halved on the inequality that its conflicts named most. Each case begins with a new solver, so splitting often pays even
for one worker. No case counts as settled before the checker has accepted its proof, whether it is new or was stored.
"""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from ....market.support.deadline import Deadline, Undecided
from ....market.support.errors import counted, notice
from ....verify.checker.classes.inequalities import ProofOfACase
from ....verify.checker.formulas.drat import ProofScript
from ....verify.checker.untrusted import Rejected
from ...workers import Resources, WorkerPool, pool_for
from .case_folder import CaseFolder, Given
from .lemmas import Lemmas
from .solvers import CompiledSolver

if TYPE_CHECKING:
    from .learning import LearningSolver

# In conflicts: for the whole proof, for a case that is meant to be settled, and for one that is to be halved again.
_BEFORE_SPLITTING, _BUDGET, _PROBE = 25_000, 40_000, 2000
_HALVINGS_AT_ONCE = 4
_EFFORT_OF_A_TURN = 200_000  # on this machine, after which a solver comes back so that its progress is known


class Progressed(NamedTuple):
    """The `model`, if there is one, may call for more clauses. The work then goes on with them."""

    effort: float
    model: set[int] | None = None


class _Advance(NamedTuple):
    given: Given
    solver: "LearningSolver"
    until: int  # conflicts
    most_effort: float


class _Check(NamedTuple):
    case: ProofOfACase
    formula: ProofScript
    was_stored: bool


class _Outcome(NamedTuple):
    given: Given
    effort: float = 0
    solver: "LearningSolver | None" = None  # if the case is to go on
    model: set[int] | None = None
    split_on: int | None = None
    proof: ProofOfACase | None = None
    is_checked: bool = False
    was_stored: bool = False
    fault: str | None = None


@dataclass
class _Tool:
    deadline: Deadline

    def stop(self) -> None:
        """The solver looks at the deadline often enough."""


def _work(task: _Advance | _Check, tool: _Tool) -> _Outcome:
    if isinstance(task, _Check):
        checked = _Outcome(tuple(task.case.given), proof=task.case, is_checked=True, was_stored=task.was_stored)
        try:
            task.case.check_proof(task.formula, tool.deadline)
        except Rejected as fault:
            return checked._replace(fault=str(fault))
        return checked
    solver, before, model = task.solver, task.solver.effort, None
    while not model and solver.conflicts < task.until and solver.effort - before < task.most_effort:
        tool.deadline.check()
        with suppress(Undecided):
            if (model := solver.solve()) is None:
                return _Outcome(task.given, solver.effort - before, proof=solver.refutation(task.given))
    split_on = solver.inequality_to_split_on() if not model and solver.conflicts >= task.until else None
    return _Outcome(task.given, solver.effort - before, solver, model, split_on)


class Cases:
    """Those of one formula, which may grow meanwhile. What was proved of a part of the formula holds of the whole."""

    def __init__(self, lemmas: Lemmas, folder: CaseFolder, resources: Resources, deadline: Deadline) -> None:
        self._lemmas, self._folder, self._resources, self._deadline = lemmas, folder, resources, deadline
        self._proofs: dict[Given, ProofOfACase | None] = dict.fromkeys(folder.division() or [()])
        self._solvers: dict[Given, tuple[CompiledSolver, int]] = {}  # each with the conflicts at which it is halved
        self._waiting: list[Callable[[], _Advance | _Check]] = []
        self._start = CompiledSolver(lemmas)
        self._script: tuple[int, ProofScript | None] = 0, None  # with the number of its clauses

    @property
    def is_split(self) -> bool:
        return len(self._proofs) > 1

    @property
    def share_done(self) -> float | None:
        return sum(2.0 ** -len(case.given) for case in self.settled()) if self.is_split else None

    def progress(self) -> str:
        return f"{len(self.settled()):,} of {counted(len(self._proofs), 'case')} settled"

    def settled(self) -> list[ProofOfACase]:
        return [proof for given in sorted(self._proofs) if (proof := self._proofs[given])]

    def work(self) -> Generator[Progressed, None, None]:
        """It ends when all cases are settled."""
        self._deadline.report("starting the compiled solver, which takes some seconds the first time")
        with suppress(Undecided):
            self._start.for_a_case([-1]).inner.solve()  # compiles here, where Ctrl-C is heard
        self._resume()
        running: set[Future[_Outcome]] = set()
        with ExitStack() as closing:
            pool: WorkerPool[_Advance | _Check, _Outcome] | None = None
            while self._waiting or running:
                if not self.is_split:
                    yield from self._take(_work(self._waiting.pop()(), _Tool(self._deadline)))
                    continue
                pool = pool or closing.enter_context(pool_for(self._resources, __name__, self._deadline, _Tool, _work))
                while self._waiting and len(running) < pool.workers:
                    running.add(pool.submit(self._waiting.pop()()))
                for future in pool.wait(running):
                    running.remove(future)
                    yield from self._take(future.result())
                yield Progressed(0)

    def _resume(self) -> None:
        stored = list(filter(None, map(self._folder.proof, self._proofs)))
        if stored and self.is_split:
            notice(
                "resuming: %s of %s are stored, and are checked again", len(stored), counted(len(self._proofs), "case")
            )
        self._waiting += (partial(self._advance, given) for given in self._proofs.keys() - {c.given for c in stored})
        for case in stored:
            self._have_checked(case, was_stored=True)

    def _advance(self, given: Given) -> _Advance:
        if given not in self._solvers:
            self._solvers[given] = self._start.for_a_case(given), _budget(given)
        solver, until = self._solvers[given]
        most_effort = inf if self.is_split and self._resources.scheduler else _EFFORT_OF_A_TURN
        return _Advance(given, solver.updated(), until, most_effort)

    def _have_checked(self, case: ProofOfACase, *, was_stored: bool) -> None:
        try:
            case.check_lemmas(self._lemmas.formula)
        except Rejected as fault:
            return self._reject(tuple(case.given), str(fault), was_stored)
        self._waiting.append(lambda: _Check(case, self._formula_as_it_is(), was_stored))

    def _formula_as_it_is(self) -> ProofScript:
        cnf, (clauses, script) = self._lemmas.formula.cnf, self._script
        if not script or clauses < len(cnf.clauses):
            self._script = len(cnf.clauses), (script := ProofScript(cnf, self._deadline))
        return script

    def _reject(self, given: Given, fault: str, was_stored: bool) -> None:
        if not was_stored:
            raise AssertionError(f"the solver's proof of a case is wrong: {fault}")
        notice("%s is no proof of its case, which is settled again: %s", self._folder.file_of(given), fault)
        self._waiting.append(partial(self._advance, given))

    def _take(self, outcome: _Outcome) -> Iterator[Progressed]:
        given, model = outcome.given, None
        if outcome.fault:
            self._reject(given, outcome.fault, outcome.was_stored)
        elif outcome.proof and outcome.is_checked:
            self._proofs[given] = outcome.proof
            if not outcome.was_stored:
                self._folder.save(self._proofs, outcome.proof)
        elif outcome.proof:
            del self._solvers[given]
            self._have_checked(outcome.proof, was_stored=False)
        elif outcome.solver and outcome.split_on:
            self._split(given, outcome.split_on, outcome.solver)
        elif outcome.solver:
            solver, until = self._solvers[given]
            solver.inner, is_renewed = outcome.solver, outcome.model or outcome.solver.conflicts >= until
            self._solvers[given] = solver, outcome.solver.conflicts + _budget(given) if is_renewed else until
            self._waiting.append(partial(self._advance, given))
            model = outcome.model if solver.knows_all_clauses else None
        yield Progressed(outcome.effort, model)

    def _split(self, given: Given, variable: int, solver: "LearningSolver") -> None:
        for lemma in () if given else solver.lemmas.values():  # those that every case would have to find again
            self._lemmas.add(lemma)
        del self._proofs[given], self._solvers[given]
        for half in ((*given, -variable), (*given, variable)):
            self._proofs[half] = None
            self._waiting.append(partial(self._advance, half))
        self._folder.save(self._proofs)


def _budget(given: Given) -> int:
    return _PROBE if len(given) % _HALVINGS_AT_ONCE else _BUDGET if given else _BEFORE_SPLITTING
