"""Test an algorithm on a class: in full where that is feasible, and by sampling past that."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from multiprocessing.connection import Connection
from numbers import Real
from typing import Unpack
from weakref import WeakValueDictionary

from ...algorithms.catalogue import Entry, find_algorithm
from ...algorithms.state import Algorithm
from ...market.classes.bare_class import Dynamic
from ...market.classes.class_rules import require_signed_if_negative
from ...market.classes.market_class import MarketClass
from ...market.classes.members import checked_class
from ...market.formats.input_files import FilePath, versioned
from ...market.model.arguments import announce_dummies, checked_seed, horizon_for, posed
from ...market.model.dummies import with_dummies
from ...market.model.horizons import checked_horizon
from ...market.model.market import Market, uniform_market
from ...market.model.rules import Mode, Rules
from ...market.model.schedule import named
from ...market.model.wider_rules import WiderRules, wider_keywords
from ...market.support.deadline import Deadline, LimitReached, Progress
from ...market.support.errors import InputError, counted, shown, whole_number
from ...market.support.processes import Forked, all_cores, can_fork
from ...market.support.timing import in_force, quietly
from .blame import blame
from .exploration import Explorer
from .job import Job
from .methods import concluded
from .outcome import AlgorithmCheck
from .runs import Failure, Picks

STATIC_BUDGET, DYNAMIC_BUDGET = 3_000_000, 1_000_000  # calls of the algorithm
_REPLAYS = 20  # of a failure, where the algorithm may not be a function of its state and picks
_turns: "WeakValueDictionary[int, threading.RLock]" = WeakValueDictionary()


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
    **wider: Unpack[WiderRules],
) -> AlgorithmCheck:
    """Run an algorithm on every market of a class, with every pick and every move of an adversary.

    A large or infinite class is covered with symbolic values, if the code can be followed. Where that takes more
    than `budget` calls of the algorithm, `samples` runs are drawn instead. The default horizon is one step more
    than it takes to make every pair, and at least 8. The further keywords are those of `solve`, from `fairness` on.

    >>> check_algorithm("two-agents", MarketClass("2x2", "any")).exhaustive
    True
    """
    entry, (n, m) = find_algorithm(algorithm), checked_class(markets).size
    agents, rules = posed(uniform_market((n, m)), entry.rules(mode, max_weight, up_to, **wider))
    require_signed_if_negative(markets, rules)
    if rules.after and markets.dynamic:
        raise InputError("--after needs the values of the steps so far, which a dynamic class does not have")
    deadline, steps = Deadline(timeout, progress), horizon_for(agents, rules, checked_horizon(horizon))
    if steps is None:
        steps = max(8, 1 + (max(n, m) if rules.mode == "rounds" else n * m))
    calls = whole_number(
        (DYNAMIC_BUDGET if markets.dynamic else STATIC_BUDGET) if budget is None else budget, "--budget", 0, 10**15
    )
    samples = whole_number(samples, "--samples", 1, 10**9)
    checked_seed(seed)
    workers = all_cores() if workers is None else whole_number(workers, "--workers", 1, 1024)
    announce_dummies(markets.size, rules)
    check = AlgorithmCheck("unknown", entry.name, rules, steps, "", dynamic=markets.dynamic)
    with (
        in_force(deadline),
        _exploring(entry, rules, step_timeout, deadline, calls, markets.dynamic) as explorer,
        ExitStack() as stack,
    ):
        job = Job(explorer, markets, steps, workers)
        explorer.promises = job.usable(explorer.promises)
        untouched = (
            stack.enter_context(_untouched_copy(explorer)) if explorer.memory.has_opaque_parts and can_fork() else None
        )
        try:
            deadline.check()
            scope, failure, exhaustive = concluded(job, samples, seed, entry.is_built_in)
        except LimitReached as limit:
            return replace(check, scope="; ".join(filter(None, [f"{limit}, with no failure so far", job.covered])))
        if not failure:
            return replace(check, verdict="pass", scope=scope, exhaustive=exhaustive)
        try:
            why = _why_it_does_not_replay(job, failure, untouched)
        except LimitReached as limit:
            return _with_run(check, failure, f"{limit} before a failing run was replayed")
        if why:
            scope += f"; the run does not replay, since {why}"
            if failure.is_about_fairness:
                return _with_run(
                    check, failure, scope=f"{entry.name} made an unfair run that does not replay, since {why}"
                )
    return _failed(replace(check, scope=scope), failure, markets, quietly(deadline))


def replay(
    algorithm: str | Algorithm, failure: Mapping[str, object] | FilePath, *, step_timeout: float = 5
) -> AlgorithmCheck:
    """Run an algorithm on a saved failure's market with the same picks: `fail` again, or `pass` once mended."""
    document, entry = versioned(failure), find_algorithm(algorithm)
    saved_picks = document.get("picks")
    if not isinstance(saved_picks, list) or not all(
        isinstance(step, list) and all(type(number) is int and 0 <= number < 10**9 for number in step)
        for step in saved_picks
    ):
        raise InputError('this is no saved failure: it needs "picks", a list of option numbers for each step')
    picks: Picks = tuple(map(tuple, saved_picks))
    saved, deadline = Rules.from_json(document.get("rules")), Deadline()
    rules = entry.rules(saved.mode, saved.max_weight, saved.up_to, **wider_keywords(saved))
    market, rules = posed(Market.from_json(document.get("market"), signed=saved.signed), rules)
    if rules.after and market.kind != "static":
        raise InputError("this is no saved failure: a test goes on from a history only with static values")
    horizon = max(checked_horizon(document.get("horizon")) or 0, len(picks)) if market.kind == "static" else len(picks)
    dynamic: Dynamic | None = (
        None if market.kind == "static" else "offline" if document.get("dynamic") == "offline" else "online"
    )
    with _exploring(entry, rules, step_timeout, deadline, 0, dynamic) as explorer:
        found = explorer.failure_of(market, len(picks), picks)
    check = AlgorithmCheck(
        "pass", entry.name, rules, horizon, f"one saved run of {counted(len(picks), 'step')}", dynamic=dynamic
    )
    return _failed(check, found, None, deadline) if found else check


