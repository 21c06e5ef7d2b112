"""End a command in time, and on Ctrl-C, by the same road as a time limit: with what is known so far."""

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ..market.support.deadline import GRACE, Deadline, LimitReached, cancel, in_force
from ..market.support.interrupts import handling, interrupting, is_main_thread

_OVERDUE = GRACE + 0.5  # seconds, after which work that does not look at the clock is interrupted


class Stopper:
    """A first Ctrl-C lets the time run out. A second one ends the command at once."""

    def __init__(self) -> None:
        self.was_interrupted = False
        self.limit = self._hard = Deadline()

    @contextmanager
    def minding(self) -> Iterator[None]:
        """Enforce `limit` on the work inside."""
        with in_force(self.limit) as self._hard, ExitStack() as stack:
            if is_main_thread():
                if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                    stack.enter_context(handling(signal.SIGINT, self._interrupt))
                stack.enter_context(interrupting(self.is_overdue, 0.2, lambda: LimitReached(self.limit.reason)))
            yield

    def is_overdue(self) -> bool:
        return time.monotonic() > self.limit.end + _OVERDUE

    def _interrupt(self, *_: object) -> None:
        if self.was_interrupted:
            raise KeyboardInterrupt
        self.was_interrupted = True
        for deadline in (self.limit, self._hard):
            cancel(deadline, "the command was interrupted")
