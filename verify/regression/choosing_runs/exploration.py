"""Follow an algorithm through every pick and every move of the adversary, breadth first."""

import json
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import product
from random import Random
from typing import Generic

from ....algorithms.calling import Caller
from ....algorithms.promises import promises_of
from ....market.model.market import Market
from ....market.support.deadline import Deadline
from ..isolating_runs.hosts import Host
from .runs import Failure, Node, Runner
from .worlds import CannotFollow, Knowledge, World

_DIVERS = 2  # runs that go on to the horizon where not all can
_CALLS_PER_DIVE_STEP = 60


class OverBudget(Exception):
    """Exploring in full would take more calls of the algorithm than are allowed."""


@dataclass
class Survey(Generic[Knowledge]):
    """What came of exploring. All runs of `depth` steps were seen, and a few longer ones."""

    depth: int
    failure: Failure | None = None
    cost: int = 0  # in calls
    estimate: float = 0  # of the cost of seeing all runs
    frontier: list[Node[Knowledge]] = field(default_factory=list)  # if it was asked to stop at some width


class Explorer(Runner):
    def __init__(
        self, caller: Caller, deadline: Deadline, budget: int, *, in_advance: bool = False, host: Host | None = None
    ) -> None:
        super().__init__(caller, deadline, in_advance, host)
        self.budget, self.promises = budget, promises_of(caller.algorithm)

    def explore(self, market: Market, horizon: int) -> Failure | None:
        """A shortest failing run, within the budget."""
        survey = self.survey(self.world(market), horizon, self.budget - self.calls)
        if not survey.failure and survey.depth < horizon:
            raise OverBudget
        return survey.failure

    def survey(
        self,
        world: World[Knowledge],
        horizon: int,
        allowance: int,
        level: list[Node[Knowledge]] | None = None,
        stop_at_width: int | None = None,
        doing: str | None = None,
    ) -> Survey[Knowledge]:
        """See all runs while the allowance lasts. From there on follow a few, and estimate the rest from those."""
        level = level or [self.root(world)]
        survey, seen = Survey[Knowledge](len(level[0].trail)), set[Hashable]()
        stands_for, cost_each = 1.0, 0.0  # how many runs each one of the level stands for
        for depth in range(survey.depth, horizon):
            if stop_at_width and len(level) >= stop_at_width and survey.depth == depth:
                survey.frontier = level
                break
            if doing:
                self.deadline.report(f"{doing}: step {depth + 1} of {horizon}, from {len(level):,} runs")
            choices = world.choices(depth)
            count, room = len(level) * len(choices), allowance - survey.cost
            if survey.depth == depth and count * max(cost_each, 1) <= room:
                starts: Iterable[tuple[Node[Knowledge], int]] = product(level, choices)
            else:
                random = Random(depth)
                starts = [(random.choice(level), random.choice(choices)) for _ in range(min(_DIVERS, count))]
                room = 0
            before = self.calls + world.work
            level, done = self._next_level(world, starts, horizon, room, seen, survey)
            cost = self.calls + world.work - before
            survey.depth += room > 0 and done == count
            stands_for, cost_each = stands_for * count / max(done, 1), cost / max(done, 1)
            survey.cost, survey.estimate = survey.cost + cost, survey.estimate + cost * min(stands_for, 1e30)
            if survey.failure or not level:
                survey.depth = horizon if survey.depth > depth and not survey.failure else survey.depth
                break
        return survey

    def _next_level(
        self,
        world: World[Knowledge],
        starts: Iterable[tuple[Node[Knowledge], int]],
        horizon: int,
        room: int,
        seen: set[Hashable],
        survey: Survey[Knowledge],
    ) -> tuple[list[Node[Knowledge]], int]:
        """The runs that are one step longer, and how many of the starts were done whole before the room ran out."""
        following, done = [], 0
        stop, merging = self.calls + world.work + room, self.promises.memoryless and room > 0
        for node, profile in starts:
            stop = stop if room else self.calls + world.work + _CALLS_PER_DIVE_STEP
            for child, is_last in self.children(world, node, profile):
                if isinstance(child, Failure):
                    survey.failure = child
                    return [], done
                if child and len(child.trail) == horizon:
                    self._compare_with_numbers(world, child)
                elif child:
                    keys = world.identity(child.knowledge, len(child.trail), horizon, self.promises) if merging else ()
                    following += [] if _is_known(keys, seen) else [child]
                if not is_last and self.calls + world.work >= stop:
                    return following, done
            done += 1
            if room and self.calls + world.work > stop:
                break
        return following, done

    def _compare_with_numbers(self, world: World[Knowledge], node: Node[Knowledge]) -> None:
        """Code can tell symbols from numbers without a trace, say by catching a library's TypeError."""
        if market := world.example(node.knowledge):
            ending = self.follow(market, len(node.trail), node.picks)
            if isinstance(ending, Failure) or ending.history.past != node.history.past:
                raise CannotFollow(f"on {json.dumps(market.to_json())} it acts otherwise than on symbols")


def _is_known(keys: Iterable[Hashable], seen: set[Hashable]) -> bool:
    for key in keys:
        if key in seen:
            return True
        seen.add(key)
    return False
