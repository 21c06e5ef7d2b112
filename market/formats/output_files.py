"""Write users' files, atomically."""

import gzip
import io
import json
import lzma
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import BinaryIO

from ..support import limits
from ..support.deadline import LimitReached, checkpoint
from ..support.errors import InputError
from .sources import FilePath


def json_text(document: Mapping[str, object]) -> str:
    """JSON with one top-level key to a line."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_json(path: FilePath, document: Mapping[str, object]) -> None:
    write_file(path, json_text(document))


def check_writable(path: FilePath, soon: FilePath | None = None) -> None:
    """Fail before a long computation rather than after it. The folder `soon` is about to be made."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir() and (soon is None or target.parent.resolve() != Path(soon).resolve()):
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")


def write_file(path: FilePath, content: str | bytes | Iterator[str]) -> None:
    """Write durably and atomically: after a failure, the old file is as it was. A .xz or .gz name is packed."""

    def fill(file: BinaryIO) -> None:
        with _packing(path, file) as stream:
            for part in _pieces(content) if isinstance(content, str | bytes) else content:
                stream.write(part.encode(errors="backslashreplace") if isinstance(part, str) else part)
        file.flush()

    check_writable(path)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name[:100]}.{os.getpid()}.{threading.get_ident()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
            with open(path, "wb") as file:
                return fill(file)
        try:
            with open(scratch, "wb") as file:
                fill(file)
                os.fsync(file.fileno())
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _pieces(content: str | bytes) -> Iterator[str | bytes]:
    """Packing a large file takes long enough to matter to a time limit."""
    for start in range(0, len(content), 2**19):
        if start:
            checkpoint()
        yield content[start : start + 2**19]


def _packing(path: FilePath, file: BinaryIO) -> AbstractContextManager[BinaryIO | io.BufferedIOBase]:
    name = os.fspath(path).lower()
    if name.endswith(".gz"):
        return gzip.GzipFile("", "wb", fileobj=file, mtime=0)  # the same content gives the same bytes
    return lzma.LZMAFile(file, "wb") if name.endswith(".xz") else nullcontext(file)


def make_folder(path: FilePath) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {path}: {error.strerror}") from None
    return Path(path)


def write_certificate(path: FilePath, certificate: Mapping[str, object]) -> None:
    if len(text := json_text(certificate)) > limits.FILE_BYTES:
        raise LimitReached(f"it would pass the limit of {limits.FILE_BYTES >> 20} MiB, and so could not be checked")
    write_file(path, text)
