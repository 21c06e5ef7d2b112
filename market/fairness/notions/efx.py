"""EFX: removing any match that the agent values ends its envy. EFX0: removing any match at all does."""

from collections.abc import Iterable, Iterator, Sequence

from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class Efx(Notion):
    _removed = "the least positive match"
    allows_the_least_relief = True

    def _must_do(self, value: Value) -> bool:
        """Whether removing a match of this value must end the envy."""
        return value > 0

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        mine = bundles[i]
        return all(sum(theirs) - sum(mine) <= self.allowance(mine, theirs) for theirs in other_bundles(i, bundles))

    def allowance(self, mine: Sequence[Value], theirs: Sequence[Value]) -> Value:
        return self._allowed_envy(theirs, min(filter(self._must_do, theirs), default=0))

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        for j in rivals:
            for value in bundles[j]:
                envy_left = self._excess(sum(bundles[i]), sum(bundles[j]) - value)
                yield [envy_left] if self._must_do(0) else [envy_left, value]

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        if holder == comparison.agent:
            return -value * self._mine, None
        return value * self._theirs, value * self._theirs if self._must_do(value) else None

    def about_the_allowance(self) -> str:
        return f"The allowance is the worth of {self._removed} in the envied bundle.{self._about_the_factor()}"

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        return f"{self._envies(rival, envy)}, and removing {self._removed} takes away only {allowance}"


class Efx0(Efx):
    _removed = "the least match"

    def _must_do(self, value: Value) -> bool:
        return True
