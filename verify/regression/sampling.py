"""Where a class cannot be covered, markets and tie-breaks are drawn from it."""

from fractions import Fraction
from random import Random

from ...market.classes.market_class import MarketClass, entry_count, market_from
from ...market.model.values import Value, simplest
from .job import Job
from .runs import Failure

_SOME_REALS: tuple[Value, ...] = (*range(11), 16, 50, 100, 1000)


def sample(job: Job, seed: int, runs: range) -> tuple[Failure | None, int]:
    """The first failure if any, and how many runs have then been made."""
    explorer, markets = job.explorer, job.markets
    length = entry_count(markets) * (max(job.horizon, 1) if markets.dynamic else 1)
    for number in runs:
        explorer.deadline.report(f"sampling: {number:,} of {runs.stop:,} runs", number / runs.stop)
        random = Random(f"{seed} {number}")
        market = market_from(_entries(markets, length, random), markets)
        if failure := explorer.failure_of(market, job.horizon, (), random):
            return failure, number + 1
    return None, runs.stop


def _entries(markets: MarketClass, length: int, random: Random) -> list[Value]:
    """Faults hide in ties and in sparse markets, so half the draws use a few values, unevenly."""
    pool = markets.values or _SOME_REALS
    if markets.values is None and random.random() < 0.25:
        pool = tuple(simplest(Fraction(random.randrange(60), random.randint(1, 12))) for _ in range(length))
    if random.random() < 0.5:
        return random.choices(pool, k=length)
    few = [min(pool), *random.choices(pool, k=random.randint(1, 3))]
    return random.choices(few, [random.random() ** 2 + 0.02 for _ in few], k=length)
