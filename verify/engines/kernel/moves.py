"""The allowed moves of the market at hand. Nothing is allocated from one market to the next."""

from typing import NamedTuple

from ....market.support.array_types import Ints, Words
from ....market.support.compiled import compiled, helper
from .words import Layout, pack_matches, word


class Moves(NamedTuple):
    steps: Ints  # `[step, match]`: i * m + k, for every step of a market of this size
    max_weight: bool
    of_matches: Words  # `[i * m + k]`: the move of one match
    totals: Ints  # `[i * m + k]`: what the match is worth to its two agents
    weights: Ints  # `[step]`
    allowed: Words  # the moves of the allowed steps, in order


@compiled
def load(layout: Layout, moves: Moves, left: Ints, right: Ints) -> int:
    """Fill in the allowed moves of a market, and return their number."""
    pack_matches(layout, left, right, moves.of_matches)
    best = _weigh_steps(moves, left, right) if moves.max_weight else 0
    count = 0
    for step in range(len(moves.steps)):
        if not moves.max_weight or moves.weights[step] == best:
            for w in range(2 * layout.words):
                total = word(0)
                for match in range(moves.steps.shape[1]):
                    total += moves.of_matches[moves.steps[step, match], w]
                moves.allowed[count, w] = total
            count += 1
    return count


@helper
def _weigh_steps(moves: Moves, left: Ints, right: Ints) -> int:
    """Fill in the weights, and return the greatest."""
    n, m = left.shape
    for i in range(n):
        for k in range(m):
            moves.totals[i * m + k] = left[i, k] + right[k, i]
    best = 0
    for step in range(len(moves.steps)):
        weight = 0
        for match in range(moves.steps.shape[1]):
            weight += moves.totals[moves.steps[step, match]]
        moves.weights[step] = weight
        best = max(best, weight)
    return best
