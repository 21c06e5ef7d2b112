"""Share work among forked processes. They inherit it, so it need not pickle, as a user's closure would not."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from functools import partial
from itertools import cycle, islice
from multiprocessing.connection import Connection
from typing import Self, TypeVar, cast

from .deadline import Deadline, LimitReached

Task = TypeVar("Task")
Done = TypeVar("Done")


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def can_fork() -> bool:
    """Another thread could hold a lock at that moment, and a daemon may have no children."""
    is_main = threading.current_thread() is threading.main_thread()
    return sys.platform == "linux" and is_main and not multiprocessing.current_process().daemon


class Forked:
    """A copy of this process as it is now, which runs a function that can talk to it. It ends with the `with` block."""

    def __init__(self, function: Callable[[Connection], None]) -> None:
        self._ours, theirs = multiprocessing.Pipe()

        def work() -> None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
            self._ours.close()
            logging.getLogger("ef1").disabled = True  # notices are the parent's to give
            with suppress(EOFError, ConnectionError):  # the parent has gone
                try:
                    function(theirs)
                except Exception as error:
                    theirs.send(error)

        self._process = multiprocessing.get_context("fork").Process(target=work, daemon=True)
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # ef1's own threads hold no lock
            self._process.start()
        theirs.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.join()
        self._ours.close()

    def send(self, message: object) -> None:
        self._ours.send(message)

    def receive(self, deadline: Deadline) -> object:
        """Its next message. An exception there is raised here."""
        while not self._ours.poll(0.1):
            deadline.check()
        try:
            message: object = self._ours.recv()
        except (EOFError, ConnectionError):
            raise LimitReached("a worker process died; --workers 1 keeps the work in one process") from None
        if isinstance(message, Exception):
            raise message
        return message


def in_order_of_tasks(
    function: Callable[[Task], Done],
    tasks: Iterator[Task],
    workers: int,
    deadline: Deadline,
    around: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> Generator[Done, None, None]:
    """`map`, with each worker on its share of its own copy of the tasks, inside `around`."""
    if workers == 1 or not can_fork():
        yield from map(function, tasks)
        return

    def work(first: int, parent: Connection) -> None:
        with around():
            for task in islice(tasks, first, None, workers):
                parent.send((function(task),))
        parent.send(())

    with ExitStack() as stack:
        for worker in cycle([stack.enter_context(Forked(partial(work, first))) for first in range(workers)]):
            if not (done := cast(tuple[Done, ...], worker.receive(deadline))):
                return
            yield done[0]
