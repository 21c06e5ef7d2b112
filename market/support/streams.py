"""The standard streams of a process that is ef1's own."""

import io
import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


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
