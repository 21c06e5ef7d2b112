"""The public `MarketClass`: a size, a set of values, and how the values move."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..formats.written_numbers import exact
from ..model.bare_market import BareMarket
from ..model.values import Value
from ..support import limits
from ..support.errors import InputError, shown, whole_number
from ..support.result import Document
from .bare_class import BareClass, Dynamic

if TYPE_CHECKING:
    from ..model.market import Market


@dataclass(frozen=True, init=False)
class MarketClass(BareClass):
    """All markets of one size whose values come from a finite set, or are `any` non-negative reals.

    With `identical`, all agents on a side have the same values. Negative values need `signed`. A finite, static class
    can be iterated.

    >>> str(MarketClass("3x3", "0,1/2,1", symmetric=True))
    'symmetric 3x3 markets with values in {0, 1/2, 1}'
    """

    identical: bool = False

    def __init__(
        self,
        size: str | Sequence[int],
        values: str | Iterable[object] | None = (0, 1),
        *,
        symmetric: bool = False,
        dynamic: Dynamic | None = None,
        identical: bool = False,
        signed: bool = False,
    ) -> None:
        if dynamic not in (None, "offline", "online"):
            raise InputError(f"--dynamic must be offline or online, not {shown(dynamic)}")
        for name, flag in (("symmetric", symmetric), ("identical", identical)):
            if not isinstance(flag, bool):
                raise InputError(f"{name} must be true or false, not {shown(flag)}")
        super().__init__(parse_size(size, limits.CLASS_AGENTS), parse_values(values, signed), symmetric, dynamic)
        object.__setattr__(self, "identical", identical)

    def __str__(self) -> str:
        return super().__str__() + " (identical on each side)" * self.identical

    def __contains__(self, market: BareMarket) -> bool:
        sides = (rows for profile in market.profiles for rows in profile.sides)
        return super().__contains__(market) and not (self.identical and any(len(set(rows)) > 1 for rows in sides))

    def __iter__(self) -> "Iterator[Market]":
        return self.members()

    def members(self, *, up_to_renaming: bool = False, steps: int | None = None) -> "Iterator[Market]":
        """Every market, or one for all that differ only by renaming agents and swapping equal sides.

        An offline class needs the number of `steps`.

        >>> len(list(MarketClass("2x2"))), len(list(MarketClass("2x2").members(up_to_renaming=True)))
        (256, 43)
        """
        from .listing import members

        return members(self, up_to_renaming, steps)

    def to_json(self) -> Document:
        return super().to_json() | ({"identical": True} if self.identical else {})

    @staticmethod
    def from_json(document: object) -> "MarketClass":
        needed = {"size", "values", "symmetric", "dynamic"}
        if not isinstance(document, dict) or set(document) - {"identical"} != needed:
            raise InputError('"class" needs exactly the keys size, values, symmetric and dynamic')
        if document["values"] is None:
            raise InputError('the values of a class are a list, or "any"')
        return MarketClass(**document, signed=document["values"] != "any")


def parse_size(size: object, most: int) -> tuple[int, int]:
    if isinstance(size, str) and (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX\u00d7]\s*(\d{1,9})\s*", size)):
        size = int(match[1]), int(match[2])
    if not isinstance(size, list | tuple) or len(size) != 2:
        raise InputError(f"--size is written as 4x4, not {shown(size)}")
    n, m = (whole_number(side, "each side of --size", 1, most) for side in size)
    return n, m


def parse_values(values: str | Iterable[object] | None, signed: bool = False) -> tuple[Value, ...] | None:
    if values is None or (isinstance(values, str) and values.strip().lower() == "any"):
        if signed:
            raise InputError("--values any has no negative values; with --signed, list them, as in --values -1,0,1")
        return None
    try:
        numbers = [exact(value) for value in (values.split(",") if isinstance(values, str) else values)]
    except (InputError, TypeError) as error:
        raise InputError(f"--values: {error}") from None
    if not numbers or (min(numbers) < 0 and not signed):
        raise InputError("--values needs at least one value, and none may be negative without --signed")
    return tuple(sorted(set(numbers)))
