"""Ledgers for the maximin share and for Pareto optimality. A state is a tuple of numbers, and a step adds to it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, chain, repeat
from operator import add
from typing import Self

from ...model.allowed import forbidden_pairs
from ...model.played import PlayedMarket
from ...model.profile import Pair, Profile, Step, seen_from
from ...model.renaming import Renaming
from ...model.values import exact
from ...support.deadline import check_limits
from ...support.errors import InputError
from ..notions.notion import Comparison
from ..violations import Dominated, Repeat, Violation
from .dominance import Alternatives, gains
from .splits import worth_of
from .witnesses import Pool, Witnesses

Amounts = tuple[int, ...]


class WholeLedger(ABC):
    """All that decides which futures are fair is in its key: the clock, the pairs made as bits, and the amounts."""

    passes = 1

    def __init__(self, played: PlayedMarket, amounts: int, witnesses: Witnesses | None) -> None:
        self.played, self.requirement, self.witnesses = played, played.requirement, witnesses or Witnesses()
        self._nothing: Amounts = (0,) * amounts
        self.clock, self.amounts, self.repeated = 0, self._nothing, list[Repeat]()
        self.made = self._bits([pair for _, step in played.history for pair in step])
        self._effects: dict[tuple[Profile, Step], Amounts] = {}

    @abstractmethod
    def _effect(self, profile: Profile, step: Step) -> Amounts: ...

    @abstractmethod
    def _unfair(self, is_asked: bool) -> list[Violation]:
        """If fairness is not asked now: what can no longer be mended, where the market cuts that off."""

    @abstractmethod
    def tension(self) -> int:
        """States with less of it tend to last longer."""

    def _bits(self, pairs: Sequence[Pair]) -> int:
        return sum({1 << i * self.played.size[1] + k for i, k in pairs}) if self.played.rules.no_repeats else 0

    def _add_amounts(self, profile: Profile, step: Step) -> None:
        if (effect := self._effects.get((profile, step))) is None:
            check_limits()
            effect = self._effects[profile, step] = self._effect(profile, step)
        self.amounts = tuple(map(add, self.amounts, effect))

    def _amounts_kept(self) -> Amounts:
        return self._nothing if self.requirement.starts_afresh(self.clock) else self.amounts

    def add(self, profile: Profile, step: Step) -> None:
        self.amounts, self.clock = self._amounts_kept(), self.requirement.clock_after(self.clock)
        if self.played.rules.no_repeats:
            again = (pair for at, pair in enumerate(step) if self._bits([pair]) & self.made or pair in step[:at])
            self.repeated, self.made = list(map(Repeat, again)), self.made | self._bits(step)
        self._add_amounts(profile, step)

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def after(self, profile: Profile, step: Step) -> Self:
        twin = self.copy()
        twin.add(profile, step)
        return twin

    def violations(self, last: Step) -> list[Violation]:
        is_asked = self.requirement.is_asked(self.clock)
        return [*self.repeated] or (self._unfair(is_asked) if is_asked or self.played.cuts_off else [])

    def key(self) -> tuple[int, ...]:
        return self.clock, self.made, *self._amounts_kept()

    def at(self, key: Sequence[int]) -> Self:
        twin = self.copy()
        twin.clock, twin.made, twin.amounts, twin.repeated = key[0], key[1], tuple(key[2:]), []
        return twin

    def envy(self, comparison: Comparison) -> int:
        raise KeyError(comparison)

    def allowance(self, comparison: Comparison) -> int:
        return 0

    def risen(self, earlier: Self, since: Sequence[Step]) -> list[Comparison]:
        raise InputError(f"{self.requirement} needs a finite horizon")

    def renamed(self, symmetry: Renaming) -> Self:
        raise InputError(f"under {self.requirement} no states are merged by renaming")


class ShareLedger(WholeLedger):
    """For each agent: what its own bundle is worth, and how many matches of its side have each of its values."""

    def __init__(self, played: PlayedMarket, witnesses: Witnesses | None = None) -> None:
        profiles = [*played.profiles, *(profile for profile, _ in played.history)]
        self.agents = [Comparison(side, i) for side in played.requirement.sides for i in range(played.size[side])]
        self._values = [
            sorted({int(v) for p in profiles for v in p.sides[side][i]} - {0}) for side, i, *_ in self.agents
        ]
        self._starts = list(accumulate((1 + len(values) for values in self._values), initial=0))
        factor = Fraction(exact(played.requirement.factor))
        self._share_weight, self._own_weight = factor.numerator, factor.denominator
        super().__init__(played, self._starts[-1], witnesses)
        for profile, step in played.history:
            self._add_amounts(profile, step)
        self._to_come = self._what_is_to_come() if played.cuts_off else []
        self._pools: dict[tuple[int, Amounts], Pool] = {}

    def _effect(self, profile: Profile, step: Step) -> Amounts:
        effect = []
        for (side, i, *_), values in zip(self.agents, self._values):
            row, matches = profile.sides[side][i], seen_from(side, step)
            counts = Counter(row[partner] for _, partner in matches)
            effect += [
                sum(int(row[partner]) for holder, partner in matches if holder == i),
                *map(counts.__getitem__, values),
            ]
        return tuple(effect)

    def _what_is_to_come(self) -> list[list[Amounts | None]]:
        """After each step, for each agent: the most that it can still gain, and the matches still to come on its side.

        None if those depend on the schedule, as they do over time when the other side has several agents.
        """
        played, (horizon,) = self.played, self.requirement.at
        later: list[list[Amounts | None]] = [[(0,) * (1 + len(values)) for values in self._values]]
        for t in reversed(range(horizon)):
            check_limits()
            profile, now = played.profiles[t if played.kind == "steps" else 0], list[Amounts | None]()
            for (side, i, *_), values, rest in zip(self.agents, self._values, later[-1]):
                row = profile.sides[side][i]
                step = (max(0, *map(int, row)), *map(row.count, values))
                now.append(
                    tuple(map(add, step, rest)) if rest and (played.rules.mode == "rounds" or len(row) == 1) else None
                )
            later.append(now)
        return later[::-1]

    def _own_and_pool(self, number: int, more: Amounts = ()) -> tuple[int, Pool]:
        amounts = self.amounts[self._starts[number] : self._starts[number + 1]]
        amounts = tuple(map(add, amounts, more)) if more else amounts
        if (pool := self._pools.get(key := (number, amounts[1:]))) is None:
            pool = self._pools[key] = tuple(chain.from_iterable(map(repeat, self._values[number], amounts[1:])))
        return amounts[0], pool

    def _unfair(self, is_asked: bool) -> list[Violation]:
        found: list[Violation] = []
        for number, agent in enumerate(self.agents):
            if (more := () if is_asked else self._to_come[min(self.clock, len(self._to_come) - 1)][number]) is not None:
                own, pool = self._own_and_pool(number, more)
                too_much = own * self._own_weight // self._share_weight + 1  # of a share, for this bundle to be fair
                if self.witnesses.can_split(pool, self.played.size[agent.side], too_much):
                    found.append(agent)
        return found

    def envy(self, comparison: Comparison) -> int:
        """How far the agent is short of the factor times its share."""
        own, pool = self._own_and_pool(self.agents.index(comparison))
        share = worth_of(self.witnesses.splits(pool, self.played.size[comparison.side]).improved())
        return self._share_weight * share - self._own_weight * own

    def tension(self) -> int:
        owns_and_pools = ((self.played.size[agent.side], *self._own_and_pool(n)) for n, agent in enumerate(self.agents))
        return sum(max(sum(pool) - agents * own, 0) for agents, own, pool in owns_and_pools)


class ParetoLedger(WholeLedger):
    """Of the steps that are judged: whether they are dominated, and their pairs, profiles and totals.

    Once a beginning is dominated, so is all that follows from it, unless pairs must not repeat. All such states are
    one.
    """

    def __init__(self, played: PlayedMarket, witnesses: Witnesses | None = None) -> None:
        profiles, sides = list(dict.fromkeys(played.profiles)), played.requirement.sides
        self._kinds = {profile: kind for kind, profile in enumerate(profiles)}
        self.alternatives = Alternatives(profiles, played.rules, forbidden_pairs(played.given, played.rules), sides)
        super().__init__(played, 2 + len(profiles) + sum(played.size[side] for side in sides), witnesses)
        self._dominated = (1, *self._nothing[1:])

    def _effect(self, profile: Profile, step: Step) -> Amounts:
        kinds = (int(kind == self._kinds[profile]) for kind in range(len(self._kinds)))
        return 0, self._bits(step), *kinds, *gains(profile, step, self.requirement.sides)

    def add(self, profile: Profile, step: Step) -> None:
        super().add(profile, step)
        is_still_asked = self.requirement.is_periodic or self.clock <= self.requirement.at[-1]
        is_settled = self.requirement.is_asked(self.clock) or (is_still_asked and not self.played.rules.no_repeats)
        if self.amounts[0] or (is_settled and not self.repeated and self._is_dominated()):
            self.amounts = self._dominated

    def _is_dominated(self) -> bool:
        kinds, totals = self.amounts[2 : 2 + len(self._kinds)], self.amounts[2 + len(self._kinds) :]
        (n, m), earlier = self.played.size, self.made & ~self.amounts[1]
        barred = frozenset(divmod(at, m) for at in range(n * m if earlier else 0) if earlier >> at & 1)
        return self.witnesses.is_dominated(self.alternatives, kinds, barred, totals)

    def _unfair(self, is_asked: bool) -> list[Violation]:
        return [Dominated()] if self.amounts[0] else []

    def tension(self) -> int:
        return self.amounts[0] << 200
