"""A question as a DIMACS file, for a SAT solver."""

from collections.abc import Iterator

from ...market.support.result import printable
from ..checker.formulas.schedule_formula import ScheduleFormula
from .legend import legend


def dimacs_lines(formula: ScheduleFormula, scope: str) -> Iterator[str]:
    yield f"c {printable(scope)}"
    yield from (
        f"c var {formula.match[t][i][k]} {what}" for t, i, k, what in legend(formula.played, len(formula.match))
    )
    yield f"p cnf {formula.cnf.variables} {len(formula.cnf.clauses)}"
    yield from (" ".join(map(str, [*clause, 0])) for clause in formula.cnf.clauses)
