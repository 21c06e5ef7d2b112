"""A comparison and its amounts in the user's names and values."""

from typing import NamedTuple

from ..model.played import PlayedMarket
from ..model.values import Value, unscaled
from .forms import Violation
from .notions import notion_of


class Named(NamedTuple):
    side: int
    agent: str
    rival: str | None
    least: Value | None


def in_names(played: PlayedMarket, comparison: Violation) -> Named:
    side, agent, rival, least = (*comparison, None)[:4]
    assert side is not None
    assert agent is not None
    names = played.names[side]
    return Named(side, names[agent], None if rival is None else names[rival], least and unscaled(least, played.scale))


def in_values(played: PlayedMarket, side: int, amount: Value) -> Value:
    """An envy or allowance of a ledger."""
    return unscaled(int(amount), notion_of(played.rules).unit(played.scale, played.size[side]))


def what_is_compared(played: PlayedMarket, comparison: Violation) -> str:
    return notion_of(played.rules).subject(*in_names(played, comparison))
