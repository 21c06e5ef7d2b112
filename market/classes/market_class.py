"""Classes of markets: a size, a set of values, and how the values move."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

from ..model.market import Market
from ..model.profile import Profile, transposed
from ..model.values import Value, exact, to_json
from ..support import limits
from ..support.errors import InputError, shown, whole_number

Dynamic = Literal["offline", "online"]


@dataclass(frozen=True, init=False)
class MarketClass:
    """All markets of one size whose values come from a finite set, or are `any` non-negative reals.

    >>> str(MarketClass("3x3", "0,1/2,1", symmetric=True))
    'symmetric 3x3 markets with values in {0, 1/2, 1}'
    """

    size: tuple[int, int]
    values: tuple[Value, ...] | None  # None stands for any
    symmetric: bool
    dynamic: Dynamic | None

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
        size = parse_size(size, limits.CLASS_AGENTS)
        vars(self).update(size=size, values=parse_values(values), symmetric=symmetric, dynamic=dynamic)

    def __str__(self) -> str:
        kind = ("symmetric " if self.symmetric else "") + (f"dynamic ({self.dynamic}) " if self.dynamic else "")
        values = "any non-negative values"
        if self.values is not None:
            values = "values in {" + ", ".join(map(str, self.values)) + "}"
        return f"{kind}{self.size[0]}x{self.size[1]} markets with {values}"

    def __contains__(self, market: Market) -> bool:
        return (
            market.size == self.size
            and market.kind == {None: "static", "offline": "steps", "online": "menu"}[self.dynamic]
            and (self.values is None or market.values <= set(self.values))
            and (not self.symmetric or all(p.left == transposed(p.right) for p in market.profiles))
        )

    def to_json(self) -> dict[str, Any]:
        values = "any" if self.values is None else [to_json(value) for value in self.values]
        return {
            "size": list(self.size),
            "values": values,
            "symmetric": self.symmetric,
            "dynamic": self.dynamic,
        }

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


def checked_class(markets: object) -> MarketClass:
    if not isinstance(markets, MarketClass):
        raise InputError(f'expected a class such as MarketClass("3x3", "0,1"), not {shown(markets)}')
    return markets


def with_values(markets: MarketClass, values: Iterable[Value] | None) -> MarketClass:
    return MarketClass(markets.size, values, symmetric=markets.symmetric, dynamic=markets.dynamic)


def finite_values(markets: MarketClass) -> tuple[Value, ...]:
    if markets.values is None:
        raise InputError("this needs a finite set of values; `ef1 search` handles --values any")
    return markets.values


def entry_count(markets: MarketClass) -> int:
    """How many values one profile has that can be chosen freely."""
    return markets.size[0] * markets.size[1] * (1 if markets.symmetric else 2)


def profile_count(markets: MarketClass) -> int:
    return int(len(finite_values(markets)) ** entry_count(markets))


def profile_from(size: tuple[int, int], entries: Sequence[Value]) -> Profile:
    """The left rows and then the right rows; if the entries end after the left rows, a symmetric profile."""
    n, m = size
    left = tuple(tuple(entries[i * m : (i + 1) * m]) for i in range(n))
    if len(entries) == n * m:
        return Profile(left, transposed(left))
    return Profile(left, tuple(tuple(entries[(m + k) * n : (m + k + 1) * n]) for k in range(m)))


def all_profiles(markets: MarketClass) -> Iterator[Profile]:
    for entries in product(finite_values(markets), repeat=entry_count(markets)):
        yield profile_from(markets.size, entries)
