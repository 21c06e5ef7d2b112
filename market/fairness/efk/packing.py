"""EFk with the states packed, so that one operation on a long integer treats all pairs at once.

A state has a level for each r = 0..K: every ordered pair's envy, less the r best matches of the envied bundle.
Fair means that level K is nowhere above 0. A level is one integer with a field per pair: a guard bit, and then
the amount plus a bias. Subtracting two levels leaves a field's guard bit standing unless the difference is negative.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from ...model.played import PlayedMarket
from ...model.profile import Step

if TYPE_CHECKING:
    from .matrices import EnvyMatrices

Packed = tuple[int, ...]
DEPTH_BITS = 25  # fields have room for more steps than fit in memory


class Move(NamedTuple):
    step: Step
    gain: int  # in field (i, j): i's value for j's match
    own: int  # in field (i, j): i's value for its own match
    keep_test: int  # less the state, this keeps its guard bit where the pair is fair if j's match is kept
    remove_test: int  # and this, if j's match is removed


class Packing:
    """Given several layers, markets of one size, a step is fair only if it is fair in all of them."""

    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        self.layers, self.size = layers, layers[0].size
        self.top = int(max(max(layer.values) for layer in layers))
        self.width = width = self.top.bit_length() + DEPTH_BITS + 2
        n, m = self.size
        self._layer_bits = (n * n + m * m) * width
        self.bits = self._layer_bits * len(layers)
        self.ones = self._ones(self.bits // width)
        self.guards, self.bias = self.ones << width - 1, self.ones << width - 2
        self.start: Packed = (self.bias,) * (layers[0].rules.up_to + 1)
        self.state_bytes = 200 + len(self.start) * (self.bits // 7 + 40)
        self._columns: dict[tuple[int, int, int], int] = {}
        self._side_begins = (0, n * n * width)
        self._row_of_ones = (self._ones(n), self._ones(m))

    def _ones(self, fields: int) -> int:
        return ((1 << fields * self.width) - 1) // ((1 << self.width) - 1)

    def _column(self, profile: int, side: int, partner: int) -> int:
        """Everyone's value for a partner, in the fields (i, 0)."""
        if (key := (profile, side, partner)) not in self._columns:
            stride = self.size[side] * self.width
            self._columns[key] = sum(
                int(row[partner]) << depth * self._layer_bits + self._side_begins[side] + i * stride
                for depth, layer in enumerate(self.layers)
                for i, row in enumerate(layer.profiles[profile].sides[side])
            )
        return self._columns[key]

    def move(self, profile: int, step: Step) -> Move:
        gain = own = 0
        for pair in step:
            for side in (0, 1):
                agent, partner = pair[side], pair[1 - side]
                gain += self._column(profile, side, partner) << agent * self.width
                row_begins = self._side_begins[side] + agent * self.size[side] * self.width
                for layer in self.layers:
                    value = int(layer.profiles[profile].sides[side][agent][partner])
                    diagonal = value << agent * self.width  # the field (agent, agent) stays empty
                    gain -= diagonal << row_begins
                    own += value * self._row_of_ones[side] - diagonal << row_begins
                    row_begins += self._layer_bits
        ceiling = self.guards + self.bias + own
        return Move(step, gain, own, ceiling - gain, ceiling)

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        kept, removed, guards = state[-1], state[-2], self.guards
        return [move for move in moves if ((move.keep_test - kept) | (move.remove_test - removed)) & guards == guards]

    def after(self, state: Packed, move: Move) -> Packed:
        """In each field, level r becomes min(level r + gain, level r - 1) - own."""
        _, gain, own, _, _ = move
        guards, shift, fewer = self.guards, self.width - 1, state[0]
        result = [fewer + gain - own]
        for level in state[1:]:
            kept = level + gain
            larger = ((kept | guards) - fewer) & guards
            take_fewer = larger - (larger >> shift)  # all the bits of those fields
            result.append((kept ^ ((kept ^ fewer) & take_fewer)) - own)
            fewer = level
        return tuple(result)

    def ceiling(self, state: Packed) -> int:
        """What `loop_start` needs to know of a state on the path."""
        return state[0] | self.guards

    def loop_start(self, ceilings: Sequence[int], state: Packed) -> int | None:
        """The first earlier state with nowhere less envy than this. The steps since then can repeat for ever."""
        envy, guards = state[0], self.guards
        for depth, ceiling in enumerate(ceilings):
            if (ceiling - envy) & guards == guards:
                return depth
        return None

    def above(self, amounts: int, floor: int) -> int:
        """In each field, how far `amounts` is above `floor`, or 0."""
        difference = (amounts | self.guards) - floor
        signs = difference & self.guards
        return difference & (signs - (signs >> self.width - 1))

    def tension(self, state: Packed) -> int:
        """A convex measure of envy: states with less of it tend to last longer."""
        envy, near = state[0], self.bias - self.top * self.ones
        return (3 * self.above(envy, self.bias) + self.above(envy, near)) % ((1 << self.width) - 1)

    def forget(self, state: Packed, credit: int) -> Packed:
        """Raise every amount to at least -credit."""
        floor = self.bias - credit * self.ones
        return tuple([level + self.above(floor, level) for level in state])

    def amounts(self, level: int) -> list[int]:
        """The fields of one level: each side's matrix, row by row."""
        bits, bias = format(level, f"0{self.bits}b"), 1 << self.width - 2
        return [int(bits[at : at + self.width], 2) - bias for at in range(0, self.bits, self.width)][::-1]

    def matrices(self, state: Packed) -> "list[EnvyMatrices]":
        """Each side of the first layer, with the last two levels, which decide whether a step is fair."""
        import numpy as np

        from .matrices import EnvyMatrices

        amounts = [self.amounts(level) for level in state[-2:]]
        levels = np.array(amounts, dtype=np.int64 if max(map(abs, chain(*amounts))) < 2**61 else object)
        n, m = self.size
        left, right = levels[:, : n * n].reshape(2, n, n), levels[:, n * n : n * n + m * m].reshape(2, m, m)
        return [EnvyMatrices(list(left)), EnvyMatrices(list(right))]
