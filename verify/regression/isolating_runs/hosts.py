"""Where an algorithm's calls are made.

`SeparateProcesses` defines what a test means: each run gets a process that has only just imported the algorithm. A new
interpreter imports the file and forks for each run. It serves a single run if it has threads, cannot fork, or confirms
a failure. If the import opens something that forks would share, it forks first and each run imports.

`SameProcess` is the shortcut. It stays here, for as long as it can show that each run starts from the same memory. It
takes a picture of all that the user's modules reach, and puts that back between runs. The shortcut ends at an object of
a type that it cannot copy, a picture that differs after it has been put back, a late import of the user's, a change in
what the code names in a library, or a sample that goes otherwise in a new interpreter. The test then begins again with
`SeparateProcesses`.
"""

import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from ....algorithms.calling import Caller, StepFailed
from ....algorithms.history import History
from ....algorithms.state import State
from ....algorithms.user_code.memory import Memory
from ....algorithms.user_code.recipes import Recipe
from ....market.fairness.faults import Fault
from ....market.model.profile import Step
from ....market.support.deadline import Deadline, LimitReached
from ...runtime.processes import Process, ProcessDied, forked_copy, new_interpreter
from ..choosing_runs.picks import Script
from ..choosing_runs.symbolic.symbols import watching_for_symbols
from ..choosing_runs.worlds import Knowledge, Stop, World
from .serving import (
    END_OF_RUN,
    IMPORT,
    Call,
    CallResult,
    Ready,
    Request,
    Sharing,
    portable,
    serve_recipe,
    serve_runs,
    watched_modules,
)

_SLOW_APART = 0.1  # seconds for one call, with the start of its process
_SECONDS_TO_CLEAN_UP = 0.2


class CannotReset(Exception):
    """The runs so far started fresh, and the next one would not. `modules` are the user's that a call imported."""

    def __init__(self, why: str, modules: Collection[str] = ()) -> None:
        super().__init__(why, modules)
        self.why, self.modules = why, modules


class Host(ABC):
    memory: Memory  # in this process; only its code counts if the calls are made elsewhere
    remembers: bool  # whether a call may depend on the earlier ones
    calls_per_start = 0  # a fresh start takes as long as so many calls

    def __init__(self) -> None:
        self.slow_calls: list[float] = []

    @abstractmethod
    def start_afresh(self) -> None: ...

    @abstractmethod
    def step(
        self, caller: Caller, world: World[Knowledge], history: History, profile: int, script: Script
    ) -> Step | Fault:
        """One call. If it is interrupted, the world says why."""

    @abstractmethod
    def chance(self) -> str | None: ...

    def vouch(self) -> None:
        """Before a pass: raise `CannotReset` if, after all, some runs did not start fresh."""
        return None

    def doubt(self) -> str | None:
        if chance := self.chance():
            return f"it draws random numbers ({chance}); make its choices through state.pick, and every one is explored"
        return None


class SameProcess(Host):
    """With `beyond_reset`, it is known that runs do not start fresh, and there is no better host."""

    def __init__(self, memory: Memory, beyond_reset: str | None = None) -> None:
        super().__init__()
        self.memory, self.beyond_reset = memory, beyond_reset
        self.remembers = memory.caller.makes_instances or bool(beyond_reset)

    def start_afresh(self) -> None:
        self.memory.caller.start_afresh()
        left = self.memory.picture.put_back(in_libraries=not self.beyond_reset)
        if left and not self.beyond_reset:
            raise CannotReset(f"it may remember earlier runs in `{left}`, which ef1 cannot reset")

    def step(
        self, caller: Caller, world: World[Knowledge], history: History, profile: int, script: Script
    ) -> Step | Fault:
        state = State(world.profile(profile), history, script, partial(world.coming, len(history.past)))
        try:
            with watching_for_symbols(self.memory, state._profile):
                return caller.step(world.agents, state)
        except StepFailed as failed:
            return failed.fault
        except Stop:  # met in reading the answer
            return ()
        finally:
            # After every call, since a later one may undo the change. Once one has, every fresh start looks.
            self.remembers = self.remembers or self.memory.picture.has_changed()
            if self.remembers and caller.took > (caller.step_timeout or caller.took):
                self.slow_calls.append(caller.took)
            if (late := self.memory.late_modules()) and not self.beyond_reset:
                raise _imports_late(late)

    def vouch(self) -> None:
        if not self.beyond_reset and (name := self.memory.left_in_a_library()):
            raise CannotReset(f"it may remember earlier runs in `{name}`, which is a library's")

    def chance(self) -> str | None:
        return self.memory.chance()

    def doubt(self) -> str | None:
        return super().doubt() or (
            self.beyond_reset and f"{self.beyond_reset}; pass a class that makes this in __init__"
        )


def _imports_late(modules: Collection[str]) -> CannotReset:
    return CannotReset(f"it imports `{min(modules)}` during a call, and may remember earlier runs there", modules)


