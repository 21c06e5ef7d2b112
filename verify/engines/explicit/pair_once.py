"""Fair loops that make every pair exactly once, in small markets. Whatever the values, they end with no envy.

After such a loop all bundles of a side are the same, so it can be repeated for ever if it is fair once. The state after
some steps depends only on the set of pairs that were used, which keeps the search small. Most markets have such a loop,
so it is tried first.
"""

from collections.abc import Iterator
from random import Random

from ....market.model.profile import Step
from .arena import Arena
from .states import Move, Packed


class PairOnce:
    """Depth-first search over sets of used pairs. Dead sets are remembered from one loop to the next."""

    def __init__(self, arena: Arena, moves: list[Move], random: Random | None = None) -> None:
        self.packing, self.moves, self.random = arena.packing, moves, random
        n, m = arena.played.size
        self.mask = {move.step: sum(1 << i * m + k for i, k in move.step) for move in moves}
        self.everything = (1 << n * m) - 1
        self.dead: set[int] = set()

    def find(self, visits: int) -> list[Step] | None:
        """A loop, or None if there is none or this many visits did not find one."""
        path: list[Step] = []
        stack = [(0, self.moves, self._children(self.packing.start, self.moves))]
        while stack and visits and 0 not in self.dead:
            used, unused, children = stack[-1]
            for step, state in children:
                if (now := used | self.mask[step]) == self.everything:
                    return [*path, step]
                if now not in self.dead:
                    path.append(step)
                    rest = [move for move in unused if not self.mask[move.step] & now]
                    stack.append((now, rest, self._children(state, rest)))
                    visits -= 1
                    break
            else:
                self.dead.add(used)
                del stack[-1], path[-1:]
        return None

    def _children(self, state: Packed, unused: list[Move]) -> Iterator[tuple[Step, Packed]]:
        moves = self.packing.fair_among(state, unused)
        if self.random:
            self.random.shuffle(moves)
            return ((move.step, self.packing.after(state, move)) for move in moves)
        children = [(move.step, self.packing.after(state, move)) for move in moves]
        return iter(sorted(children, key=lambda child: self.packing.tension(child[1])))
