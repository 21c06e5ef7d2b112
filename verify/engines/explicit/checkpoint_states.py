"""States for fairness at checkpoints: those of the comparisons, and last the number of steps since a checkpoint."""

from collections.abc import Iterable, Iterator, Sequence

from ....market.model.allowed import steps_within
from ....market.model.played import PlayedMarket
from ....market.model.profile import Step
from ....market.support.deadline import Deadline
from .comparison_states import ComparisonMove, ComparisonPacking
from .states import Packed


class CheckpointPacking:
    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        self.inner = inner = ComparisonPacking(layers)
        self.every, self.start = inner.played.requirement.every, (*inner.start, 0)
        self.top, self.bits, self.state_bytes = inner.top, inner.bits, inner.state_bytes + 8
        self.move, self.tension, self.amounts = inner.move, inner.tension, inner.amounts

    def _is_asked(self, state: Packed) -> bool:
        """After the next step."""
        return state[-1] + 1 == self.every

    def after(self, state: Packed, move: ComparisonMove) -> Packed:
        return *self.inner.after(state[:-1], move), (state[-1] + 1) % self.every

    def fair_among(self, state: Packed, moves: Iterable[ComparisonMove]) -> list[ComparisonMove]:
        if self._is_asked(state):
            return self.inner.fair_among(state[:-1], moves)
        return [move for move in moves if not move.pairs & state[-2]]

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        if self._is_asked(state):
            return self.inner.candidates(state[:-1], profile, deadline)
        played, made = self.inner.played, self.inner.made(state[:-1])
        options = [[k for k in row if (i, k) not in made] for i, row in enumerate(played.allowed_pairs(profile))]
        return steps_within(options, played.rules)

    def ceiling(self, state: Packed) -> int:
        return self.inner.ceiling(state[:-1]) * self.every + state[-1]

    def loop_start(self, ceilings: Sequence[int], state: Packed) -> int | None:
        """Among the earlier states that were as far from a checkpoint."""
        depths = [depth for depth, ceiling in enumerate(ceilings) if ceiling % self.every == state[-1]]
        found = self.inner.loop_start([ceilings[depth] // self.every for depth in depths], state[:-1])
        return None if found is None else depths[found]

    def forget(self, state: Packed, credit: int) -> Packed:
        return self.inner.forget(state, credit)

    def standing(self, state: Packed) -> list[list[int]]:
        return self.inner.standing(state[:-1], state[-1])
