"""Memory for the compiled kernel, and the kernel as an engine."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from ....market.model.profile import Step
from ....market.model.rules import Rules
from ....market.support.deadline import LimitReached
from ..explicit.arena import Arena
from ..question import MEMORY, OUT_OF_MEMORY, Answer, Question
from . import depth_first_words as kernel


def field_bits(top: int, depth: int) -> int:
    """A field holds a guard bit, and an envy of either sign after `depth` steps."""
    return (max(top, 1) * (depth + 2)).bit_length() + 2


def fits_kernel(top: int, depth: int) -> bool:
    return field_bits(top, depth) <= 56  # the spare bits leave room for the weight of a step


class Workspace:
    """For markets of one size, with whole values up to `top`, paths up to `depth`, and the given steps."""

    def __init__(self, size: tuple[int, int], rules: Rules, steps: Sequence[Step], top: int, depth: int) -> None:
        assert fits_kernel(top, depth) and len(steps) < 2**16
        (n, m), bits = size, field_bits(top, depth)
        words = max(-(-(n * (n - 1) + m * (m - 1)) // (64 // bits)), 1)
        self.steps = np.array([[i * m + k for i, k in step] for step in steps], dtype=np.int64)
        self.settings = np.array([bits, words, rules.up_to, rules.max_weight, top, 0, 0, 0], dtype=np.int64)
        self.pairs = np.zeros((n * m, 2 * words), dtype=np.uint64)
        self.moves = np.zeros((len(steps), 2 * words), dtype=np.uint64)
        self.weights = np.zeros(len(steps) + n * m, dtype=np.int64)
        self.stack = np.zeros((depth, 5), dtype=np.int64)
        self.order = np.zeros((depth, len(steps)), dtype=np.int64)
        self.state_words = words * (rules.up_to + 1)
        self.most_states = 1 << (MEMORY // (8 * self.state_words + 24)).bit_length() - 1

    def memory(self, capacity: int) -> tuple[Any, Any, Any]:
        """States, notes and hash table. The capacity is a power of two; untouched pages cost nothing."""
        states = np.zeros((capacity + 1, self.state_words), dtype=np.uint64)
        return states, np.zeros((capacity, 4), dtype=np.int32), np.zeros(2 * capacity, dtype=np.int32)


def compiled_search(arena: Arena, question: Question, most_states: int | None = None) -> Answer | None:
    """The answer for a static market with listed steps; None if it needs more room than the kernel has."""
    steps = [move.step for move in arena.listed(0) or ()]
    depth = 4000
    if not steps or not fits_kernel(arena.packing.top, depth):
        return None
    space = Workspace(arena.played.size, Rules(up_to=question.rules.up_to), steps, arena.packing.top, depth)
    left, right = (np.array(side, dtype=np.int64) for side in arena.played.profiles[0].sides)
    horizon = -1 if question.horizon is None else question.horizon
    capacity = min(most_states or space.most_states, space.most_states)
    count = kernel.load(left, right, space.steps, space.settings, space.pairs, space.moves, space.weights)
    arguments = (
        space.moves,
        count,
        horizon,
        space.settings,
        *space.memory(capacity),
        space.stack,
        space.order,
    )
    # The kernel runs beside this thread, which stays free to see the deadline and Ctrl-C.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(kernel.decide, *arguments)
        try:
            while not wait([running], timeout=0.05).done:
                question.deadline.report(f"compiled search, fair for at least {len(question.reached)} steps")
        finally:
            space.settings[kernel.STOP] = 1
    code = running.result()
    if code == kernel.TOO_MANY_STATES and most_states is None:
        raise LimitReached(OUT_OF_MEMORY)
    if code in (kernel.TOO_MANY_STATES, kernel.TOO_DEEP):
        return None
    path = [steps[move] for move in space.stack[: space.settings[kernel.LENGTH], 1]]
    return Answer(path, int(space.settings[kernel.LOOP_FROM]) if code == kernel.FOREVER else None)
