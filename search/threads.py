"""Threads for compiled work. The kernel releases the interpreter lock, so they run side by side."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Protocol, TypeVar

from ..market.support.deadline import Deadline, cancel, quietly


class Stoppable(Protocol):
    def stop(self) -> None: ...


Tool = TypeVar("Tool", bound=Stoppable)
Item = TypeVar("Item")
Done = TypeVar("Done")


@contextmanager
def thread_pool(
    workers: int, deadline: Deadline, make_tool: Callable[[Deadline], Tool], work: Callable[[Item, Tool], Done]
) -> Iterator[Callable[[Item], Future[Done]]]:
    """Yields the way to submit an item. Each thread makes one tool, and all are stopped at the end."""
    inner, local, tools = quietly(deadline), threading.local(), list[Tool]()

    def run(item: Item) -> Done:
        if not hasattr(local, "tool"):
            local.tool = make_tool(inner)
            tools.append(local.tool)
        inner.check()
        return work(item, local.tool)

    pool = ThreadPoolExecutor(workers, "ef1")
    try:
        yield lambda item: pool.submit(run, item)
    finally:
        cancel(inner)
        for tool in tools:
            tool.stop()
        pool.shutdown(cancel_futures=True)
