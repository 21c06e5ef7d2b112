"""Repeat calls in new interpreters: to confirm a failure, and to see whether more than the values steers a function."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .calling import HANG, Kind, Mishap
from .hosts import HASH_SEEDS, Interpreters, TaskHost, done_by
from .tables import ValueRows
from .tasks import Observe, ReadTheCode
from .working import Attempt

_REPEATS, _SECONDS = 50, 5.0  # of one table, where chance or memory may be at work
_SEEDS = HASH_SEEDS[1], HASH_SEEDS[0], *HASH_SEEDS[2:]  # the interpreter with the first is ready soonest
HASH_ORDER = "hash order seems to steer it"
CHANCE_OR_MEMORY = "chance or a memory of earlier calls seems to steer it"


class Confirmation(NamedTuple):
    failure: Attempt
    steering: str | None = None  # what besides the table decides whether it fails
    remark: str | None = None


class Steering(NamedTuple):
    why: str | None  # no verdict on the function can be exhaustive
    failures: list[Attempt]  # that were seen on the way
    was_repeated: bool = True


class Confirmer:
    def __init__(self, interpreters: Interpreters) -> None:
        self.interpreters = interpreters
        self.harmless: ValueRows | None = None  # a table on which the function has returned
        self.may_depend_on_hashes = False
        self.chance: str | None = None  # that was seen in a replay
        self._usual: list[Attempt] = []  # in the main interpreter

    def _read_the_code(self, tables: Sequence[ValueRows]) -> str | None:
        """How it seems to draw random numbers."""
        read = done_by(self.interpreters.main, ReadTheCode(tables, seconds=_SECONDS))
        self.may_depend_on_hashes |= read.may_depend_on_hashes
        return read.chance

    def _attempts(self, host: TaskHost, table: ValueRows, kind: Kind | None, count: int = 1) -> list[Attempt]:
        """Whatever is done only once, such as compiling, is got out of the way before a hang is judged."""
        if kind in (HANG, None) and self.harmless:
            done_by(host, Observe([self.harmless]))
        return done_by(host, Observe([table] * count, seconds=_SECONDS)).attempts

    def confirmed(self, failure: Attempt, kind: Kind) -> Confirmation | None:
        """None if the function cannot be made to fail in that way again."""
        table, by_seed = failure.table, dict[int | None, Attempt]()
        is_slow = kind == HANG or (isinstance(failure.result, Mishap) and kind.which == "exit")
        if not is_slow:
            self._read_the_code([table])
        for host in self.interpreters.new(_SEEDS[0]):
            by_seed[host.hash_seed] = first = self._attempts(host, table, kind)[0]
            if first.is_like(failure) and (is_slow or not self.may_depend_on_hashes):
                return Confirmation(first)
        for host in self.interpreters.new(*_SEEDS[1:]):
            by_seed[host.hash_seed] = self._attempts(host, table, kind)[0]
            if len({kind in each.kinds for each in by_seed.values()}) > 1:
                break
        if failing := [seed for seed, each in by_seed.items() if kind in each.kinds and seed]:
            return self._told_apart(by_seed, failing[0], kind)
        return self._on_a_later_call(table, kind, bool(by_seed))

    def _told_apart(self, by_seed: dict[int | None, Attempt], seed: int, kind: Kind) -> Confirmation:
        failure = by_seed[seed]
        if all(map(failure.is_like, by_seed.values())):
            return Confirmation(failure)
        for host in self.interpreters.new(seed):
            if not all(map(failure.is_like, self._attempts(host, failure.table, kind, _REPEATS))):
                return Confirmation(failure, CHANCE_OR_MEMORY, "it does not always do the same on this table")
        passing = [f", and not with {other}" for other, each in by_seed.items() if kind not in each.kinds]
        contrast = passing[0] if passing else ", and other seeds give other bundles"
        return Confirmation(failure, HASH_ORDER, f"this happens with PYTHONHASHSEED={seed}{contrast}")

    def _on_a_later_call(self, table: ValueRows, kind: Kind, was_repeated: bool) -> Confirmation | None:
        for host in self.interpreters.new(_SEEDS[0]):
            for number, attempt in enumerate(self._attempts(host, table, kind, _REPEATS), 1):
                if kind in attempt.kinds:
                    remark = f"in a new interpreter, this happened on call number {number} with this table"
                    return Confirmation(attempt, CHANCE_OR_MEMORY, remark)
        if self.interpreters.is_named:
            return None
        for attempt in self._attempts(self.interpreters.main, table, kind, _REPEATS):
            if kind in attempt.kinds and was_repeated:
                remark = "this happens again in this process, and not in a new interpreter"
                return Confirmation(attempt, "the state of this process seems to steer it", remark)
            if kind in attempt.kinds:
                return Confirmation(attempt)
        return None

    def failures_on(self, table: ValueRows) -> dict[Kind, Confirmation]:
        """For a replay. A failure that needs chance, earlier calls or another hash seed gets its opportunity."""
        seen = self._attempts(self.interpreters.main, table, None, _REPEATS)
        if not any(each.kinds for each in seen):
            self.chance = self._read_the_code([table]) or self.chance
            for host in self.interpreters.new(*_SEEDS[: None if self.may_depend_on_hashes else 1]):
                seen += self._attempts(host, table, None)
        first = {kind: attempt for attempt in reversed(seen) for kind in attempt.kinds}
        # Here a repetition only adds remarks, which are not worth waiting for a hang again.
        remarked = {kind: self.confirmed(first[kind], kind) for kind in first if kind != HANG}
        return {kind: remarked.get(kind) or Confirmation(first[kind]) for kind in sorted(first, key=str)}

    def steering(self, tables: Sequence[ValueRows]) -> Steering:
        """Compare the answers after many calls with those of new interpreters, which get the tables in reverse."""
        chance = self._read_the_code(tables)
        usual = done_by(self.interpreters.main, Observe(tables, seconds=_SECONDS)).attempts
        self._usual = usual
        tables, by_seed = [each.table for each in usual], dict[int | None, list[Attempt]]()
        for seeds in _SEEDS[:1], _SEEDS[1:]:
            for host in self.interpreters.new(*seeds):
                by_seed[host.hash_seed] = done_by(host, Observe(tables[::-1])).attempts[::-1]
            if all(_are_alike(usual, each) for each in by_seed.values()):
                break
        runs = list(by_seed.values()) or [done_by(self.interpreters.main, Observe(tables[::-1])).attempts[::-1]]
        failures = [attempt for run in (usual, *runs) for attempt in run if attempt.kinds]
        if chance:
            return Steering(uses(chance), failures)
        if all(_are_alike(usual, run) for run in runs):
            return Steering(None, failures, bool(by_seed))
        for host in self.interpreters.new(_SEEDS[0]):
            is_steady = _are_alike(runs[0], done_by(host, Observe(tables)).attempts)
            if is_steady and not all(_are_alike(runs[0], run) for run in runs):
                return Steering(HASH_ORDER, failures)
        return Steering(CHANCE_OR_MEMORY, failures)

    def under_other_hash_seeds(self) -> Iterator[tuple[TaskHost, bool]]:
        """An interpreter for each, and whether its answers to the tables of `steering` are the usual ones."""
        for host in self.interpreters.new(*HASH_SEEDS[1:]):
            yield host, _are_alike(self._usual, done_by(host, Observe([each.table for each in self._usual])).attempts)


def uses(chance: str) -> str:
    return f"it may draw random numbers with {chance}"


def _are_alike(some: Sequence[Attempt], others: Sequence[Attempt]) -> bool:
    return len(some) == len(others) and all(one.is_like(other) for one, other in zip(some, others))
