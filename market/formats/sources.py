"""Read users' files: bytes, JSON, and the documents that ef1 has stored."""

import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import IO, cast

from ..support import limits
from ..support.errors import InputError, notice, shown

FilePath = str | os.PathLike[str]
Readable = FilePath | IO[str] | IO[bytes]
_PACKINGS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


def read_bytes(path: FilePath) -> bytes:
    """`-` is standard input, and a name that ends in .xz or .gz is unpacked."""
    name = os.fspath(path).lower()
    try:
        opener = lzma.open if name.endswith(".xz") else gzip.open if name.endswith(".gz") else open
        with nullcontext(sys.stdin.buffer) if path == "-" else opener(path, "rb") as file:
            data = cast(bytes, file.read(limits.FILE_BYTES + 1))
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data


def without_packing(path: FilePath) -> str:
    """The name in lower case, less any .xz or .gz, so that its ending tells the format."""
    return re.sub(r"\.(xz|gz)$", "", os.fspath(path).lower())


@dataclass(frozen=True)
class Source:
    name: str  # in lower case, and without the ending of a packed file
    content: bytes | str
    encoding: str | None
    label: str  # for messages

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
    if is_frame(readable):
        from .labels import as_csv

        readable, label = io.StringIO(as_csv(readable)), "the data frame"
    elif isinstance(readable, str | os.PathLike):
        label = "standard input" if readable == "-" else str(os.fspath(readable))
    elif hasattr(readable, "read"):
        label = name if isinstance(name := getattr(readable, "name", None), str) else "the open file"
    else:
        raise InputError(f"expected a path or an open file, not {shown(readable)}")
    try:
        content = read_bytes(readable) if isinstance(readable, str | os.PathLike) else _read_open_file(readable)
        yield Source(
            without_packing(label), content if isinstance(content, str) else _unpacked(content), encoding, label
        )
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def is_frame(thing: object) -> bool:
    return type(thing).__name__ == "DataFrame"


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


def decoded(data: bytes, encoding: str | None) -> str:
    return checked_text(_decode(data, encoding))


def checked_text(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file: it has a NUL character")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes, encoding: str | None) -> str:
    if data.startswith(WORKBOOK_MARKS):
        raise InputError("this is a workbook or an archive, where text is expected")
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and data[:200].count(0) > len(data[:200]) // 5:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    except UnicodeError as error:
        raise InputError(f"this is not valid {encoding}: {error}") from None
    # Some valid UTF-8 beside invalid bytes means two encodings in one file; then one name could pass for two.
    if not encoding and not re.search(rb"[\xc2-\xc5][\x80-\xbf]", data):
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            notice("line %d is not UTF-8: reading the file as Windows-1252 (--encoding names another)", line)
            return text
    raise InputError(f"line {line} is not valid {encoding or 'UTF-8'}; name the encoding with --encoding")
