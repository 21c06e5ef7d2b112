"""What the methods of a check share: the question, the workers, and what a method can report."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any, Generic, NamedTuple, TypeVar

from ....algorithms.promises import Promises
from ....algorithms.user_code.memory import Memory
from ....algorithms.user_code.recipes import Recipe
from ....market.classes.market_class import MarketClass, rests_on_code
from ....market.classes.parts import altered
from ....market.fairness.rule_properties import NAMES_NO_AGENT, PAPERS_RULES, holds, may_swap_sides
from ....market.model.market import Market
from ....market.model.profile import Step
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline
from ...runtime.processes import Channel, new_interpreter
from ..isolating_runs.hosts import SameProcess, SeparateProcesses
from ..isolating_runs.under_test import AlgorithmUnderTest
from .exploration import Explorer, Survey
from .given_markets import GivenMarkets
from .runs import Clock, Decision, Failure, Node
from .sharing_tasks import Workers
from .worlds import Knowledge, Numbers, World

Task = TypeVar("Task")
Done = TypeVar("Done")
_CALLS_ALONE, _SECONDS_ALONE = 10_000, 1  # before workers are worth starting


@dataclass(frozen=True)
class Report:
    """`scope` says what was shown. A method that could not finish says what it `covered`, and `why` not more."""

    failure: Failure | None = None
    scope: str = ""
    why: str = ""
    covered: str = ""
    steps: int = 0  # for which it covered the whole class
    needs: float = 0  # about so many calls, to finish
    promises: tuple[str, ...] = ()  # on which it rests
    assumptions: tuple[str, ...] = ()
    is_smallest: bool = False  # the failure
    is_enumeration: bool = False

    @property
    def is_final(self) -> bool:
        return bool(self.scope)


class TaskResult(NamedTuple, Generic[Done]):
    """Of one task, with all else that was noticed meanwhile."""

    done: Done | Exception
    doubt: str | None
    failure: Failure | None


@dataclass
class Job:
    explorer: Explorer
    markets: MarketClass
    horizon: int
    workers: int
    subject: AlgorithmUnderTest | None = None  # without one, all work is done here
    doubt: str | None = None  # from any process: why the runs seen may not stand for all
    forever: bool = False  # then `horizon` is only the length of the runs that are drawn
    covered: Callable[[], str] = str  # so far, for when a limit is reached
    share_done: float = 0  # of the method at hand, as far as is known
    drawn: set[int] = field(default_factory=set)  # the numbers of the runs that were sampled
    members: int | None = None  # the markets, or online the profiles, that meet the assumptions, if they are counted
    longest: int = 0  # of the runs that were explored
    menu: Market | None = None  # all the profiles, once they are listed
    _began: float = inf  # when the first task was done, with any one-off work
    _pool: Workers | None = None
    _processes: ExitStack = field(default_factory=ExitStack)
    _world: tuple[object, World[Any]] | None = None  # the one whose branches are being explored, under its key

    def usable(self, promises: Promises) -> Promises:
        """Renaming must keep the class and the rules as they are, and envy far below 0 must not matter to fairness."""
        rules = self.explorer.rules
        tells_apart = self.markets.identical or rests_on_code(self.markets) or isinstance(self.markets, GivenMarkets)
        may_rename = may_swap_sides(rules) and holds(rules, NAMES_NO_AGENT) and not tells_apart
        return Promises(
            promises.anonymous and may_rename,
            promises.memoryless,
            promises.guided_only_by_positive_envy and holds(rules, PAPERS_RULES),
            promises.remembers,
        )

    @property
    def until(self) -> int | None:
        """How far runs are explored."""
        return None if self.forever else self.horizon

    def note(self, doubt: str | None) -> None:
        self.doubt = self.doubt or doubt

    def close(self) -> None:
        self._processes.close()

    def shared_out(self, function: Callable[["Job", Task], Done], tasks: Iterable[Task]) -> Generator[Done, None, None]:
        """The results in order, whatever the number of workers. The function and the tasks must pickle."""
        explorer, remaining = self.explorer, iter(tasks)
        while not self._has_workers():
            if (task := next(remaining, None)) is None:
                return
            yield function(self, task)
            self._began = min(self._began, time.monotonic())
        assert self._pool
        outcomes: Iterator[TaskResult[Done]] = self._pool.share(
            remaining,
            partial(self.outcome, function),
            lambda task: (
                function,
                task,
                replace(explorer.promises, remembers=None),
                bool(explorer.promises.remembers),
            ),
            explorer.deadline,
        )
        for done, doubt, failure in outcomes:
            self.note(doubt)
            explorer.failure = explorer.failure or failure
            if isinstance(done, Exception):
                raise done
            yield done

    def outcome(self, function: Callable[["Job", Task], Done], task: Task) -> TaskResult[Done]:
        """An exception waits for its turn too, so that it hides no failure in an earlier task."""
        try:
            done: Done | Exception = function(self, task)
        except Exception as error:
            done = error
        return TaskResult(done, self.explorer.doubt(), self.explorer.failure)

    def _has_workers(self) -> bool:
        explorer, subject = self.explorer, self.subject
        if self._pool or self.workers == 1 or not subject or subject.has_logs or subject.sharing:
            return bool(self._pool)
        is_short = explorer.calls < _CALLS_ALONE and time.monotonic() - self._began < _SECONDS_ALONE
        if is_short or not (recipe := subject.find_recipe()):
            return False
        host, processes = explorer.host, []
        brief = _Brief(
            recipe,
            (host.hash_seed or 0, host.known_modules) if isinstance(host, SeparateProcesses) else None,
            explorer.rules,
            explorer.caller.step_timeout,
            explorer.clock,
            explorer.in_advance,
            altered(self.markets, assume=()),  # the tasks and the menu hold only members
            self.horizon,
            self.forever,
            self.menu,
            explorer.keeps_sequences_whole,
        )
        for _ in range(self.workers - 1):
            environment = {"PYTHONHASHSEED": str(subject.hash_seeds[0])}
            processes.append(process := new_interpreter(_work, recipe.surroundings, environment))
            self._processes.callback(process.close)
            process.send(brief)
        self._pool = Workers(processes)
        return True

    def explore_whole(
        self, world: World[Knowledge], make_world: Callable[["Job"], World[Knowledge]], allowance: int, doing: str
    ) -> Survey[Knowledge]:
        """All runs in one world. Unless they are merged, the workers share them out once they are many."""
        explorer, horizon = self.explorer, self.until
        merges = self.forever or (explorer.promises.merges and isinstance(world, Numbers))
        survey = explorer.survey(world, horizon, allowance, stop_at_width=None if merges else 64, doing=doing)
        frontier, survey.frontier = survey.frontier, []
        key, room = (doing, explorer.calls), allowance - survey.cost
        self._world = key, world
        branches = [
            _Branch(key, make_world, node.trail, tuple(node.history.past), world.mark(node.knowledge), room)
            for node in frontier
        ]
        with closing(self.shared_out(Job._below, branches)) as parts:
            for done, (part, assumptions) in enumerate(parts, 1):
                world.assumptions |= assumptions
                survey.failure, survey.cost = part.failure, survey.cost + part.cost
                survey.estimate = max(survey.cost * len(frontier) / done, part.estimate)
                hopeless = done >= 8 and survey.estimate > 4 * allowance
                if part.failure or not part.is_whole or survey.cost > allowance or hopeless:
                    return survey
                self.share_done = done / len(frontier)
                explorer.deadline.report(f"{doing}: {done:,} of {len(frontier):,} branches", done / len(frontier))
        survey.is_whole |= bool(frontier)
        return survey

    def _below(self, branch: "_Branch") -> tuple[Survey[Any], set[str]]:
        if not self._world or self._world[0] != branch.key:
            self._world = branch.key, branch.make_world(self)
        explorer, world = self.explorer, self._world[1]
        node: Node[Any] | Failure = explorer.retrace(world, branch.trail)
        if isinstance(node, Failure):
            return Survey(0, node), world.assumptions
        explorer.is_repeatable &= (tuple(node.history.past), world.mark(node.knowledge)) == (branch.steps, branch.mark)
        return explorer.survey(world, self.horizon, branch.room, [node]), world.assumptions


class _Branch(NamedTuple):
    """The runs that begin in one way, as another process can find them again."""

    key: object  # of the world
    make_world: Callable[[Job], World[Any]]
    trail: tuple[Decision, ...]
    steps: tuple[Step, ...]
    mark: object
    room: int


class _Brief(NamedTuple):
    """All that a worker needs to know of the job."""

    recipe: Recipe
    apart: tuple[int, set[str] | None] | None  # the hash seed and the known modules, if runs are made apart
    rules: Rules
    step_timeout: float | None
    clock: Clock
    in_advance: bool
    markets: MarketClass
    horizon: int
    forever: bool
    menu: Market | None
    keeps_sequences_whole: bool


def _work(channel: Channel) -> None:
    """A worker's main program. It has no time limit, since it is killed when the job is over."""
    brief: _Brief = channel.receive()
    caller, deadline = brief.recipe.follow().caller(brief.rules, brief.step_timeout), Deadline()
    memory = Memory(caller, whole=brief.recipe.is_name)
    host: SameProcess | SeparateProcesses = SameProcess(memory)
    if brief.apart:
        host = SeparateProcesses.from_recipe(brief.recipe, brief.apart[0])
        host.memory, host.known_modules = memory, brief.apart[1]
    explorer = Explorer(caller, deadline, 0, in_advance=brief.in_advance, host=host)
    explorer.clock, explorer.keeps_sequences_whole = brief.clock, brief.keeps_sequences_whole
    job = Job(explorer, brief.markets, brief.horizon, 1, forever=brief.forever, menu=brief.menu)
    declared = explorer.promises
    channel.send("ready")
    with caller.watched(deadline):
        while True:
            function, task, promises, remembers = channel.receive()  # a summary's function need not pickle
            explorer.promises = replace(promises, remembers=declared.remembers if remembers else None)
            channel.send(job.outcome(function, task))
