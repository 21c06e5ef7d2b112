"""A check by enumeration: every market of a finite class, or every move of its adversary."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from random import Random
from statistics import fmean

from ....algorithms.promises import Promises
from ....market.classes.market_class import all_profiles, market_from, profile_count
from ....market.classes.parts import LARGEST_MENU
from ....market.model.market import assemble
from ....market.model.values import Value
from ....market.support.errors import counted
from ...engines.explicit.states import Packed
from .exploration import Survey
from .job import Job, Report
from .listing import every_market, everything_in, listing_size, one_of_each, random_market
from .runs import Failure
from .worlds import LooksAhead, Numbers

_MARKETS_A_TASK = 32
_MARKETS_TO_ESTIMATE = 24


def by_enumeration(job: Job, budget: int, patience: int | None) -> Report:
    """With `patience`, a static class is only looked into for so many calls."""
    if not job.markets.dynamic:
        return Sweep(job, budget, 1, patience).run()
    try:
        return _against_the_adversary(job, budget)
    except LooksAhead:
        job.explorer.promises = Promises()  # they say nothing of the coming values
        return Sweep(job, budget, job.horizon).run()


def _against_the_adversary(job: Job, budget: int) -> Report:
    explorer, markets, horizon = job.explorer, job.markets, job.horizon
    if (profiles := profile_count(markets)) > min(budget, LARGEST_MENU):
        return Report(why=_over(job), needs=min(profiles**horizon, 1e30))
    world = whole_menu(job)
    survey = explorer.survey(
        world, horizon, budget if explorer.promises.memoryless else budget // 10, doing="the adversary"
    )
    job.covered = f"explored in full for {counted(survey.depth, 'step')}"
    if (
        not (survey.failure or survey.depth == horizon or explorer.promises.memoryless)
        and survey.estimate <= 2 * budget
    ):
        survey = job.explore_whole(world, whole_menu, budget, "the adversary")
    if survey.failure or survey.depth == horizon:
        return _final(job, survey.failure)
    return Report(why=_over(job), covered=job.covered, needs=survey.estimate)


def whole_menu(job: Job) -> Numbers:
    return job.explorer.world(assemble(list(all_profiles(job.markets)), "menu"))


def _one_market(entries: Sequence[Value], job: Job) -> Numbers:
    return job.explorer.world(market_from(entries, job.markets))


def _explore(allowance: int, job: Job, task: list[Sequence[Value]]) -> list[tuple[Sequence[Value], Survey[Packed]]]:
    results = []
    for entries in task:
        results.append((entries, survey := job.explorer.survey(_one_market(entries, job), job.horizon, allowance)))
        if survey.failure:
            break
    return results


def _over(job: Job) -> str:
    return f"the budget is {job.explorer.budget:,} calls"


def _final(job: Job, failure: Failure | None, *, is_smallest: bool = False) -> Report:
    steps, promises = counted(job.horizon, "step"), job.explorer.promises
    if failure:
        return Report(
            failure, f"found by exploring {job.markets} for {steps}, with every pick", is_smallest=is_smallest
        )
    given = f" (given that it is {promises})" if str(promises) else ""
    return Report(scope=f"{everything_in(job.markets)}, for {steps}, with every pick{given}")


def mean_cost(job: Job, slots: int) -> float:
    """Of exploring one market in full, from some random ones."""
    explorer, random = job.explorer, Random(0)
    worlds = (explorer.world(random_market(job.markets, slots, random)) for _ in range(_MARKETS_TO_ESTIMATE))
    surveys = []
    for world in worlds:
        surveys.append(explorer.survey(world, job.horizon, 500 + 50 * explorer.host.calls_per_start))
        if surveys[-1].failure:  # the explorer keeps it, and it may be a hang
            break
    return fmean(survey.cost if explorer.promises.memoryless else survey.estimate for survey in surveys)


class Sweep:
    """The sparsest markets come first. One with many runs is put off, so that it hides no cheap failure in another."""

    def __init__(self, job: Job, budget: int, slots: int, patience: int | None = None) -> None:
        self.patience = patience or budget
        self.job, self.explorer, self.budget, self.slots = job, job.explorer, budget, max(slots, 1)
        self.done = self.cost = self.wasted = 0
        self.put_off: list[tuple[Sequence[Value], Survey[Packed]]] = []
        self.total = 0

    def run(self) -> Report:
        job, markets = self.job, self.job.markets
        up_to_renaming = self.explorer.promises.anonymous and min(markets.size) <= 6
        self.total = listing_size(markets, up_to_renaming) ** self.slots
        if (
            least := self.total * (5 if up_to_renaming else job.horizon + self.explorer.host.calls_per_start)
        ) > self.budget:
            return Report(why=_over(job), needs=min(least, 1e30))
        listed = one_of_each(markets) if up_to_renaming else None
        self.total = len(listed) if listed else self.total
        each = mean_cost(job, self.slots) if self.total > 1000 else job.horizon
        report = self._first_pass(iter(listed or every_market(markets, self.slots)), each)
        if report := report or self._second_pass():
            return report
        if self.done != self.total:
            raise AssertionError(f"{self.done} of {self.total} markets were explored")
        return _final(job, None)

    def _first_pass(self, markets: Iterator[Sequence[Value]], cost_each: float) -> Report | None:
        least = 200 + 2 * self.explorer.host.calls_per_start
        allowance, expected = min(max(4 * self.budget // self.total, least), 10 * least), 0.0
        tasks = iter(lambda: list(islice(markets, _MARKETS_A_TASK)), [])
        with closing(self.job.shared_out(partial(_explore, allowance), tasks)) as results:
            for entries, survey in chain.from_iterable(results):
                if survey.failure:
                    return _final(self.job, survey.failure, is_smallest=not self.put_off and self.slots == 1)
                if survey.depth == self.job.horizon:
                    self.done, self.cost = self.done + 1, self.cost + survey.cost
                else:
                    self.put_off.append((entries, survey))
                    self.wasted += survey.cost
                    expected += survey.cost if self.explorer.promises.memoryless else survey.estimate
                seen = self._report_progress()
                needs = self.cost + expected + (self.total - seen) * cost_each
                hopeless = needs > 2 * self.budget and self.cost + self.wasted >= self.budget // 10
                if hopeless or max(self.cost, self.wasted) > self.patience:
                    return self._unfinished(needs)
        return self._unfinished(needs) if needs > 3 * self.budget else None

    def _second_pass(self) -> Report | None:
        while self.put_off:
            make_world, doing = partial(_one_market, self.put_off[-1][0]), f"{self.done:,} of {self.total:,} markets"
            survey = self.job.explore_whole(make_world(self.job), make_world, self.budget - self.cost, doing)
            if survey.failure:
                return _final(self.job, survey.failure)
            if survey.depth < self.job.horizon:
                return self._unfinished(self.cost + survey.estimate * len(self.put_off))
            self.put_off.pop()
            self.done, self.cost = self.done + 1, self.cost + survey.cost
            self._report_progress()
        return None

    def _report_progress(self) -> int:
        seen = self.done + len(self.put_off)
        if seen < 64 or not seen % 16:
            self.job.covered = self._covered()
            self.explorer.deadline.report(f"{seen:,} of {self.total:,} markets", seen / self.total)
        return seen

    def _covered(self) -> str:
        text = f"{self.done:,} of {counted(self.total, 'market')} explored in full"
        return text + (f", and {len(self.put_off):,} more in part" if self.put_off else "")

    def _unfinished(self, needs: float) -> Report:
        return Report(why=_over(self.job), covered=self._covered(), needs=max(needs, self.budget))
