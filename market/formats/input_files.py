"""Read users' files: bytes, JSON, and the documents that ef1 has stored."""

import gzip
import json
import lzma
import os
import sys
import zlib
from collections.abc import Mapping
from contextlib import nullcontext
from itertools import chain
from typing import cast

from ..support import limits
from ..support.errors import InputError, shown
from ..support.result import Document, Json

FilePath = str | os.PathLike[str]
FORMAT, NEWEST_FORMAT = 1, 2  # of stored work, which has the first unless it needs more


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


def read_json(path: FilePath) -> Json:
    try:
        data = read_bytes(path)
        if data.startswith(b"{") and data.isascii() and b"\0" not in data and b"\x1a" not in data:
            return parse_json(data.decode())  # as ef1 writes it
        from .decoding import decoded

        return parse_json(decoded(data, None))
    except InputError as error:
        raise InputError(f"{'standard input' if path == '-' else path}: {error}") from None


def parse_json(text: str) -> Json:
    """Parse JSON. Decimals stay text, so that no float ever rounds them."""

    def unique(pairs: list[tuple[str, Json]]) -> Document:
        if len(result := dict(pairs)) < len(pairs):
            from .json_faults import duplicate_key

            raise duplicate_key(text, [key for key, _ in pairs])
        return result

    too_deep = InputError(f"the JSON is nested deeper than the limit of {limits.NESTING}")
    try:
        document: Json = json.loads(text, parse_float=str, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}") from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.NESTING + 1):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for item in chain.from_iterable(inner) if type(item) is list or type(item) is dict]
    if level:
        raise too_deep
    return document


def versioned(source: Mapping[str, object] | FilePath) -> dict[str, object]:
    """A stored document, from memory or a file, in a format that this release knows."""
    document = read_json(source) if isinstance(source, str | os.PathLike) else source
    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError('this is no certificate or saved run: it has no "format"; solve --certificate makes one')
    if type(document["format"]) is not int or not FORMAT <= document["format"] <= NEWEST_FORMAT:
        raise InputError(f"unknown format {shown(document['format'])}; this release reads up to {NEWEST_FORMAT}")
    return dict(document)
