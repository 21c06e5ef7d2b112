"""A market from a bipartite networkx graph."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, TypeVar

from ..model.market import Market
from ..support.errors import InputError, shown

if TYPE_CHECKING:
    import networkx as nx

Node = TypeVar("Node", bound=Hashable)


def market_from_graph(graph: "nx.Graph[Node]", left: Iterable[Node] | None, weight: str) -> Market:
    if graph.is_multigraph():
        raise InputError("a multigraph could rate a pair twice: use a Graph or a DiGraph")
    chosen = dict.fromkeys(_marked_as_left(graph) if left is None else left)
    for node in chosen:
        if node not in graph:
            raise InputError(f"{shown(node)} is not in the graph")
    for one, other in graph.edges():
        if (one in chosen) == (other in chosen):
            raise InputError(f"the edge from {shown(one)} to {shown(other)} stays on one side")
    sides = (
        {node: {other: edge.get(weight, 1) for other, edge in graph[node].items()} for node in nodes}
        for nodes in (chosen, [node for node in graph if node not in chosen])
    )
    return Market(*sides, missing=0)


def _marked_as_left(graph: "nx.Graph[Node]") -> list[Node]:
    sides = {node: graph.nodes[node].get("bipartite") for node in graph}
    for node, side in sides.items():
        if side not in (0, 1):
            raise InputError(f"node {shown(node)} has no side: pass `left`, or set `bipartite` to 0 or 1")
    return [node for node, side in sides.items() if side == 0]
