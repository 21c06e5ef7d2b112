"""Work with deadlines: put one in force, derive another, cancel it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .deadline import IN_FORCE, Deadline

GRACE = 1.2  # seconds past a time limit, in which what is known so far is audited and put in order


@contextmanager
def in_force(deadline: Deadline, grace: float = GRACE) -> Iterator[Deadline]:
    """Within this, checkpoints and new deadlines pass soon after the given one. Yields that hard limit."""
    hard = Deadline()
    hard.end, hard.reason = deadline.end + grace, deadline.reason
    token = IN_FORCE.set(hard)
    try:
        yield hard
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
    moments = Deadline(min(max(remaining(deadline) + GRACE, 0.2), 20))
    moments.outer = None if has_passed(deadline) else deadline
    token = IN_FORCE.set(moments)
    try:
        yield moments
    finally:
        IN_FORCE.reset(token)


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
