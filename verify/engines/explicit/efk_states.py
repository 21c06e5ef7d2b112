"""EFk with the states packed, so that one operation on a long integer treats all pairs at once.

A state has a level for each r = 0..K: every ordered pair's envy, less the r best matches of the envied bundle.
Fair means that level K is nowhere above 0. A level is one integer with a field per pair: each side's matrix, by rows.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from ....market.model.played import PlayedMarket
from ....market.model.profile import Step, rivals
from ....market.model.rules import sole_requirement
from ....market.model.values import Value, unscaled
from ....market.support.deadline import Deadline
from .states import Fields, Move, Packed

if TYPE_CHECKING:
    from ....market.support.array_types import Whole
    from .efk_matrices import EnvyMatrices


class EfkPacking(Fields):
    """Given several layers, markets of one size, a step is fair only if it is fair in all of them.

    In field (i, j), a move's `rises` is i's value for j's match, and its `falls` is i's value for its own.
    """

    cost, can_loop = 1, True

    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        self.layers, self.size = layers, layers[0].size
        n, m = self.size
        super().__init__((n * n + m * m) * len(layers), int(max(max(layer.values) for layer in layers)))
        self.hardness_guards = self.guards
        self._layer_bits = self.bits // len(layers)
        self.start: Packed = (self.bias,) * (sole_requirement(layers[0].rules).up_to + 1)
        self.state_bytes = 200 + len(self.start) * (self.bits // 7 + 40)
        self._columns: dict[tuple[int, int, int], int] = {}
        self._side_begins = (0, n * n * self.width)
        self._row_of_ones = (self._ones(n), self._ones(m))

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
        return [move for move in moves if ((move.if_kept - kept) | (move.if_removed - removed)) & guards == guards]

    def after(self, state: Packed, move: Move) -> Packed:
        """In each field, level r becomes min(level r + gain, level r - 1) - own."""
        gain, own = move.rises, move.falls
        guards, shift, fewer = self.guards, self.width - 1, state[0]
        result = [fewer + gain - own]
        for level in state[1:]:
            kept = level + gain
            larger = ((kept | guards) - fewer) & guards
            take_fewer = larger - (larger >> shift)  # all the bits of those fields
            result.append((kept ^ ((kept ^ fewer) & take_fewer)) - own)
            fewer = level
        return tuple(result)

    def hardness(self, state: Packed) -> int:
        """Allowances never fall, so only the envy counts."""
        return state[0]

    def difficulty(self, state: Packed) -> int:
        return sum(level << r * self.bits for r, level in enumerate(state))

    @property
    def difficulty_guards(self) -> int:
        return self.difficulty((self.guards,) * len(self.start))

    def forget(self, state: Packed, credit: int) -> Packed:
        """Raise every amount to at least -credit."""
        floor = self.bias - credit * self.ones
        return tuple([level + self.above(floor, level) for level in state])

    def standing(self, state: Packed) -> list[list[Value]]:
        n, scale = self.size[0], self.layers[0].scale
        places = (side * n * n + i * self.size[side] + j for side, i, j in rivals(self.size))
        levels = [self.amounts(level) for level in state]
        return [[unscaled(level[at], scale) for level in levels] for at in places]

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterable[Step]:
        from .efk_matrices import fair_steps

        return fair_steps(self.layers[0], profile, self.matrices(state), deadline)

    def matrices(self, state: Packed) -> "list[EnvyMatrices[Whole]]":
        """Each side of the first layer, with the last two levels, which decide whether a step is fair."""
        import numpy as np

        from .efk_matrices import EnvyMatrices

        amounts = [self.amounts(level) for level in state[-2:]]
        levels = np.array(amounts, dtype=np.int64 if max(map(abs, chain(*amounts))) < 2**61 else object)
        n, m = self.size
        left, right = levels[:, : n * n].reshape(2, n, n), levels[:, n * n : n * n + m * m].reshape(2, m, m)
        return [EnvyMatrices(list(left)), EnvyMatrices(list(right))]
