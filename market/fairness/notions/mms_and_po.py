"""MMS and PO, which judge a whole allocation. They have no running sums, but ledgers in `fairness/mms_and_po/`.

MMS: an agent's bundle is worth at least its maximin share. That is the most that the worst of n bundles can be worth,
if the agent splits all the matches of its side as it likes.

PO: no other sequence of as many allowed steps gives every protected agent as much, and one of them more.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, product
from typing import NoReturn

from ...model.values import Value
from ...support.errors import InputError
from .notion import Bundles, Comparison, Effect, Notion


class WholeNotion(Notion):
    agents_are_interchangeable = True
    has_removals = False
    is_running_sum = False

    def comparisons(self, side: int, i: int, agents: int, values: Collection[int]) -> Iterator[Comparison]:
        return iter(())

    def _refuse(self) -> NoReturn:
        raise InputError(f"{self.name} is not a comparison between the values of bundles")

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        self._refuse()

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        self._refuse()

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        self._refuse()

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        self._refuse()


class MaximinShare(WholeNotion):
    def is_fair(self, i: int, bundles: Bundles) -> bool:
        """By trying every split, which only the checker's second look does."""
        values, agents = [value for value in chain(*bundles) if value], range(len(bundles))
        splits = product(agents, repeat=len(values))
        worst = (min(sum(v for v, owner in zip(values, owners) if owner == j) for j in agents) for owners in splits)
        return sum(bundles[i]) >= self.factor * max(worst)

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        values, agents, own = list(chain(*bundles)), range(len(bundles)), sum(bundles[i])
        for owners in product(agents, repeat=len(values)):
            yield [self._excess(own, sum(v for v, owner in zip(values, owners) if owner == j)) for j in agents]

    @property
    def share(self) -> str:
        times = "" if self.factor == 1 else f"{self._times} "
        return f"{times}its maximin share"

    def subject(self, agent: str, rival: str | None, least: Value | None) -> str:
        return f"what {agent} lacks of {self.share}"

    def about_the_allowance(self) -> str:
        return (
            "An agent's maximin share is the most that the worst bundle can be worth to it, if it splits all "
            f"{self.nouns.many} so far among the agents{self.nouns.on_its_side}. Envy is here what it lacks of "
            f"{self.share}, and the allowance is 0."
        )


class ParetoOptimal(WholeNotion):
    """It is about all protected agents together, and about the steps that could have been made."""

    judges_each_agent = False

    def about_the_allowance(self) -> str:
        return (
            "Another schedule of as many steps dominates a schedule if it gives every agent for whom PO is asked at "
            "least as much, and one of them more. A schedule is Pareto optimal if none dominates it."
        )
