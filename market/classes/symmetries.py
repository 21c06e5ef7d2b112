"""The renamings that leave a market as it is."""

from collections.abc import Mapping
from itertools import count, islice, product

from ..model.bare_market import BareMarket
from ..support.deadline import checkpoint
from .renaming import Renaming

Agent = tuple[int, int]  # side and index


def symmetries(market: BareMarket, most: int) -> list[Renaming]:
    """All, with the identity first; or if those are more than `most`, the ones that fix the first few agents."""
    import networkx as nx

    agents = [(side, i) for side in (0, 1) for i in range(market.size[side])]
    graph: nx.DiGraph[Agent] = nx.DiGraph()
    for (side, i), (other, k) in product(agents, repeat=2):
        if side != other:
            graph.add_edge((side, i), (other, k), values=[profile.sides[side][i][k] for profile in market.profiles])

    def alike(one: object, other: object) -> bool:
        checkpoint()
        return one == other

    for fixed in count():
        for place, (side, i) in enumerate(agents):
            graph.nodes[side, i]["mark"] = min(place, fixed), [sorted(p.sides[side][i]) for p in market.profiles]
        matcher = nx.isomorphism.DiGraphMatcher(graph, graph, alike, alike)
        if len(found := list(islice(matcher.isomorphisms_iter(), most + 1))) <= most:
            return sorted(
                (_renaming(images, market.size) for images in found), key=lambda renaming: (renaming.swap, renaming)
            )
    raise AssertionError("unreachable")


def _renaming(images: Mapping[Agent, Agent], size: tuple[int, int]) -> Renaming:
    left, right = (tuple(images[side, i][1] for i in range(size[side])) for side in (0, 1))
    return Renaming(left, right, images[0, 0][0] == 1)


def cycles(renaming: Renaming) -> list[list[Agent]]:
    """Each agent becomes the next, and the last the first."""
    images = renaming.left, renaming.right
    following = {(side, i): (side ^ renaming.swap, to) for side in (0, 1) for i, to in enumerate(images[side])}
    found = []
    while following:
        found.append(cycle := [next(iter(following))])
        while (agent := following.pop(cycle[-1])) != cycle[0]:
            cycle.append(agent)
    return found


def showing_symmetry(market: BareMarket) -> Renaming:
    """An order in which the longest cycles of a symmetry are runs of agents, so that the tables repeat diagonally."""

    def order_by(symmetry: Renaming, start: int) -> Renaming:
        runs = sorted(cycles(symmetry), key=len, reverse=True)
        turned = (run[start % len(run) :] + run[: start % len(run)] if run[0][0] else run for run in runs)
        agents = [agent for run in turned for agent in run]
        left, right = ([i for side, i in agents if side == wanted] for wanted in (0, 1))
        return Renaming([left.index(i) for i in sorted(left)], [right.index(k) for k in sorted(right)], False)

    def regularity(option: tuple[Renaming, int]) -> tuple[int, bool]:
        profile = order_by(*option).profile(market.profiles[0])
        return sum(len(cycle) ** 2 for cycle in cycles(option[0])), profile.left == profile.right

    return order_by(*max(product(symmetries(market, 200), range(market.size[1])), key=regularity))
