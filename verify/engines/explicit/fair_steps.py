"""The fair steps from one state of a large market, one at a time, without listing the allowed ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....market.model.profile import Profile, Step
from ....market.model.rules import Rules
from ....market.model.steps import Options
from ....market.support.deadline import Deadline


def fair_steps(
    profile: Profile, rules: Rules, options: Options, fields: list[int], deadline: Deadline
) -> Iterator[Step]:
    """`fields` holds each side's envy matrix less K - 1 matches, and then each side's less K."""
    n, m = profile.size
    flat = np.array(fields, dtype=np.int64 if max(map(abs, fields)) < 2**61 else object)
    levels = flat.reshape(2, -1)
    removed, kept = ((level[: n * n].reshape(n, n), level[n * n :].reshape(m, m)) for level in levels)
    values = profile.arrays
    allowed = np.zeros((n, m), dtype=bool)
    for i, row in enumerate(options):
        allowed[i, list(row)] = True
    # Try first the matches that go to envious agents who like them.
    need = [(side > 0).sum(axis=1) - (side > 0).sum(axis=0) + len(side) for side in removed]
    appeal = need[0][:, None] * (values[0] + 1) + (need[1][:, None] * (values[1] + 1)).T

    def least_own(side: int, j: int, partner: int) -> Any:
        """What each agent must get on this step to tolerate that j gets the partner."""
        return np.minimum(kept[side][:, j] + values[side][:, partner], removed[side][:, j])

    if rules.mode == "time":
        for place in np.argsort(-appeal, axis=None, kind="stable").tolist():
            i, k = divmod(place, m)
            if allowed[i, k] and max(least_own(0, i, k).max(), least_own(1, k, i).max()) <= 0:
                yield ((i, k),)
        return

    def compatible(side: int, j: int, partner: int) -> Any:
        """The matches that can share a round with (j, partner), as seen from one side."""
        tolerant = values[side] >= least_own(side, j, partner)[:, None]
        theirs = np.minimum(kept[side][j][:, None] + values[side][j], removed[side][j][:, None])
        return tolerant & (theirs <= values[side][j, partner])

    # Backtracking with forward checking; the agent with the fewest options left goes first.
    stack: list[tuple[Any, tuple[tuple[int, int], ...]]] = [(allowed, ())]
    while stack:
        deadline.check()
        open_pairs, chosen = stack.pop()
        if len(chosen) == n:
            yield tuple(sorted(chosen))
            continue
        counts = open_pairs.sum(axis=1)
        if min(np.count_nonzero(counts), np.count_nonzero(open_pairs.any(axis=0))) < n - len(chosen):
            continue
        i = int(np.where(counts > 0, counts, n + 1).argmin())
        k = max(open_pairs[i].nonzero()[0].tolist(), key=appeal[i].__getitem__)
        open_pairs[i, k] = False
        remaining = open_pairs & compatible(0, i, k) & compatible(1, k, i).T
        remaining[i], remaining[:, k] = False, False
        if counts[i] > 1:
            stack.append((open_pairs, chosen))
        stack.append((remaining, (*chosen, (i, k))))
