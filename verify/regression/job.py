"""What the methods of a check share: the question, the workers, and what a method can report."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

from ...algorithms.promises import Promises
from ...market.classes.market_class import MarketClass
from ...market.support.processes import in_order_of_tasks
from .exploration import Explorer, Survey
from .runs import Failure, Node
from .worlds import Knowledge, Numbers, World

Task = TypeVar("Task")
Done = TypeVar("Done")
_CALLS_BEFORE_FORKING = 20_000


@dataclass(frozen=True)
class Report:
    """`scope` says what was shown. A method that could not finish says what it `covered`, and `why` not more."""

    failure: Failure | None = None
    scope: str = ""
    why: str = ""
    covered: str = ""
    needs: float = 0  # about so many calls, to finish
    assumptions: tuple[str, ...] = ()
    is_smallest: bool = False  # the failure
    is_enumeration: bool = False

    @property
    def is_final(self) -> bool:
        return bool(self.scope)


@dataclass
class Job:
    explorer: Explorer
    markets: MarketClass
    horizon: int
    workers: int
    doubt: str | None = None  # from any process: why the runs seen may not stand for all
    covered: str = ""  # so far, for when a limit is reached

    def usable(self, promises: Promises) -> Promises:
        """Renaming must keep the class and the rules as they are, and envy far below 0 must not matter to fairness."""
        rules = self.explorer.rules
        may_rename = not (rules.side or rules.forbid or rules.after or self.markets.identical)
        return Promises(
            promises.anonymous and may_rename,
            promises.memoryless,
            promises.guided_only_by_positive_envy and not rules.is_wider,
        )

    def note(self, doubt: str | None) -> None:
        self.doubt = self.doubt or doubt

    def shared_out(
        self, function: Callable[[Task], Done], tasks: Iterable[Task], *, at_once: bool = False
    ) -> Generator[Done, None, None]:
        """The results in order, whatever the number of workers. Short work stays in this process."""
        explorer, remaining = self.explorer, iter(tasks)
        stop = 0 if at_once else explorer.calls + _CALLS_BEFORE_FORKING
        while explorer.calls < stop and (first := list(islice(remaining, 1))):
            yield function(first[0])
        self.note(explorer.doubt())

        @contextmanager
        def in_a_worker() -> Iterator[None]:
            explorer.memory.after_fork()
            with explorer.caller.watched(explorer.deadline):
                yield

        # What the algorithm adds to a log of the user's would be lost with a worker.
        workers = 1 if explorer.memory.reach.has_logs else self.workers
        first = list(islice(remaining, 2))
        work = in_order_of_tasks(
            lambda task: (function(task), explorer.doubt()),
            chain(first, remaining),
            workers if first[1:] else 1,
            explorer.deadline,
            in_a_worker,
        )
        with closing(work):
            for done, doubt in work:
                self.note(doubt)
                yield done

    def explore_whole(self, world: World[Knowledge], allowance: int, doing: str) -> Survey[Knowledge]:
        """All runs in one world. Unless they are merged, the workers share them out once they are many."""
        explorer, horizon = self.explorer, self.horizon
        merges = explorer.promises.memoryless and isinstance(world, Numbers)
        survey = explorer.survey(world, horizon, allowance, stop_at_width=None if merges else 64, doing=doing)
        frontier, survey.frontier, start = survey.frontier, [], survey.depth

        def below(node: Node[Knowledge]) -> tuple[Survey[Knowledge], set[str]]:
            return explorer.survey(world, horizon, room, [node]), world.assumptions

        room = allowance - survey.cost
        with closing(self.shared_out(below, frontier, at_once=not isinstance(world, Numbers))) as parts:
            for done, (part, assumptions) in enumerate(parts, 1):
                explorer.deadline.report(f"{doing}: {done:,} of {len(frontier):,} branches", done / len(frontier))
                world.assumptions |= assumptions
                survey.failure, survey.cost = part.failure, survey.cost + part.cost
                survey.estimate = max(survey.cost * len(frontier) / done, part.estimate)
                hopeless = done >= 8 and survey.estimate > 4 * allowance
                if part.failure or part.depth < horizon or survey.cost > allowance or hopeless:
                    return survey
        survey.depth = horizon if frontier else start
        return survey
