"""The ledger for a large market, with a numpy row for each bundle. It is exact, for values that are whole."""

from collections.abc import Iterable
from typing import cast

import numpy as np

from ..model.arrays import arrays_of
from ..model.played import PlayedMarket
from ..model.profile import Profile, Step
from ..model.values import Value
from ..support.deadline import checkpoint
from .ledgers import EfkLedger


class ArrayLedger(EfkLedger):
    """For the audit. Row j of the worth, and of each level of best matches, is what everyone makes of X_j."""

    def __init__(self, played: PlayedMarket) -> None:
        self._worth = [np.zeros((n, n), dtype=np.int64) for n in played.size]
        self._best = [np.zeros((played.rules.up_to, n, n), dtype=np.int64) for n in played.size]

    def add(self, profile: Profile, step: Step) -> None:
        checkpoint()
        for side, values in enumerate(arrays_of(profile)):
            if values.dtype == object and self._worth[side].dtype != object:
                self._worth[side], self._best[side] = self._worth[side].astype(object), self._best[side].astype(object)
            agents, partners = self._agents(side, step), self._agents(1 - side, step)
            gains = values.T[partners]
            self._worth[side][agents] += gains
            for level in self._best[side]:  # each keeps the better match, and hands the other down
                kept = level[agents]
                gains, level[agents] = np.minimum(kept, gains), np.maximum(kept, gains)

    @staticmethod
    def _agents(side: int, step: Step) -> slice | list[int]:
        return slice(step[0][side], step[0][side] + 1) if len(step) == 1 else [pair[side] for pair in step]

    def copy(self) -> "ArrayLedger":
        twin = ArrayLedger.__new__(ArrayLedger)
        twin._worth, twin._best = [side.copy() for side in self._worth], [side.copy() for side in self._best]
        return twin

    def envy(self, side: int, i: int, j: int) -> Value:
        return int(self._worth[side][j, i] - self._worth[side][i, i])

    def allowance(self, side: int, i: int, j: int) -> Value:
        return int(self._best[side][:, j, i].sum())

    def violations(self, last: Step) -> list[tuple[int, int, int]]:
        found = []
        for side, (worth, best) in enumerate(zip(self._worth, self._best)):
            agents = self._agents(side, last)
            unfair = worth[agents] - best[:, agents].sum(axis=0) > worth.diagonal()
            if unfair.any():
                found += [(side, i, last[row][side]) for row, i in np.argwhere(unfair).tolist()]
        return sorted(found)

    def risen(self, earlier: EfkLedger, since: Iterable[Step]) -> list[tuple[int, int, int]]:
        added = [now - before for now, before in zip(self._worth, cast(ArrayLedger, earlier)._worth)]
        return [
            (side, i, j) for side, gain in enumerate(added) for i, j in np.argwhere((gain > gain.diagonal()).T).tolist()
        ]
