"""Where a ledger gets the witnesses that an allocation is unfair.

Usually they are searched for, so that none is missed. The checker of a refutation uses only those of its certificate.
"""

from ...model.profile import Pair
from .dominance import Alternatives, Kinds, Steps, Totals
from .splits import Split, Splits

Pool = tuple[int, ...]  # what all the matches of a side are worth to one agent: in order, and without the zeros


class Witnesses:
    """It searches, once for each set of matches, and keeps what it has handed out."""

    def __init__(self) -> None:
        self._splits: dict[tuple[Pool, int], Splits] = {}
        self.splits_used: dict[tuple[Pool, int], Split] = {}
        self.schedules_used: dict[Steps, None] = {}

    def splits(self, pool: Pool, bundles: int) -> Splits:
        if (pool, bundles) not in self._splits:
            self._splits[pool, bundles] = Splits(pool, bundles)
        return self._splits[pool, bundles]

    def can_split(self, pool: Pool, bundles: int, least: int) -> bool:
        """So that every bundle is worth at least so much."""
        if split := self.splits(pool, bundles).reaching(least):
            self.splits_used[pool, bundles] = split
        return bool(split)

    def is_dominated(self, alternatives: Alternatives, kinds: Kinds, barred: frozenset[Pair], totals: Totals) -> bool:
        if steps := alternatives.dominating(kinds, barred, totals):
            self.schedules_used[steps] = None
        return bool(steps)
