"""The two solvers that can follow a growing formula. CaDiCaL starts at once, and the compiled one is far quicker."""

from collections.abc import Sequence
from copy import copy
from itertools import islice
from typing import TYPE_CHECKING

from ....market.support.deadline import Deadline
from ....verify.checker.formulas.cnf import Cnf
from ....verify.engines.sat.cadical import Cadical
from .lemmas import Lemma, Lemmas, clause_of

if TYPE_CHECKING:
    from .learning import LearningSolver

_CONFLICTS_AT_ONCE = 2000  # of CaDiCaL, between two pauses
_GREATEST_COEFFICIENT, _MOST_COEFFICIENTS = 2**31, 20_000_000  # of the compiled solver


class _Follower:
    def __init__(self, lemmas: Lemmas) -> None:
        self.lemmas, self._clauses, self._lemmas = lemmas, 0, 0

    @property
    def knows_all_clauses(self) -> bool:
        return self._clauses == len(self.lemmas.formula.cnf.clauses)

    def _news(self) -> tuple[list[list[int]], list[Lemma]]:
        clauses, found = self.lemmas.formula.cnf.clauses, self.lemmas.found
        news = clauses[self._clauses :], list(islice(found.values(), self._lemmas, None))
        self._clauses, self._lemmas = len(clauses), len(found)
        return news


class PlainSolver(_Follower):
    """To it an inequality is a mere variable."""

    def __init__(self, lemmas: Lemmas, deadline: Deadline) -> None:
        super().__init__(lemmas)
        self.inner = Cadical(Cnf(), deadline)

    def solve(self) -> set[int] | None:
        clauses, lemmas = self._news()
        self.inner.cnf.clauses += [*clauses, *(list(clause_of(lemma)) for lemma in lemmas)]
        return self.inner.solve((), _CONFLICTS_AT_ONCE)


class CompiledSolver(_Follower):
    def __init__(self, lemmas: Lemmas) -> None:
        from .learning import LearningSolver

        super().__init__(lemmas)
        self.inner, self._variables = LearningSolver(), 0

    def updated(self) -> "LearningSolver":
        if self._variables < (variables := self.lemmas.formula.cnf.variables):
            self.inner.take_rows(self.lemmas.rows(), variables)
            self._variables = variables
        self.inner.add(*self._news())
        return self.inner

    def for_a_case(self, given: Sequence[int]) -> "CompiledSolver":
        """A copy that takes these literals as true."""
        self.updated()
        other = copy(self)
        other.inner = self.inner.copy()
        other.inner.add([[literal] for literal in given])
        return other


def fits_machine_words(lemmas: Lemmas) -> bool:
    return lemmas.greatest_coefficient < _GREATEST_COEFFICIENT and lemmas.coefficient_count <= _MOST_COEFFICIENTS
