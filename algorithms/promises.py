"""What an algorithm may promise about itself, so that a check can skip work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from .state import Algorithm

Function = TypeVar("Function", bound=Callable[..., object])


@dataclass(frozen=True)
class Promises:
    anonymous: bool = False
    memoryless: bool = False
    blind_to_credit: bool = False  # envy matters to it only by passing a bound that is at least 0

    def __str__(self) -> str:
        return ", ".join(name.replace("_", " ") for name, promised in vars(self).items() if promised)

    def __call__(self, algorithm: Function) -> Function:
        # functools.wraps copies attributes to wrappers, which promised nothing: so record who did.
        vars(algorithm)["_ef1_promises"] = algorithm, self
        return algorithm


def declare(*, anonymous: bool = False, memoryless: bool = False) -> Callable[[Function], Function]:
    """Promise what lets `check_algorithm` skip work. A verdict that rests on a promise says so.

    `anonymous`: renaming the agents, or swapping equal sides, renames the set of steps that the
    algorithm can return over all picks. `memoryless`: that set depends on this step's values and the
    envy so far, and not otherwise on `state.past`.
    """
    return Promises(anonymous, memoryless)


def promises_of(algorithm: Algorithm) -> Promises:
    owner, promises = getattr(algorithm, "_ef1_promises", (None, None))
    return promises if owner is algorithm and isinstance(promises, Promises) else Promises()
