"""States of the explicit search, packed so that one integer operation treats all pairs at once.

A state holds, for r = 0..K and every ordered pair, the envy less the r best matches of the envied
bundle. Each r is one integer, with a field per pair: a guard bit, then the amount plus a bias.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ....market.model.bare_market import BareMarket
from ....market.model.played import as_played
from ....market.model.profile import Pair, Step
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline

Packed = tuple[int, ...]
DEPTH_BITS = 25  # fields have room for more steps than fit in memory
LISTED = 5040  # more allowed steps than this are never listed


class Move(NamedTuple):
    step: Step
    gain: int  # in field (i, j): i's value for j's match
    own: int  # in field (i, j): i's value for its own match
    keep_test: int  # less the state, this keeps its guard bit where the pair is fair if j's match is kept
    remove_test: int  # and this, if j's match is removed


class Arena:
    """Given several markets of one size, a step is fair only if it is fair in all of them."""

    def __init__(self, markets: Sequence[BareMarket], rules: Rules) -> None:
        self.layers = [as_played(market, rules) for market in markets]
        self.scale = self.layers[0].scale
        self.market, self.rules = self.layers[0], rules
        self.top = int(max(max(layer.values) for layer in self.layers))
        self.width = width = self.top.bit_length() + DEPTH_BITS + 2
        n, m = self.market.size
        self._layer_bits = (n * n + m * m) * width
        self.bits = self._layer_bits * len(markets)
        self.ones = ((1 << self.bits) - 1) // ((1 << width) - 1)
        self.guards, self.bias = self.ones << width - 1, self.ones << width - 2
        self.start: Packed = (self.bias,) * (rules.up_to + 1)
        self.state_bytes = 200 + (rules.up_to + 1) * (self.bits // 7 + 40)
        self._columns: dict[tuple[int, int, int], int] = {}
        self._listed: dict[int, list[Move] | None] = {}
        self._offset = (0, n * n * width)
        self._row = [((1 << size * width) - 1) // ((1 << width) - 1) for size in (n, m)]

    def _column(self, profile: int, side: int, partner: int) -> int:
        """Everyone's value for a partner, in the fields (i, 0)."""
        if (key := (profile, side, partner)) not in self._columns:
            stride = self.market.size[side] * self.width
            self._columns[key] = sum(
                int(row[partner]) << depth * self._layer_bits + self._offset[side] + i * stride
                for depth, layer in enumerate(self.layers)
                for i, row in enumerate(layer.profiles[profile].sides[side])
            )
        return self._columns[key]

    def effect(self, profile: int, pairs: Iterable[Pair]) -> tuple[int, int]:
        """The `gain` and `own` of some matches."""
        gain = own = 0
        for pair in pairs:
            for side in (0, 1):
                agent, partner = pair[side], pair[1 - side]
                gain += self._column(profile, side, partner) << agent * self.width
                row = self._offset[side] + agent * self.market.size[side] * self.width
                for layer in self.layers:
                    value = int(layer.profiles[profile].sides[side][agent][partner])
                    diagonal = value << agent * self.width
                    gain -= diagonal << row
                    own += value * self._row[side] - diagonal << row
                    row += self._layer_bits
        return gain, own

    def move(self, profile: int, step: Step) -> Move:
        gain, own = self.effect(profile, step)
        ceiling = self.guards + self.bias + own
        return Move(step, gain, own, ceiling - gain, ceiling)

    def listed(self, profile: int) -> list[Move] | None:
        """All allowed moves, unless they are too many or too large to keep."""
        if profile not in self._listed:
            most = min(LISTED, 2**29 // self.bits)
            steps = list(islice(self.market.allowed_steps(profile), most + 1))
            moves = (self.move(profile, step) for step in steps)
            self._listed[profile] = None if len(steps) > most else list(moves)
        return self._listed[profile]

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        kept, removed, guards = state[-1], state[-2], self.guards
        return [move for move in moves if ((move.keep_test - kept) | (move.remove_test - removed)) & guards == guards]

    def fair_moves(self, state: Packed, profile: int, deadline: Deadline) -> Iterable[Move]:
        if (moves := self.listed(profile)) is not None:
            return self.fair_among(state, moves)
        return self._unlisted(state, profile, deadline)

    def after(self, state: Packed, move: Move) -> Packed:
        _, gain, own, _, _ = move
        guards, shift, fewer = self.guards, self.width - 1, state[0]
        result = [fewer + gain - own]
        for level in state[1:]:
            kept = level + gain
            larger = ((kept | guards) - fewer) & guards
            result.append((kept ^ ((kept ^ fewer) & (larger - (larger >> shift)))) - own)
            fewer = level
        return tuple(result)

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

    def _unlisted(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Move]:
        from .fair_steps import fair_steps

        fields = self.amounts(state[-2]) + self.amounts(state[-1])
        values = self.market.profiles[profile]
        steps = fair_steps(values, self.rules, self.market.allowed_pairs(profile), fields, deadline)
        return (self.move(profile, step) for step in steps)
