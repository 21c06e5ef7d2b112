"""Guess a loop that makes every pair once, over time, by keeping many of the least envious paths side by side.

Where the sides want opposite things, one greedy walk soon gets stuck. Floats only order the candidates.
"""

import numpy as np

from ....market.model.profile import Step
from ..question import Question
from .arena import Arena
from .states import Packed

_TRIES = 8  # for each place in the beam


def loop_by_beam(arena: Arena, question: Question, width: int, sharpness: float) -> list[Step] | None:
    moves, packing = arena.listed(0) or [], arena.packing
    rises = np.array(
        [[amount / packing.top for amount in packing.envies(packing.after(packing.start, move))] for move in moves]
    )
    prices = np.exp(sharpness * rises).T
    envies, made = np.zeros((1, len(prices))), np.zeros((1, len(moves)), dtype=bool)
    paths: list[tuple[Packed, list[Step]]] = [(packing.start, [])]
    for _ in moves:
        question.deadline.report(f"looking for a loop, fair for {len(question.reached)} steps")
        costs = np.where(made, np.inf, np.exp(sharpness * np.maximum(envies, -30)) @ prices).astype(np.float32)
        question.spend(len(paths) * (3 * arena.cost_of_a_step + prices.size / 3000 + len(moves) / 12))
        kept: dict[Packed, tuple[int, int]] = {}
        for place in np.argsort(costs, axis=None, kind="stable")[: min(_TRIES * width, (~made).sum())].tolist():
            parent, move = divmod(place, len(moves))
            if len(kept) < width and packing.fair_among(paths[parent][0], [moves[move]]):
                kept.setdefault(packing.after(paths[parent][0], moves[move]), (parent, move))
        if not kept:
            return None
        paths = [(state, [*paths[parent][1], moves[move].step]) for state, (parent, move) in kept.items()]
        parents, taken = np.array(list(kept.values())).T
        envies, made = envies[parents] + rises[taken], made[parents]
        made[np.arange(len(taken)), taken] = True
        question.note(paths[0][1])
    return paths[0][1]
