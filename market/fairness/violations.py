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


Violation = Comparison | Repeat | FalsePredicate | Dominated  # a comparison whose envy is above its allowance
