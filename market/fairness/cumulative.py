"""The paper's definitions on a cumulative matching, plainly and by name. Speed is no concern here."""

from collections.abc import Sequence
from itertools import permutations
from typing import TYPE_CHECKING

from ..model.joining import joined
from ..model.keywords import mode_for
from ..model.market import Market, checked_market, profile_index
from ..model.profile import SIDES, Step, seen_from
from ..model.properties import Agent
from ..model.rules import USUAL_MODE, Mode, Rules
from ..model.steps import indexed, with_dummies
from ..model.values import Value, exact, simplest
from ..support.errors import InputError, shown
from .notions.ef import is_efk

if TYPE_CHECKING:
    import networkx as nx


class CumulativeMatching:
    """All the matches of a schedule, which section 2 of the paper calls X^t.

    An agent is a pair such as `("left", "ann")`.

    >>> from ef1.market import CumulativeMatching, Market
    >>> x = CumulativeMatching(Market([[1], [1]], symmetric=True), [[("1", "2")]] * 2, mode="time")
    >>> x.bundle(("left", "1")), x.envy(("left", "3"), ("left", "1")), x.is_ef1(), x.is_efk(2)
    (('2', '2'), 2, False, True)
    """

    def __init__(self, market: Market, schedule: object, *, mode: Mode = USUAL_MODE) -> None:
        rules = Rules(mode_for(mode, market))
        self._market = with_dummies(checked_market(market), rules)
        self._steps = indexed(market, rules, joined(market, schedule, rules).steps)

    def _find(self, agent: Agent) -> tuple[int, int]:
        if agent not in self.agents():
            raise InputError(f"{shown(agent)} is no agent; write one as (side, name)")
        side = SIDES.index(agent[0])
        return side, self._market.names[side].index(agent[1])

    def _matches(self, agent: Agent) -> list[tuple[int, int]]:
        side, j = self._find(agent)
        return [(t, k) for t, step in enumerate(self._steps) for i, k in seen_from(side, step) if i == j]

    def _values(self, i: Agent, j: Agent) -> list[Value]:
        side, index = self._find(i)
        if j[0] != i[0]:
            raise InputError("agents compare bundles on their own side only")
        return [
            self._market.profiles[profile_index(self._market, t)].sides[side][index][k] for t, k in self._matches(j)
        ]

    def _bundles_seen_by(self, i: Agent) -> list[list[Value]]:
        return [self._values(i, j) for j in self.agents() if j[0] == i[0]]

    def _pairs(self) -> list[tuple[Agent, Agent]]:
        return [(i, j) for i, j in permutations(self.agents(), 2) if i[0] == j[0]]

    def agents(self) -> list[Agent]:
        """The agents of both sides."""
        return [(side, name) for side, names in zip(SIDES, self._market.names) for name in names]

    def values(self, i: Agent, j: Agent) -> tuple[Value, ...]:
        """Agent i's value for each match in X_j, in the order of matching."""
        return tuple(self._values(i, j))

    def bundle(self, i: Agent) -> tuple[str, ...]:
        """X_i, a multiset, in the order of matching."""
        return tuple(self._market.names[1 - self._find(i)[0]][k] for _, k in self._matches(i))

    def value(self, i: Agent, j: Agent) -> Value:
        """v_i(X_j). Each match counts as it did on its own step."""
        return simplest(sum(self._values(i, j)))

    def envy(self, i: Agent, j: Agent) -> Value:
        """v_i(X_j) - v_i(X_i); i envies j when this is positive."""
        return simplest(self.value(i, j) - self.value(i, i))

    def is_efk(self, k: int) -> bool:
        """No envy is left once at most k matches are removed: the best of the envied bundle, or one's own chores."""
        return all(is_efk(self._find(i)[1], self._bundles_seen_by(i), k) for i in self.agents())

    def is_ef1(self) -> bool:
        """Whether the matches are EF1, as in Definition 2.1."""
        return self.is_efk(1)

    def is_envy_bounded(self, c: object) -> bool:
        """Whether no envy is above c, as in Definition 3.1."""
        return all(self.envy(i, j) <= exact(c) for i, j in self._pairs())

    def envy_graph(self) -> "nx.DiGraph[Agent]":
        """The envy graph of Definition 2.2, for networkx. Each edge has the attribute `envy`."""
        import networkx as nx

        graph: nx.DiGraph[Agent] = nx.DiGraph()
        graph.add_nodes_from(self.agents())
        graph.add_edges_from((i, j, {"envy": e}) for i, j in self._pairs() if (e := self.envy(i, j)) > 0)
        return graph


def cumulative_matching(market: Market, steps: Sequence[Step]) -> CumulativeMatching:
    """From a market that has its dummies, and steps that are known to be legal."""
    matching = CumulativeMatching.__new__(CumulativeMatching)
    matching._market, matching._steps = market, list(steps)
    return matching
