"""Bytes to text, text to JSON, and atomic writes: the only place that touches users' files."""

import codecs
import json
import lzma
import os
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from ..support import limits
from ..support.errors import InputError, notice, shown

FilePath = str | os.PathLike[str]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


def label(path: FilePath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def _packed(path: FilePath) -> bool:
    return os.fspath(path).endswith(".xz")


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """A file's text. `-` is standard input, and a name that ends in .xz is unpacked."""
    too_large = InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        elif os.path.getsize(path) > limits.FILE_BYTES:
            raise too_large
        else:
            with (lzma.open if _packed(path) else open)(path, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limits.FILE_BYTES:
        raise too_large
    text = _decode(data, encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file: it has a NUL character. Save a spreadsheet as CSV")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes, encoding: str | None) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a spreadsheet or an archive; save it as CSV")
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and data[:200].count(0) > len(data[:200]) // 5:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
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


def parse_json(text: str) -> Any:
    """Parse JSON. Decimals stay text, so that no float ever rounds them."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"the key {shown(key)} appears twice in one object{_repeat(text, key)}")
                seen.add(key)
        return result

    too_deep = InputError(f"the JSON is nested deeper than the limit of {limits.NESTING}")
    try:
        document = json.loads(text, parse_float=str, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}") from None
    level = [document]
    for _ in range(limits.NESTING + 1):
        inner = (item.values() if type(item) is dict else item for item in level if type(item) in (dict, list))
        level = [item for items in inner for item in items if type(item) in (dict, list)]
    if level:
        raise too_deep
    return document


def _repeat(text: str, key: str) -> str:
    """Where a key first stands twice in one object."""
    seen = [False]
    for token in re.finditer(r'("(?:[^"\\]|\\.)*")(\s*:)?|[{}]', text):
        if token[0] == "{":
            seen.append(False)
        elif token[0] == "}":
            seen.pop()
        elif token[2] and json.loads(token[1]) == key:
            if seen[-1]:
                return f" (line {text.count(chr(10), 0, token.start()) + 1})"
            seen[-1] = True
    return ""


def read_json(path: FilePath, encoding: str | None = None) -> Any:
    try:
        return parse_json(read_text(path, encoding))
    except InputError as error:
        raise InputError(f"{label(path)}: {error}") from None


def json_text(document: dict[str, Any]) -> str:
    """JSON with one top-level key to a line."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_json(path: FilePath, document: dict[str, Any]) -> None:
    write_file(path, json_text(document))


def check_writable(path: FilePath, soon: FilePath | None = None) -> None:
    """Fail before a long computation rather than after it. The folder `soon` is about to be made."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir() and (soon is None or target.parent.resolve() != Path(soon).resolve()):
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")


def write_file(path: FilePath, content: str | bytes | Iterator[str]) -> None:
    """Write durably and atomically: after a failure, the old file is as it was. A .xz name is packed."""

    def fill(file: BinaryIO) -> None:
        with lzma.LZMAFile(file, "wb") if _packed(path) else nullcontext(file) as stream:
            for part in [content] if isinstance(content, str | bytes) else content:
                stream.write(part.encode(errors="backslashreplace") if isinstance(part, str) else part)
        file.flush()

    check_writable(path)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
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


def make_folder(path: FilePath) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {path}: {error.strerror}") from None
    return Path(path)
