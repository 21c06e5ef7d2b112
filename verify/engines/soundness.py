"""Hold what an engine proposes against the definition."""

from collections.abc import Sequence
from dataclasses import replace

from ...market.fairness.faults import Auditor
from ...market.model.profile import Step
from .question import Answer, Question


def is_sound(question: Question, answer: Answer) -> bool:
    """Hold an answer's schedule, and its loop, against the definition."""
    auditor, cut = Auditor(question.played), len(answer.steps) if answer.loop_from is None else answer.loop_from
    if any(map(auditor.add, answer.steps[:cut])):
        return False
    if answer.loop_from is None:
        return True
    before, loop = auditor.ledger.copy(), answer.steps[cut:]
    return bool(loop) and not any(map(auditor.add, [*loop] * before.passes)) and not auditor.ledger.risen(before, loop)


def if_sound(question: Question, guess: Answer | None) -> Answer | None:
    return replace(guess, audited=True) if guess and is_sound(question, guess) else None


def from_every_pair(question: Question, steps: Sequence[Step] | None) -> Answer | None:
    """A fair schedule that makes every pair once ends with the envy that it began with, so it is nearly a loop."""
    if not steps:
        return None
    if question.rules.no_repeats:
        return Answer(steps[: question.horizon])
    return Answer(steps, loop_from=0) if question.rules.is_efk else if_sound(question, Answer(steps, loop_from=0))
