"""Test an algorithm on a class: in full where that is feasible, and by sampling past that."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...algorithms.calling import Caller
from ...algorithms.catalogue import find_algorithm
from ...algorithms.state import Algorithm
from ...market.classes import MarketClass, all_profiles, checked_class, profile_count
from ...market.deadline import Deadline, LimitReached, Progress
from ...market.errors import InputError, shown, whole_number
from ...market.files import FilePath
from ...market.model import Market, assemble, counted
from ...market.rules import Mode, Rules, announce_dummies, checked_horizon
from ...market.shrinking import shrink
from ..checker import versioned
from .exploration import Explorer, Failure, OverBudget
from .listing import every_market, listing_size, one_of_each
from .outcome import AlgorithmCheck, failed

STATIC_BUDGET, DYNAMIC_BUDGET = 3_000_000, 1_000_000  # calls of the algorithm


def check_algorithm(
    algorithm: str | Algorithm,
    markets: MarketClass,
    *,
    mode: Mode | None = None,
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | None = None,
    budget: int | None = None,
    samples: int = 2000,
    seed: int = 0,
    step_timeout: float = 5,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> AlgorithmCheck:
    """Run an algorithm on every market of a class, with every pick and every move of an adversary.

    If that needs more than `budget` calls of the algorithm, `samples` runs are drawn instead. The
    default horizon is one step more than it takes to make every pair, and at least 8.

    >>> check_algorithm("two-agents", MarketClass("2x2", "0,1")).verdict
    'pass'
    """
    entry, (n, m) = find_algorithm(algorithm), checked_class(markets).size
    rules, deadline = entry.rules(mode, max_weight, up_to), Deadline(timeout, progress)
    steps = max(8, 1 + (max(n, m) if rules.mode == "rounds" else n * m))
    steps = steps if horizon is None else checked_horizon(horizon) or 0
    if budget is None:
        budget = DYNAMIC_BUDGET if markets.dynamic else STATIC_BUDGET
    explorer = Explorer(
        _caller(entry.choose, rules, step_timeout), deadline, whole_number(budget, "--budget", 0, 10**15)
    )
    whole_number(samples, "--samples", 1, 10**9)
    announce_dummies(markets.size, rules)
    check, sweep = AlgorithmCheck("unknown", entry.name, rules, steps, ""), _Sweep(explorer, markets, steps)
    with explorer.caller.watched(deadline):
        try:
            failure, exhaustive = sweep.run(), sweep.repeatable
            scope = sweep.scope(failure)
        except LimitReached as limit:
            return replace(check, scope=f"{limit}, with no failure so far; {sweep.covered()}")
        except OverBudget:
            from .sampling import sample

            try:
                (failure, runs), exhaustive = sample(explorer, markets, steps, samples, seed), False
            except LimitReached as limit:
                return replace(check, scope=f"{limit} while sampling, with no failure so far; {sweep.covered()}")
            why = "the class is infinite" if markets.values is None else f"all would take over {budget:,} calls"
            scope = (
                f"sampled, not exhaustive ({why}): {counted(runs, 'run')} of {counted(steps, 'step')} drawn by "
                f"Hypothesis with seed {seed} from {markets}" + (f"; {sweep.covered()}" if explorer.depth else "")
            )
        if failure and (markets.dynamic or not exhaustive):
            failure = _shrunk(explorer, failure, markets)
    check = replace(check, verdict="pass", scope=scope, exhaustive=exhaustive and not failure)
    return failed(check, failure, markets, deadline.quietly()) if failure else check


def _caller(algorithm: Algorithm, rules: Rules, step_timeout: float) -> Caller:
    if not (isinstance(step_timeout, int | float) and step_timeout > 0):
        raise InputError(f"--step-timeout must be a positive number of seconds, not {shown(step_timeout)}")
    return Caller(algorithm, rules, step_timeout)


class _Sweep:
    """The exhaustive part of a check."""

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
            explorer.deadline.report("every move of the adversary")
            return self._explore_twice(menu, min(self.horizon, 1)) or explorer.explore(menu, self.horizon)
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


def _shrunk(explorer: Explorer, failure: Failure, markets: MarketClass) -> Failure:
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


def replay(
    algorithm: str | Algorithm, failure: Mapping[str, Any] | FilePath, *, step_timeout: float = 5
) -> AlgorithmCheck:
    """Run an algorithm on a saved failure's market with the same picks: `fail` again, or `pass` once mended."""
    document, entry = versioned(failure), find_algorithm(algorithm)
    picks = document.get("picks")
    if not isinstance(picks, list) or not all(
        isinstance(step, list) and all(type(number) is int and 0 <= number < 10**9 for number in step) for step in picks
    ):
        raise InputError('this is no saved failure: it needs "picks", a list of option numbers for each step')
    market, saved = Market.from_json(document.get("market")), Rules.from_json(document.get("rules"))
    rules, deadline = entry.rules(saved.mode, saved.max_weight, saved.up_to), Deadline()
    horizon = max(checked_horizon(document.get("horizon")) or 0, len(picks)) if market.kind == "static" else len(picks)
    explorer = Explorer(_caller(entry.choose, rules, step_timeout), deadline, 0)
    with explorer.caller.watched(deadline):
        found = explorer.follow(market, len(picks), picks, None)
    check = AlgorithmCheck("pass", entry.name, rules, horizon, f"one saved run of {counted(len(picks), 'step')}")
    return failed(check, found, None, deadline) if found else check
