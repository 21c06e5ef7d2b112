"""For your own test suite: Hypothesis strategies for the paper's market classes, and two assertions."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from hypothesis import strategies as st

from ..algorithms.running import run
from ..algorithms.state import Algorithm
from ..market.classes.generation import Family, drawn_market, family_values, fits
from ..market.classes.market_class import MarketClass, parse_size
from ..market.model.market import Market
from ..market.support import limits
from .regression.checking import check_algorithm

__all__ = ["OnlySampled", "assert_fair", "assert_passes", "markets"]


def markets(
    family: Family = "additive",
    size: str | Sequence[int] | None = None,
    *,
    values: str | Iterable[object] | None = None,
    steps: int | None = None,
) -> st.SearchStrategy[Market]:
    """Markets of a family of `generate`. Without `size`, each side has 1 to 4 agents, as the family allows."""
    sizes = [(n, m) for n in range(1, 5) for m in range(1, 5) if fits(family, (n, m))]
    if size is not None:
        sizes = [parse_size(size, limits.AGENTS)]
    pool = family_values(family, sizes[0], values, steps)
    if size is None and family == "symmetric-binary" and pool[0] > 0:
        sizes = [(n, m) for n, m in sizes if n == m]  # dummies would bring a third value

    @st.composite
    def market(draw: st.DrawFn) -> Market:
        return drawn_market(family, draw(st.sampled_from(sizes)), pool, steps, lambda n: draw(st.integers(0, n - 1)))

    return market()


def assert_fair(algorithm: str | Algorithm, market: Market, steps: int | None = None, **options: Any) -> None:
    """Assert that one run is fair. The options are those of `run`."""
    __tracebackhide__ = True
    result = run(algorithm, market, steps, **{"force": True, **options})
    if result.verdict != "fair":
        raise AssertionError(f"{result}\non {market!r}")


class OnlySampled(UserWarning):
    """`assert_passes` found no failure, but did not cover the whole class."""


def assert_passes(
    algorithm: str | Algorithm, markets: MarketClass, *, exhaustive: bool | None = None, **options: Any
) -> None:
    """Assert that an algorithm passes on a class. The options are those of `check_algorithm`.

    A pass that is not exhaustive gives the warning `OnlySampled`. With `exhaustive=True` it fails, and with
    `exhaustive=False` it is accepted in silence.
    """
    __tracebackhide__ = True
    result = check_algorithm(algorithm, markets, **options)
    if result.verdict != "pass":
        raise AssertionError(str(result))
    if exhaustive and not result.exhaustive:
        raise AssertionError(f"an exhaustive pass was demanded, and this is only a {result}")
    if exhaustive is None and not result.exhaustive:
        warnings.warn(str(result), OnlySampled, stacklevel=2)
