"""What a notion of fairness is: a plain definition, and the same as a list of comparisons.

In a comparison, every match adds an amount to an agent's envy, and may offer a relief. The allowance is the sum of
the K greatest reliefs or, in some notions, the least one. Fair means that no envy is above its allowance.
The audit, the checker and all engines work from the comparisons. The checker also asks the definition itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ...model.context import MATCHES, Nouns
from ...model.market import Market
from ...model.requirements import Requirement, factor_text
from ...model.values import Value, exact
from ...support.errors import InputError

Bundles = Sequence[Sequence[Value]]  # `[j]` holds the value of each match of agent j, as the notion sees it
Effect = tuple[int, int | None]  # what a match adds to the envy, and its relief if it has one


class Comparison(NamedTuple):
    side: int
    agent: int
    rival: int | None = None  # None stands for the whole side
    least: int | None = None  # if set, matches worth this much or more are counted, and not added up
    requirement: int = 0  # its place among those of the rules


class Gap(NamedTuple):
    """How one comparison stands after some step, in the user's values."""

    envy: Value
    allowance: Value
    is_judged: bool = True

    @property
    def unfair(self) -> bool:
        return self.is_judged and self.envy > self.allowance


class Notion(ABC):
    follows_from_efk = False  # with no negative values
    follows_from_both_views = False  # of an agent with two values, as verify/checker/classes/two_values.py explains
    agents_are_interchangeable = False  # renaming them changes no verdict, as it would under weights
    greatest_multiple = 1  # of a value in `ways_to_be_unfair`, such as a weight, leaving aside the factor
    has_removals = True  # so that a single match of a good cannot be unfair
    allows_the_least_relief = False  # instead of the K greatest. Then the allowance can fall
    values_by_holder = False  # a match then counts as its holder values it, and not as the agent who compares does
    is_running_sum = True  # so that it has comparisons, and all engines can work with it
    judges_each_agent = True  # by itself, on the bundles alone
    judges_dummies = True  # if not, they neither compare nor are compared with
    rule: Literal["envy", "proportionality", "equitability"] = "envy"  # of a fault

    def __init__(self, requirement: Requirement, signed: bool, nouns: Nouns = MATCHES) -> None:
        self.nouns = nouns  # for its sentences
        self.name, self.up_to, self.signed = requirement.notion_name, requirement.up_to, signed
        self.factor = exact(requirement.factor)
        self._times = f"{factor_text(requirement.factor)} {'of' if self.factor < 1 else 'times'}"
        self._theirs, self._mine = self.factor.numerator, self.factor.denominator  # whole weights in that proportion

    @abstractmethod
    def is_fair(self, i: int, bundles: Bundles) -> bool:
        """The definition: whether agent i is treated fairly. A factor is applied here, and not by the caller."""

    @abstractmethod
    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        """For unknown values: i is treated unfairly exactly if all the amounts of one of these ways are positive.

        Values may only be added, subtracted and multiplied by numbers here.
        """

    def allowance(self, mine: Sequence[Value], theirs: Sequence[Value]) -> Value:
        """For algorithms: the most envy that is fair, where the notion has such an amount."""
        raise InputError(f"{self.name} has no allowance for the envy of a pair; use state.is_fair")

    def valuer(self, agent: int, holder: int) -> int:
        """By whose values an agent judges the holder's matches."""
        return holder if self.values_by_holder else agent

    def agents_judged(self, market: Market, side: int) -> int:
        """So many of a side, in a market that has its dummies."""
        return (market.size if self.judges_dummies else market._real_size)[side]

    def as_seen_by(self, i: int, agents: int, valued_by: Callable[[int], Bundles]) -> Bundles:
        """The bundles on which agent i is judged, given the bundles in the values of any one agent."""
        return [valued_by(j)[j] for j in range(agents)] if self.values_by_holder else valued_by(i)[:agents]

    def comparisons(self, side: int, i: int, agents: int, values: Collection[int]) -> Iterator[Comparison]:
        """Those of an agent who has these values, among so many on its side."""
        return (Comparison(side, i, j) for j in range(agents) if j != i and (self.values_by_holder or any(values)))

    @abstractmethod
    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        """Of a match of this value that goes to the holder, who is the comparison's agent or a rival."""

    def kept_reliefs(self, reliefs: list[int], offered: int | None) -> list[int]:
        """Those that make up the allowance once a match has offered one more."""
        if offered is None:
            return reliefs
        return sorted([*reliefs, offered], reverse=not self.allows_the_least_relief)[: self.up_to]

    def unit(self, scale: int, agents: int) -> int:
        """What 1 in the user's terms is in the amounts of `effect`, if values were multiplied by the scale."""
        return scale * self._mine

    def _excess(self, mine: Value, theirs: Value) -> Value:
        """Positive if one's own worth is less than the factor times the other."""
        return theirs - mine if self.factor == 1 else self._theirs * theirs - self._mine * mine

    def _reliefs(self, mine: Iterable[Value], theirs: Iterable[Value]) -> list[Value]:
        """What the removal of each match would take from `_excess`."""
        if self.factor == 1:
            return [*theirs, *(-value for value in mine)]
        return [*(self._theirs * value for value in theirs), *(-self._mine * value for value in mine)]

    def _allowed_envy(self, theirs: Sequence[Value], relief: Value) -> Value:
        """The most that v_i(X_j) - v_i(X_i) may be."""
        return relief if self.factor == 1 else (1 - self.factor) * sum(theirs) + Fraction(1, self._mine) * relief

    def _rise(self, comparison: Comparison, holder: int, value: int) -> int:
        return value * self._theirs if holder == comparison.rival else -value * self._mine

    @property
    def _of_its_worth(self) -> str:
        return f"{self._times} its worth"

    def _envies(self, rival: str | None, envy: str) -> str:
        discount = "" if self.factor == 1 else f", whose bundle counts {self._of_its_worth},"
        return f"envies {rival}{discount} by {envy}"

    def about_the_allowance(self) -> str:
        """For the caption of a figure."""
        return "The allowance is the most envy that is fair."

    def _about_the_factor(self) -> str:
        return (
            (
                f" With this factor the envied bundle counts {self._of_its_worth}: the envy is that amount, less the "
                "worth of the agent's own bundle."
            )
            if self.factor != 1
            else ""
        )

    def subject(self, agent: str, rival: str | None, least: Value | None) -> str:
        whom = rival if self.factor == 1 else f"{self._times} the bundle of {rival}"
        return f"the envy of {agent} for {whom}"

    @abstractmethod
    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        """What follows the name of an agent who is treated unfairly."""


def other_bundles(i: int, bundles: Bundles) -> list[Sequence[Value]]:
    return [bundle for j, bundle in enumerate(bundles) if j != i]


def pair_compared(comparison: Comparison) -> tuple[int, int, int]:
    """The side, the agent and the rival, under a notion that compares two agents."""
    assert comparison.rival is not None
    return comparison.side, comparison.agent, comparison.rival
