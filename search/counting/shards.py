"""Decide one shard of a class. Threads and Dask workers run this same function."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import factorial
from typing import TypedDict

import numpy as np

from ...market.classes.market_class import MarketClass
from ...market.model.allowed import allowed_steps
from ...market.model.market import uniform_market
from ...market.model.rules import Rules
from ...market.model.values import common_denominator
from ...market.support.array_types import Ints
from ...market.support.deadline import Deadline
from ...verify.deciding import decide
from ...verify.engines.kernel.decide import FOREVER
from ...verify.engines.kernel.workspace import Workspace, fits_kernel
from ...verify.engines.question import Question
from .batch_kernel import Decoder, decide_batch, recent_lassos
from .enumeration import Enumeration, enumeration_of

_DEPTH = 1000
_lock = threading.Lock()


@dataclass(frozen=True)
class Job:
    markets: MarketClass
    rules: Rules
    list_impossible: bool = False


class Counts(TypedDict):
    classes: int
    markets: int
    example: list[int]  # the rows of one market


class ShardRecord(TypedDict):
    """A finished shard, as it is stored. Each impossible market is its `longest`, its orbit's size, and its rows."""

    shard: int
    outcomes: dict[str, Counts]
    impossible: list[list[int]] | None


@lru_cache(maxsize=2)
def _enumeration(markets: MarketClass, rules: Rules) -> Enumeration:
    enumeration = enumeration_of(markets, rules)
    enumeration.prepare()
    return enumeration


def shared_enumeration(job: Job) -> Enumeration:
    with _lock:
        return _enumeration(job.markets, job.rules)


class Decider:
    """The kernel where the values and the steps fit it, and the exact engine wherever it gives up."""

    def __init__(self, enumeration: Enumeration, rules: Rules, deadline: Deadline, *, compile: bool = True) -> None:
        self.enumeration, self.rules, self.deadline = enumeration, rules, deadline
        scale = common_denominator(enumeration.values)
        values = [int(value * scale) for value in enumeration.values]
        n = enumeration.length
        m = n if rules.mode == "rounds" else enumeration.columns
        self.space = None
        compile = compile and not rules.beyond_paper and not enumeration.markets.identical
        if compile and fits_kernel(max(values), _DEPTH) and (rules.mode == "time" or factorial(n) <= 5040):
            steps = list(allowed_steps(uniform_market((n, m)).profiles[0], Rules(rules.mode)))
            self.space = Workspace((n, m), rules, steps, max(values), _DEPTH)
            ratings = np.array(values)[enumeration.ratings[:, :, 0]]
            self._decoder = Decoder(enumeration.cells, ratings, np.zeros((n, m), np.int64), np.zeros((m, n), np.int64))
            self._tables = self.space.table(1024), self.space.table(2**19)
            self._lassos = recent_lassos(0 if rules.max_weight else 24, 2 * n * m)

    def stop(self) -> None:
        """From another thread: make the kernel return at once."""
        if self.space:
            self.space.stop()

    def outcomes(self, batch: Ints) -> Ints:
        """For each market its `longest`, or FOREVER."""
        outcomes = np.full(len(batch), FOREVER - 1)
        if space := self.space:
            decide_batch(
                batch, self._decoder, space.layout, space.moves, space.path, *self._tables, self._lassos, outcomes
            )
        self.deadline.check()
        for number in (outcomes < FOREVER).nonzero()[0]:
            self.deadline.check()
            answer = decide(Question(self.enumeration.market(batch[number]), self.rules, None, self.deadline))
            outcomes[number] = len(answer.steps) if answer.loop_from is None else FOREVER
        return outcomes

    def decided(self, shard: int) -> Iterator[tuple[Ints, Ints, Ints]]:
        for batch, orbits in self.enumeration.batches(shard):
            yield batch, orbits, self.outcomes(batch)


def decide_shard(job: Job, shard: int, decider: Decider | None = None) -> ShardRecord:
    """A shard's record, as JSON. It depends on the job and the shard alone, so it is safe to repeat."""
    enumeration = shared_enumeration(job)
    outcomes: dict[str, Counts] = {}
    impossible: list[list[int]] = []
    for batch, orbits, longest in (decider or Decider(enumeration, job.rules, Deadline())).decided(shard):
        kinds, firsts, inverse, counts = np.unique(longest, return_index=True, return_inverse=True, return_counts=True)
        totals = np.zeros(len(kinds), dtype=np.int64)
        np.add.at(totals, inverse, orbits)
        for kind, first, count, total in zip(kinds.tolist(), firsts, counts.tolist(), totals.tolist()):
            key = "forever" if kind == FOREVER else str(kind)
            if key not in outcomes:
                outcomes[key] = {"classes": 0, "markets": 0, "example": batch[first].tolist()}
            outcomes[key]["classes"] += count
            outcomes[key]["markets"] += total
        if job.list_impossible:
            impossible += np.column_stack([longest, orbits, batch])[longest != FOREVER].tolist()
    return {"shard": shard, "outcomes": outcomes, "impossible": impossible if job.list_impossible else None}
