"""Let several pieces of work take turns.

The one that has had the least effort for its share goes next. Effort is counted in states, matrix entries and
propagations, each priced at about its time in microseconds, and never measured: so the same question gets the same
answer. Work pays for a heavy import before it makes it, which leaves small questions to the lighter kinds.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...market.support.deadline import Deadline, LimitReached, has_passed

Outcome = TypeVar("Outcome")


@dataclass(kw_only=True)
class Meter:
    effort: float = 0  # counted work so far, in units of about a microsecond

    def spend(self, effort: float) -> None:
        self.effort += effort


@dataclass(eq=False)
class Taker(Generic[Outcome]):
    """Its `work` pauses often. If it `goes_on_alone`, it does so when all others have run out of memory."""

    work: Iterator[Outcome]
    share: float = 1
    goes_on_alone: bool = True
    spent: float = 0

    @property
    def used(self) -> float:
        return self.spent / self.share


def take_turns(takers: Iterable[Taker[Outcome]], meter: Meter, deadline: Deadline) -> Iterator[Outcome]:
    """What each yields at the end of its turn, until all have ended. Each tells the meter of its effort."""
    waiting = list(takers)
    while waiting:
        taker, before = min(waiting, key=lambda each: each.used), meter.effort
        try:
            outcome = next(taker.work)
        except StopIteration:
            waiting.remove(taker)
        except LimitReached:
            waiting.remove(taker)
            if has_passed(deadline) or not any(each.goes_on_alone for each in waiting):
                raise
        else:
            taker.spent += meter.effort - before + 1  # so that no turn is free
            yield outcome
