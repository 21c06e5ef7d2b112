"""Hold what a test has seen against new interpreters: a sample of runs before a pass, and the run of every failure."""

import time
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from copy import copy
from itertools import cycle, islice
from math import inf
from random import Random
from typing import NamedTuple

from ....algorithms.calling import is_hang
from ....market.model.market import Market
from ....market.support.deadline import LimitReached, has_passed, last_moments
from ..choosing_runs.job import Job
from ..choosing_runs.runs import Failure, Picks, Runner, StartsSlowly
from ..choosing_runs.spot_checks import some_markets
from .hosts import CannotReset, SameProcess, SeparateProcesses
from .under_test import HASH_SEEDS, AlgorithmUnderTest

_SECONDS = 0.4  # for the sample in the first interpreter, which the others share again among themselves
_FEW_RUNS, _SECONDS_FOR_A_FEW = 3, 2  # where each run is slow to start
_REPLAYS = 20  # where the algorithm uses chance, and there is no new interpreter


class Disagreement(Exception):
    """The shortcut gave another run than a new interpreter does."""


class Confirmed(NamedTuple):
    failure: Failure
    remark: str  # for the scope


def _witnesses(runner: Runner, subject: AlgorithmUnderTest, count: int) -> Iterator[Runner]:
    for host in subject.witnesses(count):
        witness = Runner(runner.caller, runner.caller.deadline, runner.in_advance, host)
        witness.clock = copy(runner.clock)
        witness.clock.for_slow_starts = inf
        yield witness


def _seeds_worth_trying(runner: Runner) -> int:
    if runner.host.memory.may_depend_on_hashes:
        return HASH_SEEDS
    return 2 if isinstance(runner.host, SeparateProcesses) else 1  # the first is then the host itself


def repeat_in_new_interpreters(job: Job, subject: AlgorithmUnderTest) -> None:
    """This notices most of what steers an algorithm unseen: a library's memory, the order of a set, a clock."""
    explorer, markets = job.explorer, list(some_markets(job))
    if not explorer.failure:
        explorer.host.vouch()
    Random(0).shuffle(markets)
    numbered, seeds = cycle(enumerate(markets)), _seeds_worth_trying(explorer)
    for turn, witness in enumerate(() if explorer.failure else _witnesses(explorer, subject, seeds)):
        began = time.monotonic()
        for done, (number, market) in enumerate(islice(numbered, len(markets)), 1):
            explorer.deadline.report("repeating runs in a new interpreter")
            there = witness.follow(market, job.horizon, (), Random(number))
            if isinstance(there, Failure):
                explorer.failure = there
                return
            here = explorer.follow(market, job.horizon, there.picks)
            if isinstance(here, Failure):
                return
            if here.history.past != there.history.past:
                why = "a new interpreter made other steps from the same start and picks"
                if not explorer.doubt() and subject.can_leave_the_shortcut():
                    raise Disagreement(why)
                job.note(explorer.doubt() or why)
            spent = time.monotonic() - began
            if spent > (_SECONDS_FOR_A_FEW if done < _FEW_RUNS else _SECONDS / (seeds if turn else 1)):
                break
        job.note(witness.doubt())
    job.note(explorer.doubt())


def in_any_interpreter(runner: Runner, subject: AlgorithmUnderTest, market: Market, picks: Picks) -> Failure | None:
    """A failure of one run, here or under another hash seed."""
    found = runner.failure_of(market, len(picks), picks)
    for witness in () if found else _witnesses(runner, subject, _seeds_worth_trying(runner)):
        if found := witness.failure_of(market, len(picks), picks):
            break
    return found


def confirmed(runner: Runner, subject: AlgorithmUnderTest, failure: Failure) -> Confirmed | None:
    """A failure that was found in time gets a few moments more."""
    deadline = runner.caller.deadline
    try:
        return _confirmed(runner, subject, failure)
    except LimitReached:
        if not has_passed(deadline):
            raise
    with last_moments(deadline) as runner.caller.deadline:
        try:
            return _confirmed(runner, subject, failure)
        finally:
            runner.caller.deadline = deadline


def _confirmed(runner: Runner, subject: AlgorithmUnderTest, failure: Failure) -> Confirmed | None:
    """One interpreter is enough. But an unfair run that was drawn by chance must come again in all."""
    needs_all = failure.is_about_fairness and bool(runner.host.chance())
    found = None
    for turn, witness in enumerate(_witnesses(runner, subject, HASH_SEEDS)):
        host = witness.host
        if isinstance(host, SameProcess) and host.beyond_reset:
            return None
        if isinstance(host, SeparateProcesses):
            host.known_modules = None
        with host.really_new() if isinstance(host, SeparateProcesses) else nullcontext():
            again = witness.failure_of(failure.market, len(failure.picks), failure.picks)
            if again and _is_same(again, failure):
                again = failure
            elif again and (needs_all or not replays(witness, again)):
                again = None
        if not subject.recipe and not replays(witness, failure, _REPLAYS if needs_all else 1):
            again = None
        start = subject.start_of_runs()
        remark = f"; confirmed {start}" if start else ""
        if isinstance(host, SeparateProcesses) and host.hash_seed and (turn or host.memory.may_depend_on_hashes):
            remark = f"{remark or '; confirmed'} with PYTHONHASHSEED={host.hash_seed}"
        found = Confirmed(again, remark) if again else None
        if bool(found) != needs_all:
            break
    return found


def _is_same(one: Failure, other: Failure) -> bool:
    return (one.steps, one.fault.rule, is_hang(one.fault)) == (other.steps, other.fault.rule, is_hang(other.fault))


def replays(runner: Runner, failure: Failure, times: int = 1) -> bool:
    with suppress(CannotReset, StartsSlowly):
        runs = (runner.failure_of(failure.market, len(failure.picks), failure.picks) for _ in range(times))
        return all(again and _is_same(again, failure) for again in runs)
    return False
