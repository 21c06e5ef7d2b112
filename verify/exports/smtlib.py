"""A question as an SMT-LIB file."""

from collections.abc import Iterator

from ...market.support.result import printable
from ..engines.question import Question
from ..engines.smt.formula import SmtText, match
from .legend import legend


def smtlib_lines(question: Question, steps: int, scope: str) -> Iterator[str]:
    yield f"; {printable(scope)}"
    yield from (f"; {match(t + 1, i, k)} {what}" for t, i, k, what in legend(question.played, steps))
    yield "(set-logic QF_LRA)"
    text = SmtText(question.played)
    for t in range(steps):
        question.deadline.check()
        yield from text.step(t + 1)
    yield "(check-sat)"
