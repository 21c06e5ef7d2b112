"""How a run answers `state.pick`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from random import Random
from typing import Generic, Protocol, TypeVar

from ..market.model.arguments import checked_seed

Option = TypeVar("Option")


class Picker(Protocol):
    def __call__(self, options: Iterable[Option], /) -> Option: ...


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
    random = Random(checked_seed(seed))

    def pick(options: Iterable[Option]) -> Option:
        if isinstance(options, TooManyToList):
            drawn: Option = options.draw(random)
            return drawn
        if listed := list(in_order(options)):
            return random.choice(listed)
        raise ValueError(NO_OPTIONS)

    return pick


def picker_for(seed: int | None) -> Picker:
    return first_option if seed is None else seeded_picker(seed)


class EndlessLoop(Exception):
    """The picks of a swap loop came back to a tentative step that it had left."""
