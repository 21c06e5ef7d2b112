"""Checks and notices for the arguments that the public functions share."""

from ..support.errors import InputError, notice, shown
from .market import Market
from .rules import Rules


def checked_market(market: object) -> Market:
    if not isinstance(market, Market):
        raise InputError(f"expected a Market, not {shown(market)}")
    return market


def checked_seed(seed: object) -> int:
    """numpy's integers too, which `Random` refuses."""
    if not hasattr(seed, "__index__"):
        raise InputError(f"--seed must be a whole number, not {shown(seed)}")
    return int(seed.__index__())


def announce_dummies(size: tuple[int, int], rules: Rules) -> None:
    n, m = size
    if rules.mode == "rounds" and n != m:
        side = "left" if n < m else "right"
        dummies = "1 zero-valued dummy" if abs(n - m) == 1 else f"{abs(n - m)} zero-valued dummies"
        notice("rounds need equal sides: the %s side is padded with %s", side, dummies)
