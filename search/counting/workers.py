"""Run shards on this machine's cores, and yield their records as they finish."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from itertools import islice

from ...market.support.deadline import Deadline
from ...market.support.timing import cancel, quietly
from .shards import Decider, Job, ShardRecord, decide_shard, shared_enumeration

Finished = Generator[ShardRecord, None, None]
InFlight = set["futures.Future[ShardRecord]"]  # Dask's futures look the same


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
    """The kernel releases the interpreter lock, so threads run side by side, and none outlives a kill."""
    inner, local, deciders = quietly(deadline), threading.local(), list[Decider]()

    def work(shard: int) -> ShardRecord:
        if not hasattr(local, "decider"):
            local.decider = Decider(shared_enumeration(job.markets), job.rules, inner)
            deciders.append(local.decider)
        inner.check()
        return decide_shard(job, shard, local.decider)

    def wait(running: InFlight) -> InFlight:
        return futures.wait(running, timeout=0.1, return_when=futures.FIRST_COMPLETED).done

    pool = futures.ThreadPoolExecutor(workers, "ef1")
    try:
        yield from as_finished(lambda shard: pool.submit(work, shard), shards, 2 * workers, wait, deadline)
    finally:
        cancel(inner)
        for decider in deciders:
            decider.stop()
        pool.shutdown(cancel_futures=True)
