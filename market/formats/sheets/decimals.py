"""Which of the comma and the point is a file's decimal mark."""

import re
from collections.abc import Iterable

from ...support.errors import InputError, shown

_MARKED = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_COULD_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class DecimalMarks:
    """In 1,234 the mark could group thousands. The file's other values may settle that."""

    def __init__(self, values: Iterable[str], delimiter: str) -> None:
        marked = {text: match[1] for text in set(values) if (match := _MARKED.fullmatch(text))}
        self.certain = {mark for text, mark in marked.items() if not _COULD_GROUP.fullmatch(text)}
        if not self.certain and delimiter != ";" and set(marked.values()) <= {"."}:
            self.certain = {"."}

    def with_point(self, text: str) -> str:
        if not (match := _MARKED.fullmatch(text)):
            return text
        if _COULD_GROUP.fullmatch(text) and self.certain != {match[1]}:
            raise InputError(
                f"{shown(text)} is ambiguous; write {text.replace(match[1], '')} or {text.replace(match[1], '.')}0"
            )
        return text.replace(",", ".")
