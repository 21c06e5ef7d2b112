"""EFk for one side of a large market, in numpy: in floats for a guess, or in whole numbers for an exact answer."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ....market.model.arrays import arrays_of
from ....market.model.played import PlayedMarket
from ....market.model.profile import Pair, Step
from ....market.support.array_types import Flags, Floats, Whole
from ....market.support.deadline import Deadline
from ..allowed_flags import allowed_flags

Amounts = TypeVar("Amounts", Whole, Floats)


class EnvyMatrices(NamedTuple, Generic[Amounts]):
    """`levels[r][i, j]` is i's envy for j, less j's r best matches. Fair means that the last is nowhere above 0."""

    levels: Sequence[Amounts]

    @property
    def envy(self) -> Amounts:
        return self.levels[0]

    def unfair(self) -> Flags:
        return self.levels[-1] > 0

    def strained(self) -> Flags:
        """The pairs that one more match for j could make unfair."""
        return self.levels[-2] > 0

    def after(self, values: Amounts, matches: Sequence[Pair]) -> "EnvyMatrices[Amounts]":
        """Each (agent, partner) match is either kept or removed, whichever leaves less envy."""
        agents, partners = map(list, zip(*matches))
        gain = np.zeros_like(self.envy)
        gain[:, agents] = values[:, partners]
        own = gain.diagonal()[:, None]
        levels: list[Amounts] = [np.minimum(level + gain, fewer) - own for fewer, level in pairwise(self.levels)]
        levels.insert(0, self.envy + gain - own)
        return EnvyMatrices(levels)

    def least_own(self, values: Amounts, j: int, partner: int) -> Amounts:
        """What each agent must get on this step to tolerate that j gets the partner."""
        least: Amounts = np.minimum(self.levels[-1][:, j] + values[:, partner], self.levels[-2][:, j])
        return least

    def tolerated(self, values: Amounts) -> Flags:
        """`[j, k]`: whether all stays fair if j alone gets the partner k."""
        envied, enviers = self.strained().T.nonzero()
        tolerated = np.ones(values.shape, dtype=bool)
        if len(envied):
            too_good = values[enviers] > -self.levels[-1][enviers, envied][:, None]
            bundles, firsts = np.unique(envied, return_index=True)
            tolerated[bundles] = ~np.logical_or.reduceat(too_good, firsts)
        return tolerated

    def compatible(self, values: Amounts, j: int, partner: int) -> Flags:
        """`[i, k]`: whether i and j tolerate each other in a round that gives k to i, and the partner to j."""
        i_tolerates_j = values >= self.least_own(values, j, partner)[:, None]
        j_needs = np.minimum(self.levels[-1][j][:, None] + values[j], self.levels[-2][j][:, None])
        both: Flags = i_tolerates_j & (j_needs <= values[j, partner])
        return both


def fair_steps(
    played: PlayedMarket, profile: int, sides: list[EnvyMatrices[Whole]], deadline: Deadline
) -> Iterator[Step]:
    values, allowed = arrays_of(played.profiles[profile]), allowed_flags(played, profile)
    # Try first the matches that go to envious agents who like them.
    need = [strained.sum(axis=1) - strained.sum(axis=0) + len(strained) for strained in (s.strained() for s in sides)]
    appeal = need[0][:, None] * (values[0] + 1) + (need[1][:, None] * (values[1] + 1)).T
    if played.rules.mode == "time":
        return _fair_matches(sides, values, allowed, appeal)
    return _fair_rounds(sides, values, allowed, appeal, deadline)


def fair_matches(sides: Sequence[EnvyMatrices[Amounts]], values: Sequence[Amounts]) -> Flags:
    """A match that is fair now stays so while other agents are matched."""
    return sides[0].tolerated(values[0]) & sides[1].tolerated(values[1]).T


def _fair_matches(
    sides: list[EnvyMatrices[Whole]], values: Sequence[Whole], allowed: Flags, appeal: Whole
) -> Iterator[Step]:
    places = np.argsort(-appeal, axis=None, kind="stable")
    for place in places[(allowed & fair_matches(sides, values)).flat[places]].tolist():
        yield (divmod(place, allowed.shape[1]),)


def _fair_rounds(
    sides: list[EnvyMatrices[Whole]], values: Sequence[Whole], allowed: Flags, appeal: Whole, deadline: Deadline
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
