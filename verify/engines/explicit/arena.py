"""The fair moves from each state of a market."""

from collections.abc import Iterable, Sequence
from itertools import islice

from ....market.fairness import notion_of
from ....market.fairness.efk.packing import Move, Packed
from ....market.model.bare_market import BareMarket
from ....market.model.played import as_played
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline

LISTED = 5040  # more allowed steps than this are never listed


class Arena:
    """Given several markets of one size, a step is fair only if it is fair in all of them."""

    def __init__(self, markets: Sequence[BareMarket], rules: Rules) -> None:
        layers = [as_played(market, rules) for market in markets]
        self.played, self.packing = layers[0], notion_of(rules).Packing(layers)
        self._listed: dict[int, list[Move] | None] = {}

    def listed(self, profile: int) -> list[Move] | None:
        """All allowed moves, unless they are too many or too large to keep."""
        if profile not in self._listed:
            most = min(LISTED, 2**29 // self.packing.bits)
            steps = list(islice(self.played.allowed_steps(profile), most + 1))
            self._listed[profile] = None if len(steps) > most else [self.packing.move(profile, step) for step in steps]
        return self._listed[profile]

    def fair_moves(self, state: Packed, profile: int, deadline: Deadline) -> Iterable[Move]:
        """A list if the moves are listed, and else one at a time."""
        if (moves := self.listed(profile)) is not None:
            return self.packing.fair_among(state, moves)
        from .fair_steps import fair_steps

        packing = self.packing
        in_first_layer = fair_steps(self.played, profile, packing.matrices(state), deadline)
        return (move for step in in_first_layer for move in packing.fair_among(state, [packing.move(profile, step)]))
