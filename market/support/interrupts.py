"""Interrupt work that does not look at the clock, on every system."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from types import FrameType
from typing import TypeVar

from .deadline import check_limits, watched

Returned = TypeVar("Returned")
Handler = Callable[[int, FrameType | None], None]


class Hang(BaseException):
    """Raised inside an algorithm that has run too long. `except Exception` does not swallow it."""


def is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def handling(number: int, handler: Handler) -> Iterator[None]:
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL if previous is None else previous)


@contextmanager
def interrupting(overdue: Callable[[], bool], interval: float, error: Callable[[], BaseException]) -> Iterator[None]:
    """Raise the error in this thread whenever `overdue`, which is asked every so many seconds.

    Only the main thread can take a signal, which also wakes it from a sleep or a wait. Another thread is interrupted
    when it next runs Python code, and gets the error without its message.
    """
    target, by_signal = threading.get_ident(), is_main_thread()
    number = getattr(signal, "SIGUSR2", signal.SIGINT)  # on Windows no other signal ends a sleep
    previous, is_sent = signal.getsignal(number), False

    def interrupt(received: int, frame: FrameType | None) -> None:
        nonlocal is_sent
        is_ours, is_sent = is_sent, False
        if is_ours and overdue():
            raise error()
        if not is_ours and callable(previous):  # it is Ctrl-C, or is meant for an outer use of this function
            previous(received, frame)

    def watch(done: threading.Event) -> None:
        nonlocal is_sent
        while not done.wait(interval):
            if overdue() and by_signal:
                is_sent = True
                _signal_the_main_thread(number)
            elif overdue():
                import ctypes

                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(type(error())))

    with handling(number, interrupt) if by_signal else nullcontext(), watched(watch):
        yield


def _signal_the_main_thread(number: int) -> None:
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    elif os.name == "nt":  # where `os.kill` would end the process
        signal.raise_signal(number)
    else:
        os.kill(os.getpid(), number)


def abandonable(call: Callable[[], Returned]) -> Returned:
    """One long call into C that lets other threads run. At a limit it is left to finish unheeded."""
    from concurrent.futures import Future, wait

    future: Future[Returned] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while not wait([future], timeout=0.05).done:
        check_limits()
    return future.result()
