"""Decide a batch of enumerated markets without leaving compiled code.

Deciding a small market takes microseconds, which is less than a call from Python. So whole batches are decoded and
decided here. A lasso that kept a recent market fair is tried before any search, since neighbouring markets differ in
few values.
"""

from typing import NamedTuple

import numpy as np

from ...market.support.array_types import Ints, Words
from ...verify.engines.kernel.decide import FOREVER, HORIZON, NO_HORIZON, TOO_MANY_STATES, Path, decide, forget
from ...verify.engines.kernel.layout import Layout
from ...verify.engines.kernel.merging import Merger
from ...verify.engines.kernel.moves import Moves, load
from ...verify.engines.kernel.state_table import StateTable
from ...verify.engines.kernel.words import advance, is_fair, is_no_harder, start
from ...verify.runtime.compiled import compiled, helper


class Decoder(NamedTuple):
    """From the rows of an enumerated market to its values."""

    cells: Ints  # `[row, column]`
    ratings: Ints  # `[cell]`: the row agent's value and the column agent's
    own: Ints  # the row agents' values in the market at hand
    theirs: Ints
    left: Ints  # the same two arrays, by side: the rows are the larger side, which may be the right one
    right: Ints


class RecentLassos(NamedTuple):
    """Without weights all markets have the same steps, and one lasso, or one rota, suits thousands of them."""

    order: Ints  # the lassos' numbers, the most useful first
    lengths: Ints
    loops_from: Ints
    moves: Ints  # `[lasso, step]`


def recent_lassos(count: int, most_steps: int) -> RecentLassos:
    lengths, loops_from = np.zeros((2, count), dtype=np.int64)
    return RecentLassos(np.arange(count), lengths, loops_from, np.zeros((count, most_steps), dtype=np.int64))


@compiled
def decide_batch(
    batch: Ints,
    decoder: Decoder,
    layout: Layout,
    moves: Moves,
    path: Path,
    small: StateTable,
    large: StateTable,
    merger: Merger,
    lassos: RecentLassos,
    horizon: int,
    outcomes: Ints,
) -> None:
    for number in range(len(batch)):
        _decode(decoder, batch, number)
        count = load(layout, moves, decoder.left, decoder.right)
        if _some_lasso_suits(layout, moves.allowed, small.states, lassos, horizon):
            outcomes[number] = FOREVER if horizon == NO_HORIZON else horizon
            continue
        # Most searches are tiny, and a small table stays in the processor's cache.
        for table in (small, large):
            outcome = decide(layout, moves, count, horizon, table, merger, path)
            forget(table, path)
            if outcome != TOO_MANY_STATES:
                break
        outcomes[number] = horizon if outcome == HORIZON else outcome
        if outcome in (FOREVER, HORIZON) and len(lassos.order):
            _remember(path, lassos)


@helper
def _decode(decoder: Decoder, batch: Ints, number: int) -> None:
    for i in range(batch.shape[1]):
        for k in range(decoder.cells.shape[1]):
            cell = decoder.cells[batch[number, i], k]
            decoder.own[i, k], decoder.theirs[k, i] = decoder.ratings[cell, 0], decoder.ratings[cell, 1]


@helper
def _some_lasso_suits(layout: Layout, moves: Words, states: Words, lassos: RecentLassos, horizon: int) -> bool:
    for place in range(len(lassos.order)):
        if _suits(layout, moves, states, lassos, lassos.order[place], horizon):
            _promote(lassos, place)
            return True
    return False


@helper
def _suits(layout: Layout, moves: Words, states: Words, lassos: RecentLassos, lasso: int, horizon: int) -> bool:
    """Play the lasso in row 0 of `states`, with the start of its loop kept in row 1."""
    start(layout, states, 0)
    for t in range(lassos.lengths[lasso]):
        if t == lassos.loops_from[lasso]:
            for w in range(states.shape[1]):
                states[1, w] = states[0, w]
        if not is_fair(layout, states, 0, moves, lassos.moves[lasso, t]):
            return False
        advance(layout, states, 0, 0, moves, lassos.moves[lasso, t])
    if lassos.lengths[lasso] == horizon:
        return True
    return bool(lassos.loops_from[lasso] < lassos.lengths[lasso] and is_no_harder(layout, states, 0, 1))


@helper
def _remember(path: Path, lassos: RecentLassos) -> None:
    """Put the lasso just found in the place of the least useful one."""
    status, last = path.status[0], len(lassos.order) - 1
    if status.length <= lassos.moves.shape[1]:
        lasso = lassos.order[last]
        lassos.lengths[lasso], lassos.loops_from[lasso] = status.length, status.loop_from
        for t in range(status.length):
            lassos.moves[lasso, t] = path.frames[t].move
    _promote(lassos, last)


@helper
def _promote(lassos: RecentLassos, place: int) -> None:
    lassos.order[place], lassos.order[place // 2] = lassos.order[place // 2], lassos.order[place]
