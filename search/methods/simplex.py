"""Find non-negative numbers that satisfy some inequalities, or weights under which those contradict each other.

This is the dual simplex method, in whole numbers. It stands at a corner, where as many inequalities are tight as there
are unknowns, and begins with all unknowns at 0. It takes an inequality that the corner breaks, and writes it as a
combination of the tight ones. If no weight in that is positive, those inequalities cannot all hold. Otherwise the
broken one takes the place of a tight one, chosen so that the sum of the unknowns rises least.

Every inequality has 0 on its right, so solutions can be scaled, and "above 0" can be asked as "at least 1". The inverse
of the tight rows is kept times their determinant, which makes every division exact (Bareiss). The systems are tiny and
many, so a general solver would spend its time on taking them in, and would answer in floats.
"""

from array import array
from collections.abc import Callable, MutableSequence, Sequence
from functools import cache
from math import gcd
from typing import NamedTuple

from ...market.support.deadline import check_limits
from ...verify.runtime.compiled import compiled

_SOLVED, _CONTRADICTORY, _TOO_LARGE = range(3)
_GREATEST_COEFFICIENT, _GREATEST_ENTRY = 2**12, 2**28  # with fewer than 2**10 unknowns, no product then passes 2**63
_WORK_BEFORE_COMPILING = 30_000  # rows times unknowns, over all calls: about as long as loading compiled code takes
Numbers = MutableSequence[int]


class Contradiction(NamedTuple):
    rows: list[int]  # as they were chosen
    weights: list[int]


class _Basis(NamedTuple):
    inverse: Numbers  # its column k is the direction that loosens only the tight row k
    corner: Numbers
    tight: Numbers  # a chosen row, or 0 where an unknown is at its bound. The last entry is for the broken row
    weights: Numbers


class Inequalities:
    """Rows of coefficients, numbered from 1. Choosing r asks for "row r is above 0", and -r for "at most 0"."""

    def __init__(self, width: int) -> None:
        self.width, self._rows, self._work = width, [0] * width, 0
        self._words: array[int] | None = array("q", self._rows)  # the same, while they fit

    @property
    def coefficients(self) -> list[int]:
        return self._rows[self.width :]

    @property
    def has_worked_long(self) -> bool:
        """So that compiled code is worth loading."""
        return self._work > _WORK_BEFORE_COMPILING

    def add(self, row: Sequence[int]) -> int:
        self._rows += row
        if self._words is not None and max(map(abs, row)) < _GREATEST_COEFFICIENT:
            self._words.extend(row)
        else:
            self._words = None
        return len(self._rows) // self.width - 1

    def solve(self, chosen: Sequence[int]) -> list[int] | Contradiction:
        """The same answer comes from compiled code and from plain Python."""
        width, outcome = self.width, _TOO_LARGE
        sizes = width * width, width, width + 1, width + 1
        self._work += len(chosen) * width
        if self._words is not None and self.has_worked_long:
            basis = _Basis(*(array("q", bytes(8 * size)) for size in sizes))
            outcome = _compiled_pivots()(self._words, array("q", chosen), basis, _GREATEST_ENTRY)
        if outcome == _TOO_LARGE:
            check_limits()
            outcome = _pivots(self._rows, chosen, basis := _Basis(*([0] * size for size in sizes)), 0)
        _, corner, tight, weights = basis
        if outcome == _SOLVED:
            return list(corner)
        used = [(row, weight) for row, weight in zip(tight, weights) if row and weight]
        common = gcd(*(weight for _, weight in used))
        return Contradiction([row for row, _ in used], [weight // common for _, weight in used])


def _pivots(rows: Sequence[int], chosen: Sequence[int], basis: _Basis, most: int) -> int:
    """It gives up if an entry grows past `most`, unless that is 0."""
    inverse, corner, tight, weights = basis
    width, determinant = len(corner), 1
    for k in range(width):
        inverse[k * width + k] = 1
    while True:
        worst, broken, negative = 0, 0, -1
        for j in range(width - 1, -1, -1):
            negative = j if corner[j] < 0 else negative
        for row in chosen:
            if negative >= 0:
                break
            total = 0
            for j in range(width):
                total += rows[abs(row) * width + j] * corner[j]
            if (short := determinant - total if row > 0 else total) > worst:
                worst, broken = short, row
        if not broken and negative < 0:
            return _SOLVED

        leaving, least = -1, 0
        for k in range(width):
            weight = cost = 0
            for j in range(width):
                weight += rows[abs(broken) * width + j] * inverse[k * width + j]
                cost += inverse[k * width + j]
            weights[k] = weight = inverse[k * width + negative] if negative >= 0 else weight if broken > 0 else -weight
            if most and max(abs(weight), cost) > most:
                return _TOO_LARGE
            if weight > 0:
                ahead = 1 if leaving < 0 else least * weight - cost * weights[leaving]
                for j in range(width):  # a tie is broken as if earlier unknowns cost a little more, so no cycle arises
                    if ahead:
                        break
                    ahead = inverse[leaving * width + j] * weight - inverse[k * width + j] * weights[leaving]
                if ahead > 0:
                    leaving, least = k, cost
        if leaving < 0:
            for k in range(width):
                weights[k] = -weights[k]
            tight[width], weights[width] = broken, determinant
            return _CONTRADICTORY

        tight[leaving] = broken
        for j in range(width):
            corner[j] = 0
            for k in range(width):
                if k != leaving:
                    entry = inverse[k * width + j] * weights[leaving] - inverse[leaving * width + j] * weights[k]
                    inverse[k * width + j] = entry = entry // determinant
                    if most and abs(entry) > most:
                        return _TOO_LARGE
                corner[j] += inverse[k * width + j] if tight[k] > 0 else 0
        determinant = weights[leaving]


@cache
def _compiled_pivots() -> Callable[..., int]:
    return compiled(_pivots)
