"""Run a command, print its result, and turn every way of ending into an exit code."""

import os
import sys
import threading
from _thread import interrupt_main
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ..market.support.deadline import LimitReached, remaining
from ..market.support.errors import InputError
from ..market.support.result import Document, Result, printable
from .arguments import parser
from .stopping import Stopper
from .terminal import notices_shown, progress_bar, show

_EXIT_CODES = {
    "impossible": 1,
    "unfair": 1,
    "invalid": 1,
    "counterexample": 1,
    "fail": 1,
    "fails": 1,
    "unknown": 3,
}
_BAD_INPUT, _UNKNOWN, _BUG, _INTERRUPTED, _BROKEN_PIPE = 2, 3, 70, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """The command line, as a function that returns the exit code."""
    stopper = Stopper()
    with notices_shown(), _interrupts_kept():
        try:
            code = _run(argv, stopper)
        except KeyboardInterrupt:
            stopper.was_interrupted = True
        except Exception as error:
            code = _explain(error, stopper, argv is None)
        return _complain("interrupted", _INTERRUPTED) if stopper.was_interrupted else code


def _explain(error: Exception, stopper: Stopper, is_own_process: bool) -> int:
    told = f"{error} {error.__cause__!r}"  # ctypes and numba wrap an interruption in errors of their own
    stopper.was_interrupted |= "KeyboardInterrupt" in told and not isinstance(error, InputError)
    if stopper.was_interrupted:
        return _INTERRUPTED
    if isinstance(error, InputError):
        return _complain(f"error: {error}", _BAD_INPUT)
    if isinstance(error, LimitReached) or stopper.is_overdue():
        return _complain(f"unknown: {error if isinstance(error, LimitReached) else stopper.limit.reason}", _UNKNOWN)
    if isinstance(error, MemoryError):
        return _complain("unknown: the machine ran out of memory", _UNKNOWN)
    if isinstance(error, OSError):
        if is_own_process:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would flush it again at exit
        return _BROKEN_PIPE if isinstance(error, BrokenPipeError) else _complain(f"error: {error}", _BAD_INPUT)
    # Python's own exit code would be 1, which here is a verdict.
    sys.excepthook(type(error), error, error.__traceback__)
    return _complain("this is a bug in ef1, and no verdict", _BUG)


def _run(argv: Sequence[str] | None, stopper: Stopper) -> int:
    try:
        arguments = parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    timeout = getattr(arguments, "timeout", None)
    try:
        with progress_bar() as arguments.progress, stopper.minding(timeout):
            result, save = arguments.command(arguments)
    except LimitReached as limit:
        result, save = CutShort(str(limit)), None
    if result is not None:
        show(result, as_json=arguments.json, was_interrupted=stopper.was_interrupted)
    # After the verdict is out, so that a file that cannot be written does not lose it.
    if save and not stopper.was_interrupted:
        with stopper.minding(None if timeout is None else max(remaining(stopper.limit), 0)):
            save()
    return _EXIT_CODES.get(getattr(result, "verdict", ""), 0)


@dataclass(frozen=True, repr=False)
class CutShort(Result):
    """A limit that was reached outside the work proper: in reading a file, say."""

    limit: str
    verdict: str = "unknown"

    def summary(self) -> str:
        return f"unknown: {self.limit}"

    def to_json(self) -> Document:
        return {"verdict": self.verdict, "limit": self.limit}


@contextmanager
def _interrupts_kept() -> Iterator[None]:
    """Python drops a Ctrl-C that lands in a finaliser, and z3 has one on every term. Send it again."""
    usual = sys.unraisablehook

    def keep(lost: "sys.UnraisableHookArgs") -> None:
        if "KeyboardInterrupt" in repr(lost.exc_value):
            threading.Timer(0.05, interrupt_main).start()
        elif "LimitReached" not in repr(lost.exc_value) and "z3" not in repr(lost.object):  # half built when cut short
            usual(lost)

    if threading.current_thread() is threading.main_thread():
        sys.unraisablehook = keep
    try:
        yield
    finally:
        if sys.unraisablehook is keep:
            sys.unraisablehook = usual


def _complain(message: str, code: int) -> int:
    print(printable(f"ef1: {message}"), file=sys.stderr)
    return code
