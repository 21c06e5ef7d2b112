"""Run the hunt's tasks on threads or a cluster, a turn at a time, and take their results in order."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from itertools import islice

from ...market.classes.market_class import entry_count, market_from
from ...market.model.market import Market, uniform_market
from ...market.support.deadline import Deadline
from ..workers import connected, thread_pool
from .judge import Judge
from .question import HuntQuestion
from .record import Record
from .tasks import Tally, Task, tasks, work

_OPENING = 60  # tasks of the first turn


class Hunt:
    """Whatever the number of workers, it finds the counterexample of the first task that has one."""

    def __init__(
        self, question: HuntQuestion, record: Record, deadline: Deadline, closing: ExitStack, workers: int | str
    ) -> None:
        """`workers` is a number of threads, or the address of a scheduler."""
        self.question, self.record, self.deadline = question, record, deadline
        self.judge = Judge(question, deadline)
        self._tasks, self._running = islice(tasks(question), record.tasks, None), deque[tuple[Task, Future[Tally]]]()
        self._submit: Callable[[Task], Future[Tally]]
        closing.callback(record.save)
        if isinstance(workers, str):
            cluster = closing.enter_context(connected(workers, __name__, deadline))
            self._submit = partial(cluster.submit, partial(Judge, question), work)
            self._share = max(2 * cluster.threads, 2)
        else:
            self.judge.fails(uniform_market(question.markets.size))  # compiles here, where Ctrl-C is heard
            self._submit = closing.enter_context(thread_pool(workers, deadline, partial(Judge, question), work))
            self._share = workers
        self._due = _OPENING

    def turn(self, length: int) -> Market | None:
        """About `length` usual tasks for each worker. The next ones go on running after it."""
        self._due += length * self._share
        while self._due > 0:
            ahead = 4 * self._share if self._due > self._share else self._share + 1
            self._running += (
                (task, self._submit(task)) for task in islice(self._tasks, max(ahead - len(self._running), 0))
            )
            if not self._running:
                return None
            task, future = self._running.popleft()
            if (tally := self._result(future)).found:
                return market_from(tally.found[: entry_count(self.question.markets)], self.question.markets)
            self.record.add(tally.markets, tally.undecided)
            self._due -= task.weight
        return None

    def _result(self, future: Future[Tally]) -> Tally:
        while True:
            self.deadline.report(str(self.record))
            with suppress(TimeoutError):
                return future.result(timeout=0.1)

    @property
    def is_over(self) -> bool:
        return self._due > 0 and not self._running
