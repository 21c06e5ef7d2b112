"""The z3 engine."""

from collections.abc import Iterable, Sequence
from itertools import islice, product

import z3

from ....market.model.profile import Step
from ..question import Answer, Question
from ..unrolling import Unrolling
from .formula import SmtText, match
from .smtlib import apply, exactly_one
from .z3_solver import model_of

_WORK_PER_CONFLICT = 300  # a rough rate, from a SAT solver's budget to z3's units


class Z3Unrolling(Unrolling):
    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.text, self.length = SmtText(question.played), 0
        self.context = z3.Context()  # its own, so that earlier questions cannot change the answer
        self.solver = z3.SimpleSolver(ctx=self.context)
        n, m = question.played.size
        self.pairs = list(product(range(n), range(m)))

    def _add(self, commands: Iterable[str]) -> None:
        remaining = iter(commands)
        while chunk := list(islice(remaining, 2000)):
            self.question.deadline.check()
            self.solver.from_string("\n".join(chunk))

    def _model(self, assumed: Iterable[str], effort: int | None) -> z3.ModelRef | None:
        assumptions = [z3.Bool(name, self.context) for name in assumed]
        return model_of(self.solver, self.question.deadline, assumptions, (effort or 0) * _WORK_PER_CONFLICT)

    def _holds(self, model: z3.ModelRef, name: str) -> bool:
        return bool(z3.is_true(model.eval(z3.Bool(name, self.context), model_completion=True)))

    def _steps(self, model: z3.ModelRef) -> list[Step]:
        return [
            tuple(pair for pair in self.pairs if self._holds(model, match(t + 1, *pair))) for t in range(self.length)
        ]

    def extend(self) -> None:
        self.length += 1
        self._add(self.text.step(self.length))

    def schedule(self, pinned: Sequence[Step] = (), effort: int | None = None) -> list[Step] | None:
        model = self._model((match(t, *pair) for t, step in enumerate(pinned, 1) for pair in step), effort)
        return None if model is None else self._steps(model)

    def lasso(self, pair_once: bool, effort: int) -> Answer | None:
        last, text = self.length, self.text
        starts = [f"loop_{int(pair_once)}_{t}_{last}" for t in range(1 if pair_once else last)]
        self.solver.push()
        try:
            for t, start in enumerate(starts):
                no_rise = text.no_harder(last, t)
                self._add([f"(declare-const {start} Bool) (assert (=> {start} {apply('and', no_rise, 'true')}))"])
            self._add([f"(assert {apply('or', starts, 'false')})"])
            for i, k in self.pairs if pair_once else ():
                self._add(exactly_one(f"once_{i}_{k}", [match(t + 1, i, k) for t in range(last)]))
            model = self._model((), effort)
        finally:
            self.solver.pop()
        if model is None:
            return None
        return Answer(self._steps(model), next(t for t, start in enumerate(starts) if self._holds(model, start)))
