"""Look for a lasso quickly, compiled. Nearly every market has one, so this is most of a hunt's work.

A dive is a greedy path: it always takes the fair move with the lowest score. The score adds the envy that the move
leaves, a penalty for each pair that was made before, and random noise. At a dead end the dive backs up, and goes on
with another noise and penalty. Both are drawn over a wide range, since no one setting suits all markets.
"""

from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Records, Words
from ....verify.engines.kernel.layout import Layout, word
from ....verify.engines.kernel.moves import Moves, load
from ....verify.engines.kernel.words import advance, is_fair, is_no_harder, start, tension_after
from ....verify.runtime.compiled import compiled, helper

GAVE_UP = -1
# The noise and the penalty are multiples of the market's greatest value.
_FIRST_PENALTY = 1000  # so large that no pair is made twice if that can be helped
_SETTINGS = 5  # the noise is then 4, 8, 16, 32 or 64, and the penalty 1, 8, 64, 512 or 4096
# So the least noise is 2**2, and each penalty is 2**3 times the one before. These two, and the next, are tunings with
# no theory behind them: they change how soon a lasso is found, and never a verdict.
_LEAST_NOISE_BITS, _PENALTY_BITS = 2, 3
_ENVY_WEIGHT = 4  # against the noise
_RESTARTS = 4  # one dead end in so many goes back to the very start


class Diver(NamedTuple):
    states: Words  # by depth
    taken: Ints  # the move at each depth
    made: Ints  # `[i * m + k]`: how often, on the present path
    random: Words  # of one entry
    status: Records  # another thread may set `stop`


@compiled
def dive_batch(
    lefts: Ints, rights: Ints, layout: Layout, moves: Moves, diver: Diver, horizon: int, budget: int, efforts: Ints
) -> None:
    """For each market, the steps that it took to close a loop or to reach the horizon, or else GAVE_UP."""
    for number in range(len(lefts)):
        count = load(layout, moves, lefts[number], rights[number])
        efforts[number] = _dive(layout, moves, count, diver, horizon, budget)


@helper
def _dive(layout: Layout, moves: Moves, count: int, diver: Diver, horizon: int, budget: int) -> int:
    top = int(np.int64((layout.bias - layout.near) & ((word(1) << word(layout.bits)) - word(1))))
    start(layout, diver.states, 0)
    for pair in range(len(diver.made)):
        diver.made[pair] = 0
    depth, noise, penalty = 0, 1, _FIRST_PENALTY * top  # at first nothing is random
    for effort in range(budget):
        move = _choice(layout, moves, count, diver, depth, noise, penalty)
        if move >= 0 and depth + 1 < len(diver.states):
            advance(layout, diver.states, depth, depth + 1, moves.allowed, move)
            diver.taken[depth] = move
            _count(moves, diver, move, 1)
            depth += 1
            if depth == horizon or _closes_loop(layout, diver, depth):
                return effort + 1
            continue
        if diver.status[0].stop:
            break
        for _ in range(depth if _draw(diver, _RESTARTS) == 0 else _draw(diver, depth + 1)):
            depth -= 1
            _count(moves, diver, diver.taken[depth], -1)
        noise = 1 + (top << _LEAST_NOISE_BITS + _draw(diver, _SETTINGS))
        penalty = top << _PENALTY_BITS * _draw(diver, _SETTINGS)
    return GAVE_UP


@helper
def _choice(layout: Layout, moves: Moves, count: int, diver: Diver, depth: int, noise: int, penalty: int) -> int:
    """The fair move with the least envy, repeats and noise, or -1. Under a weight condition repeats mean nothing."""
    best, least = -1, 0
    for move in range(count):
        score = 0
        for match in range(moves.steps.shape[1] if count == len(moves.steps) else 0):
            score += penalty * diver.made[moves.steps[move, match]]
        if (best < 0 or score < least) and is_fair(layout, diver.states, depth, moves.allowed, move):
            tension = int(np.int64(tension_after(layout, diver.states, depth, moves.allowed, move)))
            score += _ENVY_WEIGHT * tension + _draw(diver, noise)
            if best < 0 or score < least:
                best, least = move, score
    return best


@helper
def _count(moves: Moves, diver: Diver, move: int, change: int) -> None:
    for match in range(moves.steps.shape[1]):
        diver.made[moves.steps[move, match]] += change


@helper
def _closes_loop(layout: Layout, diver: Diver, depth: int) -> bool:
    for ancestor in range(depth):  # noqa: SIM110
        if is_no_harder(layout, diver.states, depth, ancestor):
            return True
    return False


@helper
def _draw(diver: Diver, choices: int) -> int:
    """From Knuth's linear congruential generator."""
    diver.random[0] = diver.random[0] * word(6364136223846793005) + word(1442695040888963407)
    return int(np.int64(((diver.random[0] >> word(33)) * word(choices)) >> word(31)))
