"""What a market consists of: named agents on two sides, and their values over time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..support.errors import InputError, counted
from .profile import Profile
from .values import Value

Names = tuple[tuple[str, ...], tuple[str, ...]]
Kind = Literal["static", "steps", "menu"]


@dataclass(frozen=True, repr=False)
class BareMarket:
    """A market that is known to be valid. The public `Market` adds the ways to read one."""

    names: Names
    profiles: tuple[Profile, ...]
    kind: Kind
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # how its numbers were read

    @cached_property
    def size(self) -> tuple[int, int]:
        return self.profiles[0].size

    @cached_property
    def values(self) -> frozenset[Value]:
        """Every value that occurs."""
        return frozenset().union(*(profile.values for profile in self.profiles))


def paper_names(n: int, m: int) -> Names:
    return tuple(str(2 * i + 1) for i in range(n)), tuple(str(2 * k + 2) for k in range(m))


def describe(market: BareMarket) -> str:
    profiles = counted(len(market.profiles), "profile")
    how = {
        "static": "",
        "steps": f" with {profiles} known in advance",
        "menu": f" with an adversary's menu of {profiles}",
    }
    return "{}x{} market".format(*market.size) + how[market.kind] + "".join(f" ({note})" for note in market.notes)


def profile_index(market: BareMarket, step: int) -> int:
    """Which profile holds on a step, counted from 0."""
    if market.kind == "menu":
        raise InputError('on a "menu" the values depend on the adversary: list its picks as "steps"')
    if market.kind == "steps" and step >= len(market.profiles):
        raise InputError(f"the market has values for {counted(len(market.profiles), 'step')} only")
    return step if market.kind == "steps" else 0
