"""Proves that every market of a dynamic class can be kept fair, by a strategy for the menu of all its profiles.

A scheduler who lasts against an adversary lasts all the more if the values are known in advance.
"""

from dataclasses import dataclass, replace
from typing import Self

from ....market.statements.proved import ProvedOfClass, ProvedOfMarket
from ..parts import Checking, Keys
from ..plain_definition import SecondLook
from ..strategies import FairStrategy, StrategyState, read_states
from ..untrusted import stored_steps
from .membership import whole_menu


@dataclass(frozen=True)
class StrategyForAll:
    horizon: int | None
    steps: list[object]  # they are read once the menu has been made
    states: list[StrategyState]

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        return cls(horizon, keys.take("steps", list), read_states(keys))

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        played = whole_menu(claim, [len(state.replies) for state in self.states[:1]])
        strategy = FairStrategy(played, self.horizon, stored_steps(played, self.steps), self.states)
        on_the_menu = strategy.check(ProvedOfMarket(rules=claim.rules, market=played.given), checking)
        SecondLook(played, []).check(on_the_menu, checking)
        return replace(claim, lasts=on_the_menu.lasts)
