"""The order in which a check tries its methods, and the account of what they covered.

There are three: running the algorithm on every market, running it on symbols that stand for all values, and sampling.
The first two give a proof if they finish within the budget. Sampling comes last, and its pass says that it is only a
sample. A failure from any of them is the verdict.
"""

import time
from contextlib import suppress
from dataclasses import replace
from math import inf
from random import Random
from typing import NamedTuple

from ....algorithms.promises import Promises
from ....market.classes.counting import Met, NoneMet
from ....market.classes.market_class import is_large
from ....market.fairness.rule_properties import EFK_ON_GOODS, holds
from ....market.model.rules import last_checkpoint
from ....market.support.deadline import remaining
from ....market.support.errors import counted, notice
from ....market.support.limits import CLASS_AGENTS
from ..isolating_runs.confirming import repeat_in_new_interpreters
from ..isolating_runs.under_test import AlgorithmUnderTest
from .advice import advice, enough_calls
from .given_markets import GivenMarkets
from .job import Job, Report
from .listing import is_by_profile, listing_size, random_market
from .runs import Failure, StartsSlowly
from .spot_checks import on_long_runs, refutations
from .sweep import by_enumeration

_QUICK = 60_000  # calls: a class that takes no more is enumerated first
# Runs before symbols are tried, runs of a large class at least, and the values that cost as much as one call.
_FIRST_SAMPLES, _LEAST_SAMPLES, _VALUES_PER_CALL = 50, 3, 4
_SECONDS_FOR_SLOW_RUNS = 10  # where each run may need a new interpreter
_SHARE_WITHOUT_PROMISES = 1 / 8
_LONGER_FOR_ALL_TIME = 8  # times the usual horizon, in as many times fewer runs


class Shortfall(NamedTuple):
    """The parts of a sampled pass's scope, where more calls would have given a proof."""

    why: str
    drawn: str
    covered: str
    steps: int  # for which the whole class was covered
    advice: str
    remarks: tuple[str, ...]

    def __str__(self) -> str:
        parts = [f"sampled, not exhaustive ({self.why}): {self.drawn}", self.covered, *self.remarks, self.advice]
        return "; ".join(filter(None, parts))


class Conclusion(NamedTuple):
    scope: str
    failure: Failure | None = None
    exhaustive: bool = False
    is_smallest: bool = False  # the failure
    promises: tuple[str, ...] = ()  # on which a proof rests
    shortfall: Shortfall | None = None
    clauses: tuple[str, ...] = ()  # of an exhaustive scope: what was covered, and then the remarks


class _FoundMeanwhile(BaseException):
    """By sampling, in the middle of another method."""

    def __init__(self, runs: int) -> None:
        self.runs = runs


