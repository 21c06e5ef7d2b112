"""Interrupt a call that hangs."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Hang(BaseException):
    """Raised inside an algorithm that has run too long. `except Exception` does not swallow it."""


@contextmanager
def interrupting(overdue: Callable[[], bool], interval: float) -> Iterator[None]:
    """Raise `Hang` in this thread whenever `overdue`, which is asked every so many seconds."""
    target, done = threading.get_ident(), threading.Event()
    # A signal also wakes a sleeping or blocked algorithm, but only the main thread can take one.
    by_signal = hasattr(signal, "pthread_kill") and threading.current_thread() is threading.main_thread()

    def interrupt(*_: object) -> None:
        if overdue():
            raise Hang

    def watch() -> None:
        while not done.wait(interval):
            if overdue() and by_signal:
                signal.pthread_kill(target, signal.SIGUSR2)
            elif overdue():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(Hang))

    previous = signal.signal(signal.SIGUSR2, interrupt) if by_signal else None
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
        if by_signal:
            signal.signal(signal.SIGUSR2, previous)
