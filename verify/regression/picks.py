"""Drive `state.pick` from a script of option numbers, so that choices can be replayed and enumerated."""

from collections.abc import Iterable, Sequence
from itertools import islice
from random import Random

from ...algorithms.picking import NO_OPTIONS, Option, in_order

_DRAWN_FROM = 50


class Script:
    """Past the end of the script it takes the first option or, given `random`, one of the first few."""

    def __init__(self, numbers: Sequence[int] = (), random: Random | None = None) -> None:
        self.numbers, self.random = list(numbers), random
        self._has_more: list[bool] = []

    def __call__(self, options: Iterable[Option]) -> Option:
        at = len(self._has_more)
        wanted = self.numbers[at] + 2 if at < len(self.numbers) else _DRAWN_FROM if self.random else 2
        listed = list(islice(in_order(options), wanted))
        if not listed:
            raise ValueError(NO_OPTIONS)
        if at == len(self.numbers):
            self.numbers.append(self.random.randrange(len(listed)) if self.random else 0)
        self.numbers[at] = min(self.numbers[at], len(listed) - 1)
        self._has_more.append(self.numbers[at] + 1 < len(listed))
        return listed[self.numbers[at]]

    def taken(self) -> tuple[int, ...]:
        return tuple(self.numbers[: len(self._has_more)])

    def following(self) -> "Script | None":
        """The next script in depth-first order, or None once every combination has been tried."""
        for at in reversed(range(len(self._has_more))):
            if self._has_more[at]:
                return Script([*self.numbers[:at], self.numbers[at] + 1])
        return None
