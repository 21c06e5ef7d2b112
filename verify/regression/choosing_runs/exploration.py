"""Follow an algorithm through every pick and every move of the adversary, breadth first.

All runs are made one step longer before any is made two steps longer, so the first failure is a shortest one. Runs that
have come to the same situation are merged where a promise allows that. If the runs become too many, a few are followed
on, to estimate what a full test would cost.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import product
from random import Random
from typing import Generic

from ....algorithms.calling import Caller
from ....algorithms.promises import promises_of
from ....market.model.market import Market
from ....market.support.deadline import Deadline
from ..isolating_runs.hosts import Host
from .merging import Explored
from .runs import Failure, Node, Runner
from .worlds import CannotFollow, Knowledge, Numbers, World

_DIVERS = 2  # runs that go on to the horizon where not all can
_CALLS_PER_DIVE_STEP = 60  # for each step of the few runs from which the rest is estimated
LONGEST_RUN, _LONGEST_ON_SYMBOLS = 20_000, 200  # steps, where there is no horizon


class OverBudget(Exception):
    """Exploring in full would take more calls of the algorithm than are allowed."""


@dataclass
class Survey(Generic[Knowledge]):
    """What came of exploring. All runs of `depth` steps were seen, and a few longer ones."""

    depth: int
    failure: Failure | None = None
    is_whole: bool = False  # all runs were seen, up to the horizon or for all time
    cost: int = 0  # in calls
    estimate: float = 0  # of the cost of seeing all runs
    frontier: list[Node[Knowledge]] = field(default_factory=list)  # if it was asked to stop at some width


class Explorer(Runner):
    def __init__(
        self, caller: Caller, deadline: Deadline, budget: int, *, in_advance: bool = False, host: Host | None = None
    ) -> None:
        super().__init__(caller, deadline, in_advance, host)
        self.budget, self.promises = budget, promises_of(caller.algorithm)
        self.steps_seen = 0  # of all runs, in the latest survey that said what it was doing
        self.between_calls: Callable[[], None] | None = None

    def explore(self, market: Market, horizon: int) -> Failure | None:
        """A shortest failing run, within the budget."""
        survey = self.survey(self.world(market), horizon, self.budget - self.calls)
        if not survey.failure and not survey.is_whole:
            raise OverBudget
        return survey.failure

    def survey(
        self,
        world: World[Knowledge],
        horizon: int | None,
        allowance: int,
        level: list[Node[Knowledge]] | None = None,
        stop_at_width: int | None = None,
        doing: str | None = None,
    ) -> Survey[Knowledge]:
        """See all runs while the allowance lasts. From there on follow a few, and estimate the rest from those.

        Without a horizon it is whole once every run has come to a state that was explored.
        """
        level = level or [self.root(world)]
        survey = Survey[Knowledge](len(level[0].trail), is_whole=len(level[0].trail) == horizon)
        explored = Explored(self, world, self.promises, horizon) if self.promises.merges else None
        if explored and not survey.is_whole:
            explored.is_new(level[0])
        stands_for, cost_each = 1.0, 0.0  # how many runs each one of the level stands for
        endless = LONGEST_RUN if isinstance(world, Numbers) else _LONGEST_ON_SYMBOLS
        for depth in range(survey.depth, endless if horizon is None else horizon):
            if stop_at_width and len(level) >= stop_at_width and survey.depth == depth:
                survey.frontier = level
                break
            if doing:
                self.steps_seen, of = survey.depth, "" if horizon is None else f" of {horizon}"
                self.deadline.report(f"{doing}: step {depth + 1}{of}, from {len(level):,} runs")
            choices = world.choices(depth)
            count, room = len(level) * len(choices), allowance - survey.cost
            if survey.depth == depth and count * max(cost_each, 1) <= room:
                starts: Iterable[tuple[Node[Knowledge], int]] = product(level, choices)
            elif horizon is None:
                survey.estimate = 2 * (survey.cost + count * max(cost_each, 1))
                break
            else:
                random = Random(depth)
                starts = [(random.choice(level), random.choice(choices)) for _ in range(min(_DIVERS, count))]
                room = 0
            before = self.calls + world.work
            level, done = self._next_level(world, starts, horizon, room, explored if room else None, survey)
            cost = self.calls + world.work - before
            survey.depth += room > 0 and done == count
            stands_for, cost_each = stands_for * count / max(done, 1), cost / max(done, 1)
            survey.cost, survey.estimate = survey.cost + cost, survey.estimate + cost * min(stands_for, 1e30)
            if survey.failure or not level:
                survey.is_whole = survey.depth > depth and not survey.failure
                break
        return survey

    def _next_level(
        self,
        world: World[Knowledge],
        starts: Iterable[tuple[Node[Knowledge], int]],
        horizon: int | None,
        room: int,
        explored: Explored[Knowledge] | None,
        survey: Survey[Knowledge],
    ) -> tuple[list[Node[Knowledge]], int]:
        """The runs that are one step longer, and how many of the starts were done whole before the room ran out."""
        following: list[Node[Knowledge]] = []
        stop, done = self.calls + world.work + room, 0
        for node, profile in starts:
            if self.between_calls:
                self.between_calls()
            stop = stop if room else self.calls + world.work + _CALLS_PER_DIVE_STEP
            for child, is_last in self.children(world, node, profile):
                if isinstance(child, Failure):
                    survey.failure = child
                    return [], done
                if child and len(child.trail) != horizon and (not explored or explored.is_new(child)):
                    following.append(child)
                elif child:
                    self._compare_with_numbers(world, child)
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
