"""Markets up to renaming, and the renamings that leave a market as it is."""

from collections import Counter
from collections.abc import Mapping
from itertools import count, islice, permutations, product
from math import factorial, prod

from ..model.market import Market
from ..model.renaming import Renaming, renaming_count
from ..model.values import Value
from ..support.deadline import check_limits

Agent = tuple[int, int]  # side and index


Form = tuple[tuple[tuple[tuple[Value, Value], ...], ...], ...]


def canonical(market: Market, swap: bool = True) -> tuple[Form, int]:
    """A form that exactly the renamings of a market share, and how many different markets those are."""
    n, m = market.size
    least: Form | None = None
    ties = 0
    for side in (0, 1) if n == m and swap else (int(n < m),):
        rows = [
            [tuple((p.sides[side][i][k], p.sides[1 - side][k][i]) for p in market.profiles) for k in range(min(n, m))]
            for i in range(max(n, m))
        ]
        for order in permutations(range(min(n, m))):
            check_limits()
            form = tuple(sorted(tuple(row[k] for k in order) for row in rows))
            if least is None or form < least:
                least, ties = form, 0
            ties += form == least
    assert least is not None
    automorphisms = ties * prod(map(factorial, Counter(least).values()))
    return least, renaming_count(market.size, swap) // automorphisms


def same_up_to_renaming(one: Market, other: Market) -> bool:
    """Whether two small markets differ only by renaming agents or swapping equal sides.

    >>> from ef1.market import Market, same_up_to_renaming
    >>> same_up_to_renaming(Market([[0, 1]], symmetric=True), Market([[1, 0]], symmetric=True))
    True
    """
    return (one.size, one.kind) == (other.size, other.kind) and canonical(one)[0] == canonical(other)[0]


def symmetries(market: Market, most: int, marks: Mapping[Agent, int] | None = None) -> list[Renaming]:
    """All, with the identity first; or if those are more than `most`, the ones that fix the first few agents.

    With `marks`, each agent must become one with the same mark, or one without a mark if it has none.
    """
    agents = [(side, i) for side in (0, 1) for i in range(market.size[side])]
    kinds = {tuple(tuple(sorted(p.sides[side][i])) for p in market.profiles) for side, i in agents}
    if len(kinds) == len(agents):  # as in most markets, which spares the import
        return [Renaming(tuple(range(market.size[0])), tuple(range(market.size[1])), False)]
    import networkx as nx

    graph: nx.DiGraph[Agent] = nx.DiGraph()
    # The sides take turns, or the matcher would try every order of one side before it compared any value.
    graph.add_nodes_from(sorted(agents, key=lambda agent: agent[1] / market.size[agent[0]]))
    for (side, i), (other, k) in product(agents, repeat=2):
        if side != other:
            graph.add_edge((side, i), (other, k), values=[profile.sides[side][i][k] for profile in market.profiles])

    def alike(one: object, other: object) -> bool:
        check_limits()
        return one == other

    for fixed in count():
        for place, (side, i) in enumerate(agents):
            values = [sorted(p.sides[side][i]) for p in market.profiles]
            graph.nodes[side, i]["mark"] = min(place, fixed), values, (marks or {}).get((side, i))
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


def showing_symmetry(market: Market) -> Renaming:
    """An order in which the longest cycles of a symmetry are runs of agents, so that the tables repeat diagonally.

    Twins then move up to the first of their kind.
    """
    given = market.profiles[0].sides

    def with_twins_together(side: int, order: list[int]) -> list[int]:
        kinds = {i: (given[side][i], [row[i] for row in given[1 - side]]) for i in order}
        return sorted(order, key=lambda i: list(kinds.values()).index(kinds[i]))

    def order_by(symmetry: Renaming, start: int) -> Renaming:
        runs = sorted(cycles(symmetry), key=len, reverse=True)
        turned = (run[start % len(run) :] + run[: start % len(run)] if run[0][0] else run for run in runs)
        agents = [agent for run in turned for agent in run]
        left, right = (with_twins_together(each, [i for side, i in agents if side == each]) for each in (0, 1))
        return Renaming([left.index(i) for i in sorted(left)], [right.index(k) for k in sorted(right)], False)

    def regularity(option: tuple[Renaming, int]) -> tuple[int, bool]:
        profile = order_by(*option).profile(market.profiles[0])
        return sum(len(cycle) ** 2 for cycle in cycles(option[0])), profile.left == profile.right

    return order_by(*max(product(symmetries(market, 200), range(market.size[1])), key=regularity))
