"""Algorithm 4 over symbols: Lemma 6.1 and Theorem 6.1, for all real values.

A stage starts and ends without envy, so one stage from the empty matching stands for all of them:
earlier matches could only add to what may be removed. M is numbered in the order of picking.
"""

from collections.abc import Sequence

import z3

from ....market.model.profile import Pair, seen_from
from .logic import Obligation, Table, Term, every, pairs, some, table


def stage(order: Sequence[int]) -> list[Pair]:
    """The 2m matches of a stage in which M is picked in this order."""
    return [((phase + turn) % 2, j) for phase in (0, 1) for turn, j in enumerate(order)]


def picks_favourites(values: Table, order: Sequence[int]) -> Term:
    return every(values[turn % 2][j] >= values[turn % 2][k] for turn, j in enumerate(order) for k in order[turn:])


def _bundles(values: Table, matches: Sequence[Pair], side: int, i: int, j: int) -> tuple[Term, list[Term]]:
    """i's envy for j, and i's values for j's matches."""
    mine, theirs = ([values[i][k] for agent, k in seen_from(side, matches) if agent == who] for who in (i, j))
    return sum(theirs) - sum(mine), theirs


def ef1(values: Table, matches: Sequence[Pair], side: int) -> Term:
    compared = (_bundles(values, matches, side, i, j) for i, j in pairs(len(values)))
    return every(some(envy <= removed for removed in [0, *theirs]) for envy, theirs in compared)


def obligations(m: int) -> dict[str, Obligation]:
    context = z3.Context()
    values, matches = [table(z3.Real, "n", 2, m, context), table(z3.Real, "m", m, 2, context)], stage(range(m))
    assumed = {
        "favourites": picks_favourites(values[0], range(m)),
        "non-negative": every(v >= 0 for side in values for row in side for v in row),
    }
    parts = [part for cut in range(m + 1) for part in (matches[:cut], matches[cut:m])]
    fair = [ef1(values[side], matches[: t + 1], side) for t in range(2 * m) for side in (0, 1)]
    settled = [_bundles(values[s], matches, s, i, j)[0] == 0 for s in (0, 1) for i, j in pairs(len(values[s]))]
    return {
        "6.1": Obligation(assumed, [], [ef1(values[0], part, 0) for part in parts]),
        "stage": Obligation(assumed, [], [*fair, every(settled)]),
    }
