"""The allowed moves of the market at hand. Nothing is allocated from one market to the next."""

from typing import NamedTuple

from ....market.support.array_types import Ints, Words
from ...runtime.compiled import compiled, helper
from . import block_words, efk_words
from .layout import Layout, word


class Moves(NamedTuple):
    steps: Ints  # `[step, match]`: i * m + k, for every step of a market of this size
    max_weight: bool
    of_matches: Words  # `[i * m + k]`: the move of one match
    packed: Ints  # in the form for EFk: the values from which those were made, the left side's first
    totals: Ints  # `[i * m + k]`: what the match is worth to its two agents
    weights: Ints  # `[step]`
    allowed: Words  # the moves of the allowed steps, in order
    numbers: Ints  # `[move]`: its step
    values: Ints  # if a market is given by the places of its values, as it is in the form for blocks
    compared: Ints  # a row for each comparison, which says where its field is
    effects: Words  # `[kind, role, place]`: what a match adds to the envy, takes from it, and offers


@compiled
def load(layout: Layout, moves: Moves, left: Ints, right: Ints) -> int:
    """Fill in the allowed moves of a market, and return their number."""
    if layout.offers:
        block_words.pack_matches(layout, moves.compared, moves.effects, left, right, moves.of_matches)
    else:
        efk_words.pack_matches(layout, moves.compared, moves.packed, left, right, moves.of_matches)
    best = _weigh_steps(layout, moves, left, right) if moves.max_weight else 0
    count = 0
    for step in range(len(moves.steps)):
        if not moves.max_weight or moves.weights[step] == best:
            _add_up(layout, moves, step, count)
            moves.numbers[count] = step
            count += 1
    return count


@helper
def _add_up(layout: Layout, moves: Moves, step: int, move: int) -> None:
    if layout.offers:
        for w in range(moves.allowed.shape[1]):
            moves.allowed[move, w] = moves.of_matches[moves.steps[step, 0], w]
        for match in range(1, moves.steps.shape[1]):
            block_words.add_match(layout, moves.allowed, move, moves.of_matches, moves.steps[step, match])
        return
    for w in range(2 * layout.words):
        total = word(0)
        for match in range(moves.steps.shape[1]):
            total += moves.of_matches[moves.steps[step, match], w]
        moves.allowed[move, w] = total


@helper
def _weigh_steps(layout: Layout, moves: Moves, left: Ints, right: Ints) -> int:
    """Fill in the weights, and return the greatest."""
    n, m = left.shape
    for i in range(n):
        for k in range(m):
            one, other = left[i, k], right[k, i]
            moves.totals[i * m + k] = moves.values[one] + moves.values[other] if layout.offers else one + other
    best = 0
    for step in range(len(moves.steps)):
        weight = 0
        for match in range(moves.steps.shape[1]):
            weight += moves.totals[moves.steps[step, match]]
        moves.weights[step] = weight
        best = max(best, weight) if step else weight
    return best
