"""Time limits and progress. A limit that is reached is an exception, so that nobody takes it for "no"."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from math import inf
from numbers import Real

from .errors import InputError, shown

Progress = Callable[[str, float | None], None]  # what is going on, and the share that is done if known
IN_FORCE: "ContextVar[Deadline | None]" = ContextVar("deadline", default=None)


class LimitReached(Exception):
    """Time, memory or a budget of work ran out. The answer is unknown."""


class Deadline:
    """It also passes with its `outer` one, which is the one in force where it is made."""

    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise InputError(f"--timeout must be a number of seconds, at least 0, not {shown(seconds)}")
        self.progress, self.outer = progress, IN_FORCE.get()
        self.end = inf if seconds is None else time.monotonic() + float(seconds)
        self.reason = f"the time limit of {float(seconds or 0):g} s was reached"

    def check(self) -> None:
        if time.monotonic() >= self.end:
            raise LimitReached(self.reason)
        if self.outer:
            self.outer.check()

    def report(self, doing: str, share: float | None = None) -> None:
        if self.progress:
            self.progress(doing, share)
        self.check()


def checkpoint() -> None:
    """For long loops that are handed no deadline."""
    if deadline := IN_FORCE.get():
        deadline.check()
