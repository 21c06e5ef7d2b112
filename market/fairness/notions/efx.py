"""EFX: any envy ends with the removal of any one good from the envied bundle, or of any chore from one's own.

Under EFX0 a match that is worth 0 counts too: as a good among goods, and as a chore among chores.
"""

from collections.abc import Iterable, Iterator, Sequence

from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class Efx(Notion):
    agents_are_interchangeable = True
    allows_the_least_relief = True
    _counts_zeros = False

    def _zero_counts(self, is_mine: bool) -> bool:
        return self._counts_zeros and is_mine == self.signed

    def _removals(self, mine: Sequence[Value], theirs: Sequence[Value]) -> Iterator[tuple[Value, bool]]:
        """The relief of each match, and whether it must end the envy even if that is 0."""
        yield from ((relief, self._zero_counts(False)) for relief in self._reliefs((), theirs))
        yield from ((relief, self._zero_counts(True)) for relief in self._reliefs(mine if self.signed else (), ()))

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        mine = bundles[i]
        return all(sum(theirs) - sum(mine) <= self.allowance(mine, theirs) for theirs in other_bundles(i, bundles))

    def allowance(self, mine: Sequence[Value], theirs: Sequence[Value]) -> Value:
        reliefs = (relief for relief, always in self._removals(mine, theirs) if always or relief > 0)
        return self._allowed_envy(theirs, min(reliefs, default=0))

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        for j in rivals:
            excess = self._excess(sum(bundles[i]), sum(bundles[j]))
            for relief, always in self._removals(bundles[i], bundles[j]):
                yield [excess - relief] if always else [excess - relief, relief]

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        rise = self._rise(comparison, holder, value)
        return rise, rise if rise > 0 or (not rise and self._zero_counts(holder == comparison.agent)) else None

    @property
    def _removed(self) -> str:
        if self.signed:
            return (
                "its own lightest chore"
                if self._counts_zeros or self.factor > 1
                else "the lightest of its own chores and the other's goods"
            )
        return f"the smallest {self._counted}"

    @property
    def _counted(self) -> str:
        return self.nouns.one if self._counts_zeros else f"{self.nouns.one} that it values above 0"

    def about_the_allowance(self) -> str:
        if self.signed:
            zeros = "counting those worth 0 too" if self._counts_zeros else "leaving aside those worth 0"
            return (
                "Removing one good from the envied bundle, or one chore from an agent's own, lowers its envy. The "
                f"allowance is the smallest such drop, {zeros}.{self._about_the_factor()}"
            )
        return (
            f"The allowance is how far an agent's envy drops if it overlooks {self._removed} in the envied bundle."
            f"{self._about_the_factor()}"
        )

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        return f"{self._envies(rival, envy)}, and removing {self._removed} takes away only {allowance}"


class Efx0(Efx):
    """With signed values it is about chores, as `for_values` sees to."""

    _counts_zeros = True
