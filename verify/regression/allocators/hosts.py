"""Where an allocator runs. One that is given by name runs in other interpreters, which can be killed if it hangs."""

import inspect
import mmap
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import islice
from types import ModuleType
from typing import Protocol, cast

from ....algorithms.user_code.surroundings import Surroundings
from ....market.support.deadline import Deadline, LimitReached
from ....market.support.errors import InputError
from ....market.support.places import OwnCode
from ...runtime import processes
from ...runtime.processes import Channel, Process, ProcessDied, new_interpreter
from .calling import PULSE_BYTES, Kind, Mishap, Pulse, hang
from .working import AllocatorTask, Attempt, Brief, Tried, Worker

HASH_SEEDS = range(1, 9)  # a set of two names has the same order under so many once in 128 times
_GRACE = 1.0  # seconds in which a process may report its own hang, before it is killed
_SUDDEN_END = Mishap(
    Kind("exception", "exit"), "it ends its process, by os._exit, a signal or a fault in compiled code"
)


class TaskHost(Protocol):
    hash_seed: int | None

    def start(self, task: AllocatorTask) -> None: ...

    def finish(self) -> Tried: ...

    def close(self) -> None: ...


def done_by(host: TaskHost, task: AllocatorTask) -> Tried:
    host.start(task)
    return host.finish()


class ThisInterpreter:
    hash_seed: int | None = None

    def __init__(self, source: str | Callable[..., object], brief: Brief, deadline: Deadline) -> None:
        self._worker, self._deadline = Worker(source, brief, Pulse(memoryview(bytearray(PULSE_BYTES)))), deadline

    def start(self, task: AllocatorTask) -> None:
        self._task = task

    def finish(self) -> Tried:
        return self._worker.do(self._task, self._deadline)

    def close(self) -> None:
        pass


class AnotherInterpreter:
    """It begins to load the function at once, and begins anew after it has died or has been killed."""

    def __init__(
        self, source: str | bytes, brief: Brief, deadline: Deadline, surroundings: Surroundings, hash_seed: int
    ) -> None:
        self.hash_seed: int | None = hash_seed
        self._source, self._brief, self._deadline, self._surroundings = source, brief, deadline, surroundings
        self._resources = ExitStack()
        self._process: Process | None = None
        self.is_quiet = True
        self._is_loaded = False

    def begin(self) -> Process:
        if self._process is None:
            descriptor, self._pulse_file = tempfile.mkstemp(prefix="ef1-")
            self._resources.callback(self._remove_the_file)
            with open(descriptor, "r+b", buffering=0) as file:
                file.write(bytes(PULSE_BYTES))
                self._pulse = Pulse(memoryview(mmap.mmap(file.fileno(), PULSE_BYTES)))
            service = partial(_serve, self._source, self._brief, self._pulse_file)
            environment = {"PYTHONHASHSEED": str(self.hash_seed)}
            process = new_interpreter(service, self._surroundings, environment, is_quiet=self.is_quiet)
            self._process, self._is_loaded = self._resources.enter_context(closing(process)), False
        return self._process

    def _remove_the_file(self) -> None:
        with suppress(OSError):
            os.remove(self._pulse_file)

    def load(self) -> Process:
        process = self.begin()
        if not self._is_loaded:
            try:
                process.receive(self._deadline)
            except ProcessDied:
                raise InputError(f"cannot load {self._brief.name}: that ends the process") from None
            self._is_loaded = True
            self._remove_the_file()  # both have it in their memory by now
        return process

    def start(self, task: AllocatorTask) -> None:
        self._task = task
        self.load().send(task)

    def finish(self) -> Tried:
        while True:
            try:
                return cast(Tried, self.load().receive(self._deadline, 0))
            except TimeoutError:
                self._deadline.check()
                if self._pulse.is_overdue(_GRACE):
                    return self._cut_short(hang(self._pulse.numbers[Pulse.PATIENCE] / 1000))
            except ProcessDied:
                if not self._pulse.numbers[Pulse.CALL]:
                    raise
                return self._cut_short(_SUDDEN_END)

    def _cut_short(self, mishap: Mishap) -> Tried:
        tried, number = Tried(obstacle=mishap.message), self._pulse.numbers[Pulse.TABLE]
        self.close()
        for table in islice(self._task.tables(self._brief.tables), number, number + 1):
            tried.attempts.append(Attempt(table, mishap, (mishap.kind,)))
            tried.add(tried.attempts[0])
        return tried

    def close(self) -> None:
        self._resources.close()
        self._process = None


