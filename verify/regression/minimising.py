"""Shrink a failure that was sampled, or that an adversary brought about."""

from contextlib import suppress

from ...market.classes.market_class import MarketClass
from ...market.classes.shrinking import shrink
from ...market.model.market import Market, assemble
from ...market.support.deadline import LimitReached
from .exploration import Explorer, Failure, OverBudget


def shrunk(explorer: Explorer, failure: Failure, markets: MarketClass) -> Failure:
    horizon, hangs = failure.fault.step, 0

    def fails(market: Market) -> bool:
        nonlocal failure, hangs
        explorer.deadline.report("making the failure smaller")
        if explorer.calls > stop or hangs > 2:  # a hang costs a whole step time-out
            raise LimitReached
        steps = min(horizon, len(market.profiles)) if markets.dynamic else horizon
        found = explorer.follow(market, steps, failure.picks, None)
        if not found and any(failure.picks):
            explorer.budget = explorer.calls + 300
            with suppress(OverBudget):
                found = explorer.explore(market, steps)
        failure = found or failure
        hangs += bool(found and "hangs" in found.fault.message)
        return found is not None

    stop = explorer.calls + 150_000
    with suppress(LimitReached):
        while True:
            before = failure.market
            # A sequence of profiles may fail without one of them.
            for t in reversed(range(len(before.profiles) - 1)):
                if fails(assemble(before.profiles[:t] + before.profiles[t + 1 :], "steps")):
                    break
            else:
                for _ in shrink(before, markets, fails):
                    if len(failure.market.profiles) < len(before.profiles):
                        break
                else:
                    break
    return failure
