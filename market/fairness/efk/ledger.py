"""EFk, kept up to date one step at a time."""

from collections.abc import Iterable
from operator import sub

from ...model.played import PlayedMarket
from ...model.profile import Profile, Step, seen_from
from ...model.values import Value
from ...support.deadline import checkpoint


class Ledger:
    """What every agent makes of every bundle on its own side.

    `worth[side][j][i]` is v_i(X_j), and `best[side][j][i]` holds i's values for the `up_to` best matches
    in X_j. A match keeps the value that it had on its own step.
    """

    passes = 1

    def __init__(self, played: PlayedMarket) -> None:
        self.up_to = played.rules.up_to
        self.worth: list[list[list[Value]]] = [[[0] * n] * n for n in played.size]
        self.best: list[list[list[tuple[Value, ...]]]] = [[[()] * n] * n for n in played.size]

    def add(self, profile: Profile, step: Step) -> None:
        # Rows are replaced and never changed, so that copies can share them.
        for side, values in enumerate(profile.sides):
            worth, best = self.worth[side], self.best[side]
            for j, partner in seen_from(side, step):
                checkpoint()
                gains = [row[partner] for row in values]
                worth[j] = [old + gain for old, gain in zip(worth[j], gains)]
                best[j] = [
                    tuple(sorted((*top, gain), reverse=True)[: self.up_to])
                    if gain and (len(top) < self.up_to or gain > top[-1])
                    else top
                    for top, gain in zip(best[j], gains)
                ]

    def copy(self) -> "Ledger":
        twin = Ledger.__new__(Ledger)
        twin.up_to = self.up_to
        twin.worth, twin.best = [side.copy() for side in self.worth], [side.copy() for side in self.best]
        return twin

    def after(self, profile: Profile, step: Step) -> "Ledger":
        twin = self.copy()
        twin.add(profile, step)
        return twin

    def envy(self, side: int, i: int, j: int) -> Value:
        """v_i(X_j) - v_i(X_i)."""
        return self.worth[side][j][i] - self.worth[side][i][i]

    def allowance(self, side: int, i: int, j: int) -> Value:
        """What i may remove from X_j."""
        return sum(self.best[side][j][i])

    def violations(self, last: Step) -> list[tuple[int, int, int]]:
        """The (side, i, j) that are unfair, if all was fair before `last`: only a grown bundle can be."""
        found = []
        for side, (worth, best) in enumerate(zip(self.worth, self.best)):
            own = [row[i] for i, row in enumerate(worth)]
            for j, _ in seen_from(side, last):
                found += [
                    (side, i, j)
                    for i, (theirs, mine) in enumerate(zip(worth[j], own))
                    if theirs > mine and theirs - sum(best[j][i]) > mine
                ]
        return sorted(found)

    def risen(self, earlier: "Ledger", since: Iterable[Step]) -> list[tuple[int, int, int]]:
        """The (side, i, j) whose envy is higher than before some steps: only a grown bundle's can be."""
        grown = {(side, pair[side]) for step in since for pair in step for side in (0, 1)}
        pairs = ((side, i, j) for side, j in grown for i in range(len(self.worth[side])))
        return sorted(pair for pair in pairs if self.envy(*pair) > earlier.envy(*pair))

    def key(self) -> object:
        """All that decides which futures are fair: for each bundle, the others' envy and their best matches in it."""
        parts: list[object] = []
        for worth, best in zip(self.worth, self.best):
            own = [row[i] for i, row in enumerate(worth)]
            unvalued = [-value for value in own], [()] * (len(own) - 1)  # shared, since at first most bundles are so
            for j, tops in enumerate(best):
                parts.append((list(map(sub, worth[j], own)), tops[:j] + tops[j + 1 :]) if any(tops) else unvalued)
        return parts
