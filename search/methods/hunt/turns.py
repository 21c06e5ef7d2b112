"""Let the hunt take turns with a method that can exhaust the class.

Nobody knows beforehand whether a class has a counterexample. The hunt is far quicker if it has, and only the other
method can show that it has none. That method therefore pauses often, saying how much work it has done, and the hunt
then gets a turn in proportion.
"""

from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import repeat
from math import inf, prod
from typing import TYPE_CHECKING

from ....market.formats.sources import FilePath
from ....market.model.market import Market
from ....market.support.deadline import LimitReached, has_passed, remaining
from ....market.support.processes import all_cores
from ..covers.pool import Pause
from ..method import Method
from .question import HuntQuestion
from .record import Record

if TYPE_CHECKING:
    from .hunt import Hunt

_HEAD_START = 4  # of the method, in pauses. Most small classes are settled within it, and then nothing is compiled
HEAD_START_OF_A_PROOF = 40  # the same where values change: two seconds, in which seven goods are settled
_LARGE = 25  # pairs, from which the hunt begins
_TURNS_ALONE = 200  # once the other method has given up, if no time limit says when to stop


@dataclass(frozen=True)
class Resources:
    workers: int | None = None
    scheduler: str | None = None
    out: FilePath | None = None


class Turns:
    """Turns are measured in work, never in seconds, so the same call gives the same answer."""

    def __init__(self, method: Method, resources: Resources) -> None:
        self.method, self.resources, self.deadline = method, resources, method.deadline
        self.question = HuntQuestion(method.markets, method.rules, method.horizon)
        self.record = Record(self.question, resources.out)
        self.hunt: Hunt | None = None

    def counterexamples(self) -> list[Market]:
        """The first that is found. None only if the method has shown that there is none."""
        try:
            with ExitStack() as closing:
                found = self._alternate(closing)
                return [found] if found else []
        except LimitReached as limit:
            raise LimitReached(f"{limit}; {self.record}" if self.record.markets else str(limit)) from None

    def _alternate(self, closing: ExitStack) -> Market | None:
        at_once = self.resources.scheduler or self.resources.out
        large = prod(self.question.markets.size) >= _LARGE and not self.question.rules.max_weight
        credit = 0 if at_once or large else HEAD_START_OF_A_PROOF if self.question.markets.dynamic else _HEAD_START
        for pause in (pauses := self._pauses()):
            if isinstance(pause, Market):
                return pause
            if (credit := credit - pause.work) < 0:
                try:
                    if found := self._hunt(closing).turn(-credit):
                        return found
                except LimitReached as limit:
                    pauses.throw(limit)  # the method adds how far it got
                    raise
                credit = 0
        return None

    def _pauses(self) -> Generator[Market | Pause, None, None]:
        """The method's. If it gives up, the hunt goes on alone: for some turns, or until a time limit."""
        yield Pause(1)
        try:
            yield from self.method.work()
        except LimitReached:
            open_ended = remaining(self.deadline) < inf or self.resources.out or self.resources.scheduler
            for pause in repeat(Pause(4)) if open_ended else repeat(Pause(4), _TURNS_ALONE):
                if has_passed(self.deadline) or (self.hunt and self.hunt.is_over):
                    break
                yield pause
            raise

    def _hunt(self, closing: ExitStack) -> "Hunt":
        from .hunt import Hunt

        workers = self.resources.scheduler or self.resources.workers or all_cores()
        self.hunt = self.hunt or Hunt(self.question, self.record, self.deadline, closing, workers)
        return self.hunt

    def fails(self, market: Market) -> bool:
        """For shrinking. Markets near a counterexample are hard, and the hunt's judge is far quicker."""
        return self.hunt.judge.fails(market) if self.hunt and market.kind == "static" else self.method.fails(market)
