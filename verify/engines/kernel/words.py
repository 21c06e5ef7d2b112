"""What the compiled searches do with a state, in whichever of the two forms it is.

A state is a row of 64-bit words, each of which holds several amounts side by side, as `layout.py` explains. There are
two ways to fill that row. `efk_words.py` is for the paper's EFk: it keeps each envy less the r best matches, for r from
0 to K, so that a step is an addition and a minimum. `block_words.py` is for any requirements: it keeps each envy and,
apart from it, what each removal would take off. The first is about twice as fast. Only the second has `layout.offers`,
so that field tells which form a state is in. In both forms a lower amount is easier, which is why one test for a loop
serves them both.
"""

import numpy as np

from ....market.support.array_types import Words
from ...runtime.compiled import helper
from . import block_words, efk_words
from .layout import Layout, above, word


@helper
def start(layout: Layout, states: Words, state: int) -> None:
    for w in range(states.shape[1]):
        states[state, w] = layout.start[w]


@helper
def advance(layout: Layout, states: Words, old: int, new: int, moves: Words, move: int) -> int:
    """Write the state after a move to row `new`, which may be `old`, and return its hash."""
    if layout.offers:
        return block_words.advance(layout, states, old, new, moves, move)
    return efk_words.advance(layout, states, old, new, moves, move)


@helper
def is_fair(layout: Layout, states: Words, state: int, moves: Words, move: int) -> bool:
    if layout.offers:
        return block_words.is_fair(layout, states, state, moves, move)
    return efk_words.is_fair(layout, states, state, moves, move)


@helper
def is_no_harder(layout: Layout, states: Words, state: int, ancestor: int) -> bool:
    """Then the steps between the two can be repeated for ever."""
    for w in range(layout.words):
        if ((states[ancestor, w] | layout.guards) - states[state, w]) & layout.guards != layout.guards:
            return False
    return not layout.offers or block_words.is_otherwise_alike(layout, states, state, ancestor)


@helper
def tension_after(layout: Layout, states: Words, state: int, moves: Words, move: int) -> np.uint64:
    """A convex measure of the envy that a move leaves. It only orders the moves, so an overflow is harmless."""
    fields = word(0)
    for w in range(layout.words):
        envy = states[state, w] + moves[move, w] - moves[move, layout.words + w]
        fields += word(3) * above(layout, envy, layout.bias) + above(layout, envy, layout.near)
    # Multiplying by the ones adds up all the fields in the last one.
    last_field = (fields * layout.ones) >> word((64 // layout.bits - 1) * layout.bits)
    return last_field & ((word(1) << word(layout.bits - 1)) - word(1))
