"""Decide which tables an allocator is tried on.

First the sizes take turns with random tables, so that a failure at any size is seen early. Then each size is covered in
full, the smallest first: by listing its tables, or else on symbols. Failing that, the plainest values are listed.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from math import inf
from random import Random
from typing import Literal, NamedTuple

from ....market.model.values import Value
from ....market.support.deadline import Deadline, remaining
from .calling import HANG, Kind
from .confirming import HASH_ORDER, Confirmer, uses
from .hosts import Interpreters, done_by
from .tables import Size, ValueRows, simplicity, size_of
from .tasks import Prove, Shrink, TryAll, TrySamples
from .working import TOO_MANY_PATHS, AllocatorTask, Attempt, Brief, Tried

SAMPLES, BUDGET, _FOR_PLAIN_VALUES = 2000, 1_000_000, 100_000  # tables for each size, by default
_USUAL_SECONDS = 60  # for the samples, and as much for the proofs, if the user has set no limit on them
_SHARE_OF_A_TIME_LIMIT = 0.8  # the rest is for confirming what was found
_TABLES_A_SECOND = 50_000  # of a quick function
_FIRST_TURN, _LONGEST_TURN, _TURN_SECONDS = 8, 1024, 1.0
_SECONDS_TO_SHRINK, _SECONDS_FOR_A_HASH_SEED = 10, 1.5
_FOR_A_SMALLER_FAILURE = 30  # times as many tables as it took to find one
_REPEATED, _MOST_VALUES = 30, 10  # tables of each size, in new interpreters; and plain values that are listed


class Allowance(NamedTuple):
    budget: int | None
    samples: int | None
    seed: int | float | str | bytes | None
    workers: int


@dataclass
class Coverage:
    """What has been done at one size."""

    size: Size
    drawn: int = 0  # random tables, with those that did not meet the assumptions
    sampled: int = 0
    has_its_samples: bool = False
    in_full: Literal["listed", "proved"] | None = None
    listed: int = 0  # so many tables, which are all that have the `values`
    values: Sequence[Value] = ()
    obstacle: str | None = None  # to a proof
    kinds: set[Kind] = field(default_factory=set)  # of the failures that were seen
    tables: int = 0
    seconds: float = 0
    is_proved_empty: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether the class is known to have no table of this size."""
        return self.is_proved_empty or (self.in_full == "listed" and not self.listed)

    def seconds_for(self, tables: int) -> float:
        return min(tables, 10**18) * self.seconds / max(self.tables, 1)


