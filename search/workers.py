"""Threads for compiled work, which releases the interpreter lock; or the workers of a Dask cluster."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar
from uuid import uuid4

from ..market.formats.sources import FilePath
from ..market.support.deadline import Deadline, LimitReached, cancel, enforcing, has_passed, quietly, remaining, watched
from ..market.support.errors import InputError
from ..market.support.source import release
from ..verify.runtime.processes import all_cores

if TYPE_CHECKING:
    from distributed import Client

_NEEDS_EF1 = "is the same release of ef1 installed on the scheduler and on every worker?"
_on_this_thread = threading.local()  # of a Dask worker: its tool for the latest run


class Stoppable(Protocol):
    def stop(self) -> None: ...


Tool = TypeVar("Tool", bound=Stoppable)
Item = TypeVar("Item")
Done = TypeVar("Done")


@dataclass(frozen=True)
class Resources:
    """Where a search runs, and the folder from which it resumes."""

    workers: int | None = None
    scheduler: str | None = None
    out: FilePath | None = None

    def within(self, name: str) -> "Resources":
        """For one of several searches, which has a folder of its own."""
        return replace(self, out=None if self.out is None else Path(self.out, name.replace("/", "_")))


@dataclass(frozen=True)
class WorkerPool(Generic[Item, Done]):
    """`wait` returns those of some futures that are done, after a moment at the latest. Dask's look the same."""

    workers: int
    submit: Callable[[Item], Future[Done]]
    wait: Callable[[set[Future[Done]]], set[Future[Done]]]


@contextmanager
def pool_for(
    resources: Resources,
    module: str,
    deadline: Deadline,
    make_tool: Callable[[Deadline], Tool],
    work: Callable[[Item, Tool], Done],
) -> Iterator[WorkerPool[Item, Done]]:
    """The cluster's workers if there is a scheduler, and otherwise threads. The `module` is that of the work."""
    if resources.scheduler:
        with connected(resources.scheduler, module, deadline) as cluster:
            yield WorkerPool(max(cluster.threads, 1), partial(cluster.submit, make_tool, work), _done_on_a_cluster)
    else:
        with _thread_pool(workers := resources.workers or all_cores(), deadline, make_tool, work) as submit:
            yield WorkerPool(workers, submit, lambda running: wait(running, 0.1, FIRST_COMPLETED).done)


def _done_on_a_cluster(running: set[Future[Done]]) -> set[Future[Done]]:
    """Dask's own `wait` asks the current client, and a search may have two."""
    time.sleep(0.01)
    return {future for future in running if future.done()}


@contextmanager
def _thread_pool(
    workers: int, deadline: Deadline, make_tool: Callable[[Deadline], Tool], work: Callable[[Item, Tool], Done]
) -> Iterator[Callable[[Item], Future[Done]]]:
    """Each thread makes one tool, and all are stopped at the end. Unlike processes, no thread outlives a kill."""
    inner, local, tools = quietly(deadline), threading.local(), list[Tool]()

    def run(item: Item) -> Done:
        if not hasattr(local, "tool"):
            local.tool = make_tool(inner)
            tools.append(local.tool)
        inner.check()
        with enforcing(inner):
            return work(item, local.tool)

    pool = ThreadPoolExecutor(workers, "ef1")
    try:
        yield lambda item: pool.submit(run, item)
    finally:
        cancel(inner)
        for tool in tools:
            tool.stop()
        pool.shutdown(cancel_futures=True)


class Cluster:
    """The workers of a Dask scheduler."""

    def __init__(self, client: "Client") -> None:
        self._client, self._release, self._run = client, release(), uuid4().hex
        self.threads: int = sum(client.nthreads().values())

    def submit(
        self, make_tool: Callable[[Deadline], Tool], work: Callable[[Item, Tool], Done], item: Item
    ) -> Future[Done]:
        """All items of one connection must have the same `make_tool`."""
        task = partial(_on_a_worker, self._release, self._run, make_tool, work, item)
        future: Future[Done] = self._client.submit(task, pure=False)
        return future


@contextmanager
def connected(address: str, module: str, deadline: Deadline) -> Iterator[Cluster]:
    """To a cluster that has this source of ef1, and can load the module. Within this, its loss is a limit."""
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
                for worker, theirs in client.run(_release_there()).items():
                    _require_same_source(release(), theirs, worker)
                client.run_on_scheduler(import_module, __name__)
                client.run_on_scheduler(import_module, module)
                client.run(import_module, module)
                yield Cluster(client)
            except (CancelledError, distributed.KilledWorker, distributed.client.ClosedClientError, OSError) as error:
                raise LimitReached(f"the cluster was lost ({type(error).__name__})") from None
            except (ImportError, RuntimeError) as error:
                if isinstance(error, RuntimeError) and "deserializ" not in str(error):
                    raise
                raise InputError(f"the cluster cannot load the work; {_NEEDS_EF1}") from None


def _release_there() -> Callable[[], str]:
    """An inner function travels with its code, so that a worker with an older ef1 can run it too."""

    def ask() -> str:
        from importlib import import_module, metadata

        try:
            return str(import_module("ef1.market.support.source").release())
        except ImportError:
            return f"ef1 {metadata.version('ef1')} (source unknown)"

    return ask


def _require_same_source(ours: str, theirs: str, worker: str) -> None:
    if ours.partition("(")[2] != theirs.partition("(")[2]:
        raise InputError(
            f"the worker {worker} runs {theirs}, and this is {ours}; "
            "install the same source on every machine, and start the workers again"
        )


def _on_a_worker(
    caller: str, run: str, make_tool: Callable[[Deadline], Tool], work: Callable[[Item, Tool], Done], item: Item
) -> Done:
    """Dask lets a task run on after its client has left or was killed. So it watches for that, and stops itself."""
    from distributed import get_worker

    worker = get_worker()
    if getattr(_on_this_thread, "run", None) != run:
        _require_same_source(caller, release(), worker.address)  # it may have joined since the others were asked
        _on_this_thread.deadline = Deadline()
        _on_this_thread.tool, _on_this_thread.run = make_tool(_on_this_thread.deadline), run
    deadline, tool, task = _on_this_thread.deadline, _on_this_thread.tool, worker.state.tasks[worker.get_current_task()]

    def watch(done: threading.Event) -> None:
        while not done.wait(0.1):
            if task.state == "cancelled":
                cancel(deadline)
                tool.stop()

    try:
        with enforcing(deadline), watched(watch):
            return work(item, tool)
    finally:
        if has_passed(deadline):  # a tool that was stopped stays so
            _on_this_thread.run = None


@contextmanager
def _silenced(log: logging.Logger) -> Iterator[None]:
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        if level != logging.CRITICAL:  # else an overlapping call puts it back
            log.setLevel(level)
