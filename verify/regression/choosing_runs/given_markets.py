"""A class that is exactly some given markets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ....market.classes.market_class import DYNAMIC_BY_KIND, MarketClass
from ....market.model.market import Market, checked_market
from ....market.support.errors import InputError, counted, shown


@dataclass(frozen=True, init=False)
class GivenMarkets(MarketClass):
    """They have one size and one kind. Those that are dynamic have equally many profiles, and a menu stands alone."""

    given: tuple[Market, ...] = ()

    def __init__(self, given: Sequence[Market]) -> None:
        values = tuple(sorted(frozenset().union(*(market.values for market in given))))
        dynamic = DYNAMIC_BY_KIND[given[0].kind]
        vars(self).update(size=given[0].size, values=values, symmetric=False, dynamic=dynamic, given=tuple(given))

    def __str__(self) -> str:
        if noun := self.given[0].context.item_noun:
            what = "sequence" if self.dynamic == "offline" else "menu"
            return f"{counted(len(self.given), f'given {what}')} of {noun}s for {counted(self.size[0], 'agent')}"
        kind = {None: "", "offline": "dynamic ", "online": "online "}[self.dynamic]
        return counted(len(self.given), f"given {kind}{self.size[0]}x{self.size[1]} market")

    def __contains__(self, market: Market) -> bool:
        return market in self.given

    def __iter__(self) -> Iterator[Market]:
        return iter(self.given)


def checked_markets(given: object) -> list[Market]:
    if isinstance(given, Market):
        return [given]
    if isinstance(given, str | bytes | dict) or not isinstance(given, Iterable):
        raise InputError(
            f'expected a class such as MarketClass("3x3", "0,1"), or a list of markets, not {shown(given)}'
        )
    if not (markets := list(map(checked_market, given))):
        raise InputError("the list of markets is empty, so there is nothing to test")
    return markets
