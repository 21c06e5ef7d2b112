"""The public `MarketClass`: a size, a set of values, and how the values move."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..formats.written_numbers import exact
from ..model.values import Value
from ..support import limits
from ..support.errors import InputError, shown, whole_number
from .bare_class import BareClass, Dynamic


@dataclass(frozen=True, init=False)
class MarketClass(BareClass):
    """All markets of one size whose values come from a finite set, or are `any` non-negative reals.

    >>> str(MarketClass("3x3", "0,1/2,1", symmetric=True))
    'symmetric 3x3 markets with values in {0, 1/2, 1}'
    """

    def __init__(
        self,
        size: str | Sequence[int],
        values: str | Iterable[object] | None = (0, 1),
        *,
        symmetric: bool = False,
        dynamic: Dynamic | None = None,
    ) -> None:
        if dynamic not in (None, "offline", "online"):
            raise InputError(f"--dynamic must be offline or online, not {shown(dynamic)}")
        if not isinstance(symmetric, bool):
            raise InputError(f"symmetric must be true or false, not {shown(symmetric)}")
        super().__init__(parse_size(size, limits.CLASS_AGENTS), parse_values(values), symmetric, dynamic)

    @staticmethod
    def from_json(document: object) -> "MarketClass":
        if not isinstance(document, dict) or set(document) != {"size", "values", "symmetric", "dynamic"}:
            raise InputError('"class" needs exactly the keys size, values, symmetric and dynamic')
        if document["values"] is None:
            raise InputError('the values of a class are a list, or "any"')
        return MarketClass(**document)


def parse_size(size: object, most: int) -> tuple[int, int]:
    if isinstance(size, str) and (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX\u00d7]\s*(\d{1,9})\s*", size)):
        size = int(match[1]), int(match[2])
    if not isinstance(size, list | tuple) or len(size) != 2:
        raise InputError(f"--size is written as 4x4, not {shown(size)}")
    n, m = (whole_number(side, "each side of --size", 1, most) for side in size)
    return n, m


def parse_values(values: str | Iterable[object] | None) -> tuple[Value, ...] | None:
    if values is None or (isinstance(values, str) and values.strip().lower() == "any"):
        return None
    try:
        numbers = [exact(value) for value in (values.split(",") if isinstance(values, str) else values)]
    except (InputError, TypeError) as error:
        raise InputError(f"--values: {error}") from None
    if not numbers or min(numbers) < 0:
        raise InputError("--values needs at least one value, and none may be negative")
    return tuple(sorted(set(numbers)))
