"""Renaming agents and swapping equal sides: markets up to that, and the renamings that leave one as it is."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice, permutations, product
from math import factorial, prod
from typing import NamedTuple

from ..model.market import Market
from ..model.profile import Profile, Step
from ..model.values import Value
from ..support.deadline import checkpoint

Agent = tuple[int, int]  # side and index


class Renaming(NamedTuple):
    """Left agent i becomes `left[i]` and right agent k becomes `right[k]`; then the sides may swap."""

    left: Sequence[int]
    right: Sequence[int]
    swap: bool

    def step(self, step: Step) -> Step:
        """The image of a step. Dummies, who come after the real agents, keep their places."""
        left, right = self.left, self.right
        pairs = ((left[i] if i < len(left) else i, right[k] if k < len(right) else k) for i, k in step)
        return tuple(sorted((k, i) if self.swap else (i, k) for i, k in pairs))

    def profile(self, profile: Profile) -> Profile:
        rows, columns = (sorted(range(len(order)), key=order.__getitem__) for order in (self.left, self.right))
        left = tuple(tuple(profile.left[i][k] for k in columns) for i in rows)
        right = tuple(tuple(profile.right[k][i] for i in rows) for k in columns)
        return Profile(right, left) if self.swap else Profile(left, right)


def renamings(size: tuple[int, int]) -> Iterator[Renaming]:
    n, m = size
    swaps = (False, True) if n == m else (False,)
    for swap in swaps:
        for left in permutations(range(n)):
            yield from (Renaming(left, right, swap) for right in permutations(range(m)))


def renaming_count(size: tuple[int, int], swap: bool = True) -> int:
    n, m = size
    return factorial(n) * factorial(m) * (2 if n == m and swap else 1)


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
            checkpoint()
            form = tuple(sorted(tuple(row[k] for k in order) for row in rows))
            if least is None or form < least:
                least, ties = form, 0
            ties += form == least
    assert least is not None
    automorphisms = ties * prod(map(factorial, Counter(least).values()))
    return least, renaming_count(market.size, swap) // automorphisms


def same_up_to_renaming(one: Market, other: Market) -> bool:
    """Whether two small markets differ only by renaming agents or swapping equal sides."""
    return (one.size, one.kind) == (other.size, other.kind) and canonical(one)[0] == canonical(other)[0]


def symmetries(market: Market, most: int) -> list[Renaming]:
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


def showing_symmetry(market: Market) -> Renaming:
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
