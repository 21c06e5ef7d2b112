"""The states of a user's predicate. It may look at anything, so a state is the whole schedule and none are merged."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NoReturn

from ....market.fairness.ledgers import PredicateLedger, predicate_holds
from ....market.fairness.notions.predicate import refuse_predicate
from ....market.model.played import PlayedMarket
from ....market.model.profile import Step
from ....market.model.rules import is_checkpoint
from ....market.support.deadline import Deadline
from .states import Move, Packed, Packing


class PredicatePacking(Packing):
    """A state is the numbers of its moves. A move has its number in `rises`."""

    start: Packed = ()
    top, bits, state_bytes = 0, 64, 400
    hardness_guards, can_loop = 0, False

    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        (self.played,) = layers
        self._history = PredicateLedger(self.played)
        self._moves: list[tuple[int, Step]] = []
        self._numbers: dict[tuple[int, Step], int] = {}

    def move(self, profile: int, step: Step) -> Move:
        if self._numbers.setdefault((profile, step), len(self._moves)) == len(self._moves):
            self._moves.append((profile, step))
        return Move(step, self._numbers[profile, step])

    def after(self, state: Packed, move: Move) -> Packed:
        return (*state, move.rises)

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        return [move for move in moves if self._is_fair(self.after(state, move))]

    def _is_fair(self, state: Packed) -> bool:
        played, moves = self.played, [self._moves[number] for number in state]
        *earlier, last = steps = [*self._history.steps, *(step for _, step in moves)]
        if played.rules.no_repeats and any(set(last).intersection(step) for step in earlier):
            return False
        return not is_checkpoint(played.rules, len(state)) or predicate_holds(
            played, [*self._history.profiles, *(played.exact.profiles[at] for at, _ in moves)], steps
        )

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        return self.played.allowed_steps(profile)

    def hardness(self, state: Packed) -> int:
        return 0

    def envies(self, state: Packed) -> list[int]:
        return []

    def standing(self, state: Packed) -> NoReturn:
        refuse_predicate()

    def tension(self, state: Packed) -> int:
        return 0

    def forget(self, state: Packed, credit: int) -> Packed:
        return state
