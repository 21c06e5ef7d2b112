"""The least lookahead with which a menu can be kept fair. What lasts with some lookahead lasts with more."""

from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

from ...market.model.market import with_profiles
from ...market.model.rules import next_checkpoint, with_steps
from ...market.model.step_words import picks_text
from ...market.support.deadline import LimitReached, in_force
from ..checker.levels import Levels
from ..engines.question import IMPORT, Question
from .deciding import solved
from .verdicts import Fails, Lasts, Unsettled, Verdict
from .with_lookahead import symmetries_of

if TYPE_CHECKING:
    from ..engines.positions.every_length import EveryLength

_NO_LOOKAHEAD_HELPS = (
    "This verdict is about one sequence from the menu, which is numbered afresh: {}. It cannot be kept fair even if "
    "all of it is known, so no lookahead is enough."
)


def least_lookahead(first: Question) -> tuple[Question, Verdict]:
    """If none is enough, the question is about a sequence that shows it, or has all of a finite horizon in view."""
    less: Fails | None = None
    in_advance = _InAdvance(first)
    for ahead in count():
        question = Question(first.market, with_steps(first.rules, lookahead=ahead), first.horizon, first.deadline)
        verdict = solved(question)
        if isinstance(verdict, Lasts) and less:
            proves = replace(verdict.evidence.proves, no_less_lookahead=True)
            return question, replace(verdict, evidence=verdict.evidence.extended(proves, {"less": less.evidence.write}))
        if isinstance(verdict, Unsettled):
            return question, replace(
                verdict, limit=verdict.limit + (f" (a lookahead of {ahead - 1} is not enough)" if ahead else "")
            )
        if isinstance(verdict, Lasts) or (first.horizon is not None and ahead >= first.horizon - 1):
            return question, verdict
        if picks := in_advance.failing(2 * IMPORT + question.effort):
            market = with_profiles(first.market, [first.market.profiles[pick] for pick in picks], "steps")
            sequence = Question(market, first.rules, len(picks), first.deadline)
            remark = _NO_LOOKAHEAD_HELPS.format(picks_text(first.market, picks))
            if isinstance(verdict := solved(sequence), Fails):
                return sequence, replace(verdict, explanation=(remark, *verdict.explanation))
            if isinstance(verdict, Lasts):
                raise AssertionError("the positions and the engines disagree")
            return sequence, verdict
        less = verdict
    raise AssertionError


class _InAdvance:
    """The search for a sequence that fails even so. It takes turns with the games."""

    def __init__(self, question: Question) -> None:
        self.question, self._has_begun = question, False
        self._search: EveryLength | None = None

    def failing(self, effort: float) -> list[int] | None:
        from ..engines.positions.every_length import EveryLength

        question, rules = self.question, self.question.rules
        try:
            with in_force(question.deadline):
                if not self._has_begun:
                    self._has_begun = True
                    self._search = EveryLength(
                        Levels(question.played), symmetries_of(question.played), question.deadline
                    )
                end = self._search.effort + effort if self._search else 0
                while self._search and not self._search.is_over and self._search.effort < end:
                    question.deadline.report("looking for a sequence that fails even if all of it is known")
                    self._search.take_a_turn()
        except LimitReached:  # the next game says so, if it is the time
            return None
        picks = self._search.failing_sequence() if self._search else None
        if not picks or len(picks) > (question.horizon or len(picks)):
            return None
        length = question.horizon or next_checkpoint(rules, len(picks) - 1)
        return picks + picks[-1:] * (length - len(picks))
