"""Names as people write them."""

import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from ..support.errors import InputError, shown


def as_name(name: object) -> str:
    text = unicodedata.normalize("NFC", str(name))
    if not text.strip():
        raise InputError("an agent has an empty name")
    if not text.isascii() and any(unicodedata.category(letter) == "Cs" for letter in text):
        raise InputError(f"the name {shown(text)} is not valid Unicode")
    return text


def suggestion(name: str, known: Sequence[str]) -> str:
    close = [other for other in known if other.strip().casefold() == name.strip().casefold()]
    close = close or get_close_matches(name[:200], known, n=1)
    return f" (did you mean {shown(close[0])}?)" if close else ""
