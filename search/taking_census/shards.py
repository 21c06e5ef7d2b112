"""Decide one shard of a class. Threads and Dask workers run this same function."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import TypedDict

import numpy as np

from ...market.classes.market_class import MarketClass
from ...market.fairness.rule_properties import PAPERS_RULES, holds
from ...market.model.arguments import horizon_for
from ...market.model.market import uniform_market
from ...market.model.rules import Rules
from ...market.model.values import common_denominator
from ...market.support.array_types import Ints
from ...market.support.deadline import Deadline
from ...verify.engines.kernel.decide import FOREVER, NO_HORIZON
from ...verify.engines.kernel.merging import merger_for
from ...verify.engines.kernel.workspace import class_workspace
from ...verify.engines.question import Question
from ...verify.solving.deciding import decide
from .batch_kernel import Decoder, decide_batch, recent_lassos
from .enumeration import Enumeration, enumeration_of

_DEPTH, _USUAL_DEPTH = 1000, 120  # the lesser gives narrower fields. Only weights make schedules long
_lock = threading.Lock()


@dataclass(frozen=True)
class CensusQuestion:
    markets: MarketClass
    rules: Rules
    list_impossible: bool = False


class OutcomeRecord(TypedDict):
    classes: int
    markets: int
    example: list[int]  # the rows of one market


class ShardRecord(TypedDict):
    """A finished shard, as it is stored. Each impossible market is its `longest`, its orbit's size, and its rows."""

    shard: int
    outcomes: dict[str, OutcomeRecord]
    impossible: list[list[int]] | None


@lru_cache(maxsize=2)
def _enumeration(markets: MarketClass, rules: Rules) -> Enumeration:
    enumeration = enumeration_of(markets, rules)
    enumeration.prepare()
    return enumeration


def shared_enumeration(job: CensusQuestion) -> Enumeration:
    with _lock:
        return _enumeration(job.markets, job.rules)


class Decider:
    """The kernel where the values and the steps fit it, and the exact engine wherever it gives up."""

    def __init__(self, enumeration: Enumeration, rules: Rules, deadline: Deadline, *, compile: bool = True) -> None:
        self.enumeration, self.rules, self.deadline = enumeration, rules, deadline
        scale = common_denominator(enumeration.values)
        values = [int(value * scale) for value in enumeration.values]
        n, m = (enumeration.length,) * 2 if rules.mode == "rounds" else enumeration.markets.size
        depth = _DEPTH if rules.max_weight or holds(rules, PAPERS_RULES) else _USUAL_DEPTH
        self.space = (
            class_workspace((n, m), values, rules, depth) if compile and not enumeration.markets.identical else None
        )
        if self.space:
            ratings = self.space.encoded(np.array(values))[enumeration.ratings[:, :, 0]]
            left, right = (self.space.encoded(np.zeros(shape, np.int64)) for shape in ((n, m), (m, n)))
            own, theirs = (left, right) if enumeration.rows_are_left else (right, left)
            self._decoder = Decoder(enumeration.cells, ratings, own, theirs, left, right)
            self._memory = self.space.table(1024), self.space.table(2**19), merger_for(None, 0)
            self._lassos = recent_lassos(0 if rules.max_weight else 24, 2 * n * m)
            self._horizon = horizon_for(uniform_market((n, m)), rules, None) or NO_HORIZON

    def stop(self) -> None:
        """From another thread: make the kernel return at once."""
        if self.space:
            self.space.stop()

    def outcomes(self, batch: Ints) -> Ints:
        """For each market its `longest`, or FOREVER."""
        outcomes = np.full(len(batch), FOREVER - 1)
        if space := self.space:
            kernel = space.layout, space.moves, space.path, *self._memory
            decide_batch(batch, self._decoder, *kernel, self._lassos, self._horizon, outcomes)
        self.deadline.check()
        for number in (outcomes < FOREVER).nonzero()[0]:
            self.deadline.check()
            answer = decide(Question(self.enumeration.market(batch[number]), self.rules, None, self.deadline))
            outcomes[number] = len(answer.steps) if answer.loop_from is None else FOREVER
        last_checkpoints = (outcomes - outcomes % requirement.every for requirement in self.rules.requirements)
        return np.where(outcomes < 0, outcomes, reduce(np.maximum, last_checkpoints))

    def decided(self, shard: int) -> Iterator[tuple[Ints, Ints, Ints]]:
        for batch, orbits in self.enumeration.batches(shard):
            yield batch, orbits, self.outcomes(batch)


def decide_shard(job: CensusQuestion, shard: int, decider: Decider) -> ShardRecord:
    """A shard's record, as JSON. It depends on the job and the shard alone, so it is safe to repeat."""
    outcomes: dict[str, OutcomeRecord] = {}
    impossible: list[list[int]] = []
    for batch, orbits, longest in decider.decided(shard):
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
