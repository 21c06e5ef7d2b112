"""States in floats, for guessing in a large market.

A greedy walk has to compare thousands of possible steps before it makes one. That is done here in numpy, on envies and
allowances that are rounded. Rounding may make it choose badly, but cannot change a verdict, since the schedule that
results is audited exactly.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ....market.fairness.ledgers import ComparisonLedger
from ....market.fairness.notions import notion_of
from ....market.fairness.rule_properties import EFK_ON_GOODS, ONLY_GROWN_BUNDLES, holds
from ....market.model.played import PlayedMarket, blocks_of
from ....market.model.profile import Profile, Step, seen_from
from ....market.model.values import Value
from ....market.support.array_types import Flags, Floats, Whole
from ....market.support.deadline import check_limits
from .effects import OTHER, OWN, effects_of
from .efk_matrices import EnvyMatrices, fair_matches

# For each part of a state, such as a side: the envies first, and then whatever makes up the allowances.
Estimate = Sequence[Sequence[Floats]]


class Estimates(Protocol):
    """States in floats, for guessing in a large market."""

    start: Estimate
    is_exact: bool
    cost: float  # of pricing and making one step, in units of effort

    def load(self, profile: Profile) -> None:
        """The methods below are about a step with these values."""

    def after(self, state: Estimate, step: Step) -> Estimate: ...
    def unfair(self, state: Estimate) -> list[Flags]: ...

    def fair_matches(self, state: Estimate) -> Flags | None:
        """Those that are fair now and stay so while other agents are matched. None if each must be tried."""

    def weights(self, state: Estimate, sharpness: float) -> list[Floats]:
        """For each envy, growing exponentially with it."""

    def prices(self, weights: list[Floats]) -> Floats:
        """What each match adds to the weighted envy."""


class Bearing(NamedTuple):
    """The comparisons that one agent's matches count in."""

    numbers: Whole
    rises: Floats  # `[partner, comparison]`, as is the next
    reliefs: Floats


class ComparisonEstimates:
    """Any notion. Repeats are left to the caller."""

    def __init__(self, played: PlayedMarket) -> None:
        ledger = ComparisonLedger(played)
        self.played, self.comparisons = played, ledger.comparisons
        self.unit = unit = 1 << self.comparisons.top.bit_length()  # a power of two keeps small values exact
        self.is_exact = unit <= 2**24
        reliefs = np.array([[relief / unit for relief in each] for each in ledger.reliefs])
        self.first_envies = np.array([envy / unit for envy in ledger.envies])
        self.first_reliefs = reliefs.reshape(-1, len(self.comparisons.no_reliefs)).T  # `[r, comparison]`
        self.start: Estimate = [(self.first_envies, self.first_reliefs)]
        self.places = {value: place for place, value in enumerate(sorted(played.values))}
        effects, none = effects_of(self.comparisons, list(map(int, self.places))), self.comparisons.no_reliefs[0]
        self.compared = np.array(effects.compared, dtype=np.int64).reshape(-1, 4)
        amounts = [
            amount / unit
            for kind in effects.tables
            for table in kind
            for rise, relief in table
            for amount in (rise, none if relief is None else relief)
        ]
        self.tables = np.array(amounts).reshape(-1, 2, len(self.places), 2)
        sides = zip(self.comparisons.touching, played.size[::-1])
        touched = sum(partners * len(each) for touching, partners in sides for each in touching)
        self.cost = 100 + 10 * sum(played.size) + touched / 700 + len(self.compared) / 30
        self._loaded: Profile | None = None

    def load(self, profile: Profile) -> None:
        if self._loaded is profile:
            return
        bearings: list[list[Bearing]] = [[], []]
        tops = np.full(len(self.compared), 1e-9)
        for side, values in enumerate(profile.sides):
            places = np.array([[self.places.get(value, 0) for value in row] for row in values]).T  # 0 if unjudged
            for holder, touching in enumerate(self.comparisons.touching[side]):
                check_limits()
                numbers = np.array(touching, dtype=np.int64)
                _, agents, _, kinds = self.compared[numbers].T
                valuers = np.full_like(agents, holder) if self.comparisons.notion.values_by_holder else agents
                effects = self.tables[kinds, np.where(agents == holder, OWN, OTHER), places[:, valuers]]
                bearings[side].append(Bearing(numbers, effects[..., 0].copy(), effects[..., 1].copy()))
                tops[numbers] = np.maximum(tops[numbers], np.abs(effects[..., 0]).max(axis=0))
        self.bearings, self.tops, self._loaded = bearings, tops, profile

    def after(self, state: Estimate, step: Step) -> Estimate:
        envies, reliefs = (amounts.copy() for amounts in state[0])
        for side, bearings in enumerate(self.bearings):
            for holder, partner in seen_from(side, step):
                numbers, offered = bearings[holder].numbers, bearings[holder].reliefs[partner]
                envies[numbers] += bearings[holder].rises[partner]
                for level in reliefs:
                    kept = level[numbers]
                    lesser, greater = np.minimum(kept, offered), np.maximum(kept, offered)
                    level[numbers], offered = lesser if self.comparisons.keeps_least else greater, lesser
        return [(envies, reliefs)]

    def fair_matches(self, state: Estimate) -> None:
        return None

    def unfair(self, state: Estimate) -> list[Flags]:
        return [envies > reliefs.sum(axis=0) for envies, reliefs in state]

    def weights(self, state: Estimate, sharpness: float) -> list[Floats]:
        return [np.exp(sharpness * np.clip(envies / self.tops, -6, 6)) / self.tops for envies, _ in state]

    def prices(self, weights: list[Floats]) -> Floats:
        left, right = (np.array([each.rises @ weights[0][each.numbers] for each in side]) for side in self.bearings)
        prices: Floats = left + right.T
        return prices


