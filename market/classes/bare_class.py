"""What a class of markets consists of, and which markets belong to it."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from ..formats.stored import stored_number
from ..model.bare_market import BareMarket, Kind
from ..model.values import Value, to_json
from ..support import limits
from ..support.result import Document

Dynamic = Literal["offline", "online"]
_DYNAMIC: dict[Kind, Dynamic | None] = {"static": None, "steps": "offline", "menu": "online"}


@dataclass(frozen=True)
class BareClass:
    """A class that is known to be valid. The public `MarketClass` adds the ways to describe one."""

    size: tuple[int, int]
    values: tuple[Value, ...] | None  # None stands for any
    symmetric: bool
    dynamic: Dynamic | None

    def __str__(self) -> str:
        kind = ("symmetric " if self.symmetric else "") + (f"dynamic ({self.dynamic}) " if self.dynamic else "")
        values = "any non-negative values"
        if self.values is not None:
            values = "values in {" + ", ".join(map(str, self.values)) + "}"
        return f"{kind}{self.size[0]}x{self.size[1]} markets with {values}"

    def __contains__(self, market: BareMarket) -> bool:
        return (
            market.size == self.size
            and _DYNAMIC[market.kind] == self.dynamic
            and (self.values is None or market.values <= set(self.values))
            and (not self.symmetric or all(profile.is_symmetric() for profile in market.profiles))
        )

    def to_json(self) -> Document:
        values = "any" if self.values is None else [to_json(value) for value in self.values]
        return {"size": list(self.size), "values": values, "symmetric": self.symmetric, "dynamic": self.dynamic}


def stored_class(document: Any, member: BareMarket) -> BareClass:  # of any shape
    """A class around the market, as ef1 stores it. Any other goes to the general reader."""
    with suppress(ValueError, LookupError, TypeError):
        values = None if document["values"] == "any" else tuple(sorted(set(map(stored_number, document["values"]))))
        guess = BareClass(member.size, values, document["symmetric"] is True, _DYNAMIC[member.kind])
        valid = max(member.size) <= limits.CLASS_AGENTS and (values is None or values[0] >= 0)
        if valid and json.dumps(guess.to_json(), sort_keys=True) == json.dumps(document, sort_keys=True):
            return guess
    from .market_class import MarketClass

    return MarketClass.from_json(document)
