"""For your own test suite: Hypothesis strategies for the paper's market classes, and four assertions."""

import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import prod
from random import Random
from typing import Any

import numpy as np
from hypothesis import currently_in_test_context
from hypothesis import strategies as st

from ..algorithms.running import Run, run
from ..algorithms.state import Algorithm
from ..market.classes.generation import Family, drawn_market, family_values, fits
from ..market.classes.market_class import MarketClass, parse_size
from ..market.fairness.auditing import Audit
from ..market.fairness.logs.baseline import Baseline
from ..market.formats.output_files import new_temporary_file, write_json
from ..market.formats.readers import write_schedule
from ..market.model.arrays import ArrayProfile
from ..market.model.market import Market, assemble
from ..market.model.profile import Profile
from ..market.model.values import Value
from ..market.support import limits
from ..market.support.errors import Counts, InputError, shown
from .regression.allocators.checking import Allocate, check_allocator
from .regression.allocators.outcome import AllocatorCheck
from .regression.checking import check_algorithm
from .regression.outcome import AlgorithmCheck

__all__ = ["OnlySampled", "assert_allocates", "assert_fair", "assert_no_worse", "assert_passes", "markets"]

# Values that Hypothesis can draw within its health checks, matches that fit in a message, and ratings that are worth a
# file.
_DRAWN_ONE_BY_ONE, _MATCHES_PRINTED, _RATINGS_SAVED = 500, 40, 1_000_000
_files_of_hypothesis: dict[object, str] = {}


def markets(
    family: Family = "additive",
    size: str | Sequence[int] | None = None,
    *,
    values: str | Iterable[object] | None = None,
    steps: int | None = None,
) -> st.SearchStrategy[Market]:
    """A Hypothesis strategy for the markets of a family of `generate`.

    Without a `size`, each side has 1 to 4 agents, as the family allows. A market of more than 500 values is made from a
    seed, so Hypothesis cannot shrink its values one by one.

    >>> from hypothesis import given
    >>> from ef1.verify.testing import assert_fair, markets
    >>> @given(markets("two-agents"))
    ... def test_algorithm_4(market):
    ...     assert_fair("two-agents", market, 6)
    >>> test_algorithm_4()
    """
    sizes = [(n, m) for n in range(1, 5) for m in range(1, 5) if fits(family, (n, m))]
    if size is not None:
        sizes = [parse_size(size, limits.AGENTS)]
    pool = family_values(family, sizes[0], values, steps)
    if size is None and family == "symmetric-binary" and pool[0] > 0:
        sizes = [(n, m) for n, m in sizes if n == m]  # dummies would bring a third value
    if 2 * prod(sizes[-1]) * (steps or 1) > _DRAWN_ONE_BY_ONE and size is not None:
        limits.check_size(*sizes[0], steps or 1)
        return st.integers(0, 2**32 - 1).map(partial(_from_a_seed, family, sizes[0], pool, steps))

    @st.composite
    def market(draw: st.DrawFn) -> Market:
        return drawn_market(family, draw(st.sampled_from(sizes)), pool, steps, lambda n: draw(st.integers(0, n - 1)))

    return market()


def _from_a_seed(family: Family, size: tuple[int, int], pool: Sequence[Value], steps: int | None, seed: int) -> Market:
    """Faults hide in ties, so every other seed draws the values unevenly."""
    if family in ("groups", "bits", "symmetric-cycles"):
        return drawn_market(family, size, pool, steps, Random(seed).randrange)
    random = np.random.default_rng(seed)
    weights = random.dirichlet([0.3] * len(pool)) if seed % 2 else None
    are_small = all(isinstance(value, int) and value < 256 for value in pool)
    values = np.array(pool, dtype=np.uint8 if are_small else object)

    def profile() -> Profile:
        left = random.choice(values, size, p=weights)
        right = left.T.copy() if family.startswith("symmetric") else random.choice(values, size[::-1], p=weights)
        return ArrayProfile(left, right) if are_small else Profile(*(tuple(map(tuple, side)) for side in (left, right)))

    return assemble([profile() for _ in range(steps or 1)], "steps" if steps else "static")


def _where_saved(result: Run | AlgorithmCheck) -> str:
    """Save a failing run. Hypothesis fails many times as it shrinks, so there each line of a test has one file."""
    assert result.market
    is_whole = 2 * prod(result.market.size) * len(result.market.profiles) <= _RATINGS_SAVED
    suffix, caller = ".json" if is_whole else ".csv", sys._getframe(2)
    files = _files_of_hypothesis if currently_in_test_context() else {}
    key = os.environ.get("PYTEST_CURRENT_TEST"), caller.f_code, caller.f_lineno, suffix
    try:
        path = files[key] = files.get(key) or new_temporary_file(suffix)
        if is_whole:
            write_json(path, result.to_json())
            return f"The run was saved in {path}, which `ef1 report` shows."
        write_schedule(path, result.schedule or ())
    except (OSError, InputError) as error:
        return f"The run could not be saved: {error}"
    return f"The run's matches were saved in {path}. Its market is too large to be saved with them."


