"""States in floats, for guessing in a large market."""

from itertools import product
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

import numpy as np

from ....market.fairness.ledgers import ComparisonLedger
from ....market.model.played import PlayedMarket
from ....market.model.profile import Pair, Step, seen_from
from ....market.support.array_types import Flags, Floats
from ....market.support.deadline import checkpoint
from .efk_matrices import Amounts, EnvyMatrices, is_fair_match

if TYPE_CHECKING:
    from ....market.support.array_types import Flags, Floats

Sides = list[EnvyMatrices]


class Estimates(Protocol):
    """States in floats, for guessing in a large market. A state is opaque."""

    start: object
    is_exact: bool

    def load(self, profile: int) -> None:
        """The methods below are about a step with these values."""

    def after(self, state: object, step: Step) -> object: ...
    def is_fair_match(self, state: object, pair: Pair) -> bool: ...
    def envies(self, state: object) -> "list[Floats]": ...
    def unfair(self, state: object) -> "list[Flags]": ...

    def weights(self, state: object, sharpness: float) -> "list[Floats]":
        """For each envy, growing exponentially with it."""

    def prices(self, weights: "list[Floats]") -> "Floats":
        """What each match adds to the weighted envy."""


class Estimate(NamedTuple):
    envies: Floats
    reliefs: Floats  # `[r, comparison]`


class ComparisonEstimates:
    """Any notion. Each match has a sparse row of what it adds to the envies. Repeats are left to the caller."""

    def __init__(self, played: PlayedMarket) -> None:
        ledger = ComparisonLedger(played)
        self.played, self.comparisons = played, ledger.comparisons
        self.unit = 1 << self.comparisons.top.bit_length()  # a power of two keeps small values exact
        self.is_exact = self.unit <= 2**24
        reliefs = np.array([[relief / self.unit for relief in each] for each in ledger.reliefs])
        self.start = Estimate(
            np.array([envy / self.unit for envy in ledger.envies]),
            reliefs.reshape(-1, len(self.comparisons.no_reliefs)).T,
        )

    def load(self, profile: int) -> None:
        from scipy import sparse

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


class EfkEstimates:
    """With a matrix of envy for each side."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.start = played, [EnvyMatrices.start(n, played.rules) for n in played.size]
        self.unit = 1 << int(max(played.values)).bit_length()  # a power of two keeps small values exact
        self.is_exact = self.unit <= 2**24

    def load(self, profile: int) -> None:
        sides = self.played.profiles[profile].sides
        self.values = [np.array([[v / self.unit for v in row] for row in side]) for side in sides]
        self.tops = [np.maximum(side.max(axis=1, keepdims=True), 1e-9) for side in self.values]

    def after(self, sides: Sides, step: Step) -> Sides:
        return [sides[side].after(self.values[side], seen_from(side, step)) for side in (0, 1)]

    def is_fair_match(self, sides: Sides, pair: Pair) -> bool:
        return is_fair_match(sides, self.values, *pair)

    def envies(self, sides: Sides) -> list[Amounts]:
        return [side.envy for side in sides]

    def unfair(self, sides: Sides) -> list[Flags]:
        return [side.unfair() for side in sides]

    def weights(self, sides: Sides, sharpness: float) -> list[Floats]:
        return [np.exp(sharpness * np.clip(side.envy / top, -6, 6)) / top for side, top in zip(sides, self.tops)]

    def prices(self, weights: list[Floats]) -> Floats:
        left, right = (w.T @ v - w.sum(axis=1, keepdims=True) * v for w, v in zip(weights, self.values))
        prices: Floats = left + right.T
        return prices


def estimates_for(played: PlayedMarket) -> Estimates:
    return cast(Estimates, EfkEstimates(played) if played.rules.is_efk else ComparisonEstimates(played))
