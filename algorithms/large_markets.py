"""Envy in numpy, so that a step in a large market costs little more than finding a matching."""

from collections.abc import Iterable, Iterator
from math import floor, lcm
from typing import NamedTuple

import numpy as np

from ..market.model.arrays import arrays_of
from ..market.model.profile import SIDES, Matrix, Pair, Profile, Side, Step, seen_from
from ..market.model.values import Value, magnitude, unscaled
from ..market.support.array_types import Flags, Ints, Whole
from .tentative import NOBODY, TentativeStep


class ScaledEnvy(NamedTuple):
    """Each side's envy matrix, as whole multiples of 1/scale."""

    sides: tuple[Whole, ...]
    scale: int = 1
    largest: int = 0  # a bound on the entries

    @staticmethod
    def start(size: tuple[int, int]) -> "ScaledEnvy":
        return ScaledEnvy(tuple(np.zeros((n, n), dtype=np.int64) for n in size))

    def beside(self, profile: Profile, matches_each: int = 1) -> "tuple[ScaledEnvy, tuple[Whole, ...]]":
        """The envy and a step's values on one scale, with room for adding the two."""
        envy, scale = self.sides, lcm(self.scale, profile.denominator)
        values: tuple[Whole, ...] = arrays_of(profile)
        largest = self.largest * (scale // self.scale) + matches_each * int(magnitude(profile.values) * scale)
        if max(scale, largest) >= 2**61 or values[0].dtype == object:
            values, envy = (tuple(side.astype(object) for side in both) for both in (values, envy))
        if scale != profile.denominator:
            values = tuple(side * (scale // profile.denominator) for side in values)
        if scale != self.scale:
            envy = tuple(side * (scale // self.scale) for side in envy)
        return ScaledEnvy(envy, scale, largest), values

    def after(self, profile: Profile, step: Step) -> "ScaledEnvy":
        crowded = len(step) - min(len(set(agents)) for agents in zip(*step)) if step else 0
        envy, values = self.beside(profile, 1 + crowded)
        return envy._replace(sides=tuple(_envy_after(envy.sides[s], values[s], seen_from(s, step)) for s in (0, 1)))

    def exact(self, side: int) -> Matrix:
        return tuple(tuple([unscaled(entry, self.scale) for entry in row]) for row in self.sides[side].tolist())


def _envy_after(envy: Whole, values: Whole, matches: list[Pair]) -> Whole:
    if len(matches) == len(envy) == len(dict(matches)):
        return _envy_after_round(envy, values, np.array([partner for _, partner in sorted(matches)]))
    envy = envy.copy()
    for agent, partner in matches:
        envy[:, agent] += values[:, partner]
        envy[agent] -= values[agent, partner]
    return envy


def _envy_after_round(envy: Whole, values: Whole, partners: Ints) -> Whole:
    gains = values.take(partners, axis=1)
    result: Whole = envy + gains - gains.diagonal()[:, None]
    return result


class LargeTentativeStep(TentativeStep):
    """Keeps the pairs whose envy is above the bound last asked about. A swap changes only four rows and columns."""

    def __init__(self, profile: Profile, envy: ScaledEnvy, step: Iterable[Pair], must_progress: bool) -> None:
        super().__init__(profile.size, step, must_progress)
        self._envy, self._values = envy.beside(profile)
        self._arrays = [np.array(side) for side in self._partners]
        self._bound: int | None = None
        self._above: list[Flags] = []  # by side, `[i, j]`
        self._counts: list[Ints] = []  # of each row of that

    def envy_above(self, bound: Value) -> Iterator[tuple[Side, int, int]]:
        if (whole := floor(bound * self._envy.scale)) != self._bound:
            self._bound, self._above = whole, [self._all_above(side, whole) for side in (0, 1)]
            self._counts = [above.sum(axis=1) for above in self._above]
        for side, above, counts in zip(SIDES, self._above, self._counts):
            for i in counts.nonzero()[0].tolist():
                yield from ((side, i, j) for j in above[i].nonzero()[0].tolist())

    def swap(self, side: Side, i: int, j: int) -> None:
        super().swap(side, i, j)
        ours = SIDES.index(side)
        theirs = [k for k in (self._partners[ours][i], self._partners[ours][j]) if k != NOBODY]
        for changed, agents in ((ours, [i, j]), (1 - ours, theirs)):
            self._arrays[changed][agents] = [self._partners[changed][agent] for agent in agents]
            if self._bound is not None:
                self._refresh(changed, agents, self._bound)

    def _own(self, side: int) -> Whole:
        """What each agent's own match is worth to it, or 0."""
        partners = self._arrays[side]
        own: Whole = self._values[side][np.arange(len(partners)), partners] * (partners != NOBODY)
        return own

    def _all_above(self, side: int, bound: int) -> Flags:
        envy, values, partners = self._envy.sides[side], self._values[side], self._arrays[side]
        matched = np.flatnonzero(partners != NOBODY)
        if len(matched) == len(partners):
            return _envy_after_round(envy, values, partners) > bound
        above = np.zeros(envy.shape, dtype=bool)
        above[:, matched] = envy[:, matched] + values[:, partners[matched]] - self._own(side)[:, None] > bound
        return above

    def _refresh(self, side: int, agents: list[int], bound: int) -> None:
        envy, values, partners = self._envy.sides[side], self._values[side], self._arrays[side]
        above, counts, own, matched = self._above[side], self._counts[side], self._own(side), partners != NOBODY
        for agent in agents:
            column = (envy[:, agent] + values[:, partners[agent]] - own > bound) & matched[agent]
            counts += column
            counts -= above[:, agent]
            above[:, agent] = column
            above[agent] = (envy[agent] + values[agent].take(partners) - own[agent] > bound) & matched
            counts[agent] = np.count_nonzero(above[agent])
