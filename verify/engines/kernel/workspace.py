"""Memory for the compiled kernel, and the kernel as an engine."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from ....market.model.profile import Step
from ....market.model.rules import Rules
from ....market.support.deadline import LimitReached
from ..explicit.arena import Arena
from ..question import MEMORY, OUT_OF_MEMORY, Answer, Question
from .decide import FOREVER, FRAME, MOVE_BITS, NO_HORIZON, STATUS, TOO_DEEP, TOO_MANY_STATES, Path, decide
from .moves import Moves, load
from .state_table import StateTable, state_table
from .words import field_bits, layout_for

_DEPTH = 4000


def fits_kernel(top: int, depth: int) -> bool:
    return field_bits(top, depth) <= 56  # the spare bits leave room for the weight of a step


class Workspace:
    """For markets of one size, with whole values up to `top`, paths up to `depth`, and the given steps."""

    def __init__(self, size: tuple[int, int], rules: Rules, steps: Sequence[Step], top: int, depth: int) -> None:
        if not fits_kernel(top, depth) or len(steps) >= 2**MOVE_BITS:
            raise OverflowError("the market does not fit the kernel")
        n, m = size
        self.layout = layout_for(size, top, depth)
        self.moves = Moves(
            steps=np.array([[i * m + k for i, k in step] for step in steps], dtype=np.int64),
            max_weight=rules.max_weight,
            of_matches=np.zeros((n * m, 2 * self.layout.words), dtype=np.uint64),
            totals=np.zeros(n * m, dtype=np.int64),
            weights=np.zeros(len(steps), dtype=np.int64),
            allowed=np.zeros((len(steps), 2 * self.layout.words), dtype=np.uint64),
        )
        self.path = Path(np.zeros(depth, FRAME), np.zeros((depth, len(steps)), np.int64), np.zeros(1, STATUS))
        self.state_words = self.layout.words * (rules.up_to + 1)
        self.most_states = 1 << (MEMORY // (8 * self.state_words + 24)).bit_length() - 1

    def table(self, capacity: int) -> StateTable:
        return state_table(min(capacity, self.most_states), self.state_words)

    def stop(self) -> None:
        """From another thread: make the kernel return at once."""
        self.path.status["stop"] = 1

    def answer(self, steps: Sequence[Step], code: int) -> Answer:
        """What `decide` has left behind, given the steps of its moves."""
        (status,) = self.path.status
        schedule = [steps[move] for move in self.path.frames["move"][: status["length"]]]
        return Answer(schedule, int(status["loop_from"]) if code == FOREVER else None)


def compiled_search(arena: Arena, question: Question, most_states: int | None = None) -> Answer | None:
    """The answer for a static market with listed steps; None if it needs more room than the kernel has."""
    steps, top = [move.step for move in arena.listed(0) or ()], arena.packing.top
    if not steps or not fits_kernel(top, _DEPTH):
        return None
    space = Workspace(arena.played.size, Rules(up_to=question.rules.up_to), steps, top, _DEPTH)
    left, right = (np.array(side, dtype=np.int64) for side in arena.played.profiles[0].sides)
    count, table = load(space.layout, space.moves, left, right), space.table(most_states or space.most_states)
    horizon = NO_HORIZON if question.horizon is None else question.horizon
    # The kernel runs beside this thread, which stays free to see the deadline and Ctrl-C.
    with ThreadPoolExecutor(1, "ef1") as pool:
        running = pool.submit(decide, space.layout, space.moves.allowed, count, horizon, table, space.path)
        try:
            while not wait([running], timeout=0.05).done:
                question.deadline.report(f"compiled search, fair for at least {len(question.reached)} steps")
        finally:
            space.stop()
    code = running.result()
    if code == TOO_MANY_STATES and most_states is None:
        raise LimitReached(OUT_OF_MEMORY)
    return None if code in (TOO_MANY_STATES, TOO_DEEP) else space.answer(steps, code)
