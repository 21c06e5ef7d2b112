"""EFk in floats, with a matrix of envy for each side."""

import numpy as np

from ...model.played import PlayedMarket
from ...model.profile import Pair, Step, seen_from
from ...support.array_types import Flags, Floats
from .fair_steps import is_fair_match
from .matrices import Amounts, EnvyMatrices

Sides = list[EnvyMatrices]


class Estimates:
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
