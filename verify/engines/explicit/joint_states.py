"""States under several requirements: the integers of one block's state after those of another."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from ....market.model.profile import Step
from ....market.model.values import Value
from ....market.support.deadline import Deadline
from .states import Move, Packed, Packing


class JointPacking(Packing):
    def __init__(self, blocks: Sequence[Packing]) -> None:
        self.blocks = blocks
        self._places = list(pairwise(accumulate((len(block.start) for block in blocks), initial=0)))
        self.start = tuple(amounts for block in blocks for amounts in block.start)
        self.top, self.can_loop = max(block.top for block in blocks), all(block.can_loop for block in blocks)
        self.bits, self.state_bytes = sum(block.bits for block in blocks), sum(block.state_bytes for block in blocks)
        self._shifts = list(accumulate((block.hardness_guards.bit_length() for block in blocks), initial=0))
        self.hardness_guards = sum(block.hardness_guards << shift for block, shift in zip(blocks, self._shifts))

    def _parts(self, state: Packed) -> Iterator[tuple[Packing, Packed]]:
        return ((block, state[first:end]) for block, (first, end) in zip(self.blocks, self._places))

    def move(self, profile: int, step: Step) -> Move:
        return Move(step, blocks=tuple(block.move(profile, step) for block in self.blocks))

    def after(self, state: Packed, move: Move) -> Packed:
        parts = zip(self._parts(state), move.blocks)
        return tuple(amounts for (block, part), its_move in parts for amounts in block.after(part, its_move))

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        remaining = list(moves)
        for number, (block, part) in enumerate(self._parts(state)):
            fair = set(map(id, block.fair_among(part, [move.blocks[number] for move in remaining])))
            remaining = [move for move in remaining if id(move.blocks[number]) in fair]
        return remaining

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterable[Step]:
        """A step that is fair in all blocks is fair in any one."""
        block, part = max(self._parts(state), key=lambda each: each[0].is_asked_next(each[1]))
        return block.candidates(part, profile, deadline)

    def hardness(self, state: Packed) -> int:
        return sum(block.hardness(part) << shift for (block, part), shift in zip(self._parts(state), self._shifts))

    def difficulty(self, state: Packed) -> int:
        return self._side_by_side(block.difficulty(part) for block, part in self._parts(state))

    @property
    def difficulty_guards(self) -> int:
        return self._side_by_side(block.difficulty_guards for block in self.blocks)

    def _side_by_side(self, amounts: Iterable[int]) -> int:
        total = 0
        for block, amount in zip(self.blocks, amounts):
            total = total << block.difficulty_guards.bit_length() | amount
        return total

    def tension(self, state: Packed) -> int:
        return sum(block.tension(part) for block, part in self._parts(state))

    def forget(self, state: Packed, credit: int) -> Packed:
        return tuple(amounts for block, part in self._parts(state) for amounts in block.forget(part, credit))

    def envies(self, state: Packed) -> list[int]:
        return [envy for block, part in self._parts(state) for envy in block.envies(part)]

    def standing(self, state: Packed) -> list[Sequence[Value]]:
        return [row for block, part in self._parts(state) for row in block.standing(part)]
