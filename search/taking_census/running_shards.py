"""Run shards on this machine's cores or on a Dask cluster, and yield their records as they finish."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from functools import partial
from itertools import islice

from ...market.support.deadline import Deadline
from ..workers import connected, thread_pool
from .shards import CensusQuestion, Decider, ShardRecord, decide_shard, shared_enumeration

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


def _decider(job: CensusQuestion, deadline: Deadline) -> Decider:
    return Decider(shared_enumeration(job), job.rules, job.horizon, deadline)


def on_threads(job: CensusQuestion, shards: Sequence[int], workers: int, deadline: Deadline) -> Finished:
    """Unlike processes, no thread outlives a kill."""

    def wait(running: InFlight) -> InFlight:
        return futures.wait(running, timeout=0.1, return_when=futures.FIRST_COMPLETED).done

    with thread_pool(workers, deadline, partial(_decider, job), partial(decide_shard, job)) as submit:
        yield from as_finished(submit, shards, 2 * workers, wait, deadline)


def on_cluster(job: CensusQuestion, shards: Sequence[int], address: str, deadline: Deadline) -> Finished:
    def wait(running: InFlight) -> InFlight:
        import distributed

        try:
            return set(distributed.wait(running, timeout=0.2, return_when="FIRST_COMPLETED").done)
        except TimeoutError:
            return set()

    with connected(address, __name__, deadline) as cluster:
        submit = partial(cluster.submit, partial(_decider, job), partial(decide_shard, job))
        yield from as_finished(submit, shards, max(4 * cluster.threads, 64), wait, deadline)
