"""The desire graph and the paper's assumptions about values, with the first entry that breaks each."""

from typing import TYPE_CHECKING

from .given import asymmetry, rating
from .market import Market
from .profile import SIDES, Profile, Side
from .values import Value

if TYPE_CHECKING:
    import networkx as nx

Agent = tuple[Side, str]  # the two sides may use the same names


def is_symmetric(market: Market) -> bool:
    """Whether the two members of each pair have the same value for each other, on every step.

    >>> from ef1.market import Market, is_symmetric
    >>> is_symmetric(Market([[1, 2]], [[1], [2]]))
    True
    """
    return why_not_symmetric(market) is None


def is_binary(market: Market) -> bool:
    """Whether every value is a or 1, for one number a with 0 <= a < 1.

    >>> from ef1.market import Market, is_binary
    >>> is_binary(Market([[0.5, 1]], symmetric=True)), is_binary(Market([[0, 0.5, 1]], symmetric=True))
    (True, False)
    """
    return why_not_binary(market) is None


def has_only_symmetric_cycles(market: Market) -> bool:
    """Whether both agents have the value 1 on every edge of every cycle of the desire graph, as Theorem 5.1 assumes.

    >>> from ef1.market import Market, has_only_symmetric_cycles
    >>> has_only_symmetric_cycles(Market([[1, 1], [1, 1]], [[1, 1], [1, 0]]))
    False
    """
    return cycles_are_symmetric(market._only_profile())


def cycles_are_symmetric(profile: Profile) -> bool:
    """With the symmetric edges in place, each other edge must join two parts that were still apart."""
    n, m = profile.size
    part = list(range(n + m))

    def root(agent: int) -> int:
        while part[agent] != agent:
            part[agent] = part[part[agent]]
            agent = part[agent]
        return agent

    pairs = ((i, k, value, profile.right[k][i]) for i, row in enumerate(profile.left) for k, value in enumerate(row))
    edges = sorted((not one == other == 1, i, n + k) for i, k, one, other in pairs if one + other >= 1)
    for is_asymmetric, i, k in edges:
        if is_asymmetric and root(i) == root(k):
            return False
        part[root(i)] = root(k)
    return True


def desire_graph(market: Market) -> "nx.Graph[Agent]":
    """The desire graph of Definition 5.1, for networkx. It has an edge where v_i(k) + v_k(i) >= 1.

    Each edge has the attribute `symmetric`.

    >>> from ef1.market import Market, desire_graph
    >>> list(desire_graph(Market([[1, 0]], [[0], [0]])).edges)
    [(('left', '1'), ('right', '2'))]
    """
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