class Planner:
    def __init__(self, interpreters: Interpreters, brief: Brief, allowance: Allowance, deadline: Deadline) -> None:
        self.interpreters, self.brief, self.allowance, self.deadline = interpreters, brief, allowance, deadline
        self.among, self.confirmer = brief.tables, Confirmer(interpreters)
        self.coverage = {size: Coverage(size) for size in brief.tables.sizes}
        self.found: dict[Kind, list[Attempt]] = {}  # the first of each kind, and then ever simpler ones
        self.steering: str | None = None  # what else than the values was seen to steer the function
        self.assumptions: set[str] = set()
        self.took_floats, self.was_repeated = False, True
        self._done: list[AllocatorTask] = []
        self._limit = time.monotonic() + _SHARE_OF_A_TIME_LIMIT * remaining(deadline)

    def run(self) -> None:
        self._sample(self.allowance.samples or SAMPLES, self._end(self.allowance.samples), self._is_open)
        if not self._is_over():
            self._repeat()
        end = self._end(self.allowance.budget)
        for cover in (self._cover_in_full, self._cover_plain_values):
            for each in self.coverage.values():
                if self._is_open(each) and HANG not in each.kinds:
                    cover(each, end)
        if not self._is_over() and (self.confirmer.may_depend_on_hashes or self.steering == HASH_ORDER):
            self._try_other_hash_seeds()
        if self._is_over():
            self._look_for_a_smaller_failure()

    def _end(self, given: int | None) -> float:
        """Of a stage. The usual time holds only if neither a time limit nor the stage's own was given."""
        return time.monotonic() + _USUAL_SECONDS if given is None and self._limit == inf else self._limit

    def _is_over(self) -> bool:
        return bool(self.found) and not self.brief.keep_going

    def _is_open(self, each: Coverage) -> bool:
        return not (self._is_over() or each.in_full)

    def _sample(self, samples: int, end: float, is_wanted: Callable[[Coverage], bool]) -> None:
        count = _FIRST_TURN
        while waiting := [each for each in self.coverage.values() if each.drawn < samples and is_wanted(each)]:
            for each in filter(is_wanted, waiting):
                if time.monotonic() > end and (each.drawn or end == self._limit):
                    break
                self._turn(each, min(count, samples - each.drawn), end)
                each.has_its_samples |= each.drawn >= samples
            if time.monotonic() > end:
                for each in filter(is_wanted, waiting):  # the user's own time limit leaves the rest unknown
                    each.has_its_samples |= end < self._limit and not self._is_over()
                if all(each.drawn for each in filter(is_wanted, waiting)) or end == self._limit:
                    return
            count = min(2 * count, _LONGEST_TURN)

    def _turn(self, each: Coverage, count: int, end: float) -> None:
        self.deadline.report(f"trying {each.size.in_words(self.among.noun)}")
        values, seconds = self.among.structure.values, min(_TURN_SECONDS, end - time.monotonic())
        are_few = values and self.among.most_tables(each.size, values) <= min(4 * count, self._budget(end))
        if values and are_few and not each.kinds and each.seconds_for(4 * count) < seconds:
            self._list(each, self.among.plainest_values(len(values)), time.monotonic() + seconds)
            if not self._is_open(each) and (each.in_full or each.kinds):
                return
        tried = self._do(each, TrySamples(each.size, count, f"{self.allowance.seed!r} {each.drawn}", seconds=seconds))
        each.drawn += count if tried.is_whole or tried.failures else max(tried.tables, 1)
        each.sampled += tried.tables

    def _look_for_a_smaller_failure(self) -> None:
        """A failure that was hard to find is rare at the smaller sizes too, so those get more tables."""
        effort = _FOR_A_SMALLER_FAILURE * self._tables_tried()

        def is_smaller(each: Coverage) -> bool:
            least = min(size_of(attempts[-1].table).rank for attempts in self.found.values())
            return each.size.rank < least and not each.in_full and self._tables_tried() < effort

        self._sample(effort, min(time.monotonic() + _SECONDS_TO_SHRINK, self._limit), is_smaller)

    def _tables_tried(self) -> int:
        return sum(each.tables for each in self.coverage.values())

    def _repeat(self) -> None:
        """It comes before the proofs, which show nothing of a function that more than its arguments steers."""
        random, tables = Random(f"{self.allowance.seed!r} again"), list[ValueRows]()
        for _ in range(_REPEATED):  # the sizes take turns, since a slow function does not get through them all
            for each in self.coverage.values():
                tables += () if HANG in each.kinds else self.among.drawn(each.size, 1, random)
        why, failures, self.was_repeated = self.confirmer.steering(tables)
        self.steering = self.steering or why
        for attempt in failures:
            self._note(Tried(failures=dict.fromkeys(attempt.kinds, attempt)))

    def _try_other_hash_seeds(self) -> None:
        """The order of a set may matter only on rare tables, so the work is done again as far as that is quick."""
        for host, is_as_usual in self.confirmer.under_other_hash_seeds():
            self.steering = self.steering or (None if is_as_usual else HASH_ORDER)
            end = min(time.monotonic() + _SECONDS_FOR_A_HASH_SEED, self._limit)
            for task in sorted(self._done, key=lambda task: isinstance(task, TrySamples)):
                if not self._is_over() and (seconds := end - time.monotonic()) > 0:
                    self._note(done_by(host, self._patient(replace(task, seconds=seconds))))
            if self._is_over() or time.monotonic() > self._limit:
                return

    def _budget(self, end: float, usual: int = BUDGET) -> float:
        if self.allowance.budget is not None:
            return self.allowance.budget
        return usual if self._limit == inf else (end - time.monotonic()) * _TABLES_A_SECOND * self.allowance.workers

    def _can_list(self, each: Coverage, values: Sequence[Value], budget: float, end: float) -> bool:
        tables, workers = self.among.most_tables(each.size, values), self.allowance.workers
        seconds = each.seconds_for(tables) / (workers if self.interpreters.is_named else 1)
        return tables <= budget and seconds < end - time.monotonic()

    def _cover_in_full(self, each: Coverage, end: float) -> None:
        values, budget = self.among.structure.values, self._budget(end)
        if values and self._can_list(each, values, budget, end):
            self._list(each, self.among.plainest_values(len(values)), end)
            return
        smaller = (
            c for c in self.coverage.values() if c.size.agents <= each.size.agents and c.size.items <= each.size.items
        )
        if self.steering or self.took_floats:
            each.obstacle = self.steering or "it needs floats, which round"
        elif (seconds := 0.8 * (end - time.monotonic())) <= 0 or not budget:  # some is left for the plain values
            each.obstacle = "the time ran out" if budget else "--budget allows none"
        elif any(other.obstacle == TOO_MANY_PATHS for other in smaller):
            each.obstacle = TOO_MANY_PATHS
        else:
            self.deadline.report(f"following the code on symbols, with {each.size.in_words(self.among.noun)}")
            tried = self._do(None, Prove(each.size, budget, seconds=seconds))
            each.in_full, each.obstacle = "proved" if tried.is_whole else None, tried.obstacle
            each.is_proved_empty = tried.has_no_table
            self.assumptions |= set(tried.assumptions if tried.is_whole else ())

    def _cover_plain_values(self, each: Coverage, end: float) -> None:
        waiting = sum(self._is_open(other) for other in self.coverage.values() if other.size.rank >= each.size.rank)
        end = time.monotonic() + (end - time.monotonic()) / waiting
        for count in range(min(_MOST_VALUES, len(self.among.structure.values or ()) or _MOST_VALUES), 1, -1):
            if self._can_list(
                each, values := self.among.plainest_values(count), self._budget(end, _FOR_PLAIN_VALUES), end
            ):
                self._list(each, values, end)
                return

    def _list(self, each: Coverage, values: Sequence[Value], end: float) -> None:
        """In parts of a fraction of a second, which the workers share."""
        tables, fixed, listed, done = self.among.most_tables(each.size, values), 0, 0, 0
        while (in_a_part := tables // len(values) ** fixed) > 1 and (
            each.seconds_for(in_a_part) > 0.5 or in_a_part > 10**5
        ):
            fixed += 1
        team = self.interpreters.team(self.allowance.workers if each.seconds_for(tables) > 2 else 1)
        parts = product(values, repeat=fixed)
        while firsts := list(islice(parts, len(team))):
            self.deadline.report(f"listing the tables with {each.size.in_words(self.among.noun)}", done / tables)
            for host, first in zip(team, firsts):
                self._done.append(task := TryAll(each.size, values, first, seconds=end - time.monotonic()))
                host.start(self._patient(task))
            for tried in [host.finish() for host in team[: len(firsts)]]:
                self._note(tried, each)
                listed, done = listed + tried.tables, done + in_a_part
                if not tried.is_whole or self._is_over():
                    return
        each.listed, each.values = listed, sorted(values)
        each.in_full = "listed" if len(values) == len(self.among.structure.values or ()) else None

    def _patient(self, task: AllocatorTask) -> AllocatorTask:
        """Once one hang has been seen, a smaller one is only looked for briefly. It is confirmed in the full time."""
        if HANG not in self.found:
            return task
        usual = [each.seconds_for(1) for each in self.coverage.values()]
        return replace(task, patience=min(max(0.05, 50 * max(usual)), self.brief.step_timeout))

    def _do(self, each: Coverage | None, task: AllocatorTask) -> Tried:
        tried = done_by(self.interpreters.main, self._patient(task))
        self._note(tried, each)
        self._done += [task] if tried.is_whole else []
        return tried

    def _note(self, tried: Tried, timed: Coverage | None = None) -> None:
        if timed and HANG not in tried.failures:
            timed.tables, timed.seconds = timed.tables + tried.tables, timed.seconds + tried.seconds
        self.took_floats |= tried.took_floats
        self.steering = self.steering or (tried.chance and uses(tried.chance))
        self.confirmer.harmless = self.confirmer.harmless or tried.harmless
        for kind, attempt in tried.failures.items():
            self.coverage[size := size_of(attempt.table)].kinds.add(kind)
            known = self.found.setdefault(kind, [attempt])
            if known[-1] is attempt or size.rank < size_of(known[-1].table).rank:
                seconds = min(_SECONDS_TO_SHRINK, self._limit - time.monotonic())
                shrunk = done_by(self.interpreters.main, self._patient(Shrink(kind, attempt, seconds=seconds)))
                for simpler in (attempt, shrunk.failures.get(kind, attempt)):
                    known += [simpler] if simplicity(simpler.table) < simplicity(known[-1].table) else []
                self.coverage[size_of(known[-1].table)].kinds.add(kind)
