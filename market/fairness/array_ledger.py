"""The ledger for a large market, with a numpy row for each bundle. It is exact, for values that are whole."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from ..model.arrays import arrays_of
from ..model.played import PlayedMarket
from ..model.profile import Pair, Profile, Step
from ..support.deadline import check_limits
from .notions.notion import Comparison, pair_compared
from .violations import Repeat, Violation


class ArrayLedger:
    """EFk on goods, for the audit. Row j of the worth, and of each level of best matches, is what all make of X_j."""

    passes = 1

    def __init__(self, played: PlayedMarket) -> None:
        self._worth = [np.zeros((n, n), dtype=np.int64) for n in played.size]
        self._best = [np.zeros((played.requirement.up_to, n, n), dtype=np.int64) for n in played.size]
        self._no_repeats, self._made, self._repeated = played.rules.no_repeats, set[Pair](), list[Repeat]()
        self._has_history = bool(played.history)
        for profile, step in played.history:
            self.add(profile, step)

    def add(self, profile: Profile, step: Step) -> None:
        check_limits()
        for side, values in enumerate(arrays_of(profile)):
            if values.dtype == object and self._worth[side].dtype != object:
                self._worth[side], self._best[side] = self._worth[side].astype(object), self._best[side].astype(object)
            agents, partners = self._agents(side, step), self._agents(1 - side, step)
            gains = values.T[partners]
            self._worth[side][agents] += gains
            for level in self._best[side]:  # each keeps the better match, and hands the other down
                kept = level[agents]
                gains, level[agents] = np.minimum(kept, gains), np.maximum(kept, gains)
        if self._no_repeats:
            self._repeated = [Repeat(pair) for pair in step if pair in self._made]
            self._made.update(step)

    @staticmethod
    def _agents(side: int, step: Step) -> int | list[int]:
        return step[0][side] if len(step) == 1 else [pair[side] for pair in step]

    def copy(self) -> Self:
        twin = copy(self)
        twin._worth, twin._best = [side.copy() for side in self._worth], [side.copy() for side in self._best]
        twin._made = self._made.copy()
        return twin

    def envy(self, comparison: Comparison) -> int:
        side, i, j = pair_compared(comparison)
        return int(self._worth[side][j, i] - self._worth[side][i, i])

    def allowance(self, comparison: Comparison) -> int:
        side, i, j = pair_compared(comparison)
        return int(self._best[side][:, j, i].sum())

    def violations(self, last: Step) -> list[Violation]:
        """Only a grown bundle can be envied too much, unless a history left another so."""
        found = []
        for side, (worth, best) in enumerate(zip(self._worth, self._best)):
            agents = slice(None) if self._has_history else self._agents(side, last)
            unfair = worth[agents] - sum(best[:, agents]) > worth.diagonal()
            if np.count_nonzero(unfair):
                envied = np.atleast_1d(np.arange(len(worth))[agents]).tolist()
                found += [Comparison(side, i, envied[row]) for row, i in np.argwhere(np.atleast_2d(unfair)).tolist()]
        return [*self._repeated, *sorted(found)]

    def risen(self, earlier: Self, since: Sequence[Step]) -> list[Comparison]:
        added = [now - before for now, before in zip(self._worth, earlier._worth)]
        return [
            Comparison(side, i, j)
            for side, gain in enumerate(added)
            for i, j in np.argwhere((gain > gain.diagonal()).T).tolist()
        ]
