"""Run shards on this machine's cores or on a Dask cluster, and yield their records as they finish."""

from collections.abc import Generator, Sequence
from concurrent.futures import Future
from functools import partial
from itertools import islice

from ...market.support.deadline import Deadline
from ..workers import Resources, pool_for
from .shards import CensusQuestion, Decider, ShardRecord, decide_shard, shared_enumeration

Finished = Generator[ShardRecord, None, None]


def _decider(job: CensusQuestion, deadline: Deadline) -> Decider:
    return Decider(shared_enumeration(job), job.rules, job.horizon, deadline)


def as_finished(job: CensusQuestion, shards: Sequence[int], resources: Resources, deadline: Deadline) -> Finished:
    """Only a window of shards is in flight, so that finished records never pile up."""
    with pool_for(resources, __name__, deadline, partial(_decider, job), partial(decide_shard, job)) as pool:
        window = max(4 * pool.workers, 64) if resources.scheduler else 2 * pool.workers
        waiting, running = iter(shards), set[Future[ShardRecord]]()
        while running := running | set(map(pool.submit, islice(waiting, window - len(running)))):
            for future in pool.wait(running):
                running.remove(future)
                yield future.result()
            deadline.check()
