"""Time limits and progress. A limit that is reached is an exception, so that nobody takes it for "no"."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from numbers import Real

from .errors import InputError, shown
from .resident_memory import MemoryLimit, out_of_memory

Progress = Callable[[str, float | None], None]  # what is going on, and the share that is done if known
IN_FORCE: "ContextVar[Deadline | None]" = ContextVar("deadline", default=None)
GRACE = 1.2  # seconds past a time limit, in which what is known so far is audited and put in order


class LimitReached(Exception):
    """Time, memory or a budget of work ran out, so the answer is unknown.

    Of the public functions, only `certificate()` raises it. The others return the verdict `unknown`.
    """


class Deadline:
    """It also passes with its `outer` one, which is the one in force where it is made."""

    def __init__(
        self, seconds: float | None = None, progress: Progress | None = None, memory: MemoryLimit | None = None
    ) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise InputError(f"--timeout must be a number of seconds, at least 0, not {shown(seconds)}")
        self.progress, self.memory, self.outer = progress, memory, IN_FORCE.get()
        self.end = inf if seconds is None else time.monotonic() + float(seconds)
        self.reason = f"the time limit of {float(seconds or 0):g} s was reached"

    def check(self) -> None:
        if (now := time.monotonic()) >= self.end:
            raise LimitReached(self.reason)
        if self.memory and now >= self.memory.next_look and self.memory.is_reached():
            raise LimitReached(out_of_memory(self.memory.limit))
        if self.outer:
            self.outer.check()

    def report(self, doing: str, share: float | None = None) -> None:
        if self.progress:
            self.progress(doing, share)
        self.check()


def check_limits() -> None:
    """For long loops that are handed no deadline."""
    if deadline := IN_FORCE.get():
        deadline.check()


@contextmanager
def in_force(deadline: Deadline, grace: float = GRACE) -> Iterator[Deadline]:
    """Within this, `check_limits` and new deadlines pass soon after the given one. Yields that hard limit."""
    hard = Deadline(memory=deadline.memory)
    hard.end, hard.reason = deadline.end + grace, deadline.reason
    with enforcing(hard):
        yield hard


@contextmanager
def enforcing(deadline: Deadline) -> Iterator[None]:
    """Within this, `check_limits` and new deadlines pass with the given one. A new thread starts with none."""
    token = IN_FORCE.set(deadline)
    try:
        yield
    finally:
        IN_FORCE.reset(token)


def remaining(deadline: Deadline) -> float:
    own = deadline.end - time.monotonic()
    return min(own, remaining(deadline.outer)) if deadline.outer else own


def has_passed(deadline: Deadline) -> bool:
    return remaining(deadline) <= 0


def cancel(deadline: Deadline, reason: str = "the work was called off") -> None:
    """Let the time run out now, for all that share this deadline or were made within it."""
    deadline.end, deadline.reason = min(deadline.end, time.monotonic()), reason


def quietly(deadline: Deadline, seconds: float | None = None) -> Deadline:
    """The same limit or a nearer one, for an inner task whose progress is of no interest."""
    inner = Deadline(seconds)
    inner.outer = deadline
    return inner


@contextmanager
def last_moments(deadline: Deadline) -> Iterator[Deadline]:
    """The grace after a limit or Ctrl-C, for which the deadlines that have passed are set aside."""
    moments = Deadline(min(max(remaining(deadline) + GRACE, 0.2), 20), memory=deadline.memory)
    moments.outer = None if has_passed(deadline) else deadline
    with enforcing(moments):
        yield moments


@contextmanager
def watched(watch: Callable[[threading.Event], None]) -> Iterator[None]:
    """Run `watch` in a thread meanwhile. Its event is set at the end, and then it must return."""
    done = threading.Event()
    watcher = threading.Thread(target=watch, args=[done], daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


class Undecided(Exception):
    """A budget of conflicts ran out. Not a return value, which could be mistaken for "unsatisfiable"."""
