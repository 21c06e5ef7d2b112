"""The paper's definitions, written plainly and by name. Speed is no concern here."""

from fractions import Fraction
from itertools import permutations
from typing import TYPE_CHECKING

from ..formats.python_tables import asymmetry, rating
from ..model.market import Market, padded, profile_at
from ..model.profile import SIDES, Side, seen_from
from ..model.rules import Mode, Rules, as_played
from ..model.schedule import indexed
from ..model.steps import total_value
from ..model.values import Value, exact, simplest
from ..support.errors import InputError, shown

if TYPE_CHECKING:
    import networkx as nx

Agent = tuple[Side, str]  # the two sides may use the same names


class CumulativeMatching:
    """X^t: all the matches of a schedule (section 2). An agent is a pair such as `("left", "ann")`.

    >>> x = CumulativeMatching(Market([[1], [1]], symmetric=True), [[("1", "2")]] * 2, mode="time")
    >>> x.bundle(("left", "1")), x.envy(("left", "3"), ("left", "1")), x.is_ef1(), x.is_efk(2)
    (('2', '2'), 2, False, True)
    """

    def __init__(self, market: Market, schedule: object, *, mode: Mode = "rounds") -> None:
        self._market = as_played(market, Rules(mode))
        self._steps = indexed(market, Rules(mode), schedule)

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
        return [profile_at(self._market, t).sides[side][index][k] for t, k in self._matches(j)]

    def _pairs(self) -> list[tuple[Agent, Agent]]:
        return [(i, j) for i, j in permutations(self.agents(), 2) if i[0] == j[0]]

    def agents(self) -> list[Agent]:
        return [(side, name) for side, names in zip(SIDES, self._market.names) for name in names]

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
        """No envy is left once the k best matches are removed from the envied bundle."""
        return all(self.value(i, i) >= sum(sorted(self._values(i, j))[::-1][k:]) for i, j in self._pairs())

    def is_ef1(self) -> bool:
        """Definition 2.1."""
        return self.is_efk(1)

    def is_envy_bounded(self, c: object) -> bool:
        """Definition 3.1: c-envy-bounded."""
        return all(self.envy(i, j) <= exact(c) for i, j in self._pairs())

    def envy_graph(self) -> "nx.DiGraph[Agent]":
        """Definition 2.2. Each edge has the attribute `envy`."""
        import networkx as nx

        graph: nx.DiGraph[Agent] = nx.DiGraph()
        graph.add_nodes_from(self.agents())
        graph.add_edges_from((i, j, {"envy": e}) for i, j in self._pairs() if (e := self.envy(i, j)) > 0)
        return graph


def weight(market: Market, pairs: object, *, step: int = 1) -> Value:
    """Definition 3.2: half the value of a round or single match, under the values of the given step."""
    single = isinstance(pairs, list | tuple) and len(pairs) == 1
    (matching,) = indexed(market, Rules("time" if single else "rounds"), [pairs])
    return simplest(Fraction(total_value(profile_at(padded(market), step - 1), matching), 2))


def is_symmetric(market: Market) -> bool:
    """v_i(k) = v_k(i) for every pair on every step."""
    return why_not_symmetric(market) is None


def is_binary(market: Market) -> bool:
    """Every value is a or 1, for one a in [0, 1)."""
    return why_not_binary(market) is None


def has_only_symmetric_cycles(market: Market) -> bool:
    """Both agents have value 1 on every edge of every cycle of the desire graph (section 5)."""
    return asymmetric_cycle(market) is None


def desire_graph(market: Market) -> "nx.Graph[Agent]":
    """Definition 5.1: an edge where v_i(k) + v_k(i) >= 1. Each has the attribute `symmetric`."""
    import networkx as nx

    left, right = ([(side, name) for name in names] for side, names in zip(SIDES, market.names))
    graph: nx.Graph[Agent] = nx.Graph()
    graph.add_nodes_from(left + right)
    for i, row in enumerate(market.left):
        for k, value in enumerate(row):
            if value + market.right[k][i] >= 1:
                graph.add_edge(left[i], right[k], symmetric=value == market.right[k][i] == 1)
    return graph


def asymmetric_cycle(market: Market) -> list[Agent] | None:
    """A cycle of the desire graph whose last and first agents are joined by an edge that is not symmetric."""
    import networkx as nx

    graph = desire_graph(market)
    bridges: set[frozenset[object]] = {frozenset(edge) for edge in nx.bridges(graph)}
    for one, other, edge in list(graph.edges(data=True)):
        if not edge["symmetric"] and frozenset((one, other)) not in bridges:
            graph.remove_edge(one, other)
            return list(nx.shortest_path(graph, one, other))
    return None


def why_not_symmetric(market: Market) -> str | None:
    for t, profile in enumerate(market.profiles):
        if fault := asymmetry(profile, market.names):
            return fault + _when(market, t)
    return None


def why_not_binary(market: Market) -> str | None:
    a = min(market.values)
    return entry_outside(market, {a, 1} if a < 1 else {1})


def entry_outside(market: Market, values: set[Value]) -> str | None:
    """The first entry that is none of the values, in words."""
    if market.values <= values:
        return None
    return next(
        f"{rating(market.names, side, i, k)} is {value}{_when(market, t)}, not {' or '.join(map(str, sorted(values)))}"
        for t, profile in enumerate(market.profiles)
        for side, matrix in enumerate(profile.sides)
        for i, row in enumerate(matrix)
        for k, value in enumerate(row)
        if value not in values
    )


def _when(market: Market, t: int) -> str:
    return "" if market.kind == "static" else f" in profile {t + 1}"
