"""The kernel's form for any requirements, which is that of explicit/comparison_states.py.

A level has a field for each comparison. Those of one requirement are its *block*, which begins on a new word.

    a state:  envies | reliefs, the greatest first, a level each | a clock for each block that needs one | pairs
    a move:   what it adds | what it takes | the reliefs that it offers, the greatest first | pairs

The last words have a bit for each pair that has been made, or that the move makes, if pairs must not be repeated.
A block that keeps fewer reliefs than another leaves its part of the further levels at 0.
"""

import numpy as np

from ....market.support.array_types import Ints, Words
from ...runtime.compiled import helper
from ..explicit.effects import OTHER, OWN, WHOLE_SIDE
from .layout import LAST_READING, Layout, above, digest_of, word

SIDE, AGENT, RIVAL, KIND, BY_HOLDER, WORD, SHIFT = range(7)  # the columns of `compared`


@helper
def pack_matches(layout: Layout, compared: Ints, effects: Words, left: Ints, right: Ints, matches: Words) -> None:
    """Fill row i * m + k with the move of that match. `left` and `right` hold the places of the values in `effects`."""
    m, words = len(right), layout.words
    for match in range(len(matches)):
        for w in range(matches.shape[1]):
            matches[match, w] = 0
        if layout.pair_words:
            matches[match, matches.shape[1] - layout.pair_words + match // 64] = word(1) << word(match % 64)
    for number in range(len(compared)):
        agent, rival, kind = compared[number, AGENT], compared[number, RIVAL], compared[number, KIND]
        w, shift = compared[number, WORD], word(compared[number, SHIFT])
        places = left if compared[number, SIDE] == 0 else right
        per_agent, per_partner = (m, 1) if compared[number, SIDE] == 0 else (1, m)
        for holder in range(len(places)):
            if holder in (agent, rival) or rival == WHOLE_SIDE:
                role, valuer = OWN if holder == agent else OTHER, holder if compared[number, BY_HOLDER] else agent
                for k in range(places.shape[1]):
                    match, place = holder * per_agent + k * per_partner, places[valuer, k]
                    for part in range(3):  # what it adds, takes and offers
                        matches[match, part * words + w] |= effects[kind, role, place, part] << shift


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
            more = above(layout, offered, moves[move, place])
            moves[move, place] += more
            offered -= more


@helper
def _is_asked(every: int, at: np.uint64, clock: np.uint64) -> bool:
    return bool(clock % word(every) == 0 if every else clock < LAST_READING and (at >> clock) & word(1) != 0)


@helper
def advance(layout: Layout, states: Words, old: int, new: int, moves: Words, move: int) -> int:
    words = layout.words
    for w in range(states.shape[1] if new != old else 0):
        states[new, w] = states[old, w]
    for block in layout.blocks:
        for w in range(block["first"], block["end"]):
            states[new, w] += moves[move, w] - moves[move, words + w]
            if block["reliefs"] == 1:  # as under most notions, for which the loops take longer than their bodies
                states[new, words + w] += above(layout, moves[move, 2 * words + w], states[new, words + w])
                continue
            for offer in range(block["offers"]):
                offered = moves[move, (2 + offer) * words + w]
                for level in range(1, 1 + block["reliefs"]):  # each keeps the greater relief, and hands the other down
                    more = above(layout, offered, states[new, level * words + w])
                    states[new, level * words + w] += more
                    offered -= more
        if block["every"] > 1:
            states[new, block["clock"]] = (states[new, block["clock"]] + word(1)) % word(block["every"])
        elif block["every"] == 0:
            states[new, block["clock"]] = min(states[new, block["clock"]] + word(1), word(LAST_READING))
        if block["separately"] and _is_asked(
            block["every"], block["at"], states[new, block["clock"] * (block["every"] != 1)]
        ):
            for level in range(1 + block["reliefs"]):
                for w in range(level * words + block["first"], level * words + block["end"]):
                    states[new, w] = layout.start[w]
    for back in range(1, layout.pair_words + 1):
        states[new, states.shape[1] - back] |= moves[move, moves.shape[1] - back]
    return digest_of(states, new)


@helper
def _reliefs_after(layout: Layout, reliefs: int, offers: int, state: Words, move: Words) -> np.uint64:
    """Their sum, in the first word of the two rows."""
    words, total = layout.words, word(0)
    if reliefs == 1:
        return word(state[words] + above(layout, move[2 * words], state[words]))
    for level in range(1, 1 + reliefs):
        total += state[level * words]
    for offer in range(offers):  # the greatest offer may take the place of the least relief, and so on
        total += above(layout, move[(2 + offer) * words], state[(reliefs - offer) * words])
    return total


@helper
def is_fair(layout: Layout, states: Words, state: int, moves: Words, move: int) -> bool:
    words, guards = layout.words, layout.guards
    for back in range(1, layout.pair_words + 1):
        if states[state, states.shape[1] - back] & moves[move, moves.shape[1] - back]:
            return False
    for block in layout.blocks:
        if block["every"] != 1 and not _is_asked(block["every"], block["at"], states[state, block["clock"]] + word(1)):
            continue
        for w in range(block["first"], block["end"]):
            total = _reliefs_after(layout, block["reliefs"], block["offers"], states[state, w:], moves[move, w:])
            allowance = block["ceiling"] - total if block["ceiling"] else total
            envy = states[state, w] + moves[move, w] - moves[move, words + w]
            if (guards + layout.bias + allowance - envy) & guards != guards:
                return False
    return True


@helper
def is_otherwise_alike(layout: Layout, states: Words, state: int, ancestor: int) -> bool:
    """Whether, envy aside, the steps between the two can be repeated: no allowance has fallen, and the clocks agree."""
    for block in layout.blocks:
        for level in range(1, 1 + block["reliefs"] if block["ceiling"] or block["separately"] else 0):  # it can fall
            for w in range(level * layout.words + block["first"], level * layout.words + block["end"]):
                if states[state, w] != states[ancestor, w]:
                    return False
        if block["every"] == 0 or (
            block["every"] > 1 and states[state, block["clock"]] != states[ancestor, block["clock"]]
        ):
            return False
    return not layout.pair_words
