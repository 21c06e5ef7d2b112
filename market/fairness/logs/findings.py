"""What a pass over a whole schedule finds, in the user's values. Steps count from 1."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.values import Value
from ..notions.notion import Comparison

Agent = tuple[int, int]  # the side, and the place on it


class Unfairness(NamedTuple):
    """One comparison whose envy is above its allowance, after one step."""

    step: int
    comparison: Comparison
    envy: Value
    allowance: Value

    @property
    def excess(self) -> Value:
        return self.envy - self.allowance


class Judged(NamedTuple):
    """One step after which fairness is asked."""

    step: int
    unfair_pairs: int
    unfair_agents: int
    worst_excess: Value
    least_up_to: int | None


@dataclass
class Findings:
    first: Unfairness | None = None
    steps: list[Judged] = field(default_factory=list)
    unfair_steps: Counter[Agent] = field(default_factory=Counter)
    worst: dict[Agent, Unfairness] = field(default_factory=dict)  # of equal ones the earliest, and then the first rival

    def note(self, found: Unfairness) -> None:
        """They must come in order."""
        agent = found.comparison.side, found.comparison.agent
        if agent not in self.worst or found.excess > self.worst[agent].excess:
            self.worst[agent] = found
