"""Proves that every market of a finite class can be kept fair, by a table with a schedule for each, up to renaming.

Each row's market must be in the class, and its schedule is checked. Where agents are interchangeable, renaming those of
both keeps the schedule fair, so a row stands for all renamings of its market. Otherwise, and in a class of arriving
items, it stands for that market alone. Rows that stand for the same markets count once. If the numbers of markets that
the rows stand for add up to the size of the class, no market is left out.
"""

from dataclasses import dataclass, replace
from typing import Self

from ....market.classes.class_rules import deciding_part
from ....market.classes.market_class import MarketClass, slots_of
from ....market.classes.parts import can_list_sequences
from ....market.classes.symmetries import canonical
from ....market.fairness.rule_properties import Property, holds, may_swap_sides
from ....market.model.played import as_played
from ....market.statements.proved import ProvedOfClass, ProvedOfMarket, length_of
from ..markets import read_market
from ..parts import Checking, Keys
from ..plain_definition import WORK, SecondLook
from ..schedules import FairLasso, FairSchedule
from ..shares import Shared
from ..untrusted import require
from .membership import require_known_values, size_of

_ROWS_BY_DEFINITION = 50  # at most so many, evenly spread


@dataclass(frozen=True)
class FullTable:
    """Markets that are no renamings of each other, each with a schedule, whose renamings fill the class."""

    horizon: int | None
    rows: list[Keys]  # each is read when its turn comes, since they can be very many

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        return cls(horizon, [keys.within(row, "a row of a table") for row in keys.entries("table", dict)])

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        rules, horizon = claim.rules, self.horizon
        require_known_values(claim.markets, horizon, may_be_of_items=True)
        require(min(claim.markets.size) <= 8, "the class is too large for a table")
        checking.shares.uses(Shared.CLASS_RULES)
        checking.shares.has_unseen_parts = True
        sizes, markets, slots = (
            dict[object, int](),
            deciding_part(claim.markets, rules),
            slots_of(claim.markets, horizon),
        )
        for number, row in enumerate(self.rows):
            checking.deadline.check()
            market = read_market(row.take("market", dict), rules.signed)
            require(market in markets and len(market.profiles) == slots, "a market is not in the class")
            played = as_played(market, rules)
            fair = FairLasso.read(row, played) if row.has("loop") else FairSchedule.read(row, played)
            row.require_all_taken()
            proved = fair.check(ProvedOfMarket(rules=rules, market=market), checking)
            if isinstance(fair, FairSchedule):
                require(horizon is not None and len(fair.steps) >= horizon, "a schedule is too short")
            if number % (len(self.rows) // _ROWS_BY_DEFINITION + 1) == 0:
                steps = fair.steps if isinstance(fair, FairSchedule) else fair.first_steps()
                SecondLook(played, steps, WORK // 10).check(proved, checking)
            if holds(rules, Property.INTERCHANGEABLE) and not markets.one_sided:
                form, size = canonical(market, may_swap_sides(rules))
                sizes[form] = size
            else:
                sizes[market.profiles] = 1
        require(sizes or markets.such_that, "the table is empty")
        require(sum(sizes.values()) == _members(markets, slots), "the table leaves out markets of the class")
        return replace(claim, lasts=length_of(horizon), empty_lengths=() if sizes else (slots,))


def _members(markets: MarketClass, slots: int) -> int:
    """Sequences of items may have a structure, and are counted one by one."""
    if not markets.one_sided:
        return size_of(markets, slots)
    require(can_list_sequences(markets, slots), "the class is too large to be counted")
    return sum(1 for _ in markets.members(steps=slots))
