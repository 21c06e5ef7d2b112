"""Another process, and messages to and from it.

A new interpreter is safe on every system, whatever threads this one has. It is not made by `multiprocessing`, which
would run the user's main script again.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from math import inf
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO, NoReturn

from ...algorithms.user_code.surroundings import Surroundings
from ...market.support.deadline import Deadline, LimitReached
from ...market.support.resident_memory import CHILDREN
from ...market.support.streams import forgiving_stderr

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve_parent; serve_parent()"
_LENGTH = 8  # bytes, before each message
_GONE = object()
is_child = False


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def can_fork() -> bool:
    """Elsewhere the system's own libraries do not survive it."""
    return sys.platform == "linux" and hasattr(os, "fork")


def has_one_thread() -> bool:
    """Counting those that compiled libraries have started. A fork keeps only one, and the locks of the others."""
    with suppress(OSError):
        return len(os.listdir("/proc/self/task")) == 1
    return False


class ProcessDied(LimitReached):
    def __init__(self, message: str = "a process that ran the algorithm died") -> None:
        super().__init__(message)


class Channel:
    """Without a buffer, so that a forked process can take it over for a while."""

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self.incoming, self.outgoing = incoming, outgoing

    def send(self, message: object) -> None:
        body = pickle.dumps(message)
        rest = memoryview(len(body).to_bytes(_LENGTH) + body)
        while rest:
            rest = rest[self.outgoing.write(rest) :]

    def receive(self) -> Any:  # whatever was sent
        return pickle.loads(self.receive_bytes())

    def receive_bytes(self) -> bytes:
        return self._read(int.from_bytes(self._read(_LENGTH)))

    def _read(self, size: int) -> bytes:
        parts = []
        while size:
            parts.append(part := self.incoming.read(size))
            if not part:
                raise EOFError
            size -= len(part)
        return b"".join(parts)


Service = Callable[[Channel], None]


class Process:
    """It runs a service, which talks to this process, until it is closed."""

    def __init__(self, channel: Channel, end: Callable[[], None]) -> None:
        self._channel, self._end = channel, end
        self._messages: SimpleQueue[object] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError), self._channel.incoming:
            while True:
                self._messages.put(self._channel.receive_bytes())
        self._messages.put(_GONE)

    def send(self, message: object) -> None:
        with suppress(OSError):  # that it has gone shows when its answer is awaited
            self._channel.send(message)

    @property
    def has_message(self) -> bool:
        return not self._messages.empty()

    def receive(self, deadline: Deadline, seconds: float = inf) -> Any:  # whatever was sent
        """Its next message. An exception that it sends is raised here, and `TimeoutError` after the seconds."""
        end = time.monotonic() + seconds
        while True:
            with suppress(Empty):
                body = self._messages.get(timeout=0.05)
                break
            deadline.check()
            if time.monotonic() > end:
                raise TimeoutError
        message = pickle.loads(body) if isinstance(body, bytes) else ProcessDied()
        if body is _GONE:
            self._messages.put(_GONE)
        if isinstance(message, Exception):
            raise message
        return message

    @property
    def is_closed(self) -> bool:
        return self._channel.outgoing.closed

    def close(self) -> None:
        if not self.is_closed:
            self._end()
            self._channel.outgoing.close()


def new_interpreter(
    service: Service, surroundings: Surroundings, environment: Mapping[str, str], *, is_quiet: bool = False
) -> Process:
    """With this one's options. What it prints goes to standard error, or nowhere."""
    options = [f"-W{option}" for option in sys.warnoptions] + ["-O"] * sys.flags.optimize
    options += ["-B"] if sys.dont_write_bytecode else []
    theirs, ours = _tether()
    with theirs, ExitStack() as on_failure:
        on_failure.enter_context(ours)
        child = subprocess.Popen(
            [sys.executable or "", "-P", *options, "-c", _START, *surroundings.import_path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if is_quiet else None,
            bufsize=0,
            cwd=surroundings.folder,
            env={**dict(surroundings.environment), **environment},
            start_new_session=True,
            pass_fds=[theirs.fileno()] if sys.platform == "linux" else [],
        )
        _kill_when_closed(theirs, child.pid)
        on_failure.pop_all()
    CHILDREN.add(child.pid)

    def end() -> None:
        CHILDREN.discard(child.pid)
        _kill_group(child.pid)
        child.kill()
        child.wait()
        ours.close()

    process = Process(Channel(child.stdout, child.stdin), end)  # type: ignore[arg-type]
    process.send((service, sys.argv))
    return process


def _tether() -> tuple[BinaryIO, BinaryIO]:
    """A pipe that carries nothing. A child holds the first end, and sees the second close when its parent ends."""
    reading, writing = os.pipe()
    return open(reading, "rb", buffering=0), open(writing, "wb", buffering=0)


def _kill_when_closed(tether: BinaryIO, group: int) -> None:
    """Linux then kills the child and its own children, even inside a solver, and even if the parent was killed.

    On other systems a child ends when it next waits for a message.
    """
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(tether, fcntl.F_SETOWN, -group)
            fcntl.fcntl(tether, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(tether, fcntl.F_SETFL, os.O_ASYNC)


def serve_parent() -> NoReturn:
    """The main program of a new interpreter. The user's code must not get at the pipes, so they move."""
    channel = _channel(os.dup(0), os.dup(1))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr = forgiving_stderr()
    service, sys.argv = channel.receive()
    serve_and_exit(service, channel)


def forked_copy(service: Service) -> Process:
    """This process as it is now, less its other threads. So the copy may wait for ever, and that shows nothing."""
    (their_in, our_out), (our_in, their_out) = os.pipe(), os.pipe()
    theirs, ours = _tether()
    sys.stderr.flush()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        pid = os.fork()
    for descriptor in (their_in, their_out) if pid else (our_in, our_out):
        os.close(descriptor)
    (theirs if pid else ours).close()
    if not pid:
        os.setsid()
        _kill_when_closed(theirs, os.getpid())
        sys.stdout = sys.stderr
        serve_and_exit(service, _channel(their_in, their_out))

    def end() -> None:
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)
            _kill_group(pid)
            os.waitpid(pid, 0)
        ours.close()

    return Process(_channel(our_in, our_out), end)


def serve_and_exit(service: Service, channel: Channel) -> NoReturn:
    """It exits at once, without waiting for threads that the user's code has left running."""
    global is_child
    is_child, code = True, 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
        logging.getLogger("ef1").disabled = True  # and so are notices
        try:
            service(channel)
        except (EOFError, BrokenPipeError):  # the parent has gone
            pass
        except Exception as error:
            channel.send(error)
        code = 0
        sys.stderr.flush()
    finally:
        os._exit(code)


def _channel(incoming: int, outgoing: int) -> Channel:
    return Channel(open(incoming, "rb", buffering=0), open(outgoing, "wb", buffering=0))


def _kill_group(pid: int) -> None:
    """With whatever it has forked."""
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
