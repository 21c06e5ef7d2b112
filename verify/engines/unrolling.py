"""The loop that the two solver engines share: add a step, and ask again."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ...market.model.profile import Step
from ...market.support.deadline import Undecided
from .question import Answer, Question, answer_of, if_sound, may_loop

_FAR = 30  # steps from the horizon, from where a loop is worth looking for
_EFFORT_TO_GO_ON, _EFFORT_FOR_EVERY_PAIR = 1000, 200_000  # conflicts


class Unrolling(ABC):
    """A formula for the first steps of a schedule, in a solver."""

    def __init__(self, question: Question) -> None:
        self.question = question

    @abstractmethod
    def extend(self) -> None:
        """Add one step."""

    @abstractmethod
    def schedule(self, pinned: Sequence[Step] = (), effort: int | None = None) -> list[Step] | None:
        """A fair schedule that starts with the given steps, or None. `Undecided` when the effort is spent."""

    @abstractmethod
    def lasso(self, pair_once: bool, effort: int) -> Answer | None:
        """A lasso of the current length; with `pair_once`, one that makes each pair once."""

    def refutation(self) -> Sequence[str] | None:
        """A checked proof that the current length is impossible, if this engine has proofs."""
        return None

    def admits(self, steps: Sequence[Step]) -> bool:
        """Whether a whole schedule satisfies the formula, which must be fresh."""
        for _ in steps:
            self.extend()
        return self.schedule(steps) is not None

    def answer(self) -> Answer:
        return answer_of(self.work(None))

    def work(self, slice_of_effort: int | None) -> Iterator[Answer | None]:
        """Work toward the answer, pausing with None after each slice of effort."""
        question, steps = self.question, list[Step]()
        pair_once = question.steps_to_make_every_pair()
        next_try = 1
        while len(steps) != question.horizon:
            question.deadline.report(f"fair for {len(steps)} steps, trying one more")
            self.extend()
            while True:
                try:
                    longer = self._one_more(steps, slice_of_effort)
                    break
                except Undecided:
                    yield None
            if longer is None:
                yield Answer(steps, proof=self.refutation())
                return
            steps = longer
            question.note(steps)
            # A lasso of some length gives one of every greater length, so lengths can be skipped. Showing
            # that there is none can be very hard, and is not needed: hence the budget, which grows.
            far_to_go = question.horizon is None or question.horizon > len(steps) + _FAR
            if question.market.kind == "static" and may_loop(question.rules) and far_to_go:
                with suppress(Undecided):
                    if len(steps) == pair_once and question.may_make_every_pair():
                        yield if_sound(
                            question,
                            self.lasso(True, 10 * slice_of_effort if slice_of_effort else _EFFORT_FOR_EVERY_PAIR),
                        )
                    if len(steps) >= next_try:
                        next_try = len(steps) * 4 // 3 + 1
                        yield self.lasso(False, 100 * len(steps) ** 2)
            yield None
        yield Answer(steps)

    def _one_more(self, steps: list[Step], effort: int | None) -> list[Step] | None:
        with suppress(Undecided):
            if steps and (longer := self.schedule(steps, _EFFORT_TO_GO_ON)):
                return longer
        return self.schedule((), effort)
