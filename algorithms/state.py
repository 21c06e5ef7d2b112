"""What an algorithm sees, and what it may declare about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any, Generic, TypeVar

from ..market.model.profile import Matrix, Pair, Profile, Step
from ..market.model.values import unscaled
from .history import History, Scaled

Option = TypeVar("Option")
Function = TypeVar("Function", bound=Callable[..., Any])
Picker = Callable[[Iterable[Any]], Any]


class EndlessLoop(Exception):
    """A swap loop came back to a tentative step that it had left."""


class State:
    """The argument of an algorithm, which returns its step as (left index, right index) pairs.

    `left[i][k]` and `right[k][i]` are this step's values, and `past` holds the steps so far.
    """

    def __init__(self, profile: Profile, history: History, picker: Picker) -> None:
        self.left: Matrix = profile.left
        self.right: Matrix = profile.right
        self.past: Sequence[Step] = history.past
        self._profile, self._history, self._picker = profile, history, picker

    def pick(self, options: Iterable[Option]) -> Option:
        """Any one of the options. A run takes the first or a seeded one; a check explores them all."""
        chosen: Option = self._picker(options)
        return chosen

    @cached_property
    def left_envy(self) -> Matrix:
        """`left_envy[i][j]` is v_i(X_j) - v_i(X_i) before this step."""
        return self._envy(0)

    @cached_property
    def right_envy(self) -> Matrix:
        """The same for the right side."""
        return self._envy(1)

    def _envy(self, side: int) -> Matrix:
        _, envy, scale = self._scaled
        return tuple(tuple(unscaled(entry, scale) for entry in row) for row in envy[side].tolist())

    @cached_property
    def _scaled(self) -> Scaled:
        return self._history.scaled(self._profile)


Algorithm = Callable[[State], Iterable[Pair]]


class TooManyToList(ABC, Generic[Option]):
    """Options from which a seeded run draws one without listing them."""

    @abstractmethod
    def __iter__(self) -> Iterator[Option]: ...

    @abstractmethod
    def draw(self, random: Random) -> Option: ...


NO_OPTIONS = "state.pick was given no options"


def in_order(options: Iterable[Option]) -> Iterable[Option]:
    """A set's order can differ from one process to the next, and a pick must be replayable."""
    return sorted(options, key=repr) if isinstance(options, set | frozenset) else options


def first_option(options: Iterable[Option]) -> Option:
    for option in in_order(options):
        return option
    raise ValueError(NO_OPTIONS)


def seeded_picker(seed: int) -> Picker:
    random = Random(seed)

    def pick(options: Iterable[Any]) -> Any:
        if isinstance(options, TooManyToList):
            return options.draw(random)
        if listed := list(in_order(options)):
            return random.choice(listed)
        raise ValueError(NO_OPTIONS)

    return pick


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
