"""PROP: an agent's bundle is worth at least its share, which is 1/n of all the bundles on its side.

PROP1: that is so once it adds one match of someone else's, or drops one of its own. The share stays as it was.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class Proportional(Notion):
    """The envy of its one comparison is how far the agent is short of its share, times n."""

    rule = "proportionality"
    agents_are_interchangeable = True
    follows_from_both_views = True  # the item that PROP1 adds or drops is a best one in each
    has_removals = False

    def _gains(self, i: int, bundles: Bundles) -> list[Value]:
        """What the agent may add to its bundle."""
        return [0]

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        return len(bundles) * (sum(bundles[i]) + max(self._gains(i, bundles))) >= self.factor * sum(chain(*bundles))

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        total, own = sum(chain(*bundles)), sum(bundles[i])
        yield (self._excess(len(bundles) * (own + gain), total) for gain in self._gains(i, bundles))

    def comparisons(self, side: int, i: int, agents: int, values: Collection[int]) -> Iterator[Comparison]:
        if agents > 1 and any(values):
            yield Comparison(side, i)

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        return value * (self._theirs - agents * self._mine * (holder == comparison.agent)), None

    def unit(self, scale: int, agents: int) -> int:
        return scale * agents * self._mine

    @property
    def _share(self) -> str:
        return "its share" if self.factor == 1 else f"{self._times} its share"

    @property
    def _about_the_share(self) -> str:
        return (
            f"An agent's share is its value for all {self.nouns.many} so far, "
            f"divided by the number of agents{self.nouns.on_its_side}."
        )

    def subject(self, agent: str, rival: str | None, least: Value | None) -> str:
        return f"what {agent} lacks of {self._share}"

    def about_the_allowance(self) -> str:
        return f"{self._about_the_share} Envy is here what it lacks of {self._share}, and the allowance is 0."

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        return f"is short of {self._share} by {envy}"


class Prop1(Proportional):
    has_removals = True
    follows_from_efk = True  # add up EF1 over all rivals

    def _gains(self, i: int, bundles: Bundles) -> list[Value]:
        return [0, *chain(*other_bundles(i, bundles)), *(-value for value in bundles[i] if self.signed)]

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        rise, is_own = super().effect(comparison, agents, holder, value)[0], holder == comparison.agent
        return rise, agents * self._mine * abs(value) if is_own == (value < 0) else None

    def about_the_allowance(self) -> str:
        one = self.nouns.one
        best = f"the most that it gains by one {one}" if self.signed else f"its best {one} in another's bundle"
        return f"{self._about_the_share} Envy is here what it lacks of {self._share}, and the allowance is {best}."

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        one = self.nouns.one
        best = f"adding or dropping one {one} gains" if self.signed else f"its best {one} in another bundle adds"
        return f"is short of {self._share} by {envy}, and {best} only {allowance}"
