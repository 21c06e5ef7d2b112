"""Run a command, print its result, and turn every way of ending into an exit code."""

import gc
import sys
import threading
from _thread import interrupt_main
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

from ..market.support.deadline import Deadline, LimitReached
from ..market.support.errors import InputError, notice
from ..market.support.interrupts import is_main_thread
from ..market.support.result import Document, Result
from .arguments import Printed, parser
from .commands import Given
from .files import RequestedFiles
from .standard_output import StandardOutput, take_over, taken_over
from .stopping import Stopper
from .terminal import notices_shown, progress_bar, show, tell

_EXIT_CODES = {
    "impossible": 1,
    "unfair": 1,
    "invalid": 1,
    "counterexample": 1,
    "fail": 1,
    "fails": 1,
    "worse": 1,
    "unknown": 3,
}
# 130 and 141 are what a shell reports for SIGINT and SIGPIPE, and 70 is EX_SOFTWARE of sysexits.h.
_BAD_INPUT, _UNKNOWN, _BUG, _INTERRUPTED, _BROKEN_PIPE = 2, 3, 70, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """The command line, as a function that returns the exit code.

    >>> from ef1.cli import main
    >>> main(["audit", "examples/figure-4.json", "examples/schedule.json"])
    unfair: at step 2, ...
    1
    """
    is_own_process = argv is None and sys.stdout is sys.__stdout__
    with taken_over() if is_own_process else nullcontext(StandardOutput(sys.stdout)) as output:
        return _exit_code(argv, output)


def program() -> int:
    """`main` for a process that ends afterwards. Nothing that prints at its exit can then follow the result."""
    output = take_over()
    code = _exit_code(None, output)
    output.close()
    gc.freeze()  # or Python would spend seconds on collecting what a large search has left
    return code


def _exit_code(argv: Sequence[str] | None, output: StandardOutput) -> int:
    stopper, files = Stopper(), RequestedFiles()
    with notices_shown(), _interrupts_kept():
        try:
            code = _run(argv, stopper, output, files)
        except KeyboardInterrupt:
            stopper.was_interrupted = True
        except Exception as error:
            code = _explain(error, stopper)
        if stopper.was_interrupted:
            files.usual_reason = "the command was interrupted"
        for line in files.unwritten():
            notice("%s", line)
    if stopper.was_interrupted:
        return _complain("interrupted", _INTERRUPTED)
    if output.failure is None or code == _BUG:
        return code
    if isinstance(output.failure, BrokenPipeError):
        return _BAD_INPUT if code == _BAD_INPUT else _BROKEN_PIPE
    return _complain(f"error: {output.failure}", _BAD_INPUT)


def _explain(error: Exception, stopper: Stopper) -> int:
    told = f"{error} {error.__cause__!r}"  # ctypes and numba wrap an interruption in errors of their own
    stopper.was_interrupted |= "KeyboardInterrupt" in told and not isinstance(error, InputError)
    if stopper.was_interrupted:
        return _INTERRUPTED
    if isinstance(error, InputError):
        return _complain(f"error: {error}", _BAD_INPUT)
    if stopper.is_overdue():
        return _complain(f"unknown: {stopper.limit.reason}", _UNKNOWN)
    if isinstance(error, LimitReached | MemoryError):
        return _complain(f"unknown: {_limit(error)}", _UNKNOWN)
    if isinstance(error, OSError):
        return _complain(f"error: {error}", _BAD_INPUT)
    # Python's own exit code would be 1, which here is a verdict.
    sys.excepthook(type(error), error, error.__traceback__)
    return _complain("this is a bug in ef1, and no verdict", _BUG)


def _limit(error: LimitReached | MemoryError) -> str:
    return "the machine ran out of memory" if isinstance(error, MemoryError) else str(error)


def _run(argv: Sequence[str] | None, stopper: Stopper, output: StandardOutput, files: RequestedFiles) -> int:
    try:
        given = parser().parse_args(argv, Given(files=files, standard_output=output))
    except Printed as printed:
        output.write(printed.text)
        return 0
    stopper.limit = Deadline(getattr(given, "timeout", None))
    try:
        with progress_bar() as given.progress, stopper.minding():
            result = given.command(given)
    except (LimitReached, MemoryError) as limit:
        result = CutShort(_limit(limit))
    if result is not None:
        show(result, output, as_json=given.json, was_interrupted=stopper.was_interrupted)
    verdict = getattr(result, "verdict", "")
    files.usual_reason = f"the verdict is {verdict}"
    failures = [] if stopper.was_interrupted else _write(files, stopper)
    return min(failures, default=_EXIT_CODES.get(verdict, 0))


def _write(files: RequestedFiles, stopper: Stopper) -> list[int]:
    """Try every file, whatever becomes of the others. Returns an exit code for each that could not be written."""
    stopper.limit.end = max(stopper.limit.end, Deadline(0).end)  # so that the grace after a limit begins anew
    failures = []
    for path, write in files.planned():
        try:
            with stopper.minding():
                write()
            files.mark_written(path)
        except InputError as error:
            files.omit(path, "the verdict stands")
            failures.append(_complain(f"error: {error}", _BAD_INPUT))
        except (LimitReached, MemoryError) as limit:
            files.omit(path, f"the verdict stands, but {_limit(limit)}")
            failures.append(_UNKNOWN)
    return failures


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

    if is_main_thread():
        sys.unraisablehook = keep
    try:
        yield
    finally:
        if sys.unraisablehook is keep:
            sys.unraisablehook = usual


def _complain(message: str, code: int) -> int:
    tell(f"ef1: {message}")
    return code
