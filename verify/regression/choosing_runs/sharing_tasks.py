"""Share tasks between this process and new interpreters. The results come in order, whoever has done the work."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

from ....market.support.deadline import Deadline
from ....market.support.errors import InputError
from ...runtime.processes import Process, ProcessDied

Task = TypeVar("Task")
Done = TypeVar("Done")
_QUEUED = 3  # tasks at a worker, so that it is not idle while this process is at one of its own
_AHEAD = 2000  # results that may wait for an earlier one


@dataclass
class _Slot:
    is_done: bool = False
    result: Any = None


class Workers:
    """Each says when it is ready, and then answers every message with one of its own, in order."""

    def __init__(self, most: int = 1) -> None:
        self.most = most  # processes at work, with this one
        self.began = inf  # when the first task was done, with any one-off work
        self.are_started = False
        self._starting: list[Process] = []
        self._queues: dict[Process, deque[_Slot]] = {}
        self._to_close = ExitStack()

    def add(self, process: Process) -> None:
        self._to_close.callback(process.close)
        self._starting.append(process)
        self.are_started = True

    def close(self) -> None:
        self._to_close.close()

    def share(
        self,
        tasks: Iterator[Task],
        do_here: Callable[[Task], Done],
        as_message: Callable[[Task], object],
        deadline: Deadline,
    ) -> Generator[Done, None, None]:
        slots: deque[_Slot] = deque()
        task = next(tasks, None)
        while slots or task is not None:
            self._collect(deadline)
            if slots and slots[0].is_done:
                yield slots.popleft().result
            elif task is None or len(slots) > _AHEAD:
                self._take_answer(
                    next(each for each, queue in self._queues.items() if _holds(queue, slots[0])), deadline
                )
            else:
                following = next(tasks, None)
                process = min(self._queues, key=lambda each: len(self._queues[each]), default=None)
                if process and len(self._queues[process]) < (_QUEUED if following is not None else 1):
                    slots.append(slot := _Slot())
                    self._queues[process].append(slot)
                    process.send(as_message(task))
                else:
                    slots.append(_Slot(True, do_here(task)))
                task = following

    def _collect(self, deadline: Deadline) -> None:
        """Whatever has arrived. Nobody waits for a worker that is slow to start, or that cannot."""
        for process in [each for each in self._starting if each.has_message]:
            self._starting.remove(process)
            with suppress(ProcessDied, InputError):
                process.receive(deadline)
                self._queues[process] = deque()
        for process, queue in self._queues.items():
            while queue and process.has_message:
                self._take_answer(process, deadline)

    def _take_answer(self, process: Process, deadline: Deadline) -> None:
        """It may be to a task of work that has been given up."""
        result = process.receive(deadline)
        slot = self._queues[process].popleft()
        slot.is_done, slot.result = True, result


def _holds(queue: deque[_Slot], slot: _Slot) -> bool:
    return any(each is slot for each in queue)
