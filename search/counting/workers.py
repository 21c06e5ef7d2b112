"""Run shards on this machine's cores or on a Dask cluster, and yield their records as they finish."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from itertools import islice

from ...market.support.deadline import Deadline, LimitReached
from ...market.support.errors import InputError
from ...market.support.timing import cancel, quietly
from .shards import Decider, Job, ShardRecord, decide_shard, shared_enumeration

Finished = Generator[ShardRecord, None, None]
InFlight = set["futures.Future[ShardRecord]"]  # Dask's futures look the same


def _finished(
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

    pool = futures.ThreadPoolExecutor(workers)
    try:
        yield from _finished(lambda shard: pool.submit(work, shard), shards, 2 * workers, wait, deadline)
    finally:
        cancel(inner)
        for decider in deciders:
            decider.stop()
        pool.shutdown(cancel_futures=True)


def on_cluster(job: Job, shards: Sequence[int], address: str, deadline: Deadline) -> Finished:
    """Dask gives a lost worker's shards to another. Workers need the same release of ef1."""
    try:
        import distributed
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError('--scheduler needs Dask: install ef1 with its extra, as in pip install ".[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)

    def wait(running: InFlight) -> InFlight:
        try:
            return set(distributed.wait(running, timeout=0.5, return_when="FIRST_COMPLETED").done)
        except TimeoutError:
            return set()

    try:
        get_address_host_port(address)  # Client waits, and then fails noisily, on an address that it cannot parse
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client, client.as_current():
        window = max(4 * sum(client.nthreads().values()), 64)
        try:
            yield from _finished(
                lambda s: client.submit(decide_shard, job, s, pure=False), shards, window, wait, deadline
            )
        except (
            futures.CancelledError,
            distributed.KilledWorker,
            distributed.client.ClosedClientError,
            OSError,
        ) as error:
            raise LimitReached(f"the cluster was lost ({type(error).__name__})") from None
        except ImportError as error:
            raise InputError(f"a worker cannot run the census; is ef1 installed there? ({error})") from None
