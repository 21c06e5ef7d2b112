"""Guard one call of a user's algorithm against a crash and a sudden exit."""

import os
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NoReturn

from ...market.fairness.faults import Fault
from ...market.model.profile import Profile
from ...market.support.places import OwnCode, is_ef1

_FRACTION_HINT = (
    "numpy cannot compute with exact fractions: state.left_array and state.right_array have the values as floats"
)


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
