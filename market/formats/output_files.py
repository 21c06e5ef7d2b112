"""Write users' files, atomically."""

import errno
import gzip
import io
import json
import lzma
import os
import stat
import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from ..support import limits
from ..support.deadline import LimitReached, check_limits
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
    with _as_input_error(path):
        if soon is not None and not os.path.isdir(soon) and Path(path).parent.resolve() == Path(soon).resolve():
            return
        _check_place(path)
        if not _is_device(path):  # only a try shows a read-only disk, or a name that is too long
            scratch = _scratch_beside(Path(os.path.realpath(path)))
            scratch.touch()
            scratch.unlink()
        elif not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _check_place(path: FilePath) -> None:
    with suppress(FileNotFoundError, NotADirectoryError):
        if stat.S_ISDIR(os.stat(path).st_mode):
            raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.basename(path):
        raise InputError(f"cannot write {os.fspath(path)!r}: that is not the name of a file")
    if not Path(path).parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")


def _is_device(path: FilePath) -> bool:
    """Or a pipe. Neither must be replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{os.getpid()}.{threading.get_ident()}.tmp")


@contextmanager
def _as_input_error(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_file(path: FilePath, content: str | bytes | Iterator[str], *, if_new: bool = False) -> None:
    """Write durably and atomically: after a failure, the old file is as it was. A .xz or .gz name is packed.

    With `if_new`, a file that is already there stays, even if another process has only just written it.
    """

    def fill(file: BinaryIO) -> None:
        with _packing(path, file) as stream:
            for part in _pieces(content) if isinstance(content, str | bytes) else content:
                stream.write(part.encode(errors="backslashreplace") if isinstance(part, str) else part)
        file.flush()

    with _as_input_error(path):
        _check_place(path)
        if _is_device(path):
            with open(path, "wb") as file:
                return fill(file)
        scratch = _scratch_beside(target := Path(os.path.realpath(path)))
        try:
            with open(scratch, "wb") as file:
                fill(file)
                os.fsync(file.fileno())
            (_put_if_new if if_new else os.replace)(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)


def _put_if_new(scratch: Path, target: Path) -> None:
    with suppress(FileExistsError):
        try:
            os.link(scratch, target)
        except OSError:  # some file systems have no links. There the name is taken first, and filled after
            target.touch(exist_ok=False)
            os.replace(scratch, target)


def _pieces(content: str | bytes) -> Iterator[str | bytes]:
    """Packing a large file takes long enough to matter to a time limit."""
    for start in range(0, len(content), 2**19):
        if start:
            check_limits()
        yield content[start : start + 2**19]


def _packing(path: FilePath, file: BinaryIO) -> AbstractContextManager[BinaryIO | io.BufferedIOBase]:
    name = os.fspath(path).lower()
    if name.endswith(".gz"):
        return gzip.GzipFile("", "wb", fileobj=file, mtime=0)  # the same content gives the same bytes
    return lzma.LZMAFile(file, "wb") if name.endswith(".xz") else nullcontext(file)


def make_folder(path: FilePath) -> Path:
    """One in which files can be written."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {path}: {error.strerror}") from None
    with _as_input_error(f"in the folder {path}"):
        (scratch := _scratch_beside(Path(path, "try"))).touch()
        scratch.unlink()
    return Path(path)


def write_certificate(path: FilePath, certificate: Mapping[str, object]) -> None:
    if len(text := json_text(certificate)) > limits.FILE_BYTES:
        raise LimitReached(f"it would pass the limit of {limits.FILE_BYTES >> 20} MiB, and so could not be checked")
    write_file(path, text)


def new_temporary_file(suffix: str) -> str:
    """The path of an empty one, for a failure that nobody has named a file for."""
    from tempfile import mkstemp

    descriptor, path = mkstemp(prefix="ef1-failure-", suffix=suffix)
    os.close(descriptor)
    return path
