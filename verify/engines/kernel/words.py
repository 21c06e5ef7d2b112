"""The packed states of the explicit engine in 64-bit words, compiled. No field may overflow: see `field_bits`.

A level has a field for each comparison, and takes `layout.words` words. A move begins with a level of what it adds to
the envies, and one of what it takes from them. For the paper's EFk that is all, and a state is K + 1 levels, as in
explicit/efk_states.py. Otherwise, as in explicit/comparison_states.py, a state is the envies and K levels of reliefs,
and a move has its greatest reliefs too; both end with a bit for each pair that must not be made again. With
checkpoints, a state has a word before those for the steps since the last one.

Functions take a table and a row's number, which is faster than handing over the row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Words
from ....market.support.compiled import helper
from ..explicit.effects import OTHER, OWN, WHOLE_SIDE

word = np.uint64
_MIX = word(0x9E3779B97F4A7C15)


class Layout(NamedTuple):
    bits: int  # in a field
    words: int  # in a level
    ones: np.uint64  # 1 in every field
    guards: np.uint64
    bias: np.uint64  # stands for 0
    near: np.uint64  # stands for minus the greatest value
    start: Words  # the first state
    offers: int  # levels of reliefs in a move; 0 for the paper's EFk
    reliefs: int  # and in a state
    ceiling: np.uint64  # if the least relief is allowed, a relief is kept as this less it, so that it only grows
    pair_words: int
    every: int


def field_bits(top: int, depth: int) -> int:
    """A field holds a guard bit, and an envy of either sign after `depth` steps with values up to `top`."""
    return (max(top, 1) * (depth + 2)).bit_length() + 2


def layout_for(fields: int, bits: int, top: int, up_to: int) -> Layout:
    """For the paper's EFk."""
    ones = sum(1 << shift for shift in range(0, 65 - bits, bits))
    words, bias = max(-(-fields // (64 // bits)), 1), ones << bits - 2
    start = np.full(words * (up_to + 1), bias, dtype=word)
    marks = word(ones), word(2 * bias), word(bias), word(bias - top * ones)
    return Layout(bits, words, *marks, start, offers=0, reliefs=up_to, ceiling=word(0), pair_words=0, every=1)


def move_words(layout: Layout) -> int:
    return layout.words * (2 + layout.offers) + layout.pair_words


def as_level(layout: Layout, amounts: Sequence[int]) -> list[int]:
    each = 64 // layout.bits
    parts = (amounts[w * each : (w + 1) * each] for w in range(layout.words))
    return [sum(amount << at * layout.bits for at, amount in enumerate(part)) for part in parts]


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
def pack_effects(layout: Layout, compared: Ints, effects: Words, left: Ints, right: Ints, matches: Words) -> None:
    """As `pack_matches`, from the comparisons. `left` and `right` hold the places of the values in `effects`."""
    m, words = len(right), layout.words
    for match in range(len(matches)):
        for w in range(matches.shape[1]):
            matches[match, w] = 0
        if layout.pair_words:
            matches[match, matches.shape[1] - layout.pair_words + match // 64] = word(1) << word(match % 64)
    w, shift = 0, 0
    for number in range(len(compared)):
        side, agent, rival, kind = compared[number, 0], compared[number, 1], compared[number, 2], compared[number, 3]
        places = left if side == 0 else right
        per_agent, per_partner = (m, 1) if side == 0 else (1, m)
        for holder in range(len(places)):
            if holder in (agent, rival) or rival == WHOLE_SIDE:
                role = OWN if holder == agent else OTHER
                for k in range(places.shape[1]):
                    match, place = holder * per_agent + k * per_partner, places[agent, k]
                    for part in range(3):  # what it adds, takes and offers
                        matches[match, part * words + w] |= effects[kind, role, place, part] << word(shift)
        shift += layout.bits
        if shift + layout.bits > 64:
            w, shift = w + 1, 0


@helper
def add_match(layout: Layout, moves: Words, move: int, matches: Words, match: int) -> None:
    """Of the reliefs, only the greatest are kept."""
    words = layout.words
    for w in range(2 * words):
        moves[move, w] += matches[match, w]
    for w in range(moves.shape[1] - layout.pair_words, moves.shape[1]):
        moves[move, w] |= matches[match, w]
    for w in range(words):
        offered = matches[match, 2 * words + w]
        for place in range(2 * words + w, (2 + layout.offers) * words, words):
            more = _above(layout, offered, moves[move, place])
            moves[move, place] += more
            offered -= more


@helper
def start(layout: Layout, states: Words, state: int) -> None:
    for w in range(states.shape[1]):
        states[state, w] = layout.start[w]


@helper
def digest_of(states: Words, state: int) -> int:
    digest = word(0)
    for w in range(states.shape[1]):
        digest = (digest ^ (digest >> word(32)) ^ states[state, w]) * _MIX
    return int(np.int64(digest >> word(34)))


@helper
def _phase(layout: Layout) -> int:
    """Its place in a state."""
    return (1 + layout.reliefs) * layout.words


@helper
def _advance_comparisons(layout: Layout, states: Words, old: int, new: int, moves: Words, move: int) -> int:
    words = layout.words
    for w in range(states.shape[1]):
        states[new, w] = states[old, w]
    for w in range(words):
        states[new, w] += moves[move, w] - moves[move, words + w]
        for offer in range(layout.offers):
            offered = moves[move, (2 + offer) * words + w]
            for place in range(words + w, (1 + layout.reliefs) * words, words):  # each hands the lesser one down
                more = _above(layout, offered, states[new, place])
                states[new, place] += more
                offered -= more
    for back in range(1, layout.pair_words + 1):
        states[new, states.shape[1] - back] |= moves[move, moves.shape[1] - back]
    if layout.every > 1:
        states[new, _phase(layout)] = (states[new, _phase(layout)] + word(1)) % word(layout.every)
    return digest_of(states, new)


@helper
def _are_comparisons_fair(layout: Layout, states: Words, state: int, moves: Words, move: int) -> bool:
    words, guards = layout.words, layout.guards
    for back in range(1, layout.pair_words + 1):
        if states[state, states.shape[1] - back] & moves[move, moves.shape[1] - back]:
            return False
    if layout.every > 1 and states[state, _phase(layout)] != word(layout.every - 1):
        return True
    for w in range(words):
        total = word(0)
        for level in range(1, 1 + layout.reliefs):
            total += states[state, level * words + w]
        for offer in range(layout.offers):  # the greatest offer may take the place of the least relief, and so on
            kept = states[state, (layout.reliefs - offer) * words + w]
            total += _above(layout, moves[move, (2 + offer) * words + w], kept)
        allowance = layout.ceiling - total if layout.ceiling else total
        envy = states[state, w] + moves[move, w] - moves[move, words + w]
        if (guards + layout.bias + allowance - envy) & guards != guards:
            return False
    return True


@helper
def advance(layout: Layout, states: Words, old: int, new: int, moves: Words, move: int) -> int:
    """Write the state after a move to row `new`, which may be `old`, and return its hash."""
    if layout.offers:
        return _advance_comparisons(layout, states, old, new, moves, move)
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
    if layout.offers:
        return _are_comparisons_fair(layout, states, state, moves, move)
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
def is_no_harder(layout: Layout, states: Words, state: int, ancestor: int) -> bool:
    """Then the steps between the two can be repeated for ever."""
    for w in range(layout.words):
        if ((states[ancestor, w] | layout.guards) - states[state, w]) & layout.guards != layout.guards:
            return False
    for w in range(layout.words, 2 * layout.words if layout.ceiling else 0):  # only then can an allowance fall
        if states[state, w] != states[ancestor, w]:
            return False
    if layout.every > 1 and states[state, _phase(layout)] != states[ancestor, _phase(layout)]:
        return False
    return not layout.pair_words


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
