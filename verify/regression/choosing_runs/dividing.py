"""Divide the work of a test between this process and its workers."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from ....algorithms.user_code.memory import Memory
from ....algorithms.user_code.recipes import Recipe
from ....market.classes.market_class import MarketClass
from ....market.classes.parts import altered
from ....market.model.market import Market
from ....market.model.profile import Step
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline
from ...runtime.processes import Channel, new_interpreter
from ..isolating_runs.hosts import SameProcess, SeparateProcesses
from .exploration import Explorer, Survey
from .job import Job
from .runs import Clock, Decision, Failure, Node
from .worlds import Knowledge, Numbers, World

Task = TypeVar("Task")
Done = TypeVar("Done")
_CALLS_ALONE, _SECONDS_ALONE = 10_000, 1  # before workers are worth starting


class TaskResult(NamedTuple, Generic[Done]):
    """Of one task, with all else that was noticed meanwhile."""

    done: Done | Exception
    doubt: str | None
    failure: Failure | None


class _Branch(NamedTuple):
    """The runs that begin in one way, as another process can find them again."""

    key: object  # of the world
    make_world: Callable[[Job], World[Any]]
    trail: tuple[Decision, ...]
    steps: tuple[Step, ...]
    mark: object
    room: int


def shared_out(job: Job, function: Callable[[Job, Task], Done], tasks: Iterable[Task]) -> Generator[Done, None, None]:
    """The results in order, whatever the number of workers. The function and the tasks must pickle."""
    explorer, remaining = job.explorer, iter(tasks)
    while not _has_workers(job):
        if (task := next(remaining, None)) is None:
            return
        yield function(job, task)
        job.workers.began = min(job.workers.began, time.monotonic())
    outcomes: Iterator[TaskResult[Done]] = job.workers.share(
        remaining,
        partial(_outcome, job, function),
        lambda task: (
            function,
            task,
            replace(explorer.promises, remembers=None),
            bool(explorer.promises.remembers),
        ),
        explorer.deadline,
    )
    for done, doubt, failure in outcomes:
        job.note(doubt)
        explorer.failure = explorer.failure or failure
        if isinstance(done, Exception):
            raise done
        yield done


def _outcome(job: Job, function: Callable[[Job, Task], Done], task: Task) -> TaskResult[Done]:
    """An exception waits for its turn too, so that it hides no failure in an earlier task."""
    try:
        done: Done | Exception = function(job, task)
    except Exception as error:
        done = error
    return TaskResult(done, job.explorer.doubt(), job.explorer.failure)


def _has_workers(job: Job) -> bool:
    explorer, subject = job.explorer, job.subject
    if job.workers.are_started or job.workers.most == 1 or not subject or subject.has_logs or subject.sharing:
        return job.workers.are_started
    is_short = explorer.calls < _CALLS_ALONE and time.monotonic() - job.workers.began < _SECONDS_ALONE
    if is_short or not (recipe := subject.find_recipe()):
        return False
    host = explorer.host
    brief = _Brief(
        recipe,
        (host.hash_seed or 0, host.known_modules) if isinstance(host, SeparateProcesses) else None,
        explorer.rules,
        explorer.caller.step_timeout,
        explorer.clock,
        explorer.in_advance,
        altered(job.markets, assume=()),  # the tasks and the menu hold only members
        job.horizon,
        job.forever,
        job.menu,
        explorer.keeps_sequences_whole,
    )
    for _ in range(job.workers.most - 1):
        environment = {"PYTHONHASHSEED": str(subject.hash_seeds[0])}
        job.workers.add(process := new_interpreter(_work, recipe.surroundings, environment))
        process.send(brief)
    return True


def explore_whole(
    job: Job, world: World[Knowledge], make_world: Callable[[Job], World[Knowledge]], allowance: int, doing: str
) -> Survey[Knowledge]:
    """All runs in one world. Unless they are merged, the workers share them out once they are many."""
    explorer, horizon = job.explorer, job.until
    merges = job.forever or (explorer.promises.merges and isinstance(world, Numbers))
    survey = explorer.survey(world, horizon, allowance, stop_at_width=None if merges else 64, doing=doing)
    frontier, survey.frontier = survey.frontier, []
    key, room = (doing, explorer.calls), allowance - survey.cost
    job.world = key, world
    branches = [
        _Branch(key, make_world, node.trail, tuple(node.history.past), world.mark(node.knowledge), room)
        for node in frontier
    ]
    with closing(shared_out(job, _below, branches)) as parts:
        for done, (part, assumptions) in enumerate(parts, 1):
            world.assumptions |= assumptions
            survey.failure, survey.cost = part.failure, survey.cost + part.cost
            survey.estimate = max(survey.cost * len(frontier) / done, part.estimate)
            hopeless = done >= 8 and survey.estimate > 4 * allowance
            if part.failure or not part.is_whole or survey.cost > allowance or hopeless:
                return survey
            job.share_done = done / len(frontier)
            explorer.deadline.report(f"{doing}: {done:,} of {len(frontier):,} branches", done / len(frontier))
    survey.is_whole |= bool(frontier)
    return survey


def _below(job: Job, branch: _Branch) -> tuple[Survey[Any], set[str]]:
    if not job.world or job.world[0] != branch.key:
        job.world = branch.key, branch.make_world(job)
    explorer, world = job.explorer, job.world[1]
    node: Node[Any] | Failure = explorer.retrace(world, branch.trail)
    if isinstance(node, Failure):
        return Survey(0, node), world.assumptions
    explorer.is_repeatable &= (tuple(node.history.past), world.mark(node.knowledge)) == (branch.steps, branch.mark)
    return explorer.survey(world, job.horizon, branch.room, [node]), world.assumptions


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
    job = Job(explorer, brief.markets, brief.horizon, forever=brief.forever, menu=brief.menu)
    declared = explorer.promises
    channel.send("ready")
    with caller.watched(deadline):
        while True:
            function, task, promises, remembers = channel.receive()  # a summary's function need not pickle
            explorer.promises = replace(promises, remembers=declared.remembers if remembers else None)
            channel.send(_outcome(job, function, task))
