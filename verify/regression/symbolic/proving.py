"""A check on symbols: a proof for the whole class, a failure in numbers, or the reason why there is neither."""

from ....market.support.errors import counted
from ..job import Job, Report
from ..listing import everything_in
from ..runs import Failure
from ..worlds import CannotFollow
from .world import Symbols

_FIRST_LOOK = 10_000  # calls
_UNSEEN = {"type()": "it calls type()", "id()": "it calls id()", "is": "it compares with `is`"}


def on_symbols(job: Job, budget: int) -> Report:
    explorer, markets, horizon = job.explorer, job.markets, job.horizon
    try:
        _refuse_what_leaves_no_trace(job)
        world = Symbols(markets, horizon, explorer)
        survey = explorer.survey(world, horizon, min(_FIRST_LOOK, budget), doing="symbolic values")
        if not survey.failure and survey.depth < horizon and survey.estimate <= 3 * budget:
            job.covered = f"all values were covered for {counted(survey.depth, 'step')}"
            first_depth, survey = survey.depth, job.explore_whole(world, budget, "symbolic values")
            survey.depth = max(survey.depth, first_depth)
        if survey.failure:
            return Report(_in_numbers(job, survey.failure), f"found on symbolic values, among {markets}")
    except CannotFollow as reason:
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


def _refuse_what_leaves_no_trace(job: Job) -> None:
    """A symbol cannot notice these, and they tell it from a number."""
    for name, why in _UNSEEN.items():
        if place := job.explorer.memory.usage.places.get(name):
            raise CannotFollow(f"{why} ({job.explorer.caller.own_code.place([place])})")


def _in_numbers(job: Job, failure: Failure) -> Failure:
    found = job.explorer.failure_of(failure.market, len(failure.picks), failure.picks)
    if found is None:
        raise CannotFollow(f"{failure.fault}, and it does not on numbers")
    return found
