"""What can be wrong after a step that is allowed."""

from dataclasses import dataclass
from typing import NamedTuple

from ..model.profile import Pair
from .notions.notion import Comparison


@dataclass(frozen=True)
class Repeat:
    """A pair is made again under --no-repeats."""

    pair: Pair


@dataclass(frozen=True)
class FalsePredicate:
    """A user's predicate does not hold."""


class Dominated(NamedTuple):
    """The schedule is not Pareto optimal."""

    requirement: int = 0  # its place among those of the rules


class FalseDefinition(NamedTuple):
    """A user's definition does not hold for a side."""

    side: int
    requirement: int = 0


# A comparison stands for an envy that is above its allowance.
Violation = Comparison | Repeat | FalsePredicate | Dominated | FalseDefinition
