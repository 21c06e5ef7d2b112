"""Run shards on a Dask cluster, which gives a lost worker's shards to another."""

import logging
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from math import inf
from uuid import uuid4

from ...market.support.deadline import Deadline, LimitReached
from ...market.support.errors import InputError
from ...market.support.timing import cancel, has_passed, remaining
from .shards import Decider, Job, ShardRecord, decide_shard, shared_enumeration
from .workers import Finished, InFlight, as_finished

_NEEDS_EF1 = "is the same release of ef1 installed on the scheduler and on every worker?"
_called_off: deque[str] = deque(maxlen=100)  # on a worker: the latest censuses that have ended


def on_cluster(job: Job, shards: Sequence[int], address: str, deadline: Deadline) -> Finished:
    try:
        import distributed
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError('--scheduler needs Dask: install ef1 with its extra, as in pip install ".[cluster]"') from None

    def wait(running: InFlight) -> InFlight:
        try:
            return set(distributed.wait(running, timeout=0.2, return_when="FIRST_COMPLETED").done)
        except TimeoutError:
            return set()

    def submit(shard: int) -> "Future[ShardRecord]":
        future: Future[ShardRecord] = client.submit(_on_a_worker, job, shard, census, remaining(deadline), pure=False)
        return future

    census = uuid4().hex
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
                client.run_on_scheduler(import_module, __name__)
                client.run(import_module, __name__)
                yield from as_finished(submit, shards, max(4 * sum(client.nthreads().values()), 64), wait, deadline)
            except (CancelledError, distributed.KilledWorker, distributed.client.ClosedClientError, OSError) as error:
                raise LimitReached(f"the cluster was lost ({type(error).__name__})") from None
            except (ImportError, RuntimeError) as error:
                if isinstance(error, RuntimeError) and "deserializ" not in str(error):
                    raise
                raise InputError(f"the cluster cannot load the census; {_NEEDS_EF1}") from None
            finally:
                with suppress(Exception):  # whatever has gone wrong with the cluster was reported above
                    client.run(_call_off, census, on_error="ignore", callback_timeout=0.5)


@contextmanager
def _silenced(log: logging.Logger) -> Iterator[None]:
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        if level != logging.CRITICAL:  # else an overlapping census puts it back
            log.setLevel(level)


def _call_off(census: str) -> None:
    _called_off.append(census)


def _on_a_worker(job: Job, shard: int, census: str, seconds: float) -> ShardRecord:
    """Dask lets a shard run on after its client has left. So it stops itself, when called off or out of time."""
    deadline, done = Deadline(None if seconds == inf else max(seconds, 0)), threading.Event()
    decider = Decider(shared_enumeration(job.markets), job.rules, deadline)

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