def assert_fair(algorithm: str | Algorithm, market: Market, steps: int | None = None, **options: Any) -> None:
    """Assert that one run of a matching algorithm is fair. The options are those of `run`.

    >>> from ef1.market import Market
    >>> from ef1.verify.testing import assert_fair
    >>> def test_one_run():
    ...     assert_fair("two-agents", Market([[3, 1], [2, 2]], [[1, 0], [5, 4]]), 6)
    >>> test_one_run()
    """
    __tracebackhide__ = True
    result = run(algorithm, market, steps, **{"force": True, **options})
    if result.verdict != "fair":
        is_short = sum(map(len, result.schedule)) <= _MATCHES_PRINTED
        told = str(result if is_short else replace(result, schedule=()))
        raise AssertionError(f"{told}\non {market!r}\n{_where_saved(result)}")


def assert_no_worse(result: Audit | Run, baseline: Baseline) -> None:
    """Assert that a result with `find_all=True` is no less fair than an earlier one on the same market and rules.

    The baseline is such a result, its `to_json()`, or the path of a file that holds that.

    >>> from ef1.market import Market, audit
    >>> from ef1.verify.testing import assert_no_worse
    >>> market = Market({"Ann": {"Wu": 1}, "Bo": {"Wu": 1}}, symmetric=True)
    >>> before = audit(market, [[("Ann", "Wu")], [("Ann", "Wu")]], mode="time", find_all=True)
    >>> now = audit(market, [[("Ann", "Wu")], [("Bo", "Wu")]], mode="time", find_all=True)
    >>> assert_no_worse(now, before)
    """
    __tracebackhide__ = True
    if not isinstance(result, Audit | Run):
        raise InputError(f"expected the result of audit or run, with find_all=True, not {shown(result)}")
    if not (compared := result.against(baseline)):
        raise AssertionError(str(compared))


class OnlySampled(UserWarning):
    """An assertion found no failure, but did not cover the whole class."""


def assert_passes(
    algorithm: str | Algorithm,
    markets: MarketClass | Iterable[Market],
    *,
    exhaustive: bool | None = None,
    **options: Any,
) -> None:
    """Assert that a matching algorithm passes on a class or a list of markets.

    The options are those of `check_algorithm`, and `exhaustive` is as in `assert_allocates`. A failing run is saved in
    the temporary folder, and the message names the file.

    >>> from ef1.market import MarketClass
    >>> from ef1.verify.testing import assert_passes
    >>> def test_on_a_class():
    ...     assert_passes("symmetric-binary", MarketClass("2x2", "0,1", symmetric=True), exhaustive=True)
    >>> test_on_a_class()
    """
    __tracebackhide__ = True
    result = check_algorithm(algorithm, markets, **options)
    if result.verdict != "pass":
        raise AssertionError(f"{result}\n{_where_saved(result)}" if result.fault else str(result))
    _mind_the_scope(result, exhaustive)


def assert_allocates(
    allocator: Allocate, agents: Counts, items: Counts, *, exhaustive: bool | None = None, **options: Any
) -> None:
    """Assert that an allocator passes at these sizes. The options are those of `check_allocator`.

    A pass that is not exhaustive gives the warning `OnlySampled`. With `exhaustive=True` it fails, and with
    `exhaustive=False` it is accepted in silence.

    >>> from ef1.verify.testing import assert_allocates
    >>> def in_turn(v):
    ...     return [g % len(v) for g in range(len(v[0]))]
    >>> def test_in_turn():
    ...     assert_allocates(in_turn, agents=2, items="1..4", values="1", exhaustive=True)
    >>> test_in_turn()
    """
    __tracebackhide__ = True
    if not (result := check_allocator(allocator, agents, items, **options)):
        raise AssertionError(f"{result}\n{_where_it_can_be_replayed(result)}" if result.failures else str(result))
    _mind_the_scope(result, exhaustive)


def _where_it_can_be_replayed(result: AllocatorCheck) -> str:
    try:
        write_json(path := new_temporary_file(".json"), result.to_json())
    except (OSError, InputError) as error:
        return f"The failure could not be saved: {error}"
    return f"The failure was saved in {path}, for `ef1 test FILE.py:NAME --replay`."


def _mind_the_scope(result: AlgorithmCheck | AllocatorCheck, exhaustive: bool | None) -> None:
    __tracebackhide__ = True
    if exhaustive and not result.exhaustive:
        raise AssertionError(f"an exhaustive pass was demanded, and this is only a {result}")
    if exhaustive is None and not result.exhaustive:
        warnings.warn(str(result), OnlySampled, stacklevel=3)
