"""Packed envy for many markets of one size. Each agent's part of a move depends on its row alone, and is kept."""

from itertools import permutations

from ....market.model.market import Market, uniform_market
from ....market.model.played import as_played
from ....market.model.profile import Profile, Step, seen_from
from ....market.model.rules import Rules
from ....market.model.values import Value, common_denominator
from ...engines.explicit.efk_states import EfkPacking
from ...engines.explicit.states import Move, Packed

_REMEMBERED = 500_000  # parts of moves, which bounds the memory
Row = tuple[Value, ...]


class Tracker:
    """For markets, as played, whose values are among the given ones."""

    def __init__(self, size: tuple[int, int], values: frozenset[Value], rules: Rules) -> None:
        self.size, self.values, self.scale = size, values, common_denominator(values)
        self.packing = EfkPacking([as_played(uniform_market(size, int(max(values) * self.scale)), rules)])
        self._parts: dict[tuple[int, int, Row], dict[Step, int]] = {}
        self._stored = 0

    def suits(self, played: Market) -> bool:
        return played.size == self.size and played.values <= self.values and self._stored < _REMEMBERED

    def agents(self, profile: Profile) -> list[tuple[tuple[int, int, Row], dict[Step, int]]]:
        keys = ((side, i, row) for side, rows in enumerate(profile.sides) for i, row in enumerate(rows))
        return [(key, self._parts.setdefault(key, {})) for key in keys]

    def after(
        self, state: Packed, agents: list[tuple[tuple[int, int, Row], dict[Step, int]]], step: Step
    ) -> Packed | None:
        """The next state, or None if it is unfair."""
        packing, both = self.packing, 0
        for key, parts in agents:
            if (part := parts.get(step)) is None:
                part = parts[step] = self._part(*key, step)
            both += part
        own = both >> packing.bits
        result = packing.after(state, Move(step, both - (own << packing.bits), own))
        return None if packing.above(result[-1], packing.bias) else result

    def _part(self, side: int, i: int, row: Row, step: Step) -> int:
        """Agent i's fields of the move's `gain` and, above them, of its `own`."""
        self._stored += 1
        packing, n = self.packing, self.size[side]
        worth = {agent: int(row[partner] * self.scale) for agent, partner in seen_from(side, step)}
        first = side * self.size[0] ** 2 + i * n
        return sum(
            (worth.get(j, 0) + (worth.get(i, 0) << packing.bits)) << (first + j) * packing.width
            for j in range(n)
            if j != i
        )

    def up_to_renaming(self, state: Packed) -> tuple[object, ...]:
        """For equal sides. Each side's agents can be renamed without regard to the other's."""
        n, cells = self.size[0], list(zip(*map(self.packing.amounts, state)))
        forms = (
            min(tuple(cells[first + i * n + j] for i, j in permutations(order, 2)) for order in permutations(range(n)))
            for first in (0, n * n)
        )
        return tuple(sorted(forms))
