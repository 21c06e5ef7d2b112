"""Test an algorithm on a class: in full where that is feasible, and by sampling past that."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Unpack

from ...algorithms.state import Algorithm
from ...market.classes.class_rules import for_class
from ...market.classes.market_class import Dynamic, MarketClass, checked_class, is_large
from ...market.fairness.notions.predicate import named_notion
from ...market.formats.sources import FilePath
from ...market.formats.stored import versioned
from ...market.model.arguments import announce_dummies, checked_horizon, checked_seed, posed, with_horizon
from ...market.model.keywords import FurtherRules, rules_from, takes_rules
from ...market.model.market import Market, uniform_market
from ...market.model.rules import Mode, Rules, period
from ...market.model.schedule import named
from ...market.model.steps import with_dummies
from ...market.support.deadline import Deadline, LimitReached, Progress, in_force, quietly
from ...market.support.errors import InputError, counted, whole_number
from ...market.support.limits import check_size
from ...market.support.processes import all_cores
from .blame import blame
from .choosing_runs.exploration import Explorer
from .choosing_runs.job import Job
from .choosing_runs.methods import Conclusion, concluded
from .choosing_runs.minimising import shrunk
from .choosing_runs.runs import Failure, Picks
from .isolating_runs.confirming import Disagreement, confirmed, in_any_interpreter, replays
from .isolating_runs.hosts import CannotReset
from .isolating_runs.under_test import AlgorithmUnderTest
from .outcome import AlgorithmCheck

STATIC_BUDGET, DYNAMIC_BUDGET = 3_000_000, 1_000_000  # calls of the algorithm
_LARGE_ROUNDS, _LARGE_MATCHES = 30, 300  # by default, in a run of a large class
_LARGE_RATINGS = 5_000_000  # likewise, if the values change
_SECONDS_PER_CALL = 1e-5  # of the budget, that may go on fresh starts that are slow


@takes_rules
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
    workers: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> AlgorithmCheck:
    """Run an algorithm on every market of a class, with every pick and every move of an adversary.

    A large or infinite class is covered with symbolic values, if the code can be followed. Where that takes more
    than `budget` calls of the algorithm, `samples` runs are drawn instead. The default horizon is one step more
    than it takes to make every pair, and at least 8. A class with more than 12 agents on a side is always sampled,
    with fewer and shorter runs. The rules are those of `solve`.

    >>> check_algorithm("two-agents", MarketClass("2x2", "any")).exhaustive
    True
    """
    with AlgorithmUnderTest(algorithm) as subject:
        entry, (n, m) = subject.entry, checked_class(markets, may_be_large=True).size
        rules = rules_from(further, mode=entry.mode_for(mode), max_weight=max_weight, up_to=up_to)
        agents, rules = posed(uniform_market((n, m)), for_class(markets, named_notion(rules)))
        if rules.after and markets.dynamic:
            raise InputError("--after needs the values of the steps so far, which a dynamic class does not have")
        deadline, (rules, steps) = Deadline(timeout, progress), with_horizon(agents, rules, checked_horizon(horizon))
        steps = _usual_horizon(markets, rules) if steps is None else steps
        if is_large(markets.size):
            check_size(n, m, steps if markets.dynamic else 1)
        if budget is None:
            budget = DYNAMIC_BUDGET if markets.dynamic else STATIC_BUDGET
        calls, samples = whole_number(budget, "--budget", 0, 10**15), whole_number(samples, "--samples", 1, 10**9)
        checked_seed(seed)
        cores = all_cores() if workers is None else whole_number(workers, "--workers", 1, 1024)
        announce_dummies(markets.size, rules)

        def attempt(explorer: Explorer, doubt: str | None) -> Conclusion:
            with closing(Job(explorer, markets, steps, cores, subject, doubt)) as job:
                explorer.promises = job.usable(explorer.promises)
                explorer.clock.for_slow_starts = calls * _SECONDS_PER_CALL
                try:
                    return concluded(job, subject, samples, seed)
                except LimitReached as limit:
                    if not (failure := explorer.failure or explorer.symbolic_failure):
                        covered = f"; {job.covered}" if job.covered else ""
                        raise LimitReached(f"{limit}, with no failure so far{covered}") from None
                    return Conclusion(f"found among {markets} before {limit}", failure)

        check = AlgorithmCheck("unknown", entry.name, rules, steps, "", dynamic=markets.dynamic)
        with in_force(deadline), subject.under_test(rules, step_timeout, deadline):
            check, failure = _verdict(check, subject, attempt, calls, markets)
    return _failed(check, failure, markets, quietly(deadline)) if failure else check


def _usual_horizon(markets: MarketClass, rules: Rules) -> int:
    n, m = markets.size
    steps = 1 + (n * m if rules.mode == "time" else max(n, m))
    if is_large(markets.size):
        steps = min(steps, _LARGE_MATCHES if rules.mode == "time" else _LARGE_ROUNDS)
        steps = min(steps, _LARGE_RATINGS // (2 * n * m)) if markets.dynamic else steps
    return max(steps, 8) + -max(steps, 8) % period(rules)


def replay(
    algorithm: str | Algorithm, failure: Mapping[str, object] | FilePath, *, step_timeout: float = 5
) -> AlgorithmCheck:
    """Run an algorithm on a saved failure's market with the same picks: `fail` again, or `pass` once mended."""
    document = versioned(failure)
    saved_picks = document.get("picks")
    if not isinstance(saved_picks, list) or not all(
        isinstance(step, list) and all(type(number) is int and 0 <= number < 10**9 for number in step)
        for step in saved_picks
    ):
        raise InputError('this is no saved failure: it needs "picks", a list of option numbers for each step')
    picks: Picks = tuple(map(tuple, saved_picks))
    saved, deadline = Rules.from_json(document.get("rules")), Deadline()
    market, rules = posed(Market.from_json(document.get("market"), signed=saved.signed), saved)
    if rules.after and market.kind != "static":
        raise InputError("this is no saved failure: a test goes on from a history only with static values")
    horizon = max(checked_horizon(document.get("horizon")) or 0, len(picks)) if market.kind == "static" else len(picks)
    dynamic: Dynamic | None = (
        None if market.kind == "static" else "offline" if document.get("dynamic") == "offline" else "online"
    )
    with AlgorithmUnderTest(algorithm) as subject:
        subject.entry.mode_for(saved.mode)

        def attempt(explorer: Explorer, _: str | None) -> Conclusion:
            found = in_any_interpreter(explorer, subject, market, picks)
            return Conclusion(f"one saved run of {counted(len(picks), 'step')}", found, is_smallest=True)

        check = AlgorithmCheck("unknown", subject.entry.name, rules, horizon, "", dynamic=dynamic)
        with subject.under_test(rules, step_timeout, deadline):
            check, found = _verdict(check, subject, attempt, 0, None)
    return _failed(check, found, None, deadline) if found else check


