"""How long a call may take. One-off work, such as an import or a compilation, is no hang."""

from collections.abc import Sequence
from math import inf

PATIENCE = 20.0  # seconds for one-off work, or so many step time-outs if that is more:
_TIME_OUTS = 6


class StartsSlowly(Exception):
    """Every fresh run repeats some slow work, so that only a few can be made."""


class Clock:
    def __init__(self, step_timeout: float) -> None:
        self.strict = step_timeout  # with room for the one-off work that was seen, which a fresh run may do again
        self.patient = step_timeout + max(PATIENCE, _TIME_OUTS * step_timeout)
        self.for_slow_starts = inf  # seconds in all

    def forgive(self, seconds: float) -> None:
        self.strict += 2 * seconds
        self.patient = max(self.patient, self.strict)

    def lose_patience(self) -> None:
        """After one hang, the next need not be waited for as long."""
        self.patient = self.strict

    def check_slow_starts(self, slow_calls: Sequence[float]) -> None:
        if len(slow_calls) > 2 and sum(slow_calls) > self.for_slow_starts:
            raise StartsSlowly
