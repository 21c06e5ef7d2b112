"""Proves that every market of a dynamic class can be kept fair, by a strategy for the menu of all its profiles.

A scheduler who lasts against an adversary lasts all the more if the values are known in advance.
"""

from dataclasses import dataclass, replace
from typing import Self

from ....market.classes.class_rules import deciding_part
from ....market.classes.market_class import all_profiles, member_with, profile_count
from ....market.classes.parts import LARGEST_MENU
from ....market.model.played import as_played
from ....market.statements.proved import ProvedOfClass, ProvedOfMarket
from ..parts import Checking, Keys
from ..plain_definition import SecondLook
from ..strategies import FairStrategy, StrategyState, read_states
from ..untrusted import require, stored_steps
from .membership import size_of


@dataclass(frozen=True)
class StrategyForAll:
    horizon: int | None
    steps: list[object]  # they are read once the menu has been made
    states: list[StrategyState]

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        return cls(horizon, keys.take("steps", list), read_states(keys))

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        markets = deciding_part(claim.markets, claim.rules)
        require(markets.dynamic, "a strategy is about a dynamic class")
        answered = [len(state.replies) for state in self.states[:1]]
        require(answered == [size_of(markets)], "the strategy does not answer every profile of the class")
        too_many = f"the class has more than {LARGEST_MENU:,} profiles, too many for a strategy"
        require(profile_count(markets) <= LARGEST_MENU, too_many)
        played = as_played(member_with(markets, list(all_profiles(markets)), "menu"), claim.rules)
        strategy = FairStrategy(played, self.horizon, stored_steps(played, self.steps), self.states)
        on_the_menu = strategy.check(ProvedOfMarket(rules=claim.rules, market=played.given), checking)
        SecondLook(played, []).check(on_the_menu, checking)
        return replace(claim, lasts=on_the_menu.lasts)