def _verdict(
    check: AlgorithmCheck,
    subject: AlgorithmUnderTest,
    attempt: Callable[[Explorer, str | None], Conclusion],
    budget: int,
    markets: MarketClass | None,
) -> tuple[AlgorithmCheck, Failure | None]:
    """Try by the shortcut. If that is seen to give other runs than a new interpreter does, begin again without it."""
    doubt, failure = None, None
    unexplained: AlgorithmCheck | None = None  # a failing run that the shortcut's leftover memory does not account for
    try:
        subject.choose_host()
        while True:
            caller = subject.caller
            explorer = Explorer(
                caller, caller.deadline, budget, in_advance=check.dynamic == "offline", host=subject.host
            )
            try:
                explorer.deadline.check()
                scope, failure, exhaustive, is_smallest = attempt(explorer, doubt)
            except CannotReset as error:
                subject.leave_the_shortcut(error.why, error.modules)
                continue
            except Disagreement as error:
                subject.leave_the_shortcut(doubt := str(error))
                continue
            if not failure:
                return unexplained or replace(check, verdict="pass", scope=scope, exhaustive=exhaustive), None
            if found := confirmed(explorer, subject, failure):
                if markets and not is_smallest and not is_large(markets.size):
                    with suppress(LimitReached):
                        smaller = shrunk(explorer, found.failure, markets)
                        found = (smaller != found.failure and confirmed(explorer, subject, smaller)) or found
                return replace(check, scope=scope + found.remark), found.failure
            why = explorer.doubt() or doubt or "it is not a function of its state and picks"
            kind = "an unfair run" if failure.is_about_fairness else "a failing run"
            unknown = _with_run(check, failure, f"{check.algorithm} made {kind} that does not replay, since {why}")
            if explorer.doubt() or not replays(explorer, failure):
                unexplained = unknown
            doubt, failure = "a run failed on what earlier runs had left behind, and not in a new interpreter", None
            if not (subject.can_leave_the_shortcut()):
                return unknown, None
            subject.leave_the_shortcut(doubt)
    except LimitReached as limit:
        if failure:
            return _with_run(check, failure, f"{limit} before a failing run was confirmed"), None
        return unexplained or replace(check, scope=str(limit)), None


def _with_run(check: AlgorithmCheck, failure: Failure, scope: str) -> AlgorithmCheck:
    schedule = named(with_dummies(failure.market, check.rules), failure.steps)
    return replace(
        check, scope=scope, market=failure.market, schedule=schedule, picks=failure.picks, fault=failure.fault
    )


def _failed(check: AlgorithmCheck, failure: Failure, markets: MarketClass | None, deadline: Deadline) -> AlgorithmCheck:
    who, why, better = blame(failure, check.rules, check.horizon, markets, check.dynamic == "offline", deadline)
    return replace(
        _with_run(check, failure, check.scope), verdict="fail", blame=who, explanation=why, fair_schedule=better
    )
