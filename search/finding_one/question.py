"""What is hunted, and how large its markets are to the kernel."""

from dataclasses import dataclass
from math import factorial, prod

from ...market.classes.market_class import MarketClass
from ...market.model.rules import Rules
from ...market.model.values import common_denominator

FOR_ANY = (2, 3, 5, 9)  # how many of the whole numbers from 0 stand for any values


@dataclass(frozen=True)
class HuntQuestion:
    markets: MarketClass
    rules: Rules
    horizon: int | None

    @property
    def size(self) -> tuple[int, int]:
        """With dummies."""
        return (max(self.markets.size),) * 2 if self.rules.mode == "rounds" else self.markets.size

    @property
    def moves(self) -> int:
        return factorial(self.size[0]) if self.rules.mode == "rounds" else prod(self.size)

    @property
    def loop(self) -> int:
        """The steps that make every pair."""
        return self.size[0] if self.rules.mode == "rounds" else prod(self.size)

    @property
    def depth(self) -> int:
        return max(120, 3 * self.loop)

    @property
    def whole_values(self) -> list[int]:
        values = self.markets.values or range(max(FOR_ANY))
        return [int(value * common_denominator(values)) for value in values]
