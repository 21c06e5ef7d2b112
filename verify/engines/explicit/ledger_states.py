"""States for what is no running sum: a user's predicate, MMS and PO. A state is the number of a ledger.

Ledgers with the same key get one number. A predicate may look at anything, so its key is the whole schedule.
"""

from collections.abc import Iterable, Iterator, Sequence

from ....market.fairness.ledgers import Ledger, ledger_for
from ....market.fairness.mms_and_po.whole_ledgers import WholeLedger
from ....market.fairness.mms_and_po.witnesses import Witnesses
from ....market.fairness.notions.predicate import refuse_predicate
from ....market.model.played import PlayedMarket
from ....market.model.profile import Step
from ....market.support.deadline import Deadline
from ...checker.standings import exactly
from .states import Move, Packed, Packing


class LedgerPacking(Packing):
    top, bits, state_bytes, cost = 0, 64, 2000, 100
    hardness_guards, can_loop = 0, False

    def __init__(self, layers: Sequence[PlayedMarket], witnesses: Witnesses | None = None) -> None:
        (self.played,) = layers
        self._ledgers: list[Ledger] = []
        self._numbers: dict[object, int] = {}
        self._latest: dict[tuple[Packed, int | None, Step], Ledger] = {}  # what `fair_among` has just worked out
        self.start = self._state_of(ledger_for(self.played, witnesses))

    def _state_of(self, ledger: Ledger) -> Packed:
        if (number := self._numbers.setdefault(ledger.key(), len(self._ledgers))) == len(self._ledgers):
            self._ledgers.append(ledger)
        return (number,)

    def move(self, profile: int, step: Step) -> Move:
        return Move(step, profile=profile)

    def _following(self, state: Packed, move: Move) -> Ledger:
        known = self._latest.get((state, move.profile, move.step))
        return known or self._ledgers[state[0]].after(self.played.profiles[move.profile or 0], move.step)

    def after(self, state: Packed, move: Move) -> Packed:
        return self._state_of(self._following(state, move))

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        fair = [(move, after) for move in moves if not (after := self._following(state, move)).violations(move.step)]
        self._latest = {(state, move.profile, move.step): after for move, after in fair}
        return [move for move, _ in fair]

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        return self.played.allowed_steps(profile)

    def is_asked_next(self, state: Packed) -> bool:
        return False

    def hardness(self, state: Packed) -> int:
        return 0

    def envies(self, state: Packed) -> list[int]:
        return []

    def standing(self, state: Packed) -> list[list[int]]:
        return (
            [exactly(ledger.key())]
            if isinstance(ledger := self._ledgers[state[0]], WholeLedger)
            else refuse_predicate()
        )

    def tension(self, state: Packed) -> int:
        return ledger.tension() if isinstance(ledger := self._ledgers[state[0]], WholeLedger) else 0

    def forget(self, state: Packed, credit: int) -> Packed:
        return state
