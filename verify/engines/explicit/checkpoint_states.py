"""States for fairness at checkpoints: those of the comparisons, and last the reading of the requirement's clock."""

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
        self.requirement, self.start = inner.played.requirement, (*inner.start, 0)
        self.top, self.bits, self.state_bytes = inner.top, inner.bits, inner.state_bytes + 8
        self.can_loop = inner.can_loop and self.requirement.is_periodic
        self._width, self._slacks = self.requirement.readings.bit_length() + 1, dict[int, int]()
        self.hardness_guards = self._beside(inner.hardness_guards, *[1 << self._width - 1] * 2)

    def _beside(self, hardness: int, one: int, other: int) -> int:
        return (hardness << self._width | one) << self._width | other

    def move(self, profile: int, step: Step) -> Move:
        return self.inner.move(profile, step)

    def is_asked_next(self, state: Packed) -> bool:
        return self.requirement.is_asked(state[-1] + 1)

    def after(self, state: Packed, move: Move) -> Packed:
        after, clock = self.inner.after(state[:-1], move), self.requirement.clock_after(state[-1])
        return (*self.start[:-2], after[-1], clock) if self.requirement.starts_afresh(clock) else (*after, clock)

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        if self.is_asked_next(state):
            return self.inner.fair_among(state[:-1], moves)
        if self.inner.slack:
            if (clock := state[-1] + 1) not in self._slacks:
                self._slacks[clock] = self.inner.pack(enumerate(self.inner.slack.after(clock)))
            return self.inner.fair_among(state[:-1], moves, self._slacks[clock])
        return [move for move in moves if not move.pairs & state[-2]]

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        if self.is_asked_next(state):
            return self.inner.candidates(state[:-1], profile, deadline)
        played, made = self.inner.played, self.inner.made(state[:-1])
        options = [[k for k in row if (i, k) not in made] for i, row in enumerate(played.allowed_pairs(profile))]
        return steps_within(options, played.rules)

    def hardness(self, state: Packed) -> int:
        """With the clock, counted up and counted down. Neither rises only if it stays the same."""
        return self._beside(self.inner.hardness(state[:-1]), state[-1], self.requirement.readings - state[-1])

    def tension(self, state: Packed) -> int:
        return self.inner.tension(state)

    def envies(self, state: Packed) -> list[int]:
        return self.inner.envies(state)

    def forget(self, state: Packed, credit: int) -> Packed:
        return self.inner.forget(state, credit)

    def standing(self, state: Packed) -> list[list[int]]:
        return self.inner.standing(state[:-1], state[-1])
