"""Parse JSON exactly, and say what is wrong where it is refused."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping
from itertools import chain
from typing import cast

from ..support import limits
from ..support.errors import InputError, shown
from ..support.result import Document, Json
from .sources import FilePath, decoded, read_bytes
from .versions import known_format


def read_json(path: FilePath) -> Json:
    try:
        return parse_json(decoded(read_bytes(path), None))
    except InputError as error:
        raise InputError(f"{'standard input' if path == '-' else path}: {error}") from None


def versioned(source: Mapping[str, object] | FilePath) -> dict[str, object]:
    """A stored document, from memory or a file, in a format that this release knows."""
    document = read_json(source) if isinstance(source, str | os.PathLike) else source
    known_format(document)
    return dict(cast(Mapping[str, object], document))


def parse_json(text: str) -> Json:
    """Parse JSON. Decimals stay text, so that no float ever rounds them."""

    def unique(pairs: list[tuple[str, Json]]) -> Document:
        if len(result := dict(pairs)) < len(pairs):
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


def duplicate_key(text: str, keys: list[str]) -> InputError:
    """The error for an object with these keys, one of which comes again."""
    key = next(key for key, times in Counter(keys).items() if times > 1)
    return InputError(f"the key {shown(key)} appears twice in one object{_place(text, key)}")


def _place(text: str, key: str) -> str:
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
