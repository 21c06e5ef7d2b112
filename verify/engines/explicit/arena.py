"""The fair moves from each state of a market."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from math import prod

from ....market.fairness.mms_and_po.witnesses import Witnesses
from ....market.fairness.rule_properties import EFK_FORM, NOTHING, Property, first_suited
from ....market.model.market import Market
from ....market.model.played import PlayedMarket, as_played, blocks_of
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline
from .checkpoint_states import CheckpointPacking
from .comparison_states import ComparisonPacking
from .efk_states import EfkPacking
from .joint_states import JointPacking
from .ledger_states import LedgerPacking
from .states import Move, Packed, Packing

LISTED = 5040  # more allowed steps than this are never listed


def packing_for(layers: Sequence[PlayedMarket], witnesses: Witnesses | None = None) -> Packing:
    one = Property.ONE_REQUIREMENT
    kinds: list[tuple[Property, Callable[[Sequence[PlayedMarket]], Packing]]] = [
        (EFK_FORM, EfkPacking),
        (one | Property.COMPARISONS | Property.EVERY_STEP | Property.CUMULATIVE, ComparisonPacking),
        (one | Property.COMPARISONS, CheckpointPacking),
        (one, partial(LedgerPacking, witnesses=witnesses)),
        (NOTHING, lambda whole: JointPacking([packing_for(block, witnesses) for block in zip(*map(blocks_of, whole))])),
    ]
    return first_suited(layers[0].rules, *kinds)(layers)


class Arena:
    """Given several markets of one size, a step is fair only if it is fair in all of them."""

    def __init__(self, markets: Sequence[Market], rules: Rules, witnesses: Witnesses | None = None) -> None:
        layers = [as_played(market, rules) for market in markets]
        self.played, self.packing = layers[0], packing_for(layers, witnesses)
        self._listed: dict[int, list[Move] | None] = {}
        self._cost_of_a_test = (0.15 + self.packing.bits / 9000) * self.packing.cost

    def cost_of_moves(self, profile: int) -> float:
        """In units of effort, as is the next."""
        return len(self.listed(profile) or ()) * self._cost_of_a_test

    @cached_property
    def cost_of_a_step(self) -> float:
        lazily = (
            0 if self.listed(0) is not None else 40 * prod(self.played.size) ** 0.5 * (1 + self._cost_of_a_test / 5)
        )
        return 3 + 12 * self._cost_of_a_test + lazily

    def listed(self, profile: int) -> list[Move] | None:
        """All allowed moves, unless they are too many or too large to keep."""
        if profile not in self._listed:
            most = min(LISTED, 2**29 // max(self.packing.bits, 1))
            steps = list(islice(self.played.allowed_steps(profile), most + 1))
            self._listed[profile] = None if len(steps) > most else [self.packing.move(profile, step) for step in steps]
        return self._listed[profile]

    def fair_moves(self, state: Packed, profile: int, deadline: Deadline) -> Iterable[Move]:
        """A list if the moves are listed, and else one at a time."""
        if (moves := self.listed(profile)) is not None:
            return self.packing.fair_among(state, moves)
        return filter(None, self.moves_and_pauses(state, profile, deadline))

    def moves_and_pauses(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Move | None]:
        """The fair moves without listing the allowed ones, and None now and then while the next is hard to find."""
        for step in self.packing.candidates(state, profile, deadline):
            yield from self.packing.fair_among(state, [self.packing.move(profile, step)]) if step else [None]
