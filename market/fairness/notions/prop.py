"""PROP1: an agent's bundle, with its best match in anyone else's, is worth at least 1/n of all its side's bundles."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from ...model.profile import SIDES
from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class Prop1(Notion):
    """The envy of its one comparison is how far the agent is short of its share, times n."""

    rule = "proportionality"
    follows_from_efk = True  # add up EF1 over all rivals

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        best = max(chain(*other_bundles(i, bundles)), default=0)
        return len(bundles) * (sum(bundles[i]) + best) >= sum(chain(*bundles))

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        short = sum(chain(*bundles)) - len(bundles) * sum(bundles[i])
        yield (short - len(bundles) * added for added in [0, *chain(*other_bundles(i, bundles))])

    def comparisons(self, side: int, i: int, agents: int, values: Collection[int]) -> Iterator[Comparison]:
        if agents > 1 and any(values):
            yield Comparison(side, i)

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        return (value - agents * value, None) if holder == comparison.agent else (value, agents * value)

    def unit(self, scale: int, agents: int) -> int:
        return scale * agents

    def subject(self, side: int, agent: str, rival: str | None, least: Value | None) -> str:
        return f"what {SIDES[side]} agent {agent} lacks of its share"

    def about_the_allowance(self) -> str:
        return "Envy is here what an agent lacks of its share, and the allowance its best match in another's bundle."

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        return f"is short of its share by {envy}, and its best match in another bundle adds only {allowance}"
