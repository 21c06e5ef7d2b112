"""Say what is wrong with JSON that has been refused."""

import json
import re
from collections import Counter

from ..support.errors import InputError, shown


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
