"""Guard one call of a user's code: keep its prints out of the results, and tell of a crash."""

import os
import re
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NoReturn, TextIO, cast

from ...market.fairness.faults import Fault
from ...market.model.profile import Profile
from .places import OwnCode, is_ef1

_lock = threading.Lock()
_diverted: Counter[int] = Counter()  # by thread: how deeply
_FRACTION_HINT = (
    "numpy cannot compute with exact fractions: state.left_array and state.right_array have the values as floats"
)


class Hang(BaseException):
    """Raised inside an algorithm that has run too long. `except Exception` does not swallow it."""


class _ByThread:
    def __init__(self, usual: TextIO) -> None:
        self.usual = usual

    def __getattr__(self, name: str) -> object:
        return getattr(sys.stderr if _diverted[threading.get_ident()] else self.usual, name)


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """However the calls of several threads overlap, the last to leave puts `sys.stdout` back."""
    thread = threading.get_ident()
    with _lock:
        if not isinstance(sys.stdout, _ByThread):
            sys.stdout = cast(TextIO, _ByThread(sys.stdout))
        _diverted[thread] += 1
    try:
        yield
    finally:
        with _lock:
            _diverted[thread] -= 1
            if not _diverted[thread]:
                del _diverted[thread]
            if not _diverted and isinstance(sys.stdout, _ByThread):
                sys.stdout = sys.stdout.usual


def crash(step: int, error: BaseException, own: OwnCode, profile: Profile) -> Fault:
    told = traceback.TracebackException.from_exception(error)
    del told.stack[0]  # ef1's call of the algorithm
    place = f" ({own.place([(frame.filename, frame.lineno) for frame in told.stack])})" if told.stack else ""
    message = f"the algorithm crashes with {type(error).__name__}: {error}{place}"
    if any(type(value) is Fraction for value in profile.entries()) and re.search(
        "dtype|ufunc|array|matrix", str(error)
    ):
        message += f". {_FRACTION_HINT}"
    while told.stack and is_ef1(told.stack[-1].filename) and any(frame.filename in own for frame in told.stack):
        del told.stack[-1]  # how ef1 came to refuse a call of the user's is of no help
    return Fault(step, "exception", message, traceback="".join(told.format()).rstrip())


@contextmanager
def no_sudden_exit() -> Iterator[None]:
    """For a command: `os._exit` would end it with a code that reads as a verdict. It becomes a crash instead."""
    real, process = os._exit, os.getpid()

    def raise_instead(status: int) -> NoReturn:
        if os.getpid() != process:  # a fork must still be able to end
            real(status)
        raise SystemExit(status)

    os._exit = raise_instead
    try:
        yield
    finally:
        os._exit = real
