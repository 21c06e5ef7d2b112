"""A valuation profile: everyone's values on one step (paper, section 2)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, permutations
from typing import Literal, Self

from .values import Value, common_denominator

Matrix = tuple[tuple[Value, ...], ...]
Pair = tuple[int, int]  # (left index, right index)
Step = tuple[Pair, ...]
Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")


def transposed(rows: Iterable[Iterable[Value]]) -> Matrix:
    return tuple(zip(*rows))


def seen_from(side: int, step: Iterable[Pair]) -> list[Pair]:
    """A step as (agent on this side, partner) pairs. Side 0 is left, side 1 right."""
    return [(pair[side], pair[1 - side]) for pair in step]


@dataclass(frozen=True)
class Profile:
    """`left[i][k]` is left agent i's value for right agent k; `right[k][i]` is k's value for i."""

    left: Matrix
    right: Matrix
    # What a reader knows besides, and sets with `noted`. It plays no part in equality.
    absent = (frozenset[int](), frozenset[int]())  # by side: those who have no row on this step, and value it at 0
    without_rows = absent  # the same, where nobody can be absent, so that their values were filled in
    from_floats = False  # or from decimals. Amounts are then shown as decimals
    from_arrays = False  # agents are then shown with the numbers of their rows
    is_lazy = False  # the exact values are worked out only if somebody asks for them all

    def noted(self, **facts: object) -> Self:
        vars(self).update(facts)
        return self

    def value(self, side: int, agent: int, partner: int) -> Value:
        return self.sides[side][agent][partner]

    @cached_property
    def least(self) -> Value:
        return min(self.values)

    @property
    def sides(self) -> tuple[Matrix, Matrix]:
        return self.left, self.right

    @cached_property
    def size(self) -> tuple[int, int]:
        return len(self.left), len(self.right)

    def entries(self) -> Iterator[Value]:
        return chain.from_iterable(chain(self.left, self.right))

    @cached_property
    def values(self) -> frozenset[Value]:
        return frozenset(self.entries())

    @cached_property
    def denominator(self) -> int:
        return common_denominator(self.values)

    def is_symmetric(self) -> bool:
        return self.left == transposed(self.right)

    def times(self, scale: int) -> "Profile":
        """The profile in whole numbers; `scale` must be a multiple of the denominator."""
        if scale == 1:
            return self
        left, right = (
            tuple(tuple(v.numerator * (scale // v.denominator) for v in row) for row in side) for side in self.sides
        )
        return Profile(left, right)


def rivals(size: tuple[int, int]) -> list[tuple[int, int, int]]:
    """Every (side, i, j) with two different agents of one side."""
    return [(side, i, j) for side in (0, 1) for i, j in permutations(range(size[side]), 2)]
