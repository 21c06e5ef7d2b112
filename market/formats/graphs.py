"""A market from a bipartite networkx graph."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, TypeVar

from ..model.market import Market
from ..support.errors import InputError, shown
from ..support.limits import check_size
from ..support.notices import notice

if TYPE_CHECKING:
    import networkx as nx

Node = TypeVar("Node", bound=Hashable)


def market_from_graph(graph: "nx.Graph[Node]", left: Iterable[Node] | None, weight: str | None, signed: bool) -> Market:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a networkx graph, not {shown(graph)}")
    if graph.is_multigraph():
        raise InputError("a multigraph could rate a pair twice: use a Graph or a DiGraph")
    chosen = dict.fromkeys(_marked_as_left(graph) if left is None else left)
    for node in chosen:
        if node not in graph:
            raise InputError(f"{shown(node)} is not in the graph")
    for one, other in graph.edges():
        if (one in chosen) == (other in chosen):
            raise InputError(f"the edge from {shown(one)} to {shown(other)} stays on one side")
    _check_weights(graph, weight)
    others = [node for node in graph if node not in chosen]
    check_size(len(chosen), len(others))

    def values(node: Node, partners: Iterable[Node]) -> dict[Node, object]:
        return dict.fromkeys(partners, 0) | {
            k: 1 if weight is None else edge.get(weight, 1) for k, edge in graph[node].items()
        }

    return Market(
        {node: values(node, others) for node in chosen}, {node: values(node, chosen) for node in others}, signed=signed
    )


def _check_weights(graph: "nx.Graph[Node]", weight: str | None) -> None:
    """An edge without the default key is worth 1, as in networkx. One without a key that was asked for is a mistake."""
    bare = [(one, other) for one, other, edge in graph.edges(data=True) if weight not in edge]
    if weight is None or not bare:
        return
    keys = sorted({str(key) for *_, edge in graph.edges(data=True) for key in edge})
    fault = f"the edge from {shown(bare[0][0])} to {shown(bare[0][1])} has no {shown(weight)}"
    if weight != "weight":
        raise InputError(f"{fault}; the edges have {', '.join(map(shown, keys)) or 'no attributes'}")
    if keys:
        notice("%s, and is worth 1; the edges have %s", fault, ", ".join(map(shown, keys)))


def _marked_as_left(graph: "nx.Graph[Node]") -> list[Node]:
    sides = {node: graph.nodes[node].get("bipartite") for node in graph}
    for node, side in sides.items():
        if side not in (0, 1):
            raise InputError(f"node {shown(node)} has no side: pass `left`, or set `bipartite` to 0 or 1")
    return [node for node, side in sides.items() if side == 0]
