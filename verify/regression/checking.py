"""Test an algorithm on a class: in full where that is feasible, and by sampling past that."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple, Unpack

from ...algorithms.catalogue import Entry
from ...algorithms.state import Algorithm
from ...market.classes.assumptions import RESTS_ON_CODE
from ...market.classes.counting import Met, how_many_meet, required
from ...market.classes.market_class import (
    Dynamic,
    MarketClass,
    allows,
    checked_class,
    is_large,
    rests_on_code,
    slots_of,
)
from ...market.classes.parts import altered
from ...market.fairness.notions.predicate import named_notion
from ...market.formats.json_files import versioned
from ...market.formats.sources import FilePath
from ...market.model.arguments import announce_dummies, checked_seed, posed
from ...market.model.keywords import FurtherRules, rules_from, takes_rules
from ...market.model.market import Market
from ...market.model.rules import Mode, Rules, checked_horizon, with_lookahead
from ...market.model.schedule import named
from ...market.model.steps import with_dummies
from ...market.support.deadline import Deadline, LimitReached, Progress, in_force, quietly, remaining
from ...market.support.errors import InputError, counted, whole_number
from ..runtime.processes import all_cores
from .blame import blame
from .choosing_runs.exploration import Explorer
from .choosing_runs.given_markets import GivenMarkets, checked_markets
from .choosing_runs.job import Job
from .choosing_runs.listing import is_by_profile
from .choosing_runs.methods import Conclusion, concluded, covered_so_far
from .choosing_runs.minimising import shrunk
from .choosing_runs.runs import Failure, Picks
from .choosing_runs.sharing_tasks import Workers
from .isolating_runs.confirming import Disagreement, confirmed, in_any_interpreter, replays
from .isolating_runs.hosts import CannotReset
from .isolating_runs.under_test import AlgorithmUnderTest
from .outcome import AlgorithmCheck, together
from .parts import TestPart, parts_of
from .time_left import for_the_first_attempt, with_the_time_left

STATIC_BUDGET, DYNAMIC_BUDGET = 3_000_000, 1_000_000  # calls of the algorithm
_SECONDS_PER_CALL = 1e-5  # of the budget, that may go on fresh starts that are slow
_MOST_CALLS = 10**15
_AS_SEQUENCES = "these sequences are all that an adversary can pick, and the algorithm saw only as far as the lookahead"


@takes_rules
def check_algorithm(
    algorithm: str | Algorithm,
    markets: MarketClass | Iterable[Market],
    *,
    mode: Mode | None = None,
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | Literal["forever"] | None = None,
    lookahead: int = 0,
    budget: int | None = None,
    samples: int = 2000,
    seed: int = 0,
    step_timeout: float = 5,
    workers: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> AlgorithmCheck:
    """Run a matching algorithm on every market of a class or a list, with every pick and every move of an adversary.

    This is `ef1 test --size`, and the rules are those of `solve`. The default horizon is one step more than it takes to
    make every pair, and at least 8. With `horizon="forever"` a pass holds for all time, which needs a promise from
    `declare`. In an online class, `state.coming_values` has the next `lookahead` steps.

    A large or infinite class is covered with symbols in place of values, if the code can be followed. Where that takes
    more than `budget` calls of the algorithm, `samples` random runs are made instead. A `timeout` without a `budget` is
    used for further calls. A class with more than 12 agents on a side is always sampled, with fewer and shorter runs.

    An algorithm that cannot be imported, as in a notebook, starts each run from its memory as that stands. If that
    memory can be neither reset nor pickled, a pass may not be exhaustive. Pass a class that makes it in `__init__`
    instead.

    >>> from ef1.market import MarketClass
    >>> from ef1.verify import check_algorithm
    >>> def same_again(state):
    ...     return [(0, 0), (1, 1)]
    >>> result = check_algorithm(same_again, MarketClass("2x2", "0,1"))
    >>> result.verdict, result.fault.step
    ('fail', 2)
    """
    with AlgorithmUnderTest(algorithm) as subject:
        given = (
            checked_class(markets, may_be_large=True) if isinstance(markets, MarketClass) else checked_markets(markets)
        )
        mode = subject.entry.mode_for(mode)
        rules = named_notion(rules_from(further, given, mode=mode, max_weight=max_weight, up_to=up_to))
        rules = with_lookahead(rules, lookahead, has_an_adversary=getattr(given, "dynamic", None) == "online")
        if rules.lookahead and isinstance(given, MarketClass):
            given = _as_sequences(given, horizon)
        deadline, parts = Deadline(timeout, progress), parts_of(given, rules, horizon, subject.entry)
        effort = _Effort(
            None if budget is None else whole_number(budget, "--budget", 0, _MOST_CALLS),
            whole_number(samples, "--samples", 1, 10**9),
            seed,
            all_cores() if workers is None else whole_number(workers, "--workers", 1, 1024),
            step_timeout,
        )
        checked_seed(seed)
        checks = []
        for part in parts:
            announce_dummies(part.markets.size, part.rules)
            with nullcontext(subject) if part is parts[0] else AlgorithmUnderTest(algorithm) as fresh:
                first = for_the_first_attempt(part, deadline) if budget is None else deadline
                checks.append(_checked(fresh, part, effort, first))
            if checks[-1].fault:
                return checks[-1]
    for number, part in enumerate(parts if budget is None and timeout is not None else ()):
        share = Deadline(max(remaining(deadline), 0) / (len(parts) - number), progress)
        checks[number] = with_the_time_left(checks[number], part, share, partial(_in_the_time, algorithm, effort))
        if checks[number].fault:
            return checks[number]
    return together(checks)


def _as_sequences(markets: MarketClass, horizon: object) -> MarketClass:
    """An adversary can do no more than some sequence does. `State` shows only so much of it as the rules allow."""
    if horizon == "forever" or rests_on_code(markets):
        raise InputError("in a test, --lookahead does not go with --horizon forever, or with an assumption of your own")
    return altered(markets, dynamic="offline")


class _Effort(NamedTuple):
    budget: int | None
    samples: int
    seed: int
    workers: int
    step_timeout: float


def _in_the_time(algorithm: str | Algorithm, effort: _Effort, part: TestPart, deadline: Deadline) -> AlgorithmCheck:
    """Without samples, and with as many calls as the quickest algorithm could make."""
    calls = int(min(remaining(deadline) * effort.workers / _SECONDS_PER_CALL, _MOST_CALLS))
    with AlgorithmUnderTest(algorithm) as subject:
        return _checked(subject, part, effort._replace(budget=max(calls, _usual_budget(part)), samples=0), deadline)


def _usual_budget(part: TestPart) -> int:
    return DYNAMIC_BUDGET if part.markets.dynamic else STATIC_BUDGET


def _checked(subject: AlgorithmUnderTest, part: TestPart, effort: _Effort, deadline: Deadline) -> AlgorithmCheck:
    markets, rules, steps, forever, _ = part
    calls = _usual_budget(part) if effort.budget is None else effort.budget

    def attempt(explorer: Explorer, doubt: str | None) -> Conclusion:
        with closing(Workers(effort.workers)) as workers:
            job = Job(explorer, markets, steps, workers, subject, doubt, forever)
            explorer.promises = job.usable(explorer.promises)
            explorer.clock.for_slow_starts = calls * _SECONDS_PER_CALL
            explorer.keeps_sequences_whole = not is_by_profile(markets)
            job.members = met.markets if met and not met.is_sample else None
            try:
                conclusion = concluded(job, subject, effort.samples, effort.seed)
            except LimitReached as limit:
                if not (failure := explorer.failure or explorer.symbolic_failure):
                    raise LimitReached(f"{limit}, with no failure so far{covered_so_far(job, effort.seed)}") from None
                conclusion = Conclusion(f"found among {markets} before {limit}", failure)
            remarks, shortfall = _about_assumptions(job, met, conclusion), conclusion.shortfall
            remarks += [_AS_SEQUENCES] if rules.lookahead else []
            shortfall = shortfall and shortfall._replace(remarks=(*shortfall.remarks, *remarks))
            scope, clauses = "; ".join([conclusion.scope, *remarks]), (*conclusion.clauses, *remarks)
            return conclusion._replace(scope=scope, shortfall=shortfall, clauses=clauses)

    check = AlgorithmCheck("unknown", subject.entry.name, rules, steps, "", dynamic=markets.dynamic)
    with in_force(deadline), subject.under_test(rules, effort.step_timeout, deadline):
        try:
            met = _members(markets, steps)
        except LimitReached as limit:
            return replace(check, scope=f"{limit}, while counting the markets that meet the assumption")
        check, failure = _verdict(check, subject, attempt, calls, markets)
    if failure:
        check = replace(check, horizon=max(steps, failure.fault.step)) if forever else check
        return _failed(check, failure, markets, quietly(deadline), subject.entry)
    if forever and check.verdict == "pass":  # which must hold for all time
        return replace(check, forever=True) if check.exhaustive else replace(check, verdict="unknown")
    return check


def _members(markets: MarketClass, steps: int) -> Met | None:
    if not markets.assume or is_large(markets.size):
        return None
    met = (
        how_many_meet(altered(markets, dynamic=None))
        if is_by_profile(markets)
        else how_many_meet(markets, slots_of(markets, steps))
    )
    return met if met.is_sample else required(markets, met)


def _about_assumptions(job: Job, met: Met | None, conclusion: Conclusion) -> list[str]:
    """An exhaustive scope begins with the number of the markets, if they were counted."""
    if met and not met.markets:  # the runs that were drawn may have found one
        met = met._replace(markets=min(len(job.drawn), 1))
    if met and conclusion.exhaustive and job.members is None:
        required(job.markets, met)
    is_told = conclusion.exhaustive and job.members is not None
    counts = [met.told(job.markets)] if met and met.markets and not is_told else []
    return counts + [RESTS_ON_CODE] * (rests_on_code(job.markets) and not conclusion.failure)


def replay(
    algorithm: str | Algorithm, failure: Mapping[str, object] | FilePath, *, step_timeout: float = 5
) -> AlgorithmCheck:
    """Run a matching algorithm on the market of a saved failure, with the same picks. It passes once it is mended.

    >>> from ef1.market import MarketClass
    >>> from ef1.verify import check_algorithm, replay
    >>> failure = check_algorithm(lambda state: [0, 1], MarketClass("2x2", "0,1")).to_json()
    >>> replay(lambda state: [0, 1] if len(state.past) % 2 else [1, 0], failure).verdict
    'pass'
    """
    document = versioned(failure)
    if document.get("kind") == "allocator":
        raise InputError("this is a saved failure of an allocator; give it to `replay_allocator`")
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
    return _failed(check, found, None, deadline, subject.entry) if found else check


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
                scope, failure, exhaustive, is_smallest, promises, shortfall, clauses = attempt(explorer, doubt)
            except CannotReset as error:
                subject.leave_the_shortcut(error.why, error.modules)
                continue
            except Disagreement as error:
                subject.leave_the_shortcut(doubt := str(error))
                continue
            if not failure:
                passed = replace(check, verdict="pass", scope=scope, exhaustive=exhaustive, promises=promises)
                return unexplained or replace(passed, _shortfall=shortfall, _clauses=clauses), None
            if found := confirmed(explorer, subject, failure):
                if markets and not is_large(markets.size) and not isinstance(markets, GivenMarkets):
                    with suppress(LimitReached):
                        smaller = found.failure if is_smallest else shrunk(explorer, found.failure, markets)
                        found = (smaller != found.failure and confirmed(explorer, subject, smaller)) or found
                    with suppress(LimitReached):
                        if not allows(markets, found.failure.market):
                            raise AssertionError(f"a failing market is not among {markets}")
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


def _failed(
    check: AlgorithmCheck, failure: Failure, markets: MarketClass | None, deadline: Deadline, entry: Entry
) -> AlgorithmCheck:
    who, why, better = blame(failure, check.rules, check.horizon, markets, check.dynamic == "offline", deadline)
    objection = entry.objection(failure.market)
    outside = objection and f"{entry.name} assumes {objection}. To test it within its assumptions, give {entry.flags}."
    failed = replace(_with_run(check, failure, check.scope), verdict="fail", outside_assumptions=outside)
    return replace(failed, blame=who, explanation=why, fair_schedule=better)
