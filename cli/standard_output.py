"""Standard output holds the result and nothing else, and a failure to write it is always known."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ..market.support.streams import fill_closed_descriptors, forgiving_stderr

_ITS_NAMES = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


class StandardOutput:
    """After a failed write the command goes on, so that its files are still written. `failure` has the cause."""

    def __init__(self, stream: TextIO | None, *, is_moved: bool = False) -> None:
        self._stream, self._is_moved = stream, is_moved
        self._is_displaced = False
        self.failure: OSError | None = None

    def write(self, text: str) -> None:
        if self._is_displaced:
            print(text, end="", file=sys.stderr)
        elif self._stream is None:
            self.failure = OSError(errno.EBADF, "standard output is closed")
        elif not self.failure:
            encoding = self._stream.encoding or "utf-8"
            try:
                self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
                self._stream.flush()
            except OSError as error:
                self.failure = error

    def close(self) -> None:
        with suppress(OSError):  # `failure` has it
            if self._stream:
                self._stream.close()

    def make_way_for(self, path: str | None) -> None:
        """If a file that is to be written is where the result would go, the result goes to standard error instead."""
        with suppress(OSError, ValueError):
            if path and self._stream and os.path.isfile(target := self.path_for(path)):
                self._is_displaced |= os.path.samestat(os.stat(target), os.fstat(self._stream.fileno()))

    def path_for(self, path: str) -> str:
        """Where to write a file that the user has named, who may mean standard output."""
        return f"/dev/fd/{self._stream.fileno()}" if self._stream and self._is_moved and path in _ITS_NAMES else path

    @property
    def is_terminal(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    @property
    def is_pipe(self) -> bool:
        with suppress(OSError):
            return self._stream is not None and stat.S_ISFIFO(os.fstat(self._stream.fileno()).st_mode)
        return False

    def columns(self, usual: int) -> int:
        if (asked := os.environ.get("COLUMNS", "")).isdecimal() and int(asked):
            return int(asked)
        with suppress(OSError):
            return (self._stream and os.get_terminal_size(self._stream.fileno()).columns) or usual
        return usual


def take_over() -> StandardOutput:
    """Keep standard output for the result. Whatever else prints, in Python or in a solver's C, goes to standard error.

    The result's stream is always buffered. Under PYTHONUNBUFFERED the rest of a short write would be dropped.
    """
    fill_closed_descriptors()
    stream = None
    if sys.stdout is not None:
        with suppress(OSError):
            sys.stdout.flush()
        stream = open(os.dup(1), "w", encoding=sys.stdout.encoding)  # noqa: SIM115
    os.dup2(2, 1)
    sys.stdin = sys.stdin or open(os.devnull)  # noqa: SIM115
    sys.stdout = sys.stderr = forgiving_stderr()
    return StandardOutput(stream, is_moved=True)


@contextmanager
def taken_over() -> Iterator[StandardOutput]:
    """For a program that goes on afterwards."""
    fill_closed_descriptors()
    streams, descriptor = (sys.stdin, sys.stdout, sys.stderr), os.dup(1)
    output = take_over()
    try:
        yield output
    finally:
        output.close()
        if os.name == "posix":
            import ctypes

            ctypes.CDLL(None).fflush(None)  # what a solver has printed may still be in C's buffer
        sys.stderr.flush()
        sys.stdin, sys.stdout, sys.stderr = streams
        os.dup2(descriptor, 1)
        os.close(descriptor)
