"""The search of explicit/depth_first.py for static markets, compiled.

It follows fair moves depth first, the least envious first. It stops at a state that is no harder than one earlier on
its path, since the steps between the two are a loop. It remembers how long each finished state lasts. A path may be
endless without closing a loop soon, so the search goes in rounds, each with twice the depth limit of the last.
"""

from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Records, Words
from ...runtime.compiled import compiled, helper
from .layout import Layout, word
from .merging import Merger, known_length, record_length
from .moves import Moves
from .state_table import UNSETTLED, StateTable, enter, slot_of
from .words import advance, is_fair, is_no_harder, start, tension_after

FOREVER, HORIZON, TOO_MANY_STATES, TOO_DEEP, STOPPED, PAUSED = -1, -2, -3, -4, -5, -6
NO_HORIZON = -1
MOVE_BITS = 16  # a move's number fits in these
_GO_ON = -7
# The depth, and the paths that may be cut off, in the first round. Both double in each.
_FIRST_LIMIT, _FIRST_CUTS = 16, 4

FRAME = np.dtype(
    [
        ("state", np.int64),
        ("move", np.int64),  # the one being tried
        ("untried", np.int64),  # how many of this depth's fair moves are left
        ("height", np.int64),  # the most fair steps seen from here
        ("was_cut", np.int64),  # the depth limit hid some of what lies below
    ]
)
STATUS = np.dtype(
    [
        ("stop", np.int64),  # another thread may set it
        ("pause_at", np.int64),  # visits; 0 is never
        ("visits", np.int64),
        ("used", np.int64),  # rows of the table; 0 before a search
        ("round", np.int64),
        ("cuts", np.int64),  # paths that this round may still cut off
        ("length", np.int64),
        ("loop_from", np.int64),
    ]
)


class Path(NamedTuple):
    frames: Records  # by depth
    fair_moves: Ints  # `[depth]`: the most promising last, each below its tension
    status: Records  # of one entry


@compiled
def decide(
    layout: Layout, moves: Moves, count: int, horizon: int, table: StateTable, merger: Merger, path: Path
) -> int:
    """With the first `count` allowed moves: the length of the longest fair schedule, or one of the negative codes.

    A lasso, or a schedule that reaches the horizon, is left in the moves of the first `status.length` frames.
    Until `forget`, another call goes on from what this one has found, even with another horizon.
    """
    status, deepest = path.status[0], len(path.frames) - 1
    if not status.used:
        start(layout, table.states, 0)
        enter(table, 0, 0)
        status.used, status.visits, status.round, status.cuts = 1, 0, 1, _FIRST_CUTS
    while True:
        limit = min(_FIRST_LIMIT << status.round - 1, deepest)
        result = _round(layout, moves, count, horizon, table, merger, path, limit)
        if result != _GO_ON or limit == deepest:
            return TOO_DEEP if result == _GO_ON else result
        status.cuts, status.round = _FIRST_CUTS << status.round, status.round + 1


@compiled
def forget(table: StateTable, path: Path) -> None:
    for state in range(path.status[0].used):
        table.slots[table.notes[state].slot] = 0
    path.status[0].used = 0


@helper
def _round(
    layout: Layout, moves: Moves, count: int, horizon: int, table: StateTable, merger: Merger, path: Path, limit: int
) -> int:
    """Search to a depth limit, and give up after it has cut off so many paths."""
    status, depth = path.status[0], 0
    _descend(layout, moves.allowed, count, table, path, 0, 0)
    while status.cuts:
        here = path.frames[depth]
        if here.untried == 0:
            if here.was_cut:
                table.notes[here.state].cut_in_round = status.round
            else:
                table.notes[here.state].lasts = here.height
                record_length(merger, moves, path.frames, depth, here.height)
            if depth == 0:
                return _GO_ON if here.was_cut else int(here.height)
            depth -= 1
            _take_in(path, depth, here.height, here.was_cut)
            continue
        status.visits, status.length = status.visits + 1, depth
        if status.stop or status.used == len(table.notes) or status.visits == status.pause_at:
            return STOPPED if status.stop else PAUSED if status.visits == status.pause_at else TOO_MANY_STATES
        here.untried -= 1
        here.move = path.fair_moves[depth, here.untried] & ((1 << MOVE_BITS) - 1)
        lasts, child, status.length = known_length(merger, moves, path.frames, depth + 1), 0, depth + 1
        if _is_open(lasts, depth + 1, horizon):
            child = _child(layout, moves.allowed, table, path, depth)
            lasts = max(lasts, table.notes[child].lasts)
        if lasts == UNSETTLED and _closes_loop(layout, table, path, depth, child):
            return FOREVER
        if depth + 1 == horizon:
            return HORIZON
        if not _is_open(lasts, depth + 1, horizon):
            _take_in(path, depth, lasts, False)
        elif depth + 1 < limit and table.notes[child].cut_in_round != status.round:
            depth += 1
            _descend(layout, moves.allowed, count, table, path, depth, child)
        else:
            status.cuts -= depth + 1 == limit
            _take_in(path, depth, 0, True)
    return _GO_ON


@helper
def _is_open(lasts: int, depth: int, horizon: int) -> bool:
    """A state that is known to reach the horizon is entered again, for the steps that do."""
    return lasts == UNSETTLED or 0 <= horizon <= depth + lasts


@helper
def _descend(layout: Layout, moves: Words, count: int, table: StateTable, path: Path, depth: int, state: int) -> None:
    """Begin a frame, with the state's fair moves sorted by insertion."""
    order, fair = path.fair_moves, 0
    for move in range(count):
        if is_fair(layout, table.states, state, moves, move):
            tension = min(tension_after(layout, table.states, state, moves, move), word(1 << 40))
            key, place = np.int64(tension) << MOVE_BITS | move, fair
            while place > 0 and order[depth, place - 1] < key:
                order[depth, place] = order[depth, place - 1]
                place -= 1
            order[depth, place] = key
            fair += 1
    frame = path.frames[depth]
    frame.state, frame.untried, frame.height, frame.was_cut = state, fair, 0, 0


@helper
def _child(layout: Layout, moves: Words, table: StateTable, path: Path, depth: int) -> int:
    """The number of the state that a frame's move leads to."""
    status, frame = path.status[0], path.frames[depth]
    slot = slot_of(table, status.used, advance(layout, table.states, frame.state, status.used, moves, frame.move))
    if not table.slots[slot]:
        enter(table, status.used, slot)
        status.used += 1
    return int(table.slots[slot])


@helper
def _closes_loop(layout: Layout, table: StateTable, path: Path, depth: int, child: int) -> bool:
    for ancestor in range(depth, -1, -1):
        if is_no_harder(layout, table.states, child, path.frames[ancestor].state):
            path.status[0].loop_from = ancestor
            return True
    return False


@helper
def _take_in(path: Path, depth: int, height: int, was_cut: bool) -> None:
    """Tell a frame what was found below its current move."""
    frame = path.frames[depth]
    frame.height = max(frame.height, height + 1)
    frame.was_cut |= was_cut
