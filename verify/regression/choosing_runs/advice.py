"""Tell which budget or promise would make a check by enumeration exhaustive."""

from dataclasses import replace
from itertools import islice
from math import ceil, log10

from ....algorithms.promises import Promises
from ....market.classes.symmetries import canonical
from ....market.model.renaming import renaming_count
from .job import Job
from .listing import as_market, every_market, is_by_profile, listing_size, members_among
from .spot_checks import refutations
from .sweep import mean_cost, whole_menu
from .worlds import LooksAhead

# A budget is only a ceiling, so one that is too large costs nothing, while an estimate is easily too low.
_MARGIN, _HOPELESS = 20, 1e13


def advice(job: Job, needs: float) -> str:
    declared, more_calls = job.explorer.promises, enough_calls(job, needs)
    false = refutations(job, job.usable(Promises(anonymous=not declared.anonymous, memoryless=not declared.memoryless)))
    for names in (["memoryless"], ["anonymous"], ["anonymous", "memoryless"]):
        promises = replace(declared, anonymous=declared.anonymous or "anonymous" in names)
        promises = replace(promises, memoryless=declared.memoryless or "memoryless" in names)
        is_possible = job.usable(promises) == promises != declared and false.keys().isdisjoint(names)
        if is_possible and _would_fit(job, promises):
            decorator = f"@declare({', '.join(f'{name}=True' for name in names)})"
            return f"the promise {decorator}, if true, should make it exhaustive, and so should {more_calls}"
    untrue = f"it is not {' and not '.join(sorted(false))}, as some runs have shown, but " if false else ""
    summary = "" if declared.remembers else "; if it remembers little, @declare(remembers=...) may also be enough"
    return f"{untrue}{more_calls} should make it exhaustive{summary}"


def enough_calls(job: Job, needs: float) -> str:
    """In words. `needs` may be only the least that the method could have taken."""
    markets = job.markets
    if not markets.dynamic and needs < _HOPELESS:
        needs = max(needs, listing_size(markets, up_to_renaming=False) * mean_cost(job, 1) + _cost_of_the_sparsest(job))
    if (needs := _MARGIN * max(needs, job.explorer.budget, 1)) > _MARGIN * _HOPELESS:
        return "a smaller class" + (" or --horizon" if not job.forever else "")
    return f"a --budget of {10 ** ceil(log10(needs)):,} or more"


def _would_fit(job: Job, promises: Promises) -> bool:
    explorer, markets, declared = job.explorer, job.markets, job.explorer.promises
    explorer.promises, count = promises, listing_size(markets, up_to_renaming=False)
    try:
        if markets.dynamic:
            if not promises.memoryless or not is_by_profile(markets) or count > explorer.budget // 100:
                return False
            survey = explorer.survey(whole_menu(job), job.horizon, explorer.budget // 10)
            return survey.is_whole or survey.cost * (job.horizon / max(survey.depth, 1)) ** 3 <= explorer.budget
        if listing_size(markets, promises.anonymous) * (5 if promises.anonymous else job.horizon) > explorer.budget:
            return False
        count //= renaming_count(markets.size) if promises.anonymous else 1
        return count * mean_cost(job, 1) + _cost_of_the_sparsest(job) <= explorer.budget / 2
    except LooksAhead:
        return False
    finally:
        explorer.promises = declared


def _cost_of_the_sparsest(job: Job) -> float:
    """They have the most ties, and random markets miss them."""
    explorer, markets = job.explorer, job.markets
    sparsest = [as_market(listed, markets) for listed in members_among(islice(every_market(markets), 200), markets)]
    if explorer.promises.anonymous and min(markets.size) <= 6:
        sparsest = list({canonical(market)[0]: market for market in sparsest}.values())
    surveys = [explorer.survey(explorer.world(market), job.until, 300) for market in sparsest]
    # Where runs are merged, a survey that was cut short tells too little, and its estimate too much.
    return sum(survey.cost if explorer.promises.merges else survey.estimate for survey in surveys)
