"""Any notion in floats. Each match has a sparse row of what it adds to the envies."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.played import PlayedMarket
from ...model.profile import Pair, Step
from ...support.array_types import Flags, Floats
from ...support.deadline import checkpoint
from .ledger import Ledger


class Estimate(NamedTuple):
    envies: Floats
    reliefs: Floats  # `[r, comparison]`


class Estimates:
    """Repeats are left to the caller."""

    def __init__(self, played: PlayedMarket) -> None:
        ledger = Ledger(played)
        self.played, self.comparisons = played, ledger.comparisons
        self.unit = 1 << self.comparisons.top.bit_length()  # a power of two keeps small values exact
        self.is_exact = self.unit <= 2**24
        reliefs = np.array([[relief / self.unit for relief in each] for each in ledger.reliefs])
        self.start = Estimate(
            np.array([envy / self.unit for envy in ledger.envies]),
            reliefs.reshape(-1, len(self.comparisons.no_reliefs)).T,
        )

    def load(self, profile: int) -> None:
        (n, m), unit, none = self.played.size, self.unit, self.comparisons.no_reliefs[0]
        starts, numbers, rises, reliefs = [0], list[int](), list[float](), list[float]()
        for pair in product(range(n), range(m)):
            checkpoint()
            for number, rise, relief in self.comparisons.effects(self.played.profiles[profile], pair):
                numbers.append(number)
                rises.append(rise / unit)
                reliefs.append((none if relief is None else relief) / unit)
            starts.append(len(numbers))
        places = np.array(numbers, dtype=np.int64), np.array(starts)
        self.rises = sparse.csr_array((np.array(rises), *places), shape=(n * m, len(self.comparisons.all)))
        self.reliefs, self.tops = np.array(reliefs), np.full(len(self.comparisons.all), 1e-9)
        np.maximum.at(self.tops, places[0], np.abs(self.rises.data))

    def after(self, state: Estimate, step: Step) -> Estimate:
        envies, reliefs = state.envies.copy(), state.reliefs.copy()
        for i, k in step:
            row = i * self.played.size[1] + k
            entries = slice(*self.rises.indptr[row : row + 2])
            numbers, offered = self.rises.indices[entries], self.reliefs[entries]
            envies[numbers] += self.rises.data[entries]
            for level in reliefs:
                lesser, greater = np.minimum(level[numbers], offered), np.maximum(level[numbers], offered)
                level[numbers], offered = lesser if self.comparisons.keeps_least else greater, lesser
        return Estimate(envies, reliefs)

    def is_fair_match(self, state: Estimate, pair: Pair) -> bool:
        return not self.unfair(self.after(state, (pair,)))[0].any()

    def envies(self, state: Estimate) -> list[Floats]:
        return [state.envies]

    def unfair(self, state: Estimate) -> list[Flags]:
        return [state.envies > state.reliefs.sum(axis=0)]

    def weights(self, state: Estimate, sharpness: float) -> list[Floats]:
        return [np.exp(sharpness * np.clip(state.envies / self.tops, -6, 6)) / self.tops]

    def prices(self, weights: list[Floats]) -> Floats:
        prices: Floats = self.rises @ weights[0]
        return prices.reshape(self.played.size)
