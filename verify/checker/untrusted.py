"""Read the parts of a certificate, of which nothing is believed, and say no."""

from collections.abc import Mapping
from typing import TypeVar

from ...market.support.errors import shown

Untrusted = Mapping[str, object]
Part = TypeVar("Part")


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def field(document: object, key: str, kind: type[Part]) -> Part:
    value = document.get(key) if isinstance(document, dict) else None
    if type(value) is not kind:
        raise Rejected(f'"{key}" is missing, or is not of type {kind.__name__}')
    return value


def index(number: object, size: int, what: str) -> int:
    if type(number) is not int or not 0 <= number < size:
        raise Rejected(f"{shown(number)} is no {what}")
    return number


def only_keys(document: Untrusted, keys: set[str], what: str) -> None:
    for key in sorted(set(document) - keys):
        raise Rejected(f"{what} has no key {shown(key)}")