def _serve(source: str | bytes, brief: Brief, pulse_file: str, channel: Channel) -> None:
    with open(pulse_file, "r+b") as file:
        pulse = Pulse(memoryview(mmap.mmap(file.fileno(), PULSE_BYTES)))
    worker = Worker(source, brief, pulse)
    channel.send(None)
    while True:
        channel.send(worker.do(channel.receive(), Deadline()))


class Interpreters(ExitStack):
    """`main` does the work. An object stays in this process, since a copy of it might be another function."""

    main: TaskHost

    def __init__(self, allocator: str | Callable[..., object], brief: Brief, deadline: Deadline) -> None:
        super().__init__()
        self._brief, self._deadline, self._surroundings = brief, deadline, Surroundings()
        self._ready: dict[int, AnotherInterpreter] = {}  # by hash seed. They have been started and not yet used
        self._helpers: list[TaskHost] = []
        self._sources: list[
            str | bytes
        ] = []  # an interpreter that a test has started starts none, lest there be no end
        if not processes.is_child:
            self._sources = [allocator] if isinstance(allocator, str) else _pickles(allocator)
        self.is_named = isinstance(allocator, str) and bool(self._sources)
        try:
            if self.is_named:
                self.main = main = self._another(HASH_SEEDS[0])
                main.is_quiet = False
                main.begin()
            else:
                self.main = ThisInterpreter(allocator, brief, deadline)
            self._prepare(HASH_SEEDS[1])
        except BaseException:
            self.close()
            raise

    def _another(self, hash_seed: int) -> AnotherInterpreter:
        host = AnotherInterpreter(self._sources[0], self._brief, self._deadline, self._surroundings, hash_seed)
        return self.enter_context(closing(host))

    def _prepare(self, hash_seed: int) -> None:
        while self._sources and hash_seed not in self._ready:
            try:
                (host := self._another(hash_seed)).begin()
                self._ready[hash_seed] = host
            except InputError:  # an assumption cannot be pickled
                self._sources.clear()

    def new(self, *hash_seeds: int) -> Iterator[TaskHost]:
        """For each seed, an interpreter that has made no call yet. There are none if the function cannot be copied."""
        for number, seed in enumerate(hash_seeds):
            while self._sources:
                for soon in hash_seeds[number:][: processes.all_cores()]:
                    self._prepare(soon)
                if host := self._loaded(seed):
                    with closing(host):
                        yield host
                    break

    def _loaded(self, hash_seed: int) -> TaskHost | None:
        try:
            if host := self._ready.pop(hash_seed, None):
                host.load()
            return host
        except Exception as error:  # unpickling runs code of any kind
            if self.is_named or isinstance(error, LimitReached):
                raise
        for other in self._ready.values():
            other.close()
        self._ready.clear()
        del self._sources[0]
        return None

    def team(self, workers: int) -> list[TaskHost]:
        """For long work. They all have the hash seed of `main`, so that their number changes no result."""
        while self.is_named and len(self._helpers) < workers - 1:
            (helper := self._another(HASH_SEEDS[0])).begin()
            self._helpers.append(helper)
        return [self.main, *self._helpers]


def _pickles(function: Callable[..., object]) -> list[str | bytes]:
    """First one that takes the user's own modules along as they stand, and then one that imports them again."""
    from ....algorithms.user_code.recipes import recipes_for

    own = OwnCode(None)
    modules: list[ModuleType] = [each for each in list(sys.modules.values()) if inspect.ismodule(each)]
    modules = [each for each in modules if vars(each).get("__file__") in own]
    return list(dict.fromkeys(recipe.source for recipe in recipes_for(function, modules, ())))[::-1]
