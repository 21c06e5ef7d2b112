"""What can be wrong after a step that is allowed."""

from dataclasses import dataclass

from ..model.profile import Pair
from .notions.notion import Comparison


@dataclass(frozen=True)
class Repeat:
    """A pair is made again under --no-repeats."""

    pair: Pair


@dataclass(frozen=True)
class FalsePredicate:
    """A user's predicate does not hold."""


Violation = Comparison | Repeat | FalsePredicate  # a comparison is one whose envy is above its allowance
