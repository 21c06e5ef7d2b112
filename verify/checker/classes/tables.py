"""Proves that every market of a finite class can be kept fair, by a table with a schedule for each, up to renaming.

Each row's market must be in the class, and its schedule is checked. Renaming the agents of both keeps the schedule
fair, so a row stands for all renamings of its market. Rows that are renamings of each other count once. If the numbers
of markets that the rows stand for add up to the size of the class, no market is left out.
"""

from ....market.classes.class_rules import deciding_part, may_swap_sides
from ....market.classes.counting import how_many_meet
from ....market.classes.market_class import MarketClass, profile_count, slots_of
from ....market.classes.parts import altered
from ....market.classes.symmetries import canonical
from ....market.formats.stored import stored_market
from ....market.model.played import as_played
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline
from ..plain_definition import WORK, hold_against_the_definition
from ..schedules import check_lasso, fair_length
from ..untrusted import Untrusted, entries, field, only_keys, require

_ROWS_BY_DEFINITION = 50  # at most so many, evenly spread


def check_table(
    markets: MarketClass, rules: Rules, horizon: int | None, document: Untrusted, deadline: Deadline
) -> None:
    """Markets that are no renamings of each other, each with a schedule, whose renamings fill the class."""
    require(min(markets.size) <= 8, "the class is too large for a table")
    sizes, markets = {}, deciding_part(markets, rules)
    for number, row in enumerate(rows := entries(document, "table", dict)):
        deadline.check()
        only_keys(row, {"market", *(("prefix", "loop") if "loop" in row else ("schedule",))}, "a row of a table")
        market = stored_market(field(row, "market", dict), rules.signed)
        require(
            market in markets and len(market.profiles) == slots_of(markets, horizon),
            "a market is not in the class",
        )
        played = as_played(market, rules)
        if "loop" in row:
            check_lasso(played, row)
        else:
            require(horizon is not None and fair_length(played, row) >= horizon, "a schedule is too short")
        if number % (len(rows) // _ROWS_BY_DEFINITION + 1) == 0:
            hold_against_the_definition(played, row, WORK // 10)
        form, size = canonical(market, may_swap_sides(rules))
        sizes[form] = size
    require(sizes, "the table is empty")
    require(
        sum(sizes.values()) == size_of(markets, slots_of(markets, horizon)), "the table leaves out markets of the class"
    )


def size_of(markets: MarketClass, slots: int = 1) -> int:
    if not markets.assume:
        return int(profile_count(markets) ** slots)
    met = how_many_meet(altered(markets, dynamic=None))  # a built-in assumption is about each profile by itself
    require(not met.is_sample, "the class is too large to be counted")
    return int(met.markets**slots)