class EfkEstimates:
    """With a matrix of envy for each side."""

    def __init__(self, played: PlayedMarket) -> None:
        self.sides = played.requirement.sides
        self.start: Estimate = [[np.zeros((n, n))] * (played.requirement.up_to + 1) for n in played.size]
        largest = max(max(played.values), *(max(profile.values) for profile, _ in played.history), 0)
        self.unit = 1 << int(largest).bit_length()  # a power of two keeps small values exact
        self.is_exact = self.unit <= 2**24
        self.cost = 400 + sum(n * n for n in played.size) / 25 * played.requirement.up_to
        self._loaded: Profile | None = None
        for profile, step in played.history:
            self.load(profile)
            self.start = self.after(self.start, step)

    def load(self, profile: Profile) -> None:
        if self._loaded is not profile:
            self.values: list[Floats] = [
                np.array(list(map(self._in_units, rows))) * (side in self.sides)
                for side, rows in enumerate(profile.sides)
            ]
            self.tops = [np.maximum(side.max(axis=1, keepdims=True), 1e-9) for side in self.values]
            self._loaded = profile

    def _in_units(self, row: Sequence[Value]) -> Floats:
        check_limits()
        return np.array([value / self.unit for value in row])

    def after(self, state: Estimate, step: Step) -> Estimate:
        return [EnvyMatrices(state[side]).after(self.values[side], seen_from(side, step)).levels for side in (0, 1)]

    def fair_matches(self, state: Estimate) -> Flags:
        sides = [EnvyMatrices(levels) for levels in state]
        return fair_matches(sides, self.values)

    def unfair(self, state: Estimate) -> list[Flags]:
        return [EnvyMatrices(levels).unfair() for levels in state]

    def weights(self, state: Estimate, sharpness: float) -> list[Floats]:
        return [np.exp(sharpness * np.clip(levels[0] / top, -6, 6)) / top for levels, top in zip(state, self.tops)]

    def prices(self, weights: list[Floats]) -> Floats:
        left, right = (_product(w.T, v) - w.sum(axis=1, keepdims=True) * v for w, v in zip(weights, self.values))
        prices: Floats = left + right.T
        return prices


class JointEstimates:
    """Several requirements: the parts of one block's state after those of another."""

    def __init__(self, blocks: Sequence[Estimates]) -> None:
        self.blocks, ends = blocks, accumulate((len(block.start) for block in blocks), initial=0)
        self._places = [slice(*place) for place in pairwise(ends)]
        self.start: Estimate = [part for block in blocks for part in block.start]
        self.is_exact, self.cost = all(block.is_exact for block in blocks), sum(block.cost for block in blocks)

    def load(self, profile: Profile) -> None:
        for block in self.blocks:
            block.load(profile)

    def after(self, state: Estimate, step: Step) -> Estimate:
        return [part for block, place in zip(self.blocks, self._places) for part in block.after(state[place], step)]

    def unfair(self, state: Estimate) -> list[Flags]:
        return [part for block, place in zip(self.blocks, self._places) for part in block.unfair(state[place])]

    def fair_matches(self, state: Estimate) -> Flags | None:
        found = [block.fair_matches(state[place]) for block, place in zip(self.blocks, self._places)]
        known = [flags for flags in found if flags is not None]
        return reduce(np.logical_and, known) if len(known) == len(found) else None

    def weights(self, state: Estimate, sharpness: float) -> list[Floats]:
        return [w for block, place in zip(self.blocks, self._places) for w in block.weights(state[place], sharpness)]

    def prices(self, weights: list[Floats]) -> Floats:
        prices: Floats = reduce(np.add, (block.prices(weights[at]) for block, at in zip(self.blocks, self._places)))
        return prices


def _product(one: Floats, other: Floats) -> Floats:
    """Of two matrices. With thousands of rows it takes seconds, so the clock is looked at in between."""
    parts = []
    for start in range(0, len(one), 512):
        check_limits()
        parts.append(one[start : start + 512] @ other)
    return parts[0] if len(parts) == 1 else np.vstack(parts)


def _follows_from_another(block: PlayedMarket, blocks: Sequence[PlayedMarket]) -> bool:
    """Then a guess need not mind it, and can use EFk's faster form alone."""
    asked = block.requirement
    return notion_of(block.rules).follows_from_efk and any(
        holds(other.rules, EFK_ON_GOODS)
        and other.requirement.up_to <= asked.up_to
        and other.requirement.side in (None, asked.side)
        for other in blocks
        if other is not block
    )


def estimates_for(played: PlayedMarket) -> Estimates:
    """Over time, EFk's form judges a match by the bundles that it adds to, and by no others."""
    if len(blocks := blocks_of(played)) > 1:
        return JointEstimates([estimates_for(block) for block in blocks if not _follows_from_another(block, blocks)])
    needs = ONLY_GROWN_BUNDLES if played.rules.mode == "time" else EFK_ON_GOODS
    return EfkEstimates(played) if holds(played.rules, needs) else ComparisonEstimates(played)
