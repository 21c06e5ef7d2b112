"""Decide a batch of enumerated markets without leaving compiled code."""

from typing import Any

from ...market.support.compiled import compiled
from ...verify.engines.kernel.depth_first_words import (
    FOREVER,
    LENGTH,
    LOOP_FROM,
    MAX_WEIGHT,
    TOO_MANY_STATES,
    decide,
    load,
    repeats,
)


@compiled
def decide_batch(
    batch: Any,
    cells: Any,
    ratings: Any,
    market: Any,
    work: Any,
    small: Any,
    large: Any,
    lassos: Any,
    outcomes: Any,
) -> None:
    """`market` is (the rows' values, the columns' values), and `lassos` holds recent ones, the best first."""
    steps, settings, pairs, moves, weights, stack, order = work
    own, theirs = market
    for number in range(len(batch)):
        for i in range(batch.shape[1]):
            for k in range(cells.shape[1]):
                cell = cells[batch[number, i], k]
                own[i, k], theirs[k, i] = ratings[cell, 0], ratings[cell, 1]
        count = load(own, theirs, steps, settings, pairs, moves, weights)
        # Without weights all markets have the same steps, and one lasso suits thousands of them.
        known = 0 if settings[MAX_WEIGHT] else len(lassos)
        tried = 0
        while tried < known and not repeats(lassos[tried], moves, settings, small[0]):
            tried += 1
        outcome = FOREVER
        if tried == known:
            # Most searches are tiny, and a small table stays in the processor's cache.
            outcome = decide(moves, count, -1, settings, small[0], small[1], small[2], stack, order)
            if outcome == TOO_MANY_STATES:
                outcome = decide(moves, count, -1, settings, large[0], large[1], large[2], stack, order)
            tried = known - 1
            if known and outcome == FOREVER and settings[LENGTH] + 2 <= lassos.shape[1]:
                lassos[tried, 0], lassos[tried, 1] = settings[LENGTH], settings[LOOP_FROM]
                for t in range(settings[LENGTH]):
                    lassos[tried, 2 + t] = stack[t, 1]
        for place in range(lassos.shape[1] if tried > 0 else 0):
            lassos[tried, place], lassos[tried // 2, place] = lassos[tried // 2, place], lassos[tried, place]
        outcomes[number] = outcome
