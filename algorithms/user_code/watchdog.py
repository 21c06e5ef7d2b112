"""Interrupt a call that hangs."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...market.support.deadline import watched


class Hang(BaseException):
    """Raised inside an algorithm that has run too long. `except Exception` does not swallow it."""


@contextmanager
def interrupting(overdue: Callable[[], bool], interval: float) -> Iterator[None]:
    """Raise `Hang` in this thread whenever `overdue`, which is asked every so many seconds."""
    target = threading.get_ident()
    # A signal also wakes a sleeping or blocked algorithm, but only the main thread can take one.
    by_signal = hasattr(signal, "pthread_kill") and threading.current_thread() is threading.main_thread()

    def interrupt(*_: object) -> None:
        if overdue():
            raise Hang

    def watch(done: threading.Event) -> None:
        while not done.wait(interval):
            if overdue() and by_signal:
                signal.pthread_kill(target, signal.SIGUSR2)
            elif overdue():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(Hang))

    previous = signal.signal(signal.SIGUSR2, interrupt) if by_signal else None
    try:
        with watched(watch):
            yield
    finally:
        if by_signal:
            signal.signal(signal.SIGUSR2, previous)
