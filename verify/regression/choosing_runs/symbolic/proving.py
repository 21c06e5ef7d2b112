"""A check on symbols: a proof for the whole class, a failure in numbers, or the reason why there is neither."""

from .....market.support.errors import counted
from ..job import Job, Report
from ..listing import everything_in
from ..runs import Failure
from ..worlds import CannotFollow
from .symbols import HALVING
from .world import Symbols

_FIRST_LOOK = 10_000  # calls
_EXACT_IN_FLOATS = 2**32  # sums of values up to this, and their halves, are far from 2^53


def on_symbols(job: Job, budget: int) -> Report:
    explorer, markets, horizon = job.explorer, job.markets, job.horizon
    try:
        if test := explorer.host.memory.test_of_identity():
            raise CannotFollow(test)
        world = _symbols(job)
        survey = explorer.survey(world, horizon, min(_FIRST_LOOK, budget), doing="symbolic values")
        if not survey.failure and survey.depth < horizon and survey.estimate <= 3 * budget:
            job.covered = f"all values were covered for {counted(survey.depth, 'step')}"
            first_depth, survey = survey.depth, job.explore_whole(world, _symbols, budget, "symbolic values")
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
    if survey.depth < horizon:
        covered = f"all values were covered for {counted(survey.depth, 'step')}" if survey.depth else ""
        return Report(
            why=f"its symbolic paths pass the budget of {explorer.budget:,} calls",
            covered=covered,
            needs=survey.estimate,
        )
    scope = (
        f"{everything_in(markets)}, for {counted(horizon, 'step')}, with every pick, proved by z3 on symbolic values"
    )
    return Report(scope=scope, assumptions=tuple(sorted(world.assumptions)))


def _symbols(job: Job) -> Symbols:
    return Symbols(job.markets, job.horizon, job.explorer)


def _in_numbers(job: Job, failure: Failure) -> Failure:
    found = job.explorer.failure_of(failure.market, len(failure.picks), failure.picks)
    if found is None:
        raise CannotFollow(f"{failure.fault}, and it does not on numbers")
    return found