class SeparateProcesses(Host):
    """A process imports the algorithm, and forks for each run. Where it cannot or may not fork, it serves just one.

    If the import opens something that the forks would share, the process forks first, and each run imports.
    """

    remembers, calls_per_start = True, 100

    def __init__(
        self, start: Callable[[Sharing | None], Process], hash_seed: int | None = None, sharing: Sharing | None = None
    ) -> None:
        super().__init__()
        self._start, self.hash_seed = start, hash_seed  # None for a copy of this process
        self.sharing = sharing
        self.known_modules: set[str] | None = None  # if set, any other import of the user's in a call is reported
        self._process: Process | None = start(sharing)
        self._ready: Ready | None = None
        self._description: Counter[str] | None = None
        self._forks: bool | None = None  # once the process has been told
        self._may_fork = True
        self._is_in_run = self._is_ending = False
        self._chance: str | None = None

    @staticmethod
    def from_recipe(recipe: Recipe, hash_seed: int, sharing: Sharing | None = None) -> "SeparateProcesses":
        def start(sharing: Sharing | None) -> Process:
            # With threads of its own, numpy's BLAS would keep the process from forking.
            environment = {"PYTHONHASHSEED": str(hash_seed), "OPENBLAS_NUM_THREADS": "1"}
            process = new_interpreter(serve_recipe, recipe.surroundings, environment, is_quiet=True)
            process.send((recipe, sharing))
            return process

        return SeparateProcesses(start, hash_seed, sharing)

    @staticmethod
    def from_this_process(memory: Memory) -> "SeparateProcesses":
        """For an algorithm that cannot be made again. It must not have been called yet."""
        copies = [forked_copy(partial(serve_runs, memory))]

        def start(_: Sharing | None) -> Process:
            if not copies:
                raise ProcessDied
            return copies.pop()

        return SeparateProcesses(start)

    def description(self, deadline: Deadline) -> Counter[str]:
        """Of the algorithm's memory there. It raises `ProcessDied` if the algorithm could not be made."""
        if self._description is None:
            self._description = self._wait_until_ready(deadline)[1].description
        return self._description

    @contextmanager
    def really_new(self) -> Iterator[None]:
        """Within this, each run has an interpreter that is no fork, and has made no other run."""
        if self.hash_seed is not None:
            self._may_fork = False
            if self._forks is not None:
                self.close()
        try:
            yield
        finally:
            self._may_fork = True

    def _wait_until_ready(self, deadline: Deadline) -> tuple[Process, Ready]:
        if self._process is None:
            self._process, self._ready = self._start(self.sharing), None
        if self._ready is None:
            self._ready = self._process.receive(deadline)
        assert self._ready
        if (first := self._ready).sharing:
            self.close()
            self.sharing, self._description = first.sharing, first.description
            return self._wait_until_ready(deadline)[0], first
        while self._is_ending:
            self._is_ending = self._process.receive(deadline) != END_OF_RUN
        return self._process, self._ready

    def _process_of_the_run(self, deadline: Deadline) -> Process:
        process, _ = self._wait_until_ready(deadline)
        assert self._ready
        if self._forks is None:
            self._forks = self._ready.can_fork and self._may_fork
            process.send(self._forks)
        is_new_run, self._is_in_run = not self._is_in_run, True
        if is_new_run and self.sharing:
            process.send(IMPORT)
            if process.receive(deadline) != IMPORT:
                raise ProcessDied
        return process

    def start_afresh(self) -> None:
        if self._is_in_run and self._process and self._forks:
            self._process.send(END_OF_RUN)
            self._is_in_run, self._is_ending = False, True
        elif self._is_in_run:
            self.close()

    def step(
        self, caller: Caller, world: World[Knowledge], history: History, profile: int, script: Script
    ) -> Step | Fault:
        began = time.monotonic()
        try:
            process = self._process_of_the_run(caller.deadline)
        except LimitReached:
            if self._is_in_run:
                self.close()
            raise
        start_up, depth, caller.took = time.monotonic() - began, len(history.past), 0
        agents = world.agents
        values, watched = portable(world.profile(profile)), watched_modules(self.memory)
        process.send(Call(caller.rules, agents.names, agents._real_size, depth, values, script, watched))
        try:
            while isinstance(message := self._next_message(process, caller, script), Request):
                process.send((_served(message, world), script))
        except Stop:
            return ()
        except TimeoutError:
            self.close()
            if self.hash_seed is None:
                raise LimitReached("a copy of this process gave no answer, and may have missed a thread") from None
            return caller.hang(depth - len(caller.rules.after) + 1)
        except LimitReached:
            self.close()
            raise
        if start_up + caller.took > _SLOW_APART:
            self.slow_calls.append(start_up + caller.took)
        self._chance = self._chance or message.chance
        if self.known_modules is not None and (late := message.modules - self.known_modules):
            raise _imports_late(late)
        return message.step

    def _next_message(self, process: Process, caller: Caller, script: Script) -> CallResult | Request:
        began = time.monotonic()
        message: CallResult | Request = process.receive(caller.deadline, caller.time_allowed - caller.took)
        caller.took += time.monotonic() - began
        if not isinstance(message, CallResult | Request):
            raise ProcessDied
        script.catch_up_with(message.script)
        return message

    def chance(self) -> str | None:
        return self._chance or self.memory.chance()

    def close(self) -> None:
        if self._process and self.sharing and (self._is_in_run or self._is_ending):
            self._process.send(END_OF_RUN)  # so that it removes its temporary files, unless it hangs
            with suppress(LimitReached, TimeoutError):
                self._process.receive(Deadline(), _SECONDS_TO_CLEAN_UP)
        if self._process:
            self._process.close()
        self._process, self._forks, self._is_in_run, self._is_ending = None, None, False, False


def _served(request: Request, world: Any) -> object:  # the world of symbols has more methods than the others
    answer = getattr(world, request.method)(*request.arguments)
    return list(map(portable, answer)) if request.method == "coming" and answer is not None else answer
