"""The fair steps from one state of a large market, one at a time, without listing the allowed ones."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.arrays import allowed_flags, arrays_of
from ...model.played import PlayedMarket
from ...model.profile import Step
from ...support.array_types import Flags, Whole
from ...support.deadline import Deadline
from .matrices import Amounts, EnvyMatrices


def fair_steps(played: PlayedMarket, profile: int, sides: list[EnvyMatrices], deadline: Deadline) -> Iterator[Step]:
    values, allowed = arrays_of(played.profiles[profile]), allowed_flags(played, profile)
    # Try first the matches that go to envious agents who like them.
    need = [strained.sum(axis=1) - strained.sum(axis=0) + len(strained) for strained in (s.strained() for s in sides)]
    appeal = need[0][:, None] * (values[0] + 1) + (need[1][:, None] * (values[1] + 1)).T
    if played.rules.mode == "time":
        return _fair_matches(sides, values, allowed, appeal)
    return _fair_rounds(sides, values, allowed, appeal, deadline)


def is_fair_match(sides: Sequence[EnvyMatrices], values: Sequence[Amounts], i: int, k: int) -> bool:
    """Over time the others get nothing on this step, so they must need nothing."""
    return bool(sides[0].least_own(values[0], i, k).max() <= 0 and sides[1].least_own(values[1], k, i).max() <= 0)


def _fair_matches(sides: list[EnvyMatrices], values: Sequence[Whole], allowed: Flags, appeal: Whole) -> Iterator[Step]:
    for place in np.argsort(-appeal, axis=None, kind="stable").tolist():
        i, k = divmod(place, allowed.shape[1])
        if allowed[i, k] and is_fair_match(sides, values, i, k):
            yield ((i, k),)


def _fair_rounds(
    sides: list[EnvyMatrices], values: Sequence[Whole], allowed: Flags, appeal: Whole, deadline: Deadline
) -> Iterator[Step]:
    """Backtracking with forward checking; the agent with the fewest options left goes first."""
    n = len(allowed)
    stack: list[tuple[Flags, Step]] = [(allowed, ())]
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
        remaining = open_pairs & sides[0].compatible(values[0], i, k) & sides[1].compatible(values[1], k, i).T
        remaining[i], remaining[:, k] = False, False
        if counts[i] > 1:
            stack.append((open_pairs, chosen))
        stack.append((remaining, (*chosen, (i, k))))
