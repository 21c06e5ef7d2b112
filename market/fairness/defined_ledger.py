"""The ledger for a user's definition. That may look at anything, so a state is all the matches that it would see."""

from math import prod

from ..language.definition import Allocation
from ..model.played import PlayedMarket
from ..model.profile import Profile, Step, seen_from
from ..model.values import unscaled
from .mms_and_po.whole_ledgers import Amounts, WholeLedger
from .notions.defined import is_met
from .violations import FalseDefinition, Violation


class DefinedLedger(WholeLedger):
    """It has one amount for each protected side, whose digits from 1 to the base are that side's matches in order.

    Every whole number is thus a list of matches, so a certificate cannot name a state that has no meaning.
    """

    def __init__(self, played: PlayedMarket) -> None:
        profiles, self._sides = [*played.profiles, *(each for each, _ in played.history)], played.requirement.sides
        self._tables = {side: list(dict.fromkeys(each.sides[side] for each in profiles)) for side in self._sides}
        self._kinds = {side: {table: at for at, table in enumerate(some)} for side, some in self._tables.items()}
        self._bases = [len(self._tables.get(side, ())) * prod(played.size) for side in (0, 1)]
        super().__init__(played, len(self._sides), None)
        for profile, step in played.history:
            self._add_amounts(profile, step)

    def _effect(self, profile: Profile, step: Step) -> Amounts:
        """The digits of a step."""
        effect, size = [], self.played.size
        for side in self._sides:
            digits, kind = 0, self._kinds[side][profile.sides[side]]
            for holder, partner in sorted(seen_from(side, step)):
                digits = digits * self._bases[side] + 1 + (kind * size[side] + holder) * size[1 - side] + partner
            effect.append(digits)
        return tuple(effect)

    def _add_amounts(self, profile: Profile, step: Step) -> None:
        parts = zip(self._sides, self.amounts, self._effect(profile, step))
        self.amounts = tuple(old * self._bases[side] ** len(step) + new for side, old, new in parts)

    def _as_played(self, side: int, digits: int) -> tuple[list[list[int]], Allocation]:
        """`v` in the whole values of the market as played, and `X`."""
        size, matches = self.played.size, []
        while digits > 0:
            digits, digit = divmod(digits - 1, self._bases[side])
            rest, partner = divmod(digit, size[1 - side])
            kind, holder = divmod(rest, size[side])
            matches.append((self._tables[side][kind], holder, partner))
        matches.reverse()
        bundles: list[list[int]] = [[] for _ in range(size[side])]
        for item, (_, holder, _) in enumerate(matches):
            bundles[holder].append(item)
        table = [[int(values[i][partner]) for values, _, partner in matches] for i in range(size[side])]
        return table, tuple(map(tuple, bundles))

    def _unfair(self, is_asked: bool) -> list[Violation]:
        for side, digits in zip(self._sides, self.amounts) if is_asked else ():
            table, bundles = self._as_played(side, digits)
            if not is_met(self.requirement, [[unscaled(v, self.played.scale) for v in row] for row in table], bundles):
                return [FalseDefinition(side)]
        return []

    def tension(self) -> int:
        """Only a guess: most notions are likelier to last with little envy."""
        total = 0
        for table, bundles in map(self._as_played, self._sides, self.amounts):
            for i, row in enumerate(table):
                worths = [sum(row[item] for item in bundle) for bundle in bundles]
                total += sum(max(worth - worths[i], 0) ** 2 for worth in worths)
        return total
