"""States of envy as a few long integers, with many amounts side by side, so that one operation treats them all.

Each amount has a field: a guard bit, and then the amount plus a bias. Subtracting two such integers leaves a field's
guard bit standing unless the difference is negative.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ....market.model.profile import Step
from ....market.model.values import Value
from ....market.support.deadline import Deadline

Packed = tuple[int, ...]
DEPTH_BITS = 25  # fields have room for more steps than fit in memory


class Move(NamedTuple):
    """A step, with what it does to a state. Each packing fills in the parts that it uses."""

    step: Step
    rises: int = 0  # what it adds to the envies
    falls: int = 0  # what it takes from them, where that is kept apart
    if_kept: int = 0  # EFk: less a state, this keeps a pair's guard bit if it is fair with the new match kept
    if_removed: int = 0  # and this, if it is fair with the new match removed
    reliefs: tuple[int, ...] = ()
    pairs: int = 0  # a bit for each that it makes, if they must not be repeated
    blocks: "tuple[Move, ...]" = ()  # under several requirements
    profile: int | None = None  # its number, where no amounts can say what the step does

    @property
    def effect(self) -> Hashable:
        """Moves with the same effect lead from a state to the same state."""
        if self.profile is not None:
            return self.profile, self.step
        return self.rises, self.falls, self.reliefs, self.pairs, tuple(block.effect for block in self.blocks)


class Packing(ABC):
    """A form of states. Under a single requirement, the first integer of a state holds the envies."""

    start: Packed
    top: int  # the most that a match adds to an envy
    bits: int  # in one of the integers
    state_bytes: int
    cost = 6  # of testing a move, against EFk's own form
    # A state's hardness has a field for everything that must not rise if steps are to be repeated for ever.
    hardness_guards: int
    can_loop: bool

    @abstractmethod
    def move(self, profile: int, step: Step) -> Move: ...

    @abstractmethod
    def after(self, state: Packed, move: Move) -> Packed: ...

    @abstractmethod
    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]: ...

    @abstractmethod
    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterable[Step]:
        """Allowed steps, one at a time, among which are all the fair ones. An empty one is a pause in a long search."""

    @abstractmethod
    def hardness(self, state: Packed) -> int: ...

    @abstractmethod
    def tension(self, state: Packed) -> int:
        """States with less of it tend to last longer."""

    @abstractmethod
    def forget(self, state: Packed, credit: int) -> Packed:
        """A state that is no easier, with no envy below -credit."""

    @abstractmethod
    def envies(self, state: Packed) -> list[int]: ...

    @abstractmethod
    def standing(self, state: Packed) -> Sequence[Sequence[Value]]:
        """Its rows, as the checker's `Standings` has them."""

    def is_asked_next(self, state: Packed) -> bool:
        """Whether fairness is asked after the next step, so that `candidates` can leave some out."""
        return True

    def difficulty(self, state: Packed) -> int:
        """If `can_loop`, a state with no field greater than another's has all the fair futures of that one.

        Unlike the hardness it serves for any two states, and not only for one and a later one.
        """
        return self.hardness(state)

    @property
    def difficulty_guards(self) -> int:
        return self.hardness_guards

    def ceiling(self, state: Packed) -> int:
        """What `loop_start` needs to know of a state on the path."""
        return self.hardness(state) | self.hardness_guards

    def loop_start(self, ceilings: Sequence[int], state: Packed) -> int | None:
        """The first earlier state that is nowhere easier than this one. The steps since then can repeat for ever."""
        hardness, guards = self.hardness(state), self.hardness_guards
        for depth, ceiling in enumerate(ceilings if self.can_loop else ()):
            if (ceiling - hardness) & guards == guards:
                return depth
        return None


class Fields(Packing):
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

    def envies(self, state: Packed) -> list[int]:
        return self.amounts(state[0])

    def amounts(self, level: int) -> list[int]:
        """The fields, less the bias."""
        bits, bias = format(level, f"0{self.bits}b"), 1 << self.width - 2
        return [int(bits[at : at + self.width], 2) - bias for at in range(0, self.bits, self.width)][::-1]
