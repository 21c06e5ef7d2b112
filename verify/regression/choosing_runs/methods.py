"""The order in which a check tries its methods, and the account of what they covered."""

import time
from dataclasses import replace
from math import inf
from random import Random
from typing import NamedTuple

from ....market.classes.market_class import entry_count, is_large, market_from
from ....market.support.errors import counted, notice
from ....market.support.limits import CLASS_AGENTS
from ..isolating_runs.confirming import repeat_in_new_interpreters
from ..isolating_runs.under_test import AlgorithmUnderTest
from .job import Job, Report
from .listing import drawn_entries, listing_size
from .runs import Failure, StartsSlowly
from .spot_checks import advice, refutations
from .sweep import by_enumeration

_QUICK = 60_000  # calls: a class that takes no more is enumerated first
_FIRST_SAMPLES, _LEAST_SAMPLES, _VALUES_PER_CALL = 50, 3, 4
_SECONDS_FOR_SLOW_RUNS = 10


class Conclusion(NamedTuple):
    scope: str
    failure: Failure | None = None
    exhaustive: bool = False
    is_smallest: bool = False  # the failure


def concluded(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    """A failure is not yet confirmed or made small."""
    try:
        conclusion = (_by_samples if is_large(job.markets.size) else _by_any_method)(job, subject, samples, seed)
    except StartsSlowly:
        conclusion = _by_a_few_runs(job, subject, samples, seed)
    if job.explorer.failure and not conclusion.failure:
        return Conclusion(f"found by a spot check, among {job.markets}", job.explorer.failure)
    return conclusion


def _by_any_method(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    explorer, markets = job.explorer, job.markets
    remarks = [] if subject.entry.is_built_in or markets.values is None else _drop_false_promises(job)
    first = min(samples, _FIRST_SAMPLES) if markets.values is None else 0
    failure, runs = sample(job, seed, range(first))
    reports = [] if failure else _exhaustive_methods(job)
    if reports and (last := reports[-1]).is_final:
        if last.failure:
            return Conclusion(last.scope, last.failure, is_smallest=last.is_smallest)
        repeat_in_new_interpreters(job, subject)
        if job.doubt:
            return Conclusion("; ".join([f"not exhaustive, since {job.doubt}", f"tried on {last.scope}", *remarks]))
        assumed = " and ".join([*subject.assumptions(), *last.assumptions])
        return Conclusion(
            "; ".join([f"exhaustive: {last.scope}", *([f"assuming {assumed}"] if assumed else []), *remarks]),
            None,
            True,
        )
    job.covered = "; ".join(report.covered for report in reports if report.covered)
    if not (failure or explorer.failure):
        failure, runs = sample(job, seed, range(first, samples))
    if failure:
        return Conclusion(f"sampled: found in {_drawn(job, runs, seed)}", failure)
    repeat_in_new_interpreters(job, subject)
    shown = reports[-1] if markets.values is None else next(report for report in reports if report.is_enumeration)
    parts = [f"sampled, not exhaustive ({job.doubt or shown.why}): {_drawn(job, runs, seed)}", job.covered, *remarks]
    if shown.needs and not (job.doubt or explorer.failure):
        parts.append(
            advice(job, shown.needs) if shown.is_enumeration else "a greater --budget or a smaller --horizon would help"
        )
    return Conclusion("; ".join(filter(None, parts)))


def _by_samples(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    """For a large class, where a run counts against the budget by the number of values that it looks at."""
    (n, m), is_one_match = job.markets.size, job.explorer.rules.mode == "time" and not job.markets.dynamic
    calls = 2 * (n * m + job.horizon * (n + m if is_one_match else n * m)) // _VALUES_PER_CALL + 50 * job.horizon
    failure, runs = sample(job, seed, range(min(samples, max(job.explorer.budget // calls, _LEAST_SAMPLES))))
    if failure:
        return Conclusion(f"sampled: found in {_drawn(job, runs, seed)}", failure)
    repeat_in_new_interpreters(job, subject)
    why = f"a class with more than {CLASS_AGENTS} agents on a side is only sampled"
    more = "a greater --budget allows more runs" if runs < samples else None
    parts = [f"sampled, not exhaustive ({why}): {_drawn(job, runs, seed)}", job.doubt, more]
    return Conclusion("; ".join(filter(None, parts)))


def _by_a_few_runs(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    job.explorer.clock.for_slow_starts, end = inf, time.monotonic() + _SECONDS_FOR_SLOW_RUNS
    failure, runs = None, 0
    while not failure and runs < samples and time.monotonic() < end:
        failure, runs = sample(job, seed, range(runs, runs + 1))
    if failure:
        return Conclusion(f"sampled: found in {_drawn(job, runs, seed)}", failure)
    repeat_in_new_interpreters(job, subject)
    why = job.doubt or "every fresh run begins with slow work; do that on import, or give a greater --budget"
    return Conclusion(f"sampled, not exhaustive ({why}): {_drawn(job, runs, seed)}")


def _drawn(job: Job, runs: int, seed: int) -> str:
    return f"{counted(runs, 'run')} of {counted(job.horizon, 'step')} drawn with seed {seed} from {job.markets}"


def _drop_false_promises(job: Job) -> list[str]:
    explorer = job.explorer
    false = refutations(job, explorer.promises)
    explorer.promises = replace(explorer.promises, **dict.fromkeys(false, False))
    remarks = [f"its promise to be {name} is false, and was not used: {where}" for name, where in false.items()]
    for remark in remarks:
        notice("%s", remark)
    return remarks


def _exhaustive_methods(job: Job) -> list[Report]:
    """Their reports, up to the first that settles the matter."""
    explorer, markets, budget = job.explorer, job.markets, job.explorer.budget
    if markets.values is None:
        return [_symbolic(job, budget)]
    count = listing_size(markets, explorer.promises.anonymous and min(markets.size) <= 6 and not markets.dynamic)
    least_calls = count ** min(job.horizon, 64) if markets.dynamic else count * job.horizon
    least_calls += count * explorer.host.calls_per_start
    # A log of the user's should hold numbers, and promises make enumeration cheaper than it looks.
    has_logs = job.subject and job.subject.has_logs
    if least_calls <= _QUICK or has_logs or (markets.dynamic and explorer.promises.memoryless):
        enumerated = _enumerated(job, budget)
        return [enumerated] if enumerated.is_final else [enumerated, _symbolic(job, budget // 4)]
    symbolic = _symbolic(job, min(budget, least_calls) // 4)
    if not symbolic.is_final:
        return [symbolic, _enumerated(job, budget, _QUICK if explorer.failure else None)]
    if symbolic.failure and not markets.dynamic and (sparsest := _enumerated(job, budget, _QUICK)).failure:
        return [sparsest]
    return [symbolic]


def _enumerated(job: Job, budget: int, patience: int | None = None) -> Report:
    return replace(by_enumeration(job, budget, patience), is_enumeration=True)


def _symbolic(job: Job, budget: int) -> Report:
    job.note(job.explorer.doubt())
    if job.doubt or not budget or len(job.markets.values or "any") == 1:
        return Report(why=job.doubt or f"the budget is {job.explorer.budget:,} calls")
    from .symbolic.proving import on_symbols

    return on_symbols(job, budget)


def sample(job: Job, seed: int, runs: range) -> tuple[Failure | None, int]:
    """The first failure if any, and how many runs have then been made."""
    explorer, markets = job.explorer, job.markets
    length = entry_count(markets) * (max(job.horizon, 1) if markets.dynamic else 1)
    for number in runs:
        explorer.deadline.report(f"sampling: {number:,} of {runs.stop:,} runs", number / runs.stop)
        random = Random(f"{seed} {number}")
        market = market_from(drawn_entries(markets, length, random), markets)
        if failure := explorer.failure_of(market, job.horizon, (), random):
            return failure, number + 1
    return None, runs.stop
