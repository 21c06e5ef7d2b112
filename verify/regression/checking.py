"""Test an algorithm on a class: in full where that is feasible, and by sampling past that."""

from collections.abc import Mapping
from dataclasses import replace

from ...algorithms.calling import Caller
from ...algorithms.catalogue import find_algorithm
from ...algorithms.state import Algorithm
from ...market.classes.market_class import MarketClass
from ...market.classes.members import checked_class
from ...market.formats.input_files import FilePath, versioned
from ...market.model.market import Market, announce_dummies
from ...market.model.rules import Mode, Rules, checked_horizon
from ...market.support.deadline import Deadline, LimitReached, Progress
from ...market.support.errors import InputError, counted, shown, whole_number
from .exploration import Explorer, OverBudget
from .minimising import shrunk
from .outcome import AlgorithmCheck, failed
from .sweep import Sweep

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
    check, sweep = AlgorithmCheck("unknown", entry.name, rules, steps, ""), Sweep(explorer, markets, steps)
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
            why = "the class is infinite" if markets.values is None else f"the budget is {budget:,} calls"
            scope = (
                f"sampled, not exhaustive ({why}): {counted(runs, 'run')} of {counted(steps, 'step')} drawn by "
                f"Hypothesis with seed {seed} from {markets}" + (f"; {sweep.covered()}" if explorer.depth else "")
            )
        if failure and (markets.dynamic or not exhaustive):
            failure = shrunk(explorer, failure, markets)
        if failure and failure.fault.rule != "termination":
            again = explorer.follow(failure.market, len(failure.picks), failure.picks, None)
            if not again or again.steps != failure.steps:
                scope += "; the run does not replay, so the algorithm is not a function of its state and picks"
    check = replace(check, verdict="pass", scope=scope, exhaustive=exhaustive and not failure)
    return failed(check, failure, markets, deadline.quietly()) if failure else check


def _caller(algorithm: Algorithm, rules: Rules, step_timeout: float) -> Caller:
    if not (isinstance(step_timeout, int | float) and step_timeout > 0):
        raise InputError(f"--step-timeout must be a positive number of seconds, not {shown(step_timeout)}")
    return Caller(algorithm, rules, step_timeout)


def replay(
    algorithm: str | Algorithm, failure: Mapping[str, object] | FilePath, *, step_timeout: float = 5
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
