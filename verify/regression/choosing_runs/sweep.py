"""A check by enumeration: every market of a finite class, or every move of its adversary."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import chain, islice
from random import Random
from statistics import fmean

from ....algorithms.promises import Promises
from ....market.classes.counting import Met, required
from ....market.classes.market_class import all_profiles, profile_count
from ....market.classes.parts import LARGEST_MENU
from ....market.model.market import assemble
from ....market.support.errors import counted, span
from ...engines.explicit.states import Packed
from .dividing import explore_whole, shared_out
from .exploration import LONGEST_RUN, Survey
from .given_markets import GivenMarkets
from .job import Job, Report
from .listing import (
    Listed,
    as_market,
    every_market,
    everything_in,
    is_by_profile,
    listing_size,
    members_among,
    one_of_each,
    random_market,
)
from .runs import Failure
from .worlds import LooksAhead, Numbers

_MARKETS_A_TASK = 32  # so that a task is worth sending to a worker
_MARKETS_TO_ESTIMATE = 24  # drawn at random, for the cost of the whole class
_ENDLESS = f"a run still came to new states after {LONGEST_RUN:,} steps, so its summaries may be infinitely many"


def by_enumeration(job: Job, budget: int, patience: int | None) -> Report:
    """With `patience`, a static class is only looked into for so many calls."""
    if not job.markets.dynamic:
        return Sweep(job, budget, 1, patience).run()
    if is_by_profile(job.markets):
        with suppress(LooksAhead):
            return _against_the_adversary(job, budget)
    job.explorer.promises, job.members = Promises(), None  # they say nothing of the coming values
    return Sweep(job, budget, job.horizon).run()


def _against_the_adversary(job: Job, budget: int) -> Report:
    explorer, markets, merges = job.explorer, job.markets, job.explorer.promises.merges
    profiles = listing_size(markets, up_to_renaming=False)
    if profiles > LARGEST_MENU:
        return Report(why=f"the adversary has more than {LARGEST_MENU:,} profiles to choose from")
    if profiles > budget and not markets.assume:
        return Report(why=_over(job), needs=min(profiles**job.horizon, 1e30))
    world = whole_menu(job)

    def covered() -> str:
        steps = explorer.steps_seen
        return f"explored in full for {counted(steps, 'step')}{given(explorer.promises)}" if steps else ""

    job.covered = covered
    survey = explorer.survey(world, job.until, budget if merges else budget // 10, doing="the adversary")
    if not (survey.failure or survey.is_whole or merges) and survey.estimate <= 2 * budget:
        first_depth, survey = survey.depth, explore_whole(job, world, whole_menu, budget, "the adversary")
        survey.depth = max(survey.depth, first_depth)
    job.longest = explorer.steps_seen = survey.depth
    if survey.failure or survey.is_whole:
        return _final(job, survey.failure)
    if survey.depth == LONGEST_RUN:
        return Report(why=_ENDLESS, covered=job.covered())
    return Report(why=_over(job), covered=job.covered(), steps=survey.depth, needs=max(survey.estimate, budget, 1))


def whole_menu(job: Job) -> Numbers:
    markets = job.markets
    if isinstance(markets, GivenMarkets):
        job.menu = markets.given[0]
    elif job.menu is None:
        profiles = list(all_profiles(markets))
        job.members = required(markets, Met(len(profiles), profile_count(markets))).markets
        job.menu = assemble(profiles, "menu")
    return job.explorer.world(job.menu)


def _one_market(listed: Listed, job: Job) -> Numbers:
    return job.explorer.world(as_market(listed, job.markets))


def _explore(allowance: int, job: Job, task: list[Listed]) -> list[tuple[Listed, Survey[Packed]]]:
    results = []
    for listed in task:
        results.append((listed, survey := job.explorer.survey(_one_market(listed, job), job.until, allowance)))
        if survey.failure:
            break
    return results


def _over(job: Job) -> str:
    return f"the budget is {job.explorer.budget:,} calls"


def _final(job: Job, failure: Failure | None, *, is_smallest: bool = False) -> Report:
    steps = span(job.until)
    if failure:
        return Report(failure, f"found by exploring {job.markets} {steps}, with every pick", is_smallest=is_smallest)
    everything, used = everything_in(job.markets, job.members), job.explorer.promises
    return Report(scope=f"{everything}, {steps}, with every pick{given(used)}", promises=used.names)


def given(promises: Promises) -> str:
    return f" (given that it is {promises})" if str(promises) else ""


def mean_cost(job: Job, slots: int) -> float:
    """Of exploring one market in full, from some random ones."""
    explorer, random = job.explorer, Random(0)
    drawn = filter(None, (random_market(job.markets, slots, random) for _ in range(_MARKETS_TO_ESTIMATE)))
    costs = []
    for world in map(explorer.world, drawn):
        survey = explorer.survey(world, job.until, 500 + 50 * explorer.host.calls_per_start)
        costs.append(survey.cost if explorer.promises.merges else survey.estimate)
        if survey.failure:  # the explorer keeps it, and it may be a hang
            break
    return fmean(costs or [job.horizon])


class Sweep:
    """The sparsest markets come first. One with many runs is put off, so that it hides no cheap failure in another."""

    def __init__(self, job: Job, budget: int, slots: int, patience: int | None = None) -> None:
        self.patience = patience or budget
        self.job, self.explorer, self.budget, self.slots = job, job.explorer, budget, max(slots, 1)
        self.done = self.cost = self.wasted = 0
        self.put_off: list[tuple[Listed, Survey[Packed]]] = []
        self.total, self.unit = 0, ""

    def run(self) -> Report:
        job, markets, promises = self.job, self.job.markets, self.explorer.promises
        up_to_renaming = promises.anonymous and min(markets.size) <= 6
        self.total, self.unit = (
            listing_size(markets, up_to_renaming, self.slots),
            (" (up to renaming)" if up_to_renaming else ""),
        )
        # Listing a market costs about a call, and a merged run may end after one step.
        steps = 1 if markets.assume or promises.remembers else job.horizon + self.explorer.host.calls_per_start
        if (least := self.total * (5 if up_to_renaming else steps)) > self.budget:
            return Report(why=_over(job), needs=min(least, 1e30))
        listed: Iterable[Listed] = every_market(markets, self.slots)
        if up_to_renaming or markets.assume:
            job.covered = lambda: "the markets were still being listed"
            listed = one_of_each(markets) if up_to_renaming else list(members_among(listed, markets))
            tried, self.total = self.total, len(listed)
            job.members = job.members if up_to_renaming else self.total
            required(markets, Met(self.total, tried))
        job.covered = self._covered
        each = mean_cost(job, self.slots) if self.total > 1000 else job.horizon
        if report := self._first_pass(iter(listed), each) or self._second_pass():
            return report
        if self.done != self.total:
            raise AssertionError(f"{self.done} of {self.total} markets were explored")
        return _final(job, None)

    def _first_pass(self, markets: Iterator[Listed], cost_each: float) -> Report | None:
        least = 200 + 2 * self.explorer.host.calls_per_start
        allowance, expected = min(max(4 * self.budget // self.total, least), 10 * least), 0.0
        tasks = iter(lambda: list(islice(markets, _MARKETS_A_TASK)), [])
        with closing(shared_out(self.job, partial(_explore, allowance), tasks)) as results:
            for listed, survey in chain.from_iterable(results):
                if survey.failure:
                    return _final(self.job, survey.failure, is_smallest=not self.put_off and self.slots == 1)
                if survey.is_whole:
                    self._count(survey)
                else:
                    self.put_off.append((listed, survey))
                    self.wasted += survey.cost
                    expected += survey.cost if self.explorer.promises.merges else survey.estimate
                seen = self._report_progress()
                needs = self.cost + expected + (self.total - seen) * cost_each
                hopeless = needs > 2 * self.budget and self.cost + self.wasted >= self.budget // 10
                if hopeless or max(self.cost, self.wasted) > self.patience:
                    return self._unfinished(needs)
        return self._unfinished(needs) if needs > 3 * self.budget else None

    def _second_pass(self) -> Report | None:
        while self.put_off:
            make_world, doing = partial(_one_market, self.put_off[-1][0]), f"{self.done:,} of {self.total:,} markets"
            survey = explore_whole(self.job, make_world(self.job), make_world, self.budget - self.cost, doing)
            if survey.failure:
                return _final(self.job, survey.failure)
            if self.job.forever and survey.depth == LONGEST_RUN:
                return Report(why=_ENDLESS, covered=self._covered())
            if not survey.is_whole:
                return self._unfinished(self.cost + survey.estimate * len(self.put_off))
            self.put_off.pop()
            self._count(survey)
            self._report_progress()
        return None

    def _count(self, survey: Survey[Packed]) -> None:
        self.done, self.cost = self.done + 1, self.cost + survey.cost
        self.job.longest = max(self.job.longest, survey.depth)

    def _report_progress(self) -> int:
        seen = self.done + len(self.put_off)
        if seen < 64 or not seen % 16:
            self.job.share_done = self.done / self.total
            self.explorer.deadline.report(f"{seen:,} of {self.total:,} markets", seen / self.total)
        return seen

    def _covered(self) -> str:
        text = f"{self.done:,} of {counted(self.total, 'market')}{self.unit} explored in full"
        return text + (f", and {len(self.put_off):,} more in part" if self.put_off else "")

    def _unfinished(self, needs: float) -> Report:
        return Report(why=_over(self.job), covered=self._covered(), needs=max(needs, self.budget))
