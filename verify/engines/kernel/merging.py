"""The dead states of a compiled search, by their keys under a symmetry. See engines/symmetry.py.

A state is dead if it is known not to last. Any renaming of it under a symmetry of the market lasts just as long. So
each dead state is stored under a key that all its renamings share, and a new state is looked up before it is searched.
"""

from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Records, Words
from ...runtime.compiled import helper
from ..symmetry import Symmetry
from .layout import digest_of, word
from .moves import Moves
from .state_table import UNSETTLED, StateTable, enter, slot_of, state_table


class Merger(NamedTuple):
    """A key has a word for each agent. Without `images`, nothing is merged."""

    dead: StateTable
    images: Ints  # `[renaming, type]`
    types: Ints  # `[agent]`
    first_places: Ints  # `[type]`: of its agents in a key
    shifts: Ints  # `[type]`: of its count in a bundle
    most: int  # that a count can be
    rights: int
    history: Ints  # `[agent, type]`: how many such partners it has had
    counts: Ints  # the same, with the path
    filled: Ints  # `[type]`
    trial: Words  # a key
    used: Ints  # of one entry: the rows of `dead`, of which the first stays empty


def merger_for(symmetry: Symmetry | None, capacity: int) -> Merger:
    sides = (symmetry.left_types, len(symmetry.members) - symmetry.left_types) if symmetry else (64, 64)
    if not symmetry or max(sides) > 64:
        nothing, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
        return Merger(
            state_table(1, 0),
            table,
            nothing,
            nothing,
            nothing,
            0,
            0,
            table,
            table,
            nothing,
            np.zeros(0, word),
            np.ones(1, np.int64),
        )
    bits, agents = min(64 // max(sides), 16), len(symmetry.types)
    history = np.zeros((agents, sum(sides)), np.int64)
    for _, (i, k) in symmetry.history:
        history[i, symmetry.types[symmetry.lefts + k]] += 1
        history[symmetry.lefts + k, symmetry.types[i]] += 1
    return Merger(
        dead=state_table(capacity, agents),
        images=np.array(symmetry.images),
        types=np.array(symmetry.types),
        first_places=np.cumsum([0, *map(len, symmetry.members)]),
        shifts=np.array([bits * t for count in sides for t in range(count)]),
        most=2**bits - 1,
        rights=agents - symmetry.lefts,
        history=history,
        counts=history.copy(),
        filled=np.zeros(sum(sides), np.int64),
        trial=np.zeros(agents, word),
        used=np.ones(1, np.int64),
    )


@helper
def known_length(merger: Merger, moves: Moves, frames: Records, depth: int) -> int:
    """How long the state after the first moves of the path lasts, or UNSETTLED."""
    slot = _slot(merger, moves, frames, depth)
    return UNSETTLED if slot < 0 or not merger.dead.slots[slot] else merger.dead.notes[merger.dead.slots[slot]].lasts


@helper
def record_length(merger: Merger, moves: Moves, frames: Records, depth: int, lasts: int) -> None:
    slot, row = _slot(merger, moves, frames, depth), merger.used[0]
    if slot >= 0 and not merger.dead.slots[slot] and row < len(merger.dead.notes):
        enter(merger.dead, row, slot)
        merger.dead.notes[row].lasts = lasts
        merger.used[0] += 1


@helper
def _slot(merger: Merger, moves: Moves, frames: Records, depth: int) -> int:
    """The key is left in the next free row. -1 if there is none."""
    if not len(merger.images) or not _count(merger, moves, frames, depth):
        return -1
    keys, row, trial = merger.dead.states, merger.used[0], merger.trial
    for renaming in range(len(merger.images)):
        _sort_bundles(merger, renaming)
        at = 0
        while at < len(trial) - 1 and trial[at] == keys[row, at]:
            at += 1
        if renaming == 0 or trial[at] < keys[row, at]:
            for place in range(len(trial)):
                keys[row, place] = trial[place]
    return slot_of(merger.dead, row, digest_of(keys, row))


@helper
def _count(merger: Merger, moves: Moves, frames: Records, depth: int) -> bool:
    """False if a count is too large for a key."""
    counts, types, lefts = merger.counts, merger.types, len(merger.types) - merger.rights
    for agent in range(len(types)):
        for kind in range(counts.shape[1]):
            counts[agent, kind] = merger.history[agent, kind]
            if counts[agent, kind] > merger.most:
                return False
    for t in range(depth):
        for match in range(moves.steps.shape[1]):
            pair = moves.steps[moves.numbers[frames[t].move], match]
            i, k = pair // merger.rights, lefts + pair % merger.rights
            counts[i, types[k]] += 1
            counts[k, types[i]] += 1
            if max(counts[i, types[k]], counts[k, types[i]]) > merger.most:
                return False
    return True


@helper
def _sort_bundles(merger: Merger, renaming: int) -> None:
    trial, filled = merger.trial, merger.filled
    for kind in range(len(filled)):
        filled[kind] = 0
    for agent in range(len(trial)):
        bundle = word(0)
        for kind in range(len(filled)):
            bundle |= word(merger.counts[agent, kind]) << word(merger.shifts[merger.images[renaming, kind]])
        kind = merger.images[renaming, merger.types[agent]]
        place = merger.first_places[kind] + filled[kind]
        while place > merger.first_places[kind] and trial[place - 1] > bundle:
            trial[place] = trial[place - 1]
            place -= 1
        trial[place] = bundle
        filled[kind] += 1
