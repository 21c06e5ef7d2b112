"""EFk for one side of a large market, in numpy: in floats for a guess, or in whole numbers for an exact answer."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.profile import Pair
from ...model.rules import Rules
from ...support.array_types import Flags

Amounts = NDArray[np.int64] | NDArray[np.float64]


class EnvyMatrices(NamedTuple):
    """`levels[r][i, j]` is i's envy for j, less j's r best matches. Fair means that the last is nowhere above 0."""

    levels: list[Amounts]

    @staticmethod
    def start(agents: int, rules: Rules) -> "EnvyMatrices":
        return EnvyMatrices([np.zeros((agents, agents))] * (rules.up_to + 1))

    @property
    def envy(self) -> Amounts:
        return self.levels[0]

    def unfair(self) -> Flags:
        return self.levels[-1] > 0

    def strained(self) -> Flags:
        """The pairs that one more match for j could make unfair."""
        return self.levels[-2] > 0

    def after(self, values: Amounts, matches: Sequence[Pair]) -> "EnvyMatrices":
        """Each (agent, partner) match is either kept or removed, whichever leaves less envy."""
        agents, partners = map(list, zip(*matches))
        gain = np.zeros_like(self.envy)
        gain[:, agents] = values[:, partners]
        own = gain.diagonal()[:, None]
        removed = [np.minimum(level + gain, fewer) - own for fewer, level in pairwise(self.levels)]
        return EnvyMatrices([self.envy + gain - own, *removed])

    def least_own(self, values: Amounts, j: int, partner: int) -> Amounts:
        """What each agent must get on this step to tolerate that j gets the partner."""
        least: Amounts = np.minimum(self.levels[-1][:, j] + values[:, partner], self.levels[-2][:, j])
        return least

    def compatible(self, values: Amounts, j: int, partner: int) -> Flags:
        """`[i, k]`: whether i and j tolerate each other in a round that gives k to i, and the partner to j."""
        i_tolerates_j = values >= self.least_own(values, j, partner)[:, None]
        j_needs = np.minimum(self.levels[-1][j][:, None] + values[j], self.levels[-2][j][:, None])
        both: Flags = i_tolerates_j & (j_needs <= values[j, partner])
        return both
