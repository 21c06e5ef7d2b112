"""Decide one shard of a class. Threads and Dask workers run this same function."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import NotRequired, TypedDict

import numpy as np

from ...market.classes.market_class import MarketClass
from ...market.model.rules import Rules, last_checkpoint
from ...market.model.values import common_denominator
from ...market.support.array_types import Ints
from ...market.support.deadline import Deadline
from ...verify.engines.kernel.decide import FOREVER, NO_HORIZON, TOO_DEEP
from ...verify.engines.kernel.merging import merger_for
from ...verify.engines.kernel.workspace import Workspace, class_workspace
from ...verify.engines.question import Question
from ...verify.solving.deciding import decide
from .batch_kernel import Decoder, decide_batch, recent_lassos
from .enumeration import Enumeration, enumeration_of

# Of the paths that the kernel can follow. A short one needs narrower fields, and so fewer words: nearly all markets
# are decided at the first depth, and only the rest are tried at the second.
_DEPTHS = (60, 1000)
_lock = threading.Lock()


@dataclass(frozen=True)
class CensusQuestion:
    markets: MarketClass
    rules: Rules
    list_impossible: bool = False
    horizon: int | None = None


class OutcomeRecord(TypedDict):
    classes: int
    markets: int
    example: list[int]  # the rows of one market


class ShardRecord(TypedDict):
    """A finished shard, as it is stored. Each impossible market is its `longest`, its orbit's size, and its rows."""

    shard: int
    outcomes: dict[str, OutcomeRecord]
    impossible: list[list[int]] | None
    outside: NotRequired[list[int]]  # the classes and the markets that the assumptions leave out


@lru_cache(maxsize=2)
def _enumeration(markets: MarketClass, rules: Rules) -> Enumeration:
    enumeration = enumeration_of(markets, rules)
    enumeration.prepare()
    return enumeration


def shared_enumeration(job: CensusQuestion) -> Enumeration:
    with _lock:
        return _enumeration(job.markets, job.rules)


class _Kernel:
    """The compiled search, with its memory, for the markets of one enumeration."""

    def __init__(
        self,
        space: Workspace,
        enumeration: Enumeration,
        size: tuple[int, int],
        values: list[int],
        rules: Rules,
        horizon: int | None,
    ) -> None:
        self.space, (n, m) = space, size
        ratings = space.encoded(np.array(values))[enumeration.ratings[:, :, 0]]
        left, right = (space.encoded(np.zeros(shape, np.int64)) for shape in ((n, m), (m, n)))
        own, theirs = (left, right) if enumeration.rows_are_left else (right, left)
        self._decoder = Decoder(enumeration.cells, ratings, own, theirs, left, right)
        self._memory = space.table(1024), space.table(2**19), merger_for(None, 0)
        self._lassos = recent_lassos(0 if rules.max_weight else 24, 2 * n * m)
        self._horizon = NO_HORIZON if horizon is None else horizon

    def outcomes(self, batch: Ints) -> Ints:
        """Below FOREVER where it has given up."""
        outcomes, space = np.empty(len(batch), np.int64), self.space
        memory = space.layout, space.moves, space.path, *self._memory
        decide_batch(batch, self._decoder, *memory, self._lassos, self._horizon, outcomes)
        return outcomes


class Decider:
    """The kernel where the values and the steps fit it, and the exact engine wherever it gives up."""

    def __init__(
        self, enumeration: Enumeration, rules: Rules, horizon: int | None, deadline: Deadline, *, compile: bool = True
    ) -> None:
        self.enumeration, self.rules, self.horizon, self.deadline = enumeration, rules, horizon, deadline
        scale = common_denominator(enumeration.values)
        values = [int(value * scale) for value in enumeration.values]
        n, m = (enumeration.length,) * 2 if rules.mode == "rounds" else enumeration.markets.size
        depths = _DEPTHS if compile and not enumeration.markets.identical else ()
        spaces = filter(None, (class_workspace(enumeration.markets.size, values, rules, depth) for depth in depths))
        self.kernels = [_Kernel(space, enumeration, (n, m), values, rules, horizon) for space in spaces]

    def stop(self) -> None:
        """From another thread: make the kernel return at once."""
        for kernel in self.kernels:
            kernel.space.stop()

    def outcomes(self, batch: Ints) -> Ints:
        """For each market its `longest`, or else the horizon, or without one FOREVER."""
        outcomes = np.full(len(batch), TOO_DEEP)
        for kernel in self.kernels:
            if (is_open := outcomes == TOO_DEEP).any():
                outcomes[is_open] = kernel.outcomes(batch[is_open])
        self.deadline.check()
        for number in (outcomes < FOREVER).nonzero()[0]:
            self.deadline.check()
            answer = decide(Question(self.enumeration.market(batch[number]), self.rules, self.horizon, self.deadline))
            outcomes[number] = len(answer.steps) if answer.loop_from is None else FOREVER
        last = np.array([last_checkpoint(self.rules, steps) for steps in range(outcomes.max(initial=0) + 1)])
        return np.where(outcomes < 0, FOREVER if self.horizon is None else self.horizon, last[outcomes])


def decide_shard(job: CensusQuestion, shard: int, decider: Decider) -> ShardRecord:
    """A shard's record, as JSON. It depends on the job and the shard alone, so it is safe to repeat."""
    outcomes: dict[str, OutcomeRecord] = {}
    impossible: list[list[int]] = []
    outside = [0, 0]
    for listed, renamings in decider.enumeration.batches(shard):
        members = decider.enumeration.members_among(listed, renamings)
        batch, orbits = listed[members > 0], members[members > 0]
        outside = [outside[0] + len(listed) - len(batch), outside[1] + int((renamings - members).sum())]
        longest = decider.outcomes(batch)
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
    record: ShardRecord = {
        "shard": shard,
        "outcomes": outcomes,
        "impossible": impossible if job.list_impossible else None,
    }
    if job.markets.assume:
        record["outside"] = outside
    return record
