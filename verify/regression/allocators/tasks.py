"""The pieces of work that are handed to a worker."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from ....market.model.values import Value
from .calling import HANG, Kind, Pulse
from .shrinking import shrunk
from .tables import Size, TableClass, ValueRows
from .working import AllocatorTask, Attempt, Tried, Worker


class _Sweep(AllocatorTask):
    def do(self, worker: Worker, tried: Tried) -> None:
        numbers = worker.allocator.pulse.numbers
        for number, table in enumerate(self.tables(worker.brief.tables)):
            if number and (worker.must_stop(tried) or worker.is_out_of_time()):
                return
            numbers[Pulse.TABLE] = number
            tried.add(worker.attempt(table))
        tried.is_whole = True


@dataclass(frozen=True)
class TryAll(_Sweep):
    size: Size
    values: Sequence[Value]
    first: Sequence[Value] = ()  # the entries with which the tables of this part begin

    def tables(self, among: TableClass) -> Iterable[ValueRows]:
        return among.listed(self.size, self.values, self.first)


@dataclass(frozen=True)
class TrySamples(_Sweep):
    size: Size
    count: int
    seed: str

    def tables(self, among: TableClass) -> Iterable[ValueRows]:
        return among.drawn(self.size, self.count, Random(f"{self.seed} {self.size}"))


@dataclass(frozen=True)
class Observe(AllocatorTask):
    """It keeps every attempt, and ends at a hang."""

    given: Sequence[ValueRows]

    def tables(self, among: TableClass) -> Iterable[ValueRows]:
        return self.given

    def do(self, worker: Worker, tried: Tried) -> None:
        for number, table in enumerate(self.given):
            worker.allocator.pulse.numbers[Pulse.TABLE] = number
            tried.attempts.append(worker.attempt(table))
            tried.add(tried.attempts[-1])
            if HANG in tried.failures or worker.is_out_of_time():
                break


@dataclass(frozen=True)
class ReadTheCode(AllocatorTask):
    """That runs on these tables. The answers do not count, since the calls are slowed down."""

    given: Sequence[ValueRows]

    def do(self, worker: Worker, tried: Tried) -> None:
        from .code_seen import CodeSeen

        seen = CodeSeen()
        for table in self.given:
            with seen.noticing():
                worker.allocator.result_on_numbers(table)
            if worker.is_out_of_time():
                break
        tried.chance, tried.may_depend_on_hashes = seen.maker_of_chance(), seen.may_depend_on_hashes()


@dataclass(frozen=True)
class Shrink(AllocatorTask):
    kind: Kind
    failure: Attempt

    def do(self, worker: Worker, tried: Tried) -> None:
        tried.failures[self.kind] = shrunk(self.failure, self.kind, worker)


@dataclass(frozen=True)
class Prove(AllocatorTask):
    size: Size
    budget: float

    def do(self, worker: Worker, tried: Tried) -> None:
        from .proving import SymbolicTable

        SymbolicTable(worker, self.size, tried).follow_every_path(self.budget)
