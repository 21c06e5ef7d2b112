"""The kernel's form for the paper's EFk, which is that of explicit/efk_states.py.

A level has a field for each ordered pair (i, j) of one side, the left side's first. A state is K + 1 levels: level r
holds i's envy for j, less the r best matches of j's. It is fair if level K is nowhere above 0. A move is two levels:
i's value for j's new match, the *gain*, and i's value for its *own*.
"""

import numpy as np

from ....market.support.array_types import Ints, Words
from ...runtime.compiled import helper
from .layout import MIX, Layout, word


@helper
def pack_matches(layout: Layout, fields: Ints, packed: Ints, left: Ints, right: Ints, matches: Words) -> None:
    """Make row i * m + k the move of the single match (i, k). A step's move is the sum of its matches'.

    `packed` has the values that the rows hold now, and `fields` the word and the shift of each pair. Only the
    values that differ are exchanged, since in a census one market differs from the last in two or three of them.
    """
    m = len(right)
    entry = first = 0
    for side in range(2):
        values = left if side == 0 else right
        agents, partners = values.shape
        per_agent, per_partner = (m, 1) if side == 0 else (1, m)
        for i in range(agents):
            for k in range(partners):
                if values[i, k] != packed[entry]:
                    change = word(values[i, k] ^ packed[entry])
                    packed[entry] = values[i, k]
                    for other in range(agents - 1):
                        j, w = other + (other >= i), fields[first + other, 0]
                        in_field = change << word(fields[first + other, 1])
                        matches[j * per_agent + k * per_partner, w] ^= in_field
                        matches[i * per_agent + k * per_partner, layout.words + w] ^= in_field
                entry += 1
            first += agents - 1


@helper
def advance(layout: Layout, states: Words, old: int, new: int, moves: Words, move: int) -> int:
    """In each field, level r becomes min(level r + gain, level r - 1) - own."""
    words, guards, digest = layout.words, layout.guards, word(0)
    for w in range(words):
        gain, own, fewer = moves[move, w], moves[move, words + w], states[old, w]
        states[new, w] = value = fewer + gain - own
        digest = (digest ^ value) * MIX
        for place in range(words + w, states.shape[1], words):
            level = states[old, place]
            kept = level + gain
            larger = ((kept | guards) - fewer) & guards
            take_fewer = larger - (larger >> word(layout.bits - 1))
            states[new, place] = value = (kept ^ ((kept ^ fewer) & take_fewer)) - own
            digest = (digest ^ (digest >> word(32)) ^ value) * MIX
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