def concluded(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    """A failure is not yet confirmed or made small."""
    method = _by_samples if is_large(job.markets.size) else _for_ever if job.forever else _by_any_method
    try:
        conclusion = method(job, subject, samples, seed)
    except StartsSlowly:
        conclusion = _by_a_few_runs(job, subject, samples, seed)
    except _FoundMeanwhile as found:
        conclusion = Conclusion(f"sampled: found in {_drawn(job, found.runs, seed)}", job.explorer.failure)
    if job.explorer.failure and not conclusion.failure:
        return Conclusion(f"found by a spot check, among {job.markets}", job.explorer.failure)
    return conclusion


def _by_any_method(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    explorer, markets = job.explorer, job.markets
    remarks = [] if subject.entry.is_built_in or markets.values is None else _drop_false_promises(job)
    first = min(samples, _FIRST_SAMPLES) if markets.values is None else 0
    failure, runs = sample(job, seed, range(first))
    reports = [] if failure else _with_a_pause_to_sample(job, seed, range(first, samples))
    if reports and (last := reports[-1]).is_final:
        if last.failure:
            return Conclusion(last.scope, last.failure, is_smallest=last.is_smallest)
        return _proved(job, subject, last, remarks, samples, seed)
    covered = "; ".join(report.covered for report in reports if report.covered)
    job.covered = lambda: covered
    if not (failure or explorer.failure):
        failure, runs = sample(job, seed, range(first, samples))
    if failure:
        return Conclusion(f"sampled: found in {_drawn(job, runs, seed)}", failure)
    repeat_in_new_interpreters(job, subject)
    _require_some(job, runs, samples)
    shown = reports[-1] if markets.values is None else next(report for report in reports if report.is_enumeration)
    steps = last_checkpoint(explorer.rules, max((report.steps for report in reports), default=0))
    shortfall = Shortfall(job.doubt or shown.why, _drawn(job, runs, seed), covered, steps, "", tuple(remarks))
    if job.doubt or explorer.failure or not any(report.needs for report in reports):
        return Conclusion(str(shortfall))
    if shown.needs and samples:
        more = "a greater --budget or a smaller --horizon would help"
        shortfall = shortfall._replace(advice=advice(job, shown.needs) if shown.is_enumeration else more)
    return Conclusion(str(shortfall), shortfall=shortfall)


def _proved(
    job: Job, subject: AlgorithmUnderTest, report: Report, remarks: list[str], samples: int, seed: int
) -> Conclusion:
    """Unless new interpreters, or the runs themselves, have shown that those runs do not stand for all."""
    if report.promises and not subject.entry.is_built_in and (failed := _without_the_promises(job, samples, seed)):
        which = " or ".join(map(_about, report.promises))
        return Conclusion(f"{failed.scope}; its promise {which} is false", failed.failure)
    repeat_in_new_interpreters(job, subject)
    if job.doubt:
        return Conclusion("; ".join([f"not exhaustive, since {job.doubt}", f"tried on {report.scope}", *remarks]))
    assumed = " and ".join([*subject.assumptions(), *report.assumptions])
    clauses = report.scope, *([f"assuming {assumed}"] if assumed else []), *remarks
    return Conclusion(f"exhaustive: {'; '.join(clauses)}", None, True, promises=report.promises, clauses=clauses)


def _without_the_promises(job: Job, samples: int, seed: int) -> Report | None:
    """A false promise may show on few markets, or late. So part of the effort goes on runs that ignore the promises.

    Those are the runs that a sampled test would draw. Where the promises only spare some work on static markets, whose
    spot checks see whole runs anyway, they get a share of that work.
    """
    explorer = job.explorer
    with suppress(StartsSlowly):
        if not explorer.promises.remembers and not job.markets.dynamic:
            samples = min(samples, int(_SHARE_WITHOUT_PROMISES * explorer.calls / max(job.horizon, 1)))
        elif failed := _without_the_summary(job):
            return failed
        until = time.monotonic() + min(remaining(explorer.deadline) / 2, _SECONDS_FOR_SLOW_RUNS)
        usual, longer = job.horizon, _LONGER_FOR_ALL_TIME if job.forever else 1
        try:
            job.horizon *= longer
            failure, runs = sample(job, seed, range(samples // longer), until)
            return Report(failure, f"sampled: found in {_drawn(job, runs, seed)}") if failure else None
        finally:
            job.horizon = usual
    return None


def _without_the_summary(job: Job) -> Report | None:
    """Where it is cheap, all runs of the usual length are made, and none is merged with another."""
    explorer = job.explorer
    kept = explorer.promises, job.forever, job.covered
    explorer.promises, job.forever = Promises(explorer.promises.anonymous), False
    try:
        is_plain = not job.markets.assume and not isinstance(job.markets, GivenMarkets)
        report = _symbolic(job, _QUICK // 20) if is_plain and listing_size(job.markets, False) > 1000 else Report()
        report = report if report.is_final else _enumerated(job, _QUICK, _QUICK // 4)
    finally:
        explorer.promises, job.forever, job.covered = kept
    return report if report.failure else None


def _for_ever(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    """It is exhaustive only if all runs were followed until they came to a state that was explored."""
    explorer, declared = job.explorer, job.explorer.promises
    remarks = [] if subject.entry.is_built_in else _drop_false_promises(job)
    reports = _with_a_pause_to_sample(job, seed, range(samples)) if explorer.promises.merges else []
    if reports and (last := reports[-1]).failure:
        return Conclusion(last.scope, last.failure, is_smallest=last.is_smallest)
    false, tried = ({}, "") if explorer.failure else on_long_runs(job, explorer.promises if reports else declared)
    if not reports or false:
        return Conclusion("; ".join(["nothing was shown for all time", *(remarks or _as_remarks(false))]))
    if last.is_final:
        return _proved(job, subject, last, [f"the promise was spot-checked on {tried}", *remarks], samples, seed)
    more = last.needs and f"if its summaries are finitely many, {enough_calls(job, last.needs)} may be enough"
    parts = [f"nothing was shown for all time, since {job.doubt or last.why}", last.covered, more or "", *remarks]
    shortfall = Shortfall(last.why, "", last.covered, last.steps, "", ()) if more and not job.doubt else None
    return Conclusion("; ".join(filter(None, parts)), shortfall=shortfall)


def _with_a_pause_to_sample(job: Job, seed: int, runs: range) -> list[Report]:
    """The exhaustive methods. If they are far behind at half of the time limit, some of the rest goes on samples."""
    explorer = job.explorer
    half = remaining(explorer.deadline) / 2

    def pause() -> None:
        if (left := remaining(explorer.deadline)) > half or job.share_done > 0.4:
            return
        explorer.between_calls, calls = None, explorer.calls
        failure, made = sample(job, seed, runs, until=time.monotonic() + 0.6 * left)
        explorer.calls = calls  # they are no part of the budget
        if failure:
            explorer.failure = failure
            raise _FoundMeanwhile(made)

    explorer.between_calls = pause if half < inf else None
    try:
        return _exhaustive_methods(job)
    finally:
        explorer.between_calls = None


def _require_some(job: Job, runs: int, tried: int) -> None:
    if tried and not runs and not job.members:
        raise NoneMet(job.markets, Met(0, tried, is_sample=True))


def _by_samples(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    """For a large class, where a run counts against the budget by the number of values that it looks at."""
    (n, m), is_one_match = job.markets.size, job.explorer.rules.mode == "time" and not job.markets.dynamic
    calls = 2 * (n * m + job.horizon * (n + m if is_one_match else n * m)) // _VALUES_PER_CALL + 50 * job.horizon
    failure, runs = sample(job, seed, range(tried := min(samples, max(job.explorer.budget // calls, _LEAST_SAMPLES))))
    _require_some(job, runs, tried)
    if failure:
        return Conclusion(f"sampled: found in {_drawn(job, runs, seed)}", failure)
    repeat_in_new_interpreters(job, subject)
    why = f"a class with more than {CLASS_AGENTS} agents on a side is only sampled"
    more = "a greater --budget allows more runs" if tried < samples else None
    parts = [f"sampled, not exhaustive ({why}): {_drawn(job, runs, seed)}", job.doubt, more]
    return Conclusion("; ".join(filter(None, parts)))


def _by_a_few_runs(job: Job, subject: AlgorithmUnderTest, samples: int, seed: int) -> Conclusion:
    job.explorer.clock.for_slow_starts, end = inf, time.monotonic() + _SECONDS_FOR_SLOW_RUNS
    failure, runs = sample(job, seed, range(samples), until=end)
    _require_some(job, runs, samples)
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
    explorer.promises = Promises(**{name: made for name, made in vars(explorer.promises).items() if name not in false})
    for remark in (remarks := _as_remarks(false)):
        notice("%s", remark)
    return remarks


def _as_remarks(false: dict[str, str]) -> list[str]:
    return [f"its promise {_about(name)} is false, and was not used: {where}" for name, where in false.items()]


def _about(promise: str) -> str:
    return "about what it remembers" if promise == "remembers" else f"to be {promise}"


def _exhaustive_methods(job: Job) -> list[Report]:
    """Their reports, up to the first that settles the matter."""
    explorer, markets, budget = job.explorer, job.markets, job.explorer.budget
    if markets.values is None:
        return [_symbolic(job, budget)]
    if markets.assume or isinstance(markets, GivenMarkets):  # symbols know neither
        enumerated = _enumerated(job, budget)
        is_wider_of_use = not enumerated.is_final and markets.assume and not job.forever
        return [enumerated, _symbolic(job, budget // 4)] if is_wider_of_use else [enumerated]
    if job.forever:
        return _for_all_time(job, budget)
    count = listing_size(markets, explorer.promises.anonymous and min(markets.size) <= 6 and not markets.dynamic)
    least_calls = count ** min(job.horizon, 64) if markets.dynamic else count * job.horizon
    least_calls += count * explorer.host.calls_per_start
    # A log of the user's should hold numbers, and promises make enumeration cheaper than it looks.
    has_logs = job.subject and job.subject.has_logs
    if least_calls <= _QUICK or has_logs or (markets.dynamic and explorer.promises.merges):
        enumerated = _enumerated(job, budget)
        return [enumerated] if enumerated.is_final else [enumerated, _symbolic(job, budget // 4)]
    symbolic = _symbolic(job, min(budget, least_calls) // 4)
    if not symbolic.is_final:
        return [symbolic, _enumerated(job, budget, _QUICK if explorer.failure else None)]
    if symbolic.failure and not markets.dynamic and (sparsest := _enumerated(job, budget, _QUICK)).failure:
        return [sparsest]
    return [symbolic]


def _for_all_time(job: Job, budget: int) -> list[Report]:
    """Symbols are worth trying on a large class. They can compare states only under EFk, with static goods."""
    explorer, markets = job.explorer, job.markets
    count = listing_size(markets, explorer.promises.anonymous and min(markets.size) <= 6)
    is_followed = explorer.promises.remembers and holds(explorer.rules, EFK_ON_GOODS) and not markets.dynamic
    if is_followed and count > _QUICK // 10 and not (job.subject and job.subject.has_logs):
        symbolic = _symbolic(job, min(budget, count) // 4)
        if symbolic.is_final:
            return [symbolic]
    return [_enumerated(job, budget)]


def _enumerated(job: Job, budget: int, patience: int | None = None) -> Report:
    return replace(by_enumeration(job, budget, patience), is_enumeration=True)


def _symbolic(job: Job, budget: int) -> Report:
    job.note(job.explorer.doubt())
    if job.markets.dynamic and not is_by_profile(job.markets):
        return Report(why="symbolic values cannot keep to an assumption about whole sequences")
    if job.doubt or not budget or len(job.markets.values or "any") == 1:
        return Report(why=job.doubt or f"the budget is {job.explorer.budget:,} calls")
    from .symbolic.proving import on_symbols

    return on_symbols(job, budget)


def sample(job: Job, seed: int, numbers: range, until: float = inf) -> tuple[Failure | None, int]:
    """The first failure if any, and how many runs have then been made. No run is begun after the time `until`."""
    explorer, markets = job.explorer, job.markets
    for number in numbers:
        if number in job.drawn:
            continue
        if time.monotonic() > until:
            break
        explorer.deadline.report(f"sampling: {number:,} of {numbers.stop:,} runs", number / numbers.stop)
        random = Random(f"{seed} {number}")
        if market := random_market(markets, max(job.horizon, 1) if markets.dynamic else 1, random, unevenly=True):
            failure = explorer.failure_of(market, job.horizon, (), random)
            job.drawn.add(number)
            if failure:
                return failure, len(job.drawn)
    return None, len(job.drawn)


def covered_so_far(job: Job, seed: int) -> str:
    """For when a limit is reached."""
    return "".join(f"; {part}" for part in (job.covered(), job.drawn and _drawn(job, len(job.drawn), seed)) if part)
