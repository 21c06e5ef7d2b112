"""Proves that an online class can be kept fair with lookahead, by a strategy for the menu of all its profiles."""

from dataclasses import dataclass, replace
from typing import Self

from ....market.statements.proved import ProvedOfClass, ProvedOfMarket
from ..lookahead import ListedBox, StrategyWithLookahead, read_boxes
from ..parts import Checking, Keys
from ..untrusted import require, stored_steps
from .membership import whole_menu


@dataclass(frozen=True)
class LookaheadForAll:
    horizon: int | None
    steps: list[object]  # they are read once the menu has been made
    boxes: list[ListedBox]

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        return cls(horizon, keys.take("steps", list), read_boxes(keys, "at_most", "replies"))

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        require(claim.markets.dynamic == "online", "lookahead is about values that an adversary picks")
        played = whole_menu(claim, [len(box.moves) for box in self.boxes[:1]])
        strategy = StrategyWithLookahead(played, self.horizon, stored_steps(played, self.steps), self.boxes)
        return replace(
            claim, lasts=strategy.check(ProvedOfMarket(rules=claim.rules, market=played.given), checking).lasts
        )
