"""The SAT engine: the checker's CNF on CaDiCaL.

The formula has a variable for each pair on each step, and clauses that say that every step is allowed and fair. It
grows by one step at a time. A model is a fair schedule. Once there is none, the solver's proof of that is the
refutation, and the checker can verify it because it builds the same formula.
"""

from collections.abc import Sequence
from itertools import pairwise

from ....market.model.profile import Step
from ....market.model.rules import period
from ....market.support.deadline import LimitReached, Undecided
from ....market.support.resident_memory import MEMORY, out_of_memory
from ...checker.formulas.schedule_formula import ScheduleFormula
from ..question import Answer, Question
from ..unrolling import Unrolling
from .cadical import Cadical, refute

_CLAUSE_BYTES = 400  # an estimate, for the limit on memory


def formula_for(question: Question, steps: int) -> ScheduleFormula:
    formula = ScheduleFormula(question.played, question.deadline)
    for _ in range(steps):
        _extend(formula)
    return formula


def _extend(formula: ScheduleFormula) -> None:
    if len(formula.cnf.clauses) * _CLAUSE_BYTES > MEMORY:
        raise LimitReached(out_of_memory())
    formula.extend()


class SatUnrolling(Unrolling):
    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.formula = formula_for(question, 0)
        self.solver = Cadical(self.formula.cnf, question.deadline)

    def extend(self) -> None:
        _extend(self.formula)

    def schedule(self, pinned: Sequence[Step] = (), effort: int | None = None) -> list[Step] | None:
        model = self._solve(self.solver, self.formula.literals(list(pinned)), effort)
        return None if model is None else _steps(self.formula, model)

    def _solve(self, solver: Cadical, assumptions: Sequence[int], conflicts: int | None) -> set[int] | None:
        before = solver.effort
        try:
            model = solver.solve(assumptions, conflicts)
        except Undecided:
            self.question.spend(solver.effort - before)
            raise
        self.question.spend(solver.effort - before)
        return model

    def refutation(self) -> Sequence[str]:
        # A fresh solver, so that the proof is about the plain formula that the checker rebuilds.
        proof = refute(self.formula.cnf, self.question.deadline)
        if proof is None:
            raise AssertionError("two runs of the solver disagree")
        return proof

    def lasso(self, pair_once: bool, effort: int) -> Answer | None:
        formula = formula_for(self.question, len(self.formula.match))
        in_loop = _each_pair_once(formula) if pair_once else _repeatable_loop(formula)
        with Cadical(formula.cnf, self.question.deadline) as solver:
            model = self._solve(solver, (), effort)
        if model is None:
            return None
        return Answer(_steps(formula, model), loop_from=sum(literal not in model for literal in in_loop))


def _steps(formula: ScheduleFormula, model: set[int]) -> list[Step]:
    return [
        tuple((i, k) for i, row in enumerate(match) for k, literal in enumerate(row) if literal in model)
        for match in formula.match
    ]


def _each_pair_once(formula: ScheduleFormula) -> list[int]:
    for rows in zip(*formula.match):
        for over_time in zip(*rows):
            formula.cnf.exactly_one(over_time)
    return []


def _repeatable_loop(formula: ScheduleFormula) -> list[int]:
    """Demand that the last steps, from some point on, can be repeated. Returns which steps those are."""
    cnf = formula.cnf
    in_loop = [cnf.variable() for _ in formula.match]
    cnf.add(in_loop[-1])
    for earlier, later in pairwise(in_loop):
        cnf.add(-earlier, later)
    for t, literal in enumerate(in_loop):
        if (len(in_loop) - t) % period(formula.rules):  # then the loop does not begin here
            cnf.add(-literal, *in_loop[max(t - 1, 0) : t])
    for clauses in formula.fairness:
        formula.deadline.check()
        clauses.stay_fair_for_ever(in_loop)
    return in_loop
