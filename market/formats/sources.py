"""Where a market or schedule comes from: a path, standard input or an open file, packed or not."""

import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import IO

from ..support import limits
from ..support.errors import InputError, shown
from .decoding import WORKBOOK_MARKS, checked_text, decoded
from .input_files import FilePath, read_bytes
from .output_files import without_packing

Readable = FilePath | IO[str] | IO[bytes]
_PACKINGS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}


@dataclass(frozen=True)
class Source:
    name: str  # in lower case, and without the ending of a packed file
    content: bytes | str
    encoding: str | None

    @property
    def is_workbook(self) -> bool:
        return isinstance(self.content, bytes) and self.content.startswith(WORKBOOK_MARKS)

    @cached_property
    def text(self) -> str:
        return checked_text(self.content) if isinstance(self.content, str) else decoded(self.content, self.encoding)

    @property
    def is_json(self) -> bool:
        return not (self.is_workbook or self.name.endswith((".csv", ".tsv"))) and self.text.lstrip()[0] in "{["


@contextmanager
def opened(readable: Readable, encoding: str | None) -> Iterator[Source]:
    """Whatever is found wrong inside is reported with the file's name."""
    if isinstance(readable, str | os.PathLike):
        label = "standard input" if readable == "-" else str(os.fspath(readable))
    elif hasattr(readable, "read"):
        label = name if isinstance(name := getattr(readable, "name", None), str) else "the open file"
    else:
        raise InputError(f"expected a path or an open file, not {shown(readable)}")
    try:
        content = read_bytes(readable) if isinstance(readable, str | os.PathLike) else _read_open_file(readable)
        yield Source(without_packing(label), content if isinstance(content, str) else _unpacked(content), encoding)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _read_open_file(file: IO[str] | IO[bytes] | io.BufferedIOBase) -> bytes | str:
    try:
        content = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"cannot be read: {error}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return content


def _unpacked(data: bytes) -> bytes | str:
    """By its first bytes, for a packed file whose name does not tell."""
    for mark, unpack in _PACKINGS.items():
        if data.startswith(mark):
            return _read_open_file(unpack(io.BytesIO(data)))
    return data
