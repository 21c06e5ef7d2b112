"""EF: no agent envies another at all. It offers no reliefs, so its allowance stays 0."""

from collections.abc import Iterable, Iterator, Sequence

from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class NoEnvy(Notion):
    agents_are_interchangeable = True
    has_removals = False

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        return all(sum(bundles[i]) >= self.factor * sum(theirs) for theirs in other_bundles(i, bundles))

    def allowance(self, mine: Sequence[Value], theirs: Sequence[Value]) -> Value:
        return self._allowed_envy(theirs, 0)

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        return ([self._excess(sum(bundles[i]), sum(bundles[j]))] for j in rivals)

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        return self._rise(comparison, holder, value), None

    def about_the_allowance(self) -> str:
        return f"Under EF the allowance is 0.{self._about_the_factor()}"

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        return self._envies(rival, envy)
