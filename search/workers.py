"""Threads for compiled work, which releases the interpreter lock; or the workers of a Dask cluster."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, TypeVar

from ..market.support.deadline import Deadline, LimitReached, cancel, quietly, remaining
from ..market.support.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

_NEEDS_EF1 = "is the same release of ef1 installed on the scheduler and on every worker?"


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


@contextmanager
def connected(address: str, module: str, deadline: Deadline) -> "Iterator[Client]":
    """To a cluster that can load the module. Within this, the loss of the cluster is a limit."""
    try:
        import distributed
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError('--scheduler needs Dask: install ef1 with its extra, as in pip install ".[cluster]"') from None

    with _silenced(logging.getLogger("distributed")):
        try:
            get_address_host_port(address)  # Client waits, and then fails noisily, on an address that it cannot parse
            client = distributed.Client(address, timeout=min(10, max(remaining(deadline), 0.5)), set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            deadline.check()
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        with client, client.as_current():
            try:
                # Dask retries for ever a task that a worker cannot load, so ask first.
                client.run_on_scheduler(import_module, module)
                client.run(import_module, module)
                yield client
            except (CancelledError, distributed.KilledWorker, distributed.client.ClosedClientError, OSError) as error:
                raise LimitReached(f"the cluster was lost ({type(error).__name__})") from None
            except (ImportError, RuntimeError) as error:
                if isinstance(error, RuntimeError) and "deserializ" not in str(error):
                    raise
                raise InputError(f"the cluster cannot load the work; {_NEEDS_EF1}") from None


@contextmanager
def _silenced(log: logging.Logger) -> Iterator[None]:
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        if level != logging.CRITICAL:  # else an overlapping call puts it back
            log.setLevel(level)
