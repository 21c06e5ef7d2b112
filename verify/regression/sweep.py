"""The exhaustive part of a check, and an exact account of what it covered."""

from ...market.classes.market_class import MarketClass
from ...market.classes.members import all_profiles, profile_count
from ...market.model.market import Market, assemble
from ...market.support.errors import counted
from .exploration import Explorer, Failure, OverBudget
from .listing import every_market, listing_size, one_of_each


class Sweep:
    def __init__(self, explorer: Explorer, markets: MarketClass, horizon: int) -> None:
        self.explorer, self.markets, self.horizon = explorer, markets, horizon
        self.up_to_renaming = explorer.promises.anonymous and min(markets.size) <= 6
        self.done, self.repeatable = 0, True

    def run(self) -> Failure | None:
        explorer, markets = self.explorer, self.markets
        if markets.values is None:
            raise OverBudget
        if markets.dynamic:
            if profile_count(markets) > explorer.budget:
                raise OverBudget
            menu = assemble(list(all_profiles(markets)), "menu")
            twice = min(self.horizon, 2 if len(menu.profiles) <= 64 else 1)
            return self._explore_twice(menu, twice) or explorer.explore(menu, self.horizon)
        total = listing_size(markets, self.up_to_renaming)
        if total * (5 if self.up_to_renaming else self.horizon) > explorer.budget:
            raise OverBudget
        listed = one_of_each(markets) if self.up_to_renaming else None
        total = len(listed) if listed else total
        for market in listed or every_market(markets):
            if not self.done % 64:
                explorer.deadline.report(f"{self.done:,} of {total:,} markets", self.done / total)
            explore = self._explore_twice if self.done % 256 < 4 else explorer.explore
            if failure := explore(market, self.horizon):
                return failure
            self.done += 1
        return None

    def _explore_twice(self, market: Market, horizon: int) -> Failure | None:
        """An algorithm that tosses its own coins has runs that no exploration of its picks can see."""
        if failure := self.explorer.explore(market, horizon):
            return failure
        digest = self.explorer.digest
        failure = self.explorer.explore(market, horizon)
        self.repeatable &= bool(failure) or digest == self.explorer.digest
        return failure

    def covered(self) -> str:
        if self.markets.dynamic:
            return f"explored in full for {counted(self.explorer.depth, 'step')}"
        return f"{counted(self.done, 'market')} explored in full"

    def scope(self, failure: Failure | None) -> str:
        markets, promises = self.markets, self.explorer.promises
        steps = counted(self.horizon, "step")
        if failure:
            return f"found by exploring {markets} for {steps}, with every pick"
        if markets.dynamic:
            what = f"all {markets}, with every choice among {counted(profile_count(markets), 'profile')} on every step"
        else:
            what = f"all {profile_count(markets):,} {markets}"
        given = f" (given that it is {promises})" if str(promises) else ""
        scope = f"{what}, for {steps}, with every pick{given}"
        if not self.repeatable:
            return f"not exhaustive, since the algorithm made different steps from the same state: tried on {scope}"
        return f"exhaustive: {scope}"
