"""Run the hunt's tasks on threads or a cluster, a turn at a time, and take their results in order."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from typing import Generic, Protocol, TypeVar

from ....market.classes.market_class import entry_count, market_from, slots_of
from ....market.model.market import Market
from ....market.model.values import Value
from ....market.support.deadline import Deadline
from ...workers import Resources, Stoppable, pool_for
from . import annealing
from .judge import Judge
from .question import HuntQuestion
from .record import Record
from .tasks import Tally, tasks, work

_OPENING = 60  # tasks of the first turn, for static values


class _Weighted(Protocol):
    @property
    def weight(self) -> int: ...


class _Judging(Stoppable, Protocol):
    def fails(self, market: Market) -> bool: ...


Job = TypeVar("Job", bound=_Weighted)
Tool = TypeVar("Tool", bound=_Judging)


@dataclass(frozen=True)
class _Kind(Generic[Job, Tool]):
    tasks: Callable[[HuntQuestion], Iterator[Job]]
    tool: Callable[[HuntQuestion, Deadline], Tool]
    work: Callable[[Job, Tool], Tally]
    opening: int


class Hunt:
    """Whatever the number of workers, it finds the counterexample of the first task that has one."""

    def __init__(
        self, question: HuntQuestion, record: Record, deadline: Deadline, closing: ExitStack, resources: Resources
    ) -> None:
        self.question, self.record, self.deadline = question, record, deadline
        self._running = deque[tuple[int, Future[Tally]]]()
        closing.callback(record.save)
        if question.markets.dynamic:
            self._begin(_Kind(annealing.runs, annealing.Annealer, annealing.work, 0), closing, resources)
        else:
            self._begin(_Kind(tasks, Judge, work, _OPENING), closing, resources)

    def _begin(self, kind: _Kind[Job, Tool], closing: ExitStack, resources: Resources) -> None:
        question, tool = self.question, partial(kind.tool, self.question)
        self.judge: _Judging = tool(self.deadline)
        if not resources.scheduler:  # this compiles here, where Ctrl-C is heard
            self.judge.fails(self._market((question.markets.values or [0])[:1] if question.markets.dynamic else [0]))
        pool = closing.enter_context(pool_for(resources, __name__, self.deadline, tool, kind.work))
        self._share = pool.workers * (2 if resources.scheduler else 1)
        self._submitted = (
            (task.weight, pool.submit(task)) for task in islice(kind.tasks(question), self.record.tasks, None)
        )
        self._due = kind.opening

    def _market(self, entries: Sequence[Value]) -> Market:
        markets = self.question.markets
        count = entry_count(markets) * slots_of(markets, self.question.horizon)
        return market_from(list(islice(cycle(entries), count)), markets)

    def turn(self, length: int) -> Market | None:
        """About `length` usual tasks for each worker, or in all where the prover shares its work too.

        The next tasks go on running after it.
        """
        self._due += length * (1 if self.question.markets.dynamic else self._share)
        while self._due > 0:
            ahead = 4 * self._share if self._due > self._share else self._share + 1
            self._running += islice(self._submitted, max(ahead - len(self._running), 0))
            if not self._running:
                return None
            weight, future = self._running.popleft()
            if (tally := self._result(future)).found:
                return self._market(tally.found)
            self.record.add(tally.markets, tally.undecided)
            self._due -= weight
        return None

    def _result(self, future: Future[Tally]) -> Tally:
        while True:
            self.deadline.report(str(self.record))
            with suppress(TimeoutError):
                return future.result(timeout=0.1)

    @property
    def is_over(self) -> bool:
        return self._due > 0 and not self._running