@contextmanager
def _exploring(
    entry: Entry, rules: Rules, step_timeout: float, deadline: Deadline, budget: int, dynamic: Dynamic | None
) -> Iterator[Explorer]:
    """Afterwards the algorithm's memory is as it was. Threads that check one and the same object take turns."""
    if not (isinstance(step_timeout, Real) and step_timeout > 0):
        raise InputError(f"--step-timeout must be a positive number of seconds, not {shown(step_timeout)}")
    caller = entry.caller(rules, float(step_timeout))
    with _turns.setdefault(id(entry.choose), threading.RLock()), caller.watched(deadline):
        explorer = Explorer(caller, deadline, budget, in_advance=dynamic == "offline")
        try:
            yield explorer
        finally:
            explorer.memory.hand_back()


def _untouched_copy(explorer: Explorer) -> Forked:
    """Memory that cannot be put back is still as it was in a copy of the process, where a failure can be replayed."""

    def replay_once(parent: Connection) -> None:
        failure = parent.recv()
        with explorer.caller.watched(explorer.deadline):
            parent.send(_replays(explorer, failure))

    return Forked(replay_once)


def _replays(explorer: Explorer, failure: Failure) -> bool:
    again = explorer.failure_of(failure.market, len(failure.picks), failure.picks)
    return again is not None and (again.steps, again.fault.rule) == (failure.steps, failure.fault.rule)


def _why_it_does_not_replay(job: Job, failure: Failure, untouched: Forked | None) -> str | None:
    explorer = job.explorer
    if "hangs" in failure.fault.message:
        return None
    job.note(explorer.doubt())
    why = job.doubt or "it is not a function of its state and picks"
    explorer.deadline = explorer.caller.deadline = Deadline()  # a few calls more, for a failure that was found in time
    if explorer.memory.beyond_reset and failure.is_about_fairness:
        if untouched is None:
            return why
        untouched.send(failure)
        if not untouched.receive(explorer.deadline):
            return why
        if not explorer.memory.chance:
            return None
    return None if all(_replays(explorer, failure) for _ in range(_REPLAYS if job.doubt else 2)) else why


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
