"""Run shards on this machine's cores or on a Dask cluster, and yield their records as they finish."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from itertools import islice
from math import inf
from uuid import uuid4

from ...market.support.deadline import Deadline, cancel, has_passed, remaining
from ..workers import connected, thread_pool
from .shards import Decider, Job, ShardRecord, decide_shard, shared_enumeration

Finished = Generator[ShardRecord, None, None]
InFlight = set["futures.Future[ShardRecord]"]  # Dask's futures look the same
_called_off: deque[str] = deque(maxlen=100)  # on a worker: the latest censuses that have ended


def as_finished(
    submit: Callable[[int], "futures.Future[ShardRecord]"],
    shards: Sequence[int],
    window: int,
    wait: Callable[[InFlight], InFlight],
    deadline: Deadline,
) -> Iterator[ShardRecord]:
    """Keep a window of shards in flight, so that finished records never pile up."""
    waiting, running = iter(shards), InFlight()
    while running := running | set(map(submit, islice(waiting, window - len(running)))):
        for future in wait(running):
            running.remove(future)
            yield future.result()
        deadline.check()


def on_threads(job: Job, shards: Sequence[int], workers: int, deadline: Deadline) -> Finished:
    """Unlike processes, no thread outlives a kill."""

    def decider(inner: Deadline) -> Decider:
        return Decider(shared_enumeration(job), job.rules, inner)

    def wait(running: InFlight) -> InFlight:
        return futures.wait(running, timeout=0.1, return_when=futures.FIRST_COMPLETED).done

    with thread_pool(workers, deadline, decider, partial(decide_shard, job)) as submit:
        yield from as_finished(submit, shards, 2 * workers, wait, deadline)


def on_cluster(job: Job, shards: Sequence[int], address: str, deadline: Deadline) -> Finished:
    def wait(running: InFlight) -> InFlight:
        import distributed

        try:
            return set(distributed.wait(running, timeout=0.2, return_when="FIRST_COMPLETED").done)
        except TimeoutError:
            return set()

    def submit(shard: int) -> "Future[ShardRecord]":
        future: Future[ShardRecord] = client.submit(_on_a_worker, job, shard, census, remaining(deadline), pure=False)
        return future

    census = uuid4().hex
    with connected(address, __name__, deadline) as client:
        try:
            yield from as_finished(submit, shards, max(4 * sum(client.nthreads().values()), 64), wait, deadline)
        finally:
            with suppress(Exception):  # whatever has gone wrong with the cluster is reported by `connected`
                client.run(_call_off, census, on_error="ignore", callback_timeout=0.5)


def _call_off(census: str) -> None:
    _called_off.append(census)


def _on_a_worker(job: Job, shard: int, census: str, seconds: float) -> ShardRecord:
    """Dask lets a shard run on after its client has left. So it stops itself, when called off or out of time."""
    deadline, done = Deadline(None if seconds == inf else max(seconds, 0)), threading.Event()
    decider = Decider(shared_enumeration(job), job.rules, deadline)

    def watch() -> None:
        while not done.wait(0.1):
            if census in _called_off or has_passed(deadline):
                cancel(deadline, deadline.reason if has_passed(deadline) else "the census was called off")
                decider.stop()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return decide_shard(job, shard, decider)
    finally:
        done.set()
