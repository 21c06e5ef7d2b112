"""What an algorithm may promise about itself, so that a check can skip work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])


@dataclass(frozen=True)
class Promises:
    anonymous: bool = False
    memoryless: bool = False
    guided_only_by_positive_envy: bool = False  # envy matters to it only by passing a bound that is at least 0

    def __str__(self) -> str:
        return ", ".join(name.replace("_", " ") for name, promised in vars(self).items() if promised)

    def __call__(self, algorithm: Function) -> Function:
        # functools.wraps copies attributes to wrappers, which promised nothing: so record who did.
        setattr(algorithm, "_ef1_promises", (algorithm, self))  # noqa: B010
        return algorithm


def declare(*, anonymous: bool = False, memoryless: bool = False) -> Callable[[Function], Function]:
    """Promise what lets `check_algorithm` skip work. It is spot-checked, and a verdict that rests on it says so.

    `anonymous`: renaming the agents, or swapping equal sides, renames the set of steps that the
    algorithm can return over all picks. `memoryless`: that set depends on this step's values, the
    envy and the allowances, and not otherwise on the past.
    """
    return Promises(anonymous, memoryless)


def promises_of(algorithm: object) -> Promises:
    """Those of a function or method; or of a class, on itself or on its `__call__`, which its instances share."""
    kind = algorithm if isinstance(algorithm, type) else type(algorithm)
    for candidate in (getattr(algorithm, "__func__", algorithm), kind, vars(kind).get("__call__")):
        owner, promises = getattr(candidate, "_ef1_promises", (None, None))
        if owner is candidate and isinstance(promises, Promises):
            return promises
    return Promises()
