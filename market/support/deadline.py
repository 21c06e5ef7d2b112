"""Time limits and progress. A limit that is reached is an exception, so that nobody takes it for "no"."""

import time
from collections.abc import Callable

from .errors import InputError, shown

Progress = Callable[[str, float | None], None]  # what is going on, and the share that is done if known


class LimitReached(Exception):
    """Time, memory or a budget of work ran out. The answer is unknown."""


class Deadline:
    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
            raise InputError(f"--timeout must be a number of seconds, at least 0, not {shown(seconds)}")
        self.seconds, self._progress = seconds, progress
        self._end = float("inf") if seconds is None else time.monotonic() + seconds

    def remaining(self) -> float:
        return self._end - time.monotonic()

    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def check(self) -> None:
        if self.passed():
            raise LimitReached(f"the time limit of {self.seconds or 0:g} s was reached")

    def cancel(self) -> None:
        """Let the time run out now, which stops the threads that share this deadline."""
        self._end = float("-inf")

    def report(self, doing: str, share: float | None = None) -> None:
        if self._progress:
            self._progress(doing, share)
        self.check()

    def quietly(self) -> "Deadline":
        """The same limit, for an inner task whose progress is of no interest."""
        inner = Deadline(self.seconds)
        inner._end = self._end
        return inner
