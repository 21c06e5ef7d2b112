"""Call an algorithm that may be wrong in any way: an illegal step, an exception or a hang."""

import ctypes
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from operator import index
from typing import cast

from ..market.fairness.auditing import Fault
from ..market.formats.written_schedules import legal_step
from ..market.model.bare_market import BareMarket
from ..market.model.profile import Pair, Step
from ..market.model.rules import Rules
from ..market.support.deadline import Deadline
from ..market.support.errors import InputError, shown
from .picking import EndlessLoop
from .state import Algorithm, State


class StepFailed(Exception):
    """An algorithm made no legal step. `fault` says when and why."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(str(fault))
        self.fault = fault


class Hang(BaseException):
    """Raised inside an algorithm that has run too long. `except Exception` does not swallow it."""


class Caller:
    def __init__(self, algorithm: Algorithm, rules: Rules, step_timeout: float | None = None) -> None:
        self.algorithm, self.rules, self.step_timeout = algorithm, rules, step_timeout
        self.began: float | None = None
        self.deadline = Deadline()
        self._legal: dict[object, Step] = {}

    def step(self, played: BareMarket, state: State) -> Step:
        """The algorithm's next step, which is legal; otherwise `StepFailed`."""
        number = len(state.past) + 1
        try:
            try:
                self.began = time.monotonic()
                answer: object = self.algorithm(state)
                if isinstance(answer, Iterator):
                    answer = [pair for pair, _ in zip(answer, range(max(played.size) + 1))]
            finally:
                self.began = None
        except EndlessLoop:
            message = "the swap loop returns to a tentative step that it had left, and so need never end"
            raise StepFailed(Fault(number, "termination", message)) from None
        except Hang:
            self.deadline.check()
            message = f"the algorithm hangs: no answer within {self.step_timeout:g} s"
            raise StepFailed(Fault(number, "termination", message)) from None
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            frames = traceback.extract_tb(error.__traceback__)
            outside = [frame for frame in frames if os.path.dirname(frame.filename) != os.path.dirname(__file__)]
            frame = (outside or frames)[-1]
            place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
            message = f"the algorithm raises {type(error).__name__}: {error} ({place})"
            raise StepFailed(Fault(number, "exception", message)) from error
        try:
            return _legal(played, self.rules, answer, self._legal)
        except InputError as error:
            message = f"the algorithm returns the illegal step {shown(answer)}: {error}"
            raise StepFailed(Fault(number, "illegal-step", message)) from None

    @contextmanager
    def watched(self, deadline: Deadline) -> Iterator[None]:
        """Interrupt a step that hangs or passes the deadline, and keep its prints out of the results."""
        self.deadline, seconds = deadline, self.step_timeout or float("inf")
        target, done = threading.get_ident(), threading.Event()
        # A signal also wakes a sleeping or blocked algorithm, but only the main thread can take one.
        by_signal = hasattr(signal, "pthread_kill") and threading.current_thread() is threading.main_thread()

        def overdue() -> bool:
            began = self.began
            return began is not None and (time.monotonic() - began > seconds or deadline.passed())

        def interrupt(*_: object) -> None:
            if overdue():
                raise Hang

        def watch() -> None:
            while not done.wait(min(seconds / 4, 0.25)):
                if overdue() and by_signal:
                    signal.pthread_kill(target, signal.SIGUSR2)
                elif overdue():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(Hang))

        previous = signal.signal(signal.SIGUSR2, interrupt) if by_signal else None
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            with redirect_stdout(sys.stderr):
                yield
        finally:
            done.set()
            watcher.join()
            if by_signal:
                signal.signal(signal.SIGUSR2, previous)


def _legal(played: BareMarket, rules: Rules, answer: object, known: dict[object, Step]) -> Step:
    """In a small market the same few answers come millions of times, so they are validated once."""
    pairs = _pairs(answer, played.size)
    key = played.size, *pairs
    if (step := known.get(key)) is None:
        step = legal_step(played.names, rules, pairs)
        if len(pairs) <= 6:
            known[key] = step
    return step


def _pairs(answer: object, size: tuple[int, int]) -> list[tuple[int, int]]:
    try:
        pairs = [(index(i), index(k)) for i, k in cast(Iterable[Pair], answer)]
    except (TypeError, ValueError):
        raise InputError("a step is a list of (left index, right index) pairs") from None
    for i, k in pairs:
        if not (0 <= i < size[0] and 0 <= k < size[1]):
            raise InputError(f"the pair {(i, k)} is outside the {size[0]}x{size[1]} market")
    return pairs
