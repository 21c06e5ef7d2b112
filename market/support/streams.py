"""The standard streams, which neither a closed pipe nor a user's prints may disturb."""

import io
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO, cast

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_lock = threading.Lock()
_diverted: Counter[int] = Counter()  # by thread: how deeply


class _Forgiving(io.FileIO):
    def write(self, data: "ReadableBuffer", /) -> int:
        with suppress(OSError):
            if written := super().write(data):
                return written
        return memoryview(data).nbytes


def forgiving_stderr() -> TextIO:
    """What it cannot take is dropped, so that neither a notice nor an algorithm's print can change a verdict."""
    usual = sys.stderr
    if usual is not None and usual.isatty():  # a console on Windows is no plain file
        return usual
    raw = io.BufferedWriter(_Forgiving(2, "w", closefd=False))
    return io.TextIOWrapper(raw, getattr(usual, "encoding", None), "backslashreplace", line_buffering=True)


def fill_closed_descriptors() -> None:
    """Otherwise the next file to be opened would become a standard stream, and be printed into."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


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
