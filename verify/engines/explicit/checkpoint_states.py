"""States for fairness at checkpoints: those of the comparisons, and last the number of steps since a checkpoint."""

from collections.abc import Iterable, Iterator, Sequence

from ....market.model.allowed import steps_within
from ....market.model.played import PlayedMarket
from ....market.model.profile import Step
from ....market.support.deadline import Deadline
from .comparison_states import ComparisonPacking
from .states import Move, Packed, Packing


class CheckpointPacking(Packing):
    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        self.inner = inner = ComparisonPacking(layers)
        self.every, self.start = inner.played.requirement.every, (*inner.start, 0)
        self.top, self.bits, self.state_bytes = inner.top, inner.bits, inner.state_bytes + 8
        self.can_loop, self._width = inner.can_loop, self.every.bit_length() + 1
        self.hardness_guards = self._beside(inner.hardness_guards, *[1 << self._width - 1] * 2)

    def _beside(self, hardness: int, one: int, other: int) -> int:
        return (hardness << self._width | one) << self._width | other

    def move(self, profile: int, step: Step) -> Move:
        return self.inner.move(profile, step)

    def _is_asked(self, state: Packed) -> bool:
        """After the next step."""
        return state[-1] + 1 == self.every

    def after(self, state: Packed, move: Move) -> Packed:
        return *self.inner.after(state[:-1], move), (state[-1] + 1) % self.every

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        if self._is_asked(state):
            return self.inner.fair_among(state[:-1], moves)
        return [move for move in moves if not move.pairs & state[-2]]

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        if self._is_asked(state):
            return self.inner.candidates(state[:-1], profile, deadline)
        played, made = self.inner.played, self.inner.made(state[:-1])
        options = [[k for k in row if (i, k) not in made] for i, row in enumerate(played.allowed_pairs(profile))]
        return steps_within(options, played.rules)

    def hardness(self, state: Packed) -> int:
        """With the steps since a checkpoint and those until the next. Neither rises only if both stay the same."""
        return self._beside(self.inner.hardness(state[:-1]), state[-1], self.every - state[-1])

    def tension(self, state: Packed) -> int:
        return self.inner.tension(state)

    def envies(self, state: Packed) -> list[int]:
        return self.inner.envies(state)

    def forget(self, state: Packed, credit: int) -> Packed:
        return self.inner.forget(state, credit)

    def standing(self, state: Packed) -> list[list[int]]:
        return self.inner.standing(state[:-1], state[-1])
