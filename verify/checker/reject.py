"""How the checker says no."""

from typing import Any, TypeVar

from ...market.support.errors import shown

Kind = TypeVar("Kind")


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def field(document: Any, key: str, kind: type[Kind]) -> Kind:
    value = document.get(key) if isinstance(document, dict) else None
    if type(value) is not kind:
        raise Rejected(f'"{key}" is missing, or is not of type {kind.__name__}')
    return value


def index(number: object, size: int, what: str) -> int:
    if type(number) is not int or not 0 <= number < size:
        raise Rejected(f"{shown(number)} is no {what}")
    return number
