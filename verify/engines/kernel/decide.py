"""The search of explicit/depth_first.py for static markets, compiled."""

from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Records, Words
from ....market.support.compiled import compiled, helper
from .state_table import UNSETTLED, StateTable, clear, enter, slot_of
from .words import Layout, advance, is_fair, no_more_envy, start, tension_after, word

FOREVER, HORIZON, TOO_MANY_STATES, TOO_DEEP, STOPPED = -1, -2, -3, -4, -5
NO_HORIZON = -1
MOVE_BITS = 16  # a move's number fits in these
_GO_ON = -6

FRAME = np.dtype(
    [
        ("state", np.int64),
        ("move", np.int64),  # the one being tried
        ("untried", np.int64),  # how many of this depth's fair moves are left
        ("height", np.int64),  # the most fair steps seen from here
        ("was_cut", np.int64),  # the depth limit hid some of what lies below
    ]
)
STATUS = np.dtype([("stop", np.int64), ("used", np.int64), ("length", np.int64), ("loop_from", np.int64)])


class Path(NamedTuple):
    frames: Records  # by depth
    fair_moves: Ints  # `[depth]`: the most promising last, each below its tension
    status: Records  # of one entry. Another thread may set `stop`


@compiled
def decide(layout: Layout, moves: Words, count: int, horizon: int, table: StateTable, path: Path) -> int:
    """With the first `count` moves: the length of the longest fair schedule, or one of the negative codes.

    The schedule or lasso is left in the moves of the first `status.length` frames. The table must be
    empty, and is left so.
    """
    status, deepest = path.status[0], len(path.frames) - 1
    start(layout, table.states, 0)
    enter(table, 0, 0)
    status.used = 1
    result, number, limit, cuts = _GO_ON, 1, min(16, deepest), 4
    while result == _GO_ON:
        result = _round(layout, moves, count, horizon, table, path, number, limit, cuts)
        if result == _GO_ON and limit == deepest:
            result = TOO_DEEP
        number, limit, cuts = number + 1, min(2 * limit, deepest), 2 * cuts
    if result >= 0 or result == HORIZON:
        length = result if result >= 0 else horizon
        # Dead states can be chained into a schedule that is longer than the frames can hand back.
        if length > deepest:
            result = TOO_DEEP
        else:
            _follow_best_moves(layout, moves, table, path, length)
    clear(table, status.used)
    return result


@helper
def _round(
    layout: Layout,
    moves: Words,
    count: int,
    horizon: int,
    table: StateTable,
    path: Path,
    number: int,
    limit: int,
    cuts: int,
) -> int:
    """Search to a depth limit, and give up after it has cut off so many paths."""
    status, depth = path.status[0], 0
    _descend(layout, moves, count, table, path, 0, 0)
    while cuts:
        here = path.frames[depth]
        if here.untried == 0:
            height, was_cut = here.height, here.was_cut
            if was_cut:
                table.notes[here.state].cut_in_round = number
            else:
                table.notes[here.state].lasts = height
            if depth == 0:
                status.length = 0
                return _GO_ON if was_cut else int(height)
            depth -= 1
            _take_in(table, path, depth, height, was_cut)
            continue
        if status.stop or status.used == len(table.notes):
            return STOPPED if status.stop else TOO_MANY_STATES
        child = _next_child(layout, moves, table, path, depth)
        lasts = table.notes[child].lasts
        if lasts == UNSETTLED and _closes_loop(layout, table, path, depth, child):
            return FOREVER
        if 0 <= horizon <= depth + 1 + max(lasts, 0):
            status.length, path.frames[depth + 1].state = depth + 1, child
            return HORIZON
        if lasts == UNSETTLED and depth + 1 < limit and table.notes[child].cut_in_round != number:
            depth += 1
            _descend(layout, moves, count, table, path, depth, child)
        else:
            cuts -= lasts == UNSETTLED and depth + 1 == limit
            _take_in(table, path, depth, lasts, lasts == UNSETTLED)
    return _GO_ON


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
def _next_child(layout: Layout, moves: Words, table: StateTable, path: Path, depth: int) -> int:
    """Take the next untried move, and return the number of the state that it leads to."""
    status, frame = path.status[0], path.frames[depth]
    frame.untried -= 1
    frame.move = path.fair_moves[depth, frame.untried] & ((1 << MOVE_BITS) - 1)
    slot = slot_of(table, status.used, advance(layout, table.states, frame.state, status.used, moves, frame.move))
    if not table.slots[slot]:
        enter(table, status.used, slot)
        status.used += 1
    return int(table.slots[slot])


@helper
def _closes_loop(layout: Layout, table: StateTable, path: Path, depth: int, child: int) -> bool:
    for ancestor in range(depth, -1, -1):
        if no_more_envy(layout, table.states, child, path.frames[ancestor].state):
            path.status[0].length, path.status[0].loop_from = depth + 1, ancestor
            return True
    return False


@helper
def _take_in(table: StateTable, path: Path, depth: int, height: int, was_cut: bool) -> None:
    """Tell a frame what was found below its current move."""
    frame = path.frames[depth]
    if height >= frame.height:
        frame.height, table.notes[frame.state].best_move = height + 1, frame.move
    frame.was_cut |= was_cut


@helper
def _follow_best_moves(layout: Layout, moves: Words, table: StateTable, path: Path, length: int) -> None:
    """Lengthen the schedule in the frames, through states that are settled."""
    status, spare = path.status[0], len(table.notes)
    state = path.frames[status.length].state
    for depth in range(status.length, length):
        path.frames[depth].move = move = table.notes[state].best_move
        state = table.slots[slot_of(table, spare, advance(layout, table.states, state, spare, moves, move))]
    status.length = length
