"""Make a failure small.

The market on which an algorithm first failed may have many values that play no part. Values are lowered one at a time,
and a change is kept if the algorithm still fails and the market is still in the class. The work is bounded, so the
result is small but need not be the smallest.
"""

from contextlib import suppress

from ....algorithms.calling import is_hang
from ....market.classes.market_class import MarketClass
from ....market.classes.shrinking import shrink
from ....market.model.market import Market, with_profiles
from ....market.support.deadline import LimitReached
from ..isolating_runs.hosts import CannotReset
from .exploration import Explorer
from .runs import Failure, StartsSlowly

# Budgets that keep this to some seconds: in all, for one market, and of hangs.
_CALLS, _CALLS_A_MARKET, _HANGS = 150_000, 300, 2


class _Shrinker:
    def __init__(self, explorer: Explorer, failure: Failure, markets: MarketClass) -> None:
        self.explorer, self.failure, self.markets = explorer, failure, markets
        self.horizon, self.stop, self.hangs = failure.fault.step, explorer.calls + _CALLS, 0
        # An algorithm that has seen the coming values was asked about a sequence of just this length.
        self.may_drop_profiles = not failure.read_ahead

    def fails(self, market: Market) -> bool:
        explorer, failure = self.explorer, self.failure
        explorer.deadline.report("making the failure smaller")
        if explorer.calls > self.stop or self.hangs > _HANGS:  # a hang costs a whole step time-out
            raise LimitReached
        steps = min(self.horizon, len(market.profiles)) if self.markets.dynamic else self.horizon
        found = explorer.failure_of(market, steps, failure.picks)
        if not found and any(failure.picks):
            found = explorer.survey(explorer.world(market), steps, _CALLS_A_MARKET).failure
        self.hangs += bool(found and is_hang(found.fault))
        if not found or found.fault.rule != failure.fault.rule:
            return False
        self.failure = found
        return True

    def without_a_profile(self) -> bool:
        market, profiles = self.failure.market, self.failure.market.profiles
        shorter = (
            with_profiles(market, profiles[:t] + profiles[t + 1 :], "steps") for t in reversed(range(len(profiles) - 1))
        )
        return self.may_drop_profiles and any(map(self.fails, shorter))

    def with_smaller_values(self) -> bool:
        """True if that made the sequence shorter, so that it is worth beginning again."""
        before = self.failure.market
        smaller = shrink(before, self.markets, self.fails)
        return any(len(self.failure.market.profiles) < len(before.profiles) for _ in smaller)


def shrunk(explorer: Explorer, failure: Failure, markets: MarketClass) -> Failure:
    shrinker = _Shrinker(explorer, failure, markets)
    with suppress(LimitReached, CannotReset, StartsSlowly):
        while shrinker.without_a_profile() or shrinker.with_smaller_values():
            pass
    return shrinker.failure
