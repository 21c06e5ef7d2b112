"""Where a class is too large to explore, Hypothesis draws markets and tie-breaks from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from random import Random
from tempfile import TemporaryDirectory

import hypothesis
from hypothesis import configuration
from hypothesis import strategies as st

from ...market.classes.market_class import MarketClass
from ...market.classes.members import entry_count
from ...market.classes.shrinking import market_from
from ...market.model.values import Value, simplest
from ...market.support.deadline import LimitReached
from .exploration import Explorer, Failure

_DRAWN_ONE_BY_ONE = 40  # entries; past that Hypothesis repeats itself, and is slow


def sample(
    explorer: Explorer, markets: MarketClass, horizon: int, samples: int, seed: int
) -> tuple[Failure | None, int]:
    """The first failure if any, and how many runs were made."""
    length = entry_count(markets) * (max(horizon, 1) if markets.dynamic else 1)
    pool = markets.values or (*range(11), 16, 50, 100, 1000)
    value: st.SearchStrategy[Value] = st.sampled_from(pool)
    if markets.values is None:
        value |= st.fractions(0, 20, max_denominator=12).map(simplest)
    seeds = st.integers(0, 2**32)
    entries = seeds.map(lambda number: Random(number).choices(pool, k=length))
    if length <= _DRAWN_ONE_BY_ONE:
        entries |= st.lists(value, min_size=length, max_size=length)
    endings: list[Failure | BaseException] = []
    runs = 0

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=samples,
        deadline=None,
        database=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(entries, seeds)
    def attempt(numbers: list[Value], tie_breaks: int) -> None:
        nonlocal runs
        try:
            explorer.deadline.report(f"sampling: {runs:,} of {samples:,} runs", runs / samples)
            runs += 1
            if failure := explorer.follow(market_from(numbers, markets), horizon, (), Random(tie_breaks)):
                endings.append(failure)
        except LimitReached as limit:
            endings.append(limit)
        if endings:
            raise _Stop

    try:
        with _without_traces():
            attempt()
    except _Stop:
        if isinstance(endings[0], BaseException):
            raise endings[0] from None
        return endings[0], runs
    return None, runs


class _Stop(BaseException):
    """Leaves Hypothesis at once. It would run an ordinary failure again, which costs much for a hang."""


@contextmanager
def _without_traces() -> Iterator[None]:
    """Hypothesis keeps caches in the working folder, which is the user's."""
    home = vars(configuration).get("__hypothesis_home_directory")
    with TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(home)
