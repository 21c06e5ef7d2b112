"""Run an allocator on tables and judge its answers, in the process in which it was loaded."""

import pickle
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from ....algorithms.user_code.steering import shared_generators
from ....market.formats.user_files import load_function
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline, has_passed
from ....market.support.interrupts import Hang, interrupting
from ....market.support.streams import prints_to_stderr
from .calling import HANG, Allocator, Kind, Mishap, Pulse, check_signature
from .judging import AllocationJudge
from .tables import Owners, Size, TableClass, ValueRows, size_of

TOO_MANY_PATHS = "the code has too many paths"
_SECONDS_TO_JUDGE = 20
_LOOK_EVERY = 0.02  # seconds, for a call that is overdue
Loadable = str | bytes | Callable[..., object]  # a name such as `file.py:function`, a pickle, or the function


class Brief(NamedTuple):
    """What is the same for all the tasks of a test."""

    name: str
    is_online: bool
    rules: Rules
    tables: TableClass
    keep_going: bool
    step_timeout: float


class Attempt(NamedTuple):
    """What the allocator made of one table."""

    table: ValueRows
    result: Owners | Mishap
    kinds: tuple[Kind, ...]  # of its failures
    took_floats: bool = False

    def is_like(self, other: "Attempt") -> bool:
        return self.kinds == other.kinds and (isinstance(self.result, Mishap) or self.result == other.result)


@dataclass
class Tried:
    """What came of a task."""

    tables: int = 0
    seconds: float = 0
    is_whole: bool = False  # it came to its end
    failures: dict[Kind, Attempt] = field(default_factory=dict)  # the first of each kind
    attempts: list[Attempt] = field(default_factory=list)  # all of them, where the task keeps those
    harmless: ValueRows | None = None  # a table on which the function has returned
    took_floats: bool = False
    chance: str | None = None  # how it was seen to draw random numbers
    may_depend_on_hashes: bool = False
    obstacle: str | None = None  # to a proof
    has_no_table: bool = False  # a proof has found the class to be empty at this size
    assumptions: tuple[str, ...] = ()  # of a proof

    def add(self, attempt: Attempt) -> None:
        self.tables += 1
        self.took_floats |= attempt.took_floats
        if not self.harmless and not isinstance(attempt.result, Mishap):
            self.harmless = attempt.table
        for kind in attempt.kinds:
            self.failures.setdefault(kind, attempt)


@dataclass(frozen=True, kw_only=True)
class AllocatorTask(ABC):
    seconds: float = inf  # after which it ends early
    patience: float | None = None  # for one call, if that is not the step time-out

    @abstractmethod
    def do(self, worker: "Worker", tried: Tried) -> None: ...

    def tables(self, among: TableClass) -> Iterable[ValueRows]:
        """Those that it tries, in order, if they are known beforehand. That tells on which one a process has died."""
        return ()


class Worker:
    def __init__(self, source: Loadable, brief: Brief, pulse: Pulse) -> None:
        with prints_to_stderr():
            function, siblings = (
                load_function(source)
                if isinstance(source, str)
                else (pickle.loads(source) if isinstance(source, bytes) else source, None)
            )
        check_signature(brief.name, function, brief.is_online)
        self.brief, self.allocator = brief, Allocator(function, siblings, brief.is_online, brief.rules.lookahead, pulse)
        self.deadline, self.end = Deadline(), inf  # of the test, and of the task in hand
        self._judge: AllocationJudge | None = None  # only the last, since each remembers much

    def do(self, task: AllocatorTask, deadline: Deadline) -> Tried:
        tried, began, generators, allocator = Tried(), time.monotonic(), shared_generators(), self.allocator
        self.deadline, self.end = deadline, began + task.seconds
        allocator.wait_for(task.patience or self.brief.step_timeout)

        def is_overdue() -> bool:
            return allocator.is_overdue() or (has_passed(deadline) and allocator.pulse.numbers[Pulse.CALL] > 0)

        with interrupting(is_overdue, _LOOK_EVERY, Hang), prints_to_stderr():
            task.do(self, tried)
        deadline.check()
        now = shared_generators()
        tried.chance = tried.chance or next((name for name, state in generators.items() if now[name] != state), None)
        tried.seconds = time.monotonic() - began
        return tried

    def judge(self, size: Size) -> AllocationJudge:
        if not self._judge or self._judge.size != size:
            self._judge = AllocationJudge(self.brief.rules, size, _SECONDS_TO_JUDGE)
        return self._judge

    def attempt(self, table: ValueRows) -> Attempt:
        result, took_floats = self.allocator.result_on_numbers(table)
        if isinstance(result, Mishap):
            self.deadline.check()  # which may be what has interrupted it
            return Attempt(table, result, (result.kind,), took_floats)
        return Attempt(table, result, self.judge(size_of(table)).broken(table, result), took_floats)

    def must_stop(self, tried: Tried) -> bool:
        """Hangs are too slow to go on from."""
        return bool(tried.failures) and (not self.brief.keep_going or HANG in tried.failures)

    def is_out_of_time(self) -> bool:
        return time.monotonic() > min(self.end, self.deadline.end)
