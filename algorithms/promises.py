"""What an algorithm may promise about itself, so that a check can skip work."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

from ..market.support.errors import InputError, shown
from .state import State

Function = TypeVar("Function", bound=Callable[..., object])
Summary = Callable[[State], Hashable]
REMEMBERS = "steered only by what it declares that it remembers"


@dataclass(frozen=True)
class Promises:
    anonymous: bool = False
    memoryless: bool = False
    guided_only_by_positive_envy: bool = False  # envy matters to it only by passing a bound that is at least 0
    remembers: Summary | None = None

    @property
    def merges(self) -> bool:
        """Whether there is a summary of the past. That of `memoryless` is the envy and the allowances."""
        return self.memoryless or self.remembers is not None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name, promised in vars(self).items() if promised)

    def __str__(self) -> str:
        return ", ".join(map(in_words, self.names))

    def __call__(self, algorithm: Function) -> Function:
        # functools.wraps copies attributes to wrappers, which promised nothing: so record who did.
        setattr(algorithm, "_ef1_promises", (algorithm, self))  # noqa: B010
        return algorithm


def in_words(promise: str) -> str:
    return REMEMBERS if promise == "remembers" else promise.replace("_", " ")


def declare(
    *, anonymous: bool = False, memoryless: bool = False, remembers: Summary | None = None
) -> Callable[[Function], Function]:
    """Make promises about a matching algorithm that let `check_algorithm` skip work.

    - `remembers` is a function that sums up a state as a hashable value. From two states with the same summary and the
      same values, the algorithm can make the same steps, and those lead to the same summaries again. The function
      cannot call `pick`, and does not get your class's instance, so it must work from `state.past`.
    - `memoryless` is that promise, with the envies and the allowances as the summary. Either lets a test go on for all
      time.
    - `anonymous` promises that if the agents are renamed, or equal sides are swapped, then the steps that the algorithm
      can make are renamed in the same way. One market is then tested in place of all its renamings.

    Random runs put each promise to a test, but cannot prove it. A verdict that rests on one says so.

    >>> from ef1.algorithms import declare
    >>> from ef1.market import MarketClass
    >>> from ef1.verify import check_algorithm
    >>> @declare(remembers=lambda state: len(state.past) % 2)
    ... def alternate(state):
    ...     return [0, 1] if len(state.past) % 2 else [1, 0]
    >>> check_algorithm(alternate, MarketClass("2x2", "0,1"), horizon="forever").verdict
    'pass'
    """
    if remembers is not None and not callable(remembers):
        raise InputError(f"remembers must be a function from a state to its summary, not {shown(remembers)}")
    return Promises(anonymous, memoryless, remembers=remembers)


def promises_of(algorithm: object) -> Promises:
    """Those of a function or method; or of a class, on itself or on its `__call__`, which its instances share."""
    kind = algorithm if isinstance(algorithm, type) else type(algorithm)
    for candidate in (getattr(algorithm, "__func__", algorithm), kind, vars(kind).get("__call__")):
        owner, promises = getattr(candidate, "_ef1_promises", (None, None))
        if owner is candidate and isinstance(promises, Promises):
            return promises
    return Promises()
