"""Any notion, kept up to date one step at a time. It assumes nothing about the state that it starts from."""

from collections.abc import Iterable
from copy import copy
from typing import Self

from ...model.played import PlayedMarket
from ...model.profile import Pair, Profile, Step
from ...support.deadline import checkpoint
from .comparisons import Comparisons


class Ledger:
    """`envies` and `reliefs` go by the number of the comparison."""

    passes = 2  # in the first, an allowance may still fall

    def __init__(self, played: PlayedMarket) -> None:
        self.comparisons, self.no_repeats = Comparisons(played), played.rules.no_repeats
        self.envies = [0] * len(self.comparisons.all)
        self.reliefs = [self.comparisons.no_reliefs] * len(self.envies)
        self.unfair: set[int] = set()
        self.made: set[Pair] = set()  # kept only if pairs must not repeat
        self.repeated: list[Pair] = []  # by the last step
        for profile, step in played.history:
            self.add(profile, step)

    def add(self, profile: Profile, step: Step) -> None:
        envies, reliefs = self.envies, self.reliefs
        for pair in step:
            checkpoint()
            for number, rise, relief in self.comparisons.effects(profile, pair):
                envies[number] += rise
                if relief is not None:
                    reliefs[number] = self.comparisons.with_relief(reliefs[number], relief)
                (self.unfair.add if envies[number] > sum(reliefs[number]) else self.unfair.discard)(number)
        if self.no_repeats:
            self.repeated = [pair for pair in step if pair in self.made]
            self.made.update(step)

    def copy(self) -> Self:
        twin = copy(self)
        twin.envies, twin.reliefs = self.envies.copy(), self.reliefs.copy()
        twin.unfair, twin.made = self.unfair.copy(), self.made.copy()
        return twin

    def after(self, profile: Profile, step: Step) -> Self:
        twin = self.copy()
        twin.add(profile, step)
        return twin

    def envy(self, *comparison: int | None) -> int:
        return self.envies[self.comparisons.numbers[comparison]]

    def allowance(self, *comparison: int | None) -> int:
        reliefs = self.reliefs[self.comparisons.numbers[comparison]]
        return 0 if reliefs == self.comparisons.no_reliefs else sum(reliefs)

    def violations(self, last: Step) -> list[tuple[int | None, ...]]:
        return [*self.repeated, *(self.comparisons.all[n] for n in sorted(self.unfair))]

    def risen(self, earlier: Self, since: Iterable[Step]) -> list[tuple[int | None, ...]]:
        return [each for each, now, before in zip(self.comparisons.all, self.envies, earlier.envies) if now > before]

    def key(self) -> object:
        return self.envies, self.reliefs, self.made


quick_ledger = Ledger
