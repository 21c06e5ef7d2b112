"""Run a command, print its result, and turn every way of ending into an exit code."""

import logging
import os
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Sequence

from ..market.support.deadline import LimitReached
from ..market.support.errors import InputError
from ..market.support.result import printable
from .arguments import parser
from .terminal import Notices, progress_bar, show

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
    log, notices = logging.getLogger("ef1"), Notices()
    log.addHandler(notices)
    hook: Callable[[sys.UnraisableHookArgs], object] = sys.unraisablehook
    sys.unraisablehook = _keep_interrupt
    try:
        return _run(argv)
    except InputError as error:
        return _complain(f"error: {error}", _BAD_INPUT)
    except LimitReached as limit:
        return _complain(f"unknown: {limit}", _UNKNOWN)
    except MemoryError:
        return _complain("unknown: the machine ran out of memory", _UNKNOWN)
    except KeyboardInterrupt:
        hook = id  # objects that were half built complain as they are freed
        return _complain("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would flush it again at exit
        return _BROKEN_PIPE
    except OSError as error:
        return _complain(f"error: {error}", _BAD_INPUT)
    except Exception as error:
        if "KeyboardInterrupt" in f"{error} {error.__cause__!r}":  # ctypes and numba wrap it in errors of their own
            return _complain("interrupted", _INTERRUPTED)
        # Python's own exit code would be 1, which here is a verdict.
        sys.excepthook(*sys.exc_info())
        return _complain("this is a bug in ef1, and no verdict", _BUG)
    finally:
        log.removeHandler(notices)
        sys.unraisablehook = hook


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    with progress_bar() as progress:
        arguments.progress = progress
        result, save = arguments.command(arguments)
    if result is not None:
        show(result, as_json=arguments.json)
    # After the verdict is out, so that a file that cannot be written does not lose it.
    if save:
        save()
    return _EXIT_CODES.get(getattr(result, "verdict", ""), 0)


def _keep_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that lands in a finaliser, and z3 has one on every term. Send it again."""
    if "KeyboardInterrupt" in repr(lost.exc_value):
        threading.Timer(0.05, interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def _complain(message: str, code: int) -> int:
    print(printable(f"ef1: {message}"), file=sys.stderr)
    return code
