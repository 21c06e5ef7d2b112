"""States of envy as a few long integers, with many amounts side by side, so that one operation treats them all.

Each amount has a field: a guard bit, and then the amount plus a bias. Subtracting two such integers leaves a field's
guard bit standing unless the difference is negative.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Protocol

from ....market.model.profile import Step
from ....market.model.values import Value
from ....market.support.deadline import Deadline

Packed = tuple[int, ...]
DEPTH_BITS = 25  # fields have room for more steps than fit in memory


class Move(Protocol):
    @property
    def step(self) -> Step: ...

    @property
    def effect(self) -> Hashable:
        """Moves with the same effect lead from a state to the same state."""


class Packing(Protocol):
    """States as a few long integers. The first holds the envies."""

    start: Packed
    top: int  # the most that a match adds to an envy
    bits: int  # in one of the integers
    state_bytes: int

    def move(self, profile: int, step: Step) -> Move: ...
    def after(self, state: Packed, move: Move) -> Packed: ...
    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]: ...

    def candidates(self, state: Packed, profile: int, deadline: "Deadline") -> Iterable[Step]:
        """Allowed steps, one at a time, among which are all the fair ones. An empty one is a pause in a long search."""

    def ceiling(self, state: Packed) -> int:
        """What `loop_start` needs to know of a state on the path."""

    def loop_start(self, ceilings: Sequence[int], state: Packed) -> int | None:
        """The first earlier state that is nowhere easier than this one. The steps since then can repeat for ever."""

    def tension(self, state: Packed) -> int:
        """States with less of it tend to last longer."""

    def forget(self, state: Packed, credit: int) -> Packed:
        """A state that is no easier, with no envy below -credit."""

    def amounts(self, level: int) -> list[int]: ...

    def standing(self, state: Packed) -> list[list[Value]]:
        """As in `Standings`."""


class Fields:
    """So many amounts, each of which a step changes by at most `top`."""

    def __init__(self, count: int, top: int) -> None:
        self.top, self.width = top, top.bit_length() + DEPTH_BITS + 2
        self.bits, self.ones = count * self.width, self._ones(count)
        self.guards, self.bias = self.ones << self.width - 1, self.ones << self.width - 2

    def _ones(self, fields: int) -> int:
        return ((1 << fields * self.width) - 1) // ((1 << self.width) - 1)

    def above(self, amounts: int, floor: int) -> int:
        """In each field, how far `amounts` is above `floor`, or 0."""
        difference = (amounts | self.guards) - floor
        signs = difference & self.guards
        return difference & (signs - (signs >> self.width - 1))

    def tension(self, state: Packed) -> int:
        """A convex measure of envy: states with less of it tend to last longer."""
        envy, near = state[0], self.bias - self.top * self.ones
        return (3 * self.above(envy, self.bias) + self.above(envy, near)) % ((1 << self.width) - 1)

    def amounts(self, level: int) -> list[int]:
        """The fields, less the bias."""
        bits, bias = format(level, f"0{self.bits}b"), 1 << self.width - 2
        return [int(bits[at : at + self.width], 2) - bias for at in range(0, self.bits, self.width)][::-1]
