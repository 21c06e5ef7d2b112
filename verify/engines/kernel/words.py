"""The packed states of explicit/efk_states.py in 64-bit words, compiled. No field may overflow: see `field_bits`.

A state is a row of K + 1 levels, and a move a row with its gain and then its own value. Each of those takes
`layout.words` words. Functions take a table and a row's number, which is faster than handing over the row.
"""

from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Words
from ....market.support.compiled import helper

word = np.uint64
_MIX = word(0x9E3779B97F4A7C15)


class Layout(NamedTuple):
    bits: int  # in a field
    words: int  # in a level
    ones: np.uint64  # 1 in every field
    guards: np.uint64
    bias: np.uint64  # stands for 0
    near: np.uint64  # stands for minus the greatest value


def field_bits(top: int, depth: int) -> int:
    """A field holds a guard bit, and an envy of either sign after `depth` steps with values up to `top`."""
    return (max(top, 1) * (depth + 2)).bit_length() + 2


def layout_for(size: tuple[int, int], top: int, depth: int) -> Layout:
    bits, pairs = field_bits(top, depth), sum(n * (n - 1) for n in size)
    ones = sum(1 << shift for shift in range(0, 65 - bits, bits))
    words, bias = max(-(-pairs // (64 // bits)), 1), ones << bits - 2
    return Layout(bits, words, word(ones), word(2 * bias), word(bias), word(bias - top * ones))


@helper
def pack_matches(layout: Layout, left: Ints, right: Ints, matches: Words) -> None:
    """Fill row i * m + k with the move of the single match (i, k). A step's move is the sum of its matches'."""
    m = len(right)
    for match in range(len(matches)):
        for w in range(2 * layout.words):
            matches[match, w] = 0
    w, shift = 0, 0
    for side in range(2):
        values = left if side == 0 else right
        agents, partners = values.shape
        per_agent, per_partner = (m, 1) if side == 0 else (1, m)
        for i in range(agents):
            for j in range(agents):
                if i != j:
                    for k in range(partners):
                        in_field = word(values[i, k]) << word(shift)
                        matches[j * per_agent + k * per_partner, w] |= in_field
                        matches[i * per_agent + k * per_partner, layout.words + w] |= in_field
                    shift += layout.bits
                    if shift + layout.bits > 64:
                        w, shift = w + 1, 0


@helper
def start(layout: Layout, states: Words, state: int) -> None:
    for w in range(states.shape[1]):
        states[state, w] = layout.bias


@helper
def advance(layout: Layout, states: Words, old: int, new: int, moves: Words, move: int) -> int:
    """Write the state after a move to row `new`, which may be `old`, and return its hash."""
    words, guards, digest = layout.words, layout.guards, word(0)
    for w in range(words):
        gain, own, fewer = moves[move, w], moves[move, words + w], states[old, w]
        states[new, w] = value = fewer + gain - own
        digest = (digest ^ value) * _MIX
        for place in range(words + w, states.shape[1], words):
            level = states[old, place]
            kept = level + gain
            larger = ((kept | guards) - fewer) & guards
            take_fewer = larger - (larger >> word(layout.bits - 1))
            states[new, place] = value = (kept ^ ((kept ^ fewer) & take_fewer)) - own
            digest = (digest ^ (digest >> word(32)) ^ value) * _MIX
            fewer = level
    return int(np.int64(digest >> word(34)))


@helper
def is_fair(layout: Layout, states: Words, state: int, moves: Words, move: int) -> bool:
    words, guards = layout.words, layout.guards
    last_level = states.shape[1] - words
    for w in range(words):
        room = guards + layout.bias + moves[move, words + w]
        if_kept = room - moves[move, w] - states[state, last_level + w]
        if_removed = room - states[state, last_level - words + w]
        if (if_kept | if_removed) & guards != guards:
            return False
    return True


@helper
def no_more_envy(layout: Layout, states: Words, state: int, ancestor: int) -> bool:
    for w in range(layout.words):
        if ((states[ancestor, w] | layout.guards) - states[state, w]) & layout.guards != layout.guards:
            return False
    return True


@helper
def _above(layout: Layout, amounts: np.uint64, floor: np.uint64) -> np.uint64:
    """In each field, how far `amounts` is above `floor`, or 0."""
    difference = (amounts | layout.guards) - floor
    signs = difference & layout.guards
    return difference & (signs - (signs >> word(layout.bits - 1)))


@helper
def tension_after(layout: Layout, states: Words, state: int, moves: Words, move: int) -> np.uint64:
    """A convex measure of the envy that a move leaves. It only orders the moves, so an overflow is harmless."""
    fields = word(0)
    for w in range(layout.words):
        envy = states[state, w] + moves[move, w] - moves[move, layout.words + w]
        fields += word(3) * _above(layout, envy, layout.bias) + _above(layout, envy, layout.near)
    # Multiplying by the ones adds up all the fields in the last one.
    last_field = (fields * layout.ones) >> word((64 // layout.bits - 1) * layout.bits)
    return last_field & ((word(1) << word(layout.bits - 1)) - word(1))
