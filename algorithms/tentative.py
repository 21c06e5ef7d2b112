"""A step that an algorithm can still change: the paper's x^t, before MakeMatch."""

from collections.abc import Iterable, Iterator
from math import floor

import numpy as np

from ..market.model.profile import SIDES, Pair, Side
from ..market.model.values import Value
from ..market.support.array_types import Flags, Ints, Whole
from .history import Scaled, envy_after_round
from .picking import EndlessLoop

_NOBODY = -1


class TentativeStep:
    """Made by `state.tentative`. A swap takes O(n) time, with the envy brought up to date."""

    def __init__(self, scaled: Scaled, step: Iterable[Pair], must_progress: bool) -> None:
        self._values, self._envy, self._scale = scaled
        left, right = np.array(list(step), dtype=np.int64).reshape(-1, 2).T
        self._partners: list[Ints] = [np.full(len(side), _NOBODY) for side in self._envy]
        self._partners[0][left], self._partners[1][right] = right, left
        if any(np.count_nonzero(side != _NOBODY) < len(left) for side in self._partners):
            raise ValueError("a tentative step matches an agent twice")
        self._seen = {self._partners[0].tobytes()} if must_progress else None
        self._bound: int | None = None
        self._above: list[Flags] = []  # by side, `[i, j]`: the envy is above the bound
        self._counts: list[Ints] = []  # of each row of that

    @property
    def pairs(self) -> list[Pair]:
        """The step as it stands, to return."""
        return [(i, k) for i, k in enumerate(self._partners[0].tolist()) if k != _NOBODY]

    def has_envy_above(self, bound: Value) -> bool:
        self._watch(bound)
        return bool(self._counts[0].any() or self._counts[1].any())

    def envy_above(self, bound: Value) -> Iterator[tuple[Side, int, int]]:
        """Each (side, i, j) where this step matches j, and leaves v_i(X_j) - v_i(X_i) above the bound."""
        self._watch(bound)
        for side, above, counts in zip(SIDES, self._above, self._counts):
            for i in counts.nonzero()[0].tolist():
                yield from ((side, i, j) for j in above[i].nonzero()[0].tolist())

    def swap(self, side: Side, i: int, j: int) -> None:
        """Two agents of a side trade their matches. If only j has one, i takes j's place."""
        ours = SIDES.index(side)
        partners, back = self._partners[ours], self._partners[1 - ours]
        partners[i], partners[j] = partners[j], partners[i]
        moved = [agent for agent in (i, j) if partners[agent] != _NOBODY]
        back[partners[moved]] = moved
        if self._seen is not None:
            if (step := self._partners[0].tobytes()) in self._seen:
                raise EndlessLoop
            self._seen.add(step)
        if self._bound is not None:
            self._refresh(ours, [i, j])
            self._refresh(1 - ours, partners[moved].tolist())

    def _watch(self, bound: Value) -> None:
        if (whole := floor(bound * self._scale)) != self._bound:
            self._bound, self._above = whole, []
            for envy, values, partners in zip(self._envy, self._values, self._partners):
                matched = np.flatnonzero(partners != _NOBODY)
                if len(matched) == len(partners):
                    above = envy_after_round(envy, values, partners) > whole
                else:
                    above = np.zeros(envy.shape, dtype=bool)
                    after = envy[:, matched] + values[:, partners[matched]] - _own(values, partners)[:, None]
                    above[:, matched] = after > whole
                self._above.append(above)
            self._counts = [above.sum(axis=1) for above in self._above]

    def _refresh(self, side: int, agents: list[int]) -> None:
        """Only the rows and columns of agents with new partners change."""
        values, envy, partners = self._values[side], self._envy[side], self._partners[side]
        above, counts, own = self._above[side], self._counts[side], _own(values, partners)
        matched = partners != _NOBODY
        for agent in agents:
            column = (envy[:, agent] + values[:, partners[agent]] - own > self._bound) & matched[agent]
            counts += column
            counts -= above[:, agent]
            above[:, agent] = column
            above[agent] = (envy[agent] + values[agent].take(partners) - own[agent] > self._bound) & matched
            counts[agent] = np.count_nonzero(above[agent])


def _own(values: Whole, partners: Ints) -> Whole:
    """What each agent's own match is worth to it, or 0."""
    own: Whole = values[np.arange(len(partners)), partners] * (partners != _NOBODY)
    return own
