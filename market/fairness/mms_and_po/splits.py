"""Split some values into n bundles so that the worst bundle is worth as much as possible: the maximin share."""

from collections.abc import Iterator, Sequence
from heapq import heapreplace
from itertools import accumulate
from math import gcd, inf

from ...support.deadline import LimitReached, check_limits
from ...support.resident_memory import MEMORY, out_of_memory

Split = tuple[tuple[int, ...], ...]


class Splits:
    """What is known of the splits of some whole values, none of them 0. It is worked out only as far as is asked."""

    def __init__(self, values: Sequence[int], bundles: int) -> None:
        self._values, self._bundles, self._unit = sorted(values, key=abs, reverse=True), bundles, gcd(*values) or 1
        self.best = self._greedy()
        self._out_of_reach = (sum(values) // (bundles * self._unit) + 1) * self._unit  # for the worst bundle

    def _greedy(self) -> Split:
        """Each good goes to the worst bundle, and then each chore to the best."""
        split: list[list[int]] = [[] for _ in range(self._bundles)]
        for sign in (1, -1):
            heap = sorted((sign * sum(bundle), number) for number, bundle in enumerate(split))
            for value in (value for value in self._values if value * sign > 0):
                split[heap[0][1]].append(value)
                heapreplace(heap, (heap[0][0] + sign * value, heap[0][1]))
        return tuple(map(tuple, split))

    def reaching(self, least: int, work: float = inf) -> Split | None:
        """A split whose bundles are all worth at least so much. None if there is none, or the work runs out."""
        if worth_of(self.best) < least < self._out_of_reach:
            self._search(-(-least // self._unit) * self._unit, work)
        return best if worth_of(best := self.best) >= least else None

    def improved(self, work: float = inf) -> Split:
        """Given work without limit, its worst bundle is the maximin share."""
        reached, too_much = worth_of(self.best), self._out_of_reach
        while too_much - reached > 1:
            middle = (reached + too_much) // 2
            reached, too_much = (
                (worth_of(found), too_much) if (found := self.reaching(middle, work)) else (reached, middle)
            )
        return self.best

    def _search(self, least: int, work: float) -> None:
        """Depth first, over the bundles' worths. Those that are equal are interchangeable."""
        values, dead = self._values, set[tuple[int, ...]]()
        goods_left = list(accumulate((max(value, 0) for value in reversed(values)), initial=0))[::-1]
        enough = least if min(values) > 0 else sum(map(abs, values))  # among goods, more than that makes no difference
        loads, owners, untried = [0] * self._bundles, list[int](), list[Iterator[int]]()

        def options() -> Iterator[int]:
            key = (len(owners), *sorted(min(load, enough) for load in loads))
            if key in dead or sum(max(least - load, 0) for load in loads) > goods_left[len(owners)]:
                return
            if len(owners) == len(values):
                yield -1
            different = {min(load, enough): number for number, load in enumerate(loads)}
            yield from (different[load] for load in sorted(different, reverse=values[len(owners)] < 0))
            dead.add(key)

        untried.append(options())
        while untried and (work := work - 1) > 0:
            check_limits()
            if len(dead) * (200 + 16 * self._bundles) > MEMORY:
                raise LimitReached(out_of_memory())
            if (owner := next(untried[-1], None)) == -1:
                self.best = tuple(tuple(v for v, b in zip(values, owners) if b == n) for n in range(self._bundles))
                return
            if owner is not None:
                loads[owner] += values[len(owners)]
                owners.append(owner)
                untried.append(options())
            elif untried.pop() and owners:
                loads[owners[-1]] -= values[len(owners) - 1]
                owners.pop()
        if not untried:
            self._out_of_reach = min(self._out_of_reach, least)


def worth_of(split: Split) -> int:
    return min(map(sum, split))
