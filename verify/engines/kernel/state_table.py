"""The states that a compiled search has met: a hash table with open addressing. State 0 is the start."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....market.support.array_types import Records, Words
from ...runtime.compiled import helper

UNSETTLED = -1
NOTE = np.dtype(
    [
        ("lasts", np.int32),  # how many more fair steps the state has, or UNSETTLED
        ("slot", np.int32),
        ("cut_in_round", np.int32),  # the last round of the search that could not settle it
    ]
)


class StateTable(NamedTuple):
    states: Words  # with one spare row, for a state that is only looked up
    notes: Records
    slots: NDArray[np.int32]  # a state's number, or 0 if the slot is free


def state_table(capacity: int, state_words: int) -> StateTable:
    """The capacity is a power of two. Untouched pages cost nothing."""
    states = np.zeros((capacity + 1, state_words), dtype=np.uint64)
    return StateTable(states, np.zeros(capacity, dtype=NOTE), np.zeros(2 * capacity, dtype=np.int32))


@helper
def slot_of(table: StateTable, row: int, digest: int) -> int:
    """The slot of the state that equals this row, or else the free slot where it belongs."""
    mask = len(table.slots) - 1
    slot = digest & mask
    while table.slots[slot] and not _equal(table.states, table.slots[slot], row):
        slot = (slot + 1) & mask
    return slot


@helper
def _equal(states: Words, one: int, other: int) -> bool:
    for w in range(states.shape[1]):  # noqa: SIM110
        if states[one, w] != states[other, w]:
            return False
    return True


@helper
def enter(table: StateTable, state: int, slot: int) -> None:
    table.slots[slot] = state
    note = table.notes[state]
    note.lasts, note.slot, note.cut_in_round = UNSETTLED, slot, 0
