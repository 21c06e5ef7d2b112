"""A check on symbols: a proof for the whole class, a failure in numbers, or the reason why there is neither."""

from functools import partial

from .....algorithms.promises import Promises
from .....market.classes.market_class import meets
from .....market.model.rules import last_checkpoint
from .....market.support.deadline import LimitReached
from .....market.support.errors import counted, span
from ..dividing import explore_whole
from ..job import Job, Report
from ..listing import everything_in
from ..runs import Failure
from ..sweep import given
from ..worlds import CannotFollow
from .symbols import HALVING
from .world import Symbols

_FIRST_LOOK = 10_000  # calls
_EXACT_IN_FLOATS = 2**32  # sums of values up to this, and their halves, are far from 2^53


def on_symbols(job: Job, budget: int) -> Report:
    """Symbols stand for all values, so they also cover the markets that do not meet the assumptions."""
    explorer, markets, before = job.explorer, job.markets, job.explorer.failure
    try:
        report = _on_all_values(job, budget)
    except LimitReached:
        if markets.assume:
            explorer.failure, explorer.symbolic_failure = before, None
        raise
    if markets.assume and explorer.failure and not meets(markets, explorer.failure.market):
        explorer.failure, explorer.symbolic_failure = before, None
        return Report(why="symbolic values cannot keep to the assumption, and it fails outside that")
    return report


def _on_all_values(job: Job, budget: int) -> Report:
    explorer, markets, horizon = job.explorer, job.markets, job.until
    try:
        if test := explorer.host.memory.test_of_identity():
            raise CannotFollow(test)
        world = _symbols(job)
        job.covered = lambda: _covered(job, explorer.steps_seen)
        survey = explorer.survey(world, horizon, min(_FIRST_LOOK, budget), doing="symbolic values")
        if not survey.failure and not survey.is_whole and survey.estimate <= 3 * budget:
            job.covered = partial(_covered, job, first_depth := survey.depth)
            survey = explore_whole(job, world, _symbols, budget, "symbolic values")
            survey.depth = max(survey.depth, first_depth)
        if survey.failure:
            return Report(_in_numbers(job, survey.failure), f"found on symbolic values, among {markets}")
        if HALVING in world.assumptions and any(
            type(v) is not int or abs(v) > _EXACT_IN_FLOATS for v in markets.values or ()
        ):
            raise CannotFollow("it divides with /, and floats would round these values; use Fraction")
    except CannotFollow as reason:
        explorer.symbolic_failure = None
        return Report(why=f"the code cannot be followed on symbolic values: {reason}")
    if not survey.is_whole:
        why = f"its symbolic paths pass the budget of {explorer.budget:,} calls"
        return Report(why=why, covered=_covered(job, survey.depth), steps=survey.depth, needs=survey.estimate)
    job.longest, used = survey.depth, Promises(remembers=explorer.promises.remembers if job.forever else None)
    everything = f"{everything_in(markets, job.members)}, {span(horizon)}, with every pick{given(used)}"
    scope = f"{everything}, proved by z3 on symbolic values"
    return Report(scope=scope, assumptions=tuple(sorted(world.assumptions)), promises=used.names)


def _covered(job: Job, steps: int) -> str:
    """Steps after which nothing is asked yet show nothing."""
    steps = last_checkpoint(job.explorer.rules, steps)
    return f"all values were covered for {counted(steps, 'step')}" if steps else ""


def _symbols(job: Job) -> Symbols:
    return Symbols(job.markets, job.horizon, job.explorer)


def _in_numbers(job: Job, failure: Failure) -> Failure:
    found = job.explorer.failure_of(failure.market, len(failure.picks), failure.picks)
    if found is None:
        raise CannotFollow(f"{failure.fault}, and it does not on numbers")
    return found
