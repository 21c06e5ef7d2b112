"""How the kernel lays out states and moves in 64-bit words, so that one operation treats several amounts.

A word is cut into *fields* of `layout.bits` bits. The highest bit of a field is its guard, and the rest hold one
amount, with a bias if that can be negative. With 16 bits, for example, a word holds four envies, and an envy of -3 is
stored as 2**14 - 3. To compare two words, set the guards of the one and subtract the other: a guard stays set exactly
where the first amount is at least the second. No field may overflow, which `field_bits` sees to.

A *level* is one amount for each comparison, and takes `layout.words` words. A state and a move are each a few levels in
a row. Both begin alike in the two forms: a state with its envies, and a move with what it adds to them and what it
takes from them. `efk_words.py` has the rest of the form for the paper's EFk, and `block_words.py` that for any
requirements.

Functions take a table and a row's number, which is faster than handing over the row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Records, Words
from ...runtime.compiled import helper

word = np.uint64
MIX = word(0x9E3779B97F4A7C15)  # for hashing: 2**64 over the golden ratio
LAST_READING = 63  # of a clock that counts up to given steps. It then stops
WIDEST_FIELD = 56  # bits. The spare ones leave room for the weight of a step
BLOCK = np.dtype(
    [
        ("first", np.int64),  # its words within a level are those from here
        ("end", np.int64),  # up to here
        ("offers", np.int64),  # the levels of reliefs that it uses in a move
        ("reliefs", np.int64),  # and in a state
        ("every", np.int64),  # 0 if it is asked at given steps
        ("at", np.uint64),  # then a bit for each of those
        ("clock", np.int64),  # unless `every` is 1: the place of its clock in a state
        ("separately", np.int64),
        (
            "ceiling",
            np.uint64,
        ),  # if the least relief is allowed, a relief is kept as this less it, so that it only grows
    ]
)


class Layout(NamedTuple):
    bits: int  # in a field
    words: int  # in a level
    ones: np.uint64  # 1 in every field
    guards: np.uint64
    bias: np.uint64  # stands for 0
    near: np.uint64  # stands for minus the greatest value
    start: Words  # the first state
    blocks: Records  # one for each requirement; none in the form for EFk
    offers: int  # the most levels of reliefs that a block uses in a move
    pair_words: int


def field_bits(top: int, depth: int) -> int:
    """A field holds a guard bit, and an envy of either sign after `depth` steps with values up to `top`."""
    return (max(top, 1) * (depth + 2)).bit_length() + 2


def layout_for(fields: int, bits: int, top: int, up_to: int) -> Layout:
    """For the paper's EFk."""
    ones = sum(1 << shift for shift in range(0, 65 - bits, bits))
    words, bias = words_for(fields, bits), ones << bits - 2
    start = np.full(words * (up_to + 1), bias, dtype=word)
    marks = word(ones), word(2 * bias), word(bias), word(bias - top * ones)
    return Layout(bits, words, *marks, start, blocks=np.zeros(0, BLOCK), offers=0, pair_words=0)


def words_for(fields: int, bits: int) -> int:
    return max(-(-fields // (64 // bits)), 1)


def move_words(layout: Layout) -> int:
    return layout.words * (2 + layout.offers) + layout.pair_words


def in_words(bits: int, amounts: Sequence[int]) -> list[int]:
    each = 64 // bits
    parts = (amounts[w * each : (w + 1) * each] for w in range(words_for(len(amounts), bits)))
    return [sum(amount << at * bits for at, amount in enumerate(part)) for part in parts]


@helper
def digest_of(states: Words, state: int) -> int:
    digest = word(0)
    for w in range(states.shape[1]):
        digest = (digest ^ (digest >> word(32)) ^ states[state, w]) * MIX
    return int(np.int64(digest >> word(34)))


@helper
def above(layout: Layout, amounts: np.uint64, floor: np.uint64) -> np.uint64:
    """In each field, how far `amounts` is above `floor`, or 0."""
    difference = (amounts | layout.guards) - floor
    signs = difference & layout.guards
    return difference & (signs - (signs >> word(layout.bits - 1)))
