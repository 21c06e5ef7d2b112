"""Drive `state.pick` from a script, so that choices can be enumerated and replayed."""

from collections.abc import Iterable, Sequence
from itertools import islice
from random import Random
from typing import cast

from ....algorithms.picking import NO_OPTIONS, Option, first_option, in_order

_DRAWN_FROM = 50  # options, since there may be too many to list


class Script:
    """One combination of choices. Past the end of its numbers it takes the first way."""

    def __init__(self, numbers: Sequence[int] = ()) -> None:
        self.numbers = list(numbers)
        self.taken: tuple[int, ...] = ()  # the number of the option at each pick
        self._has_more: list[bool] = []

    def __call__(self, options: Iterable[Option]) -> Option:
        options = in_order(options)
        if isinstance(options, list | tuple | range) and options:
            number = self.fork(len(options))
            option = options[number]
        else:
            # Lazy options may pick or fork as they are listed. So each is taken or passed over once the next is known.
            remaining = iter(options)
            number, option = 0, first_option(remaining)
            for later in remaining:
                if not self.fork(2):
                    break
                number, option = number + 1, later
        self.taken += (number,)
        return cast(Option, option)

    def fork(self, ways: int) -> int:
        at = len(self._has_more)
        if at == len(self.numbers):
            self.numbers.append(0)
        number = self.numbers[at] = min(self.numbers[at], ways - 1)
        self._has_more.append(number + 1 < ways)
        return number

    def catch_up_with(self, copy: "Script") -> None:
        """A copy of this one has been used in another process."""
        vars(self).update(vars(copy))

    def following(self) -> "Script | None":
        """The next script in depth-first order, or None once every combination has been tried."""
        for at in reversed(range(len(self._has_more))):
            if self._has_more[at]:
                return Script([*self.numbers[:at], self.numbers[at] + 1])
        return None


class Replay(Script):
    """Takes the options with the given numbers; after those the first or, given `random`, one of the first few."""

    def __init__(self, picks: Sequence[int] = (), random: Random | None = None) -> None:
        super().__init__()
        self.picks, self.random = picks, random

    def catch_up_with(self, copy: Script) -> None:
        random = self.random  # which the later steps share
        super().catch_up_with(copy)
        if random and self.random:
            random.setstate(self.random.getstate())
        self.random = random

    def __call__(self, options: Iterable[Option]) -> Option:
        given = self.picks[len(self.taken)] if len(self.taken) < len(self.picks) else None
        wanted = given + 2 if given is not None else _DRAWN_FROM if self.random else 2
        listed = list(islice(in_order(options), wanted))
        if not listed:
            raise ValueError(NO_OPTIONS)
        drawn = self.random.randrange(len(listed)) if given is None and self.random else 0
        self.taken += (min(given or drawn, len(listed) - 1),)
        return listed[self.taken[-1]]
