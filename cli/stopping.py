"""End a command in time, and on Ctrl-C, by the same road as a time limit: with what is known so far."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from ..market.support.deadline import GRACE, Deadline, LimitReached, cancel, in_force, watched

_OVERDUE = GRACE + 0.5  # seconds, after which work that does not look at the clock is interrupted


class Stopper:
    """A first Ctrl-C lets the time run out. A second one ends the command at once."""

    def __init__(self) -> None:
        self.was_interrupted = False
        self.limit = self._hard = Deadline()

    @contextmanager
    def minding(self, seconds: float | None) -> Iterator[None]:
        self.limit = Deadline(seconds)
        with in_force(self.limit) as self._hard, ExitStack() as stack:
            if threading.current_thread() is threading.main_thread() and hasattr(signal, "pthread_kill"):
                if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                    stack.enter_context(_handling(signal.SIGINT, self._interrupt))
                stack.enter_context(_handling(signal.SIGUSR1, self._force))
                stack.enter_context(watched(self._watch))
            yield

    def is_overdue(self) -> bool:
        return time.monotonic() > self.limit.end + _OVERDUE

    def _interrupt(self, *_: object) -> None:
        if self.was_interrupted:
            raise KeyboardInterrupt
        self.was_interrupted = True
        for deadline in (self.limit, self._hard):
            cancel(deadline, "the command was interrupted")

    def _force(self, *_: object) -> None:
        if self.is_overdue():
            raise LimitReached(self.limit.reason)

    def _watch(self, done: threading.Event) -> None:
        while not done.wait(0.1):
            if self.is_overdue():
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
                done.wait(0.5)


@contextmanager
def _handling(number: signal.Signals, handler: Callable[..., None]) -> Iterator[None]:
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)
