"""Checks, notices and notes for the arguments that the public functions share."""

from collections.abc import Sequence

from ..support.errors import InputError, notice, shown
from ..support.result import Document
from .market import Market
from .rules import Rules


def checked_market(market: object) -> Market:
    if not isinstance(market, Market):
        raise InputError(f"expected a Market, not {shown(market)}")
    return market


def checked_seed(seed: object) -> int | float | str | bytes | None:
    """Whatever `Random` takes, and numpy's integers, which it does not."""
    if hasattr(seed, "__index__"):
        return int(seed.__index__())
    if not isinstance(seed, float | str | bytes | None):
        raise InputError(f"--seed must be a whole number, not {shown(seed)}")
    return seed


def announce_dummies(size: tuple[int, int], rules: Rules) -> None:
    n, m = size
    if rules.mode == "rounds" and n != m:
        side = "left" if n < m else "right"
        dummies = "1 zero-valued dummy" if abs(n - m) == 1 else f"{abs(n - m)} zero-valued dummies"
        notice("rounds need equal sides: the %s side is padded with %s", side, dummies)


def notes_json(notes: Sequence[str]) -> Document:
    """For a result: how the market's numbers were changed in reading, if they were."""
    return {"notes": list(notes)} if notes else {}
