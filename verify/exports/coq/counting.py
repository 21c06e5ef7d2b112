"""A drift, and a bound from the counts, as the data that Drifts.v and Bounds.v check."""

from collections.abc import Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import pairwise
from typing import Any, NamedTuple

from ....market.model.played import PlayedMarket
from ....market.model.profile import SIDES, Pair
from ....market.model.values import common_denominator, exact
from ...checker.bounds import CountLimit, halves, possible_copies
from ...checker.drift import Term
from .prices import floors_for
from .terms import in_lines, integer, listed, side_term


class _Envy(NamedTuple):
    side: int
    i: int
    j: int
    weight: int
    threshold: int | None = None  # the envied agent's matches count up to this

    def rise(self, played: PlayedMarket, pair: Pair) -> int:
        holder, value = pair[self.side], int(played.profiles[0].sides[self.side][self.i][pair[1 - self.side]])
        gain = value if self.threshold is None else min(value, self.threshold)
        return self.weight * (gain * (holder == self.j) - value * (holder == self.i))


def _envy(played: PlayedMarket, term: Term, scale: int) -> _Envy:
    side = SIDES.index(term[0])
    i, j = map(played.names[side].index, term[1:3])
    return _Envy(side, i, j, int(exact(term[3]) * scale))


def drift_terms(played: PlayedMarket, drift: Sequence[Term]) -> tuple[str, str]:
    """The weights, and the floors."""
    scale = common_denominator(exact(term[3]) for term in drift)
    envies = [_envy(played, term, scale) for term in drift if term[1] != term[2]]
    floors = floors_for(played)(lambda pair: sum(envy.rise(played, pair) for envy in envies))
    weights = in_lines(f"({side_term(side)}, ({i}, {j}), {integer(weight)}%Z)" for side, i, j, weight, _ in envies)
    return weights, str(floors)


class BoundTerms:
    """The leaves become definitions of their own, since Coq is slow on one huge term."""

    def __init__(self, played: PlayedMarket, steps: int, bound: Sequence[Any], name: str) -> None:  # as checked
        self.played, self.steps, self.name, self.floors = played, steps, name, floors_for(played)
        self.definitions: list[str] = []
        self.tree = self._cases(iter(bound), [])

    def _cases(self, nodes: Iterator[Any], case: list[CountLimit]) -> str:
        node, names = next(nodes), self.played.names
        if "pair" not in node:
            leaf = f"{self.name}_{len(self.definitions)}"
            self.definitions.append(f"Definition {leaf} := {self._leaf(node, case)}.")
            return leaf
        i, k = (names[side].index(node["pair"][side]) for side in (0, 1))
        at_most, more = halves(node["after"], (i, k), node["most"])
        parts = self._cases(nodes, [*case, at_most]), self._cases(nodes, [*case, more])
        return f"(Split {node['after']} {i} {k} {integer(node['most'])} {' '.join(parts)})"

    def _leaf(self, node: Any, case: list[CountLimit]) -> str:
        played, weights = self.played, list(map(exact, node["conditions"]))
        scale = common_denominator([*weights, *(exact(term[4]) for term in node["envies"])])
        counts = [(n, case[n].steps, int(weight * scale * played.scale)) for n, weight in enumerate(weights) if weight]
        envies: list[tuple[int, _Envy]] = []
        for after, *term in (term for term in node["envies"] if term[2] != term[3]):
            envy, excesses = self._with_threshold(_envy(played, term, scale), after, case)
            envies.append((after, envy))
            counts += excesses

        def rise(start: int, pair: Pair) -> int:
            counted = sum(
                weight * case[n].sign for n, after, weight in counts if after > start and case[n].pair == pair
            )
            return counted + sum(envy.rise(played, pair) for after, envy in envies if after > start)

        times = sorted({0, self.steps, *(after for after, _ in envies), *(after for _, after, _ in counts)})
        reasons = [f"Envy {side_term(e.side)} {after} {e.i} {e.j} {e.threshold} {e.weight}" for after, e in envies]
        reasons += [f"Count {number} {after} {weight}" for number, after, weight in counts]
        stretches = (f"Upto {end} {self.floors(partial(rise, start))}" for start, end in pairwise(times))
        return f"Leaf\n  {listed(reasons)}\n  {in_lines(stretches)}"

    def _with_threshold(
        self, envy: _Envy, after: int, case: list[CountLimit]
    ) -> tuple[_Envy, list[tuple[int, int, int]]]:
        """The K best matches are worth at most K times a threshold, plus what the few better ones exceed it by.

        Those are few by conditions of the case, which are returned with their times and weights.
        """
        side, i, j, weight, _ = envy
        values, up_to = self.played.profiles[0].sides[side][i], self.played.requirement.up_to
        copies = possible_copies(self.played, side, j, after, case)
        threshold = int(nlargest(up_to, [*(values[k] for k, n in copies.items() for _ in range(n)), *[0] * up_to])[-1])
        excesses = []
        for partner in (k for k in copies if values[k] > threshold):
            pair = (j, partner) if side == 0 else (partner, j)
            limits = (n for n, each in enumerate(case) if each.sign == 1 and each.steps >= after and each.pair == pair)
            excesses.append((min(limits, key=lambda n: case[n].most), after, weight * int(values[partner] - threshold)))
        return envy._replace(threshold=threshold), excesses
