"""All the comparisons of a market under one requirement, numbered, and what a match does to them."""

from collections.abc import Iterator, Sequence
from itertools import chain

from ..model.played import PlayedMarket
from ..model.profile import Pair, Profile
from ..model.rules import judged_sides
from ..model.values import Value
from ..support.deadline import check_limits
from .notions import notion_of
from .notions.notion import Comparison, Effect
from .rule_properties import Property, holds

Reliefs = tuple[int, ...]  # those that make up an allowance: the K greatest, in order, or the least
Rises = list[list[Value]]  # what each single match adds to a weighted sum of envies


class Comparisons:
    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.notion = played, notion_of(played.rules)
        self._are_interchangeable = holds(played.rules, Property.INTERCHANGEABLE)
        profiles = [*played.profiles, *(profile for profile, _ in played.history if played.kind == "steps")]
        self.all: list[Comparison] = []
        self.top = 1  # no match adds more to an envy, takes more from it, or offers a greater relief
        self.swing = 0  # no step moves an envy further
        for side in judged_sides(played.rules):
            for i in range(n := self.notion.agents_judged(played, side)):
                check_limits()
                values = set(map(int, chain(*(profile.sides[side][i] for profile in profiles))))
                self.all += self.notion.comparisons(side, i, n, values)
        self.numbers = {comparison: number for number, comparison in enumerate(self.all)}
        self.touching: list[list[list[int]]] = [[[] for _ in range(n)] for n in played.size]  # by side and holder
        extremes = [int(extreme(chain(*(profile.values for profile in profiles)))) for extreme in (min, max)]
        for number, comparison in enumerate(self.all):
            for holder in self.holders(comparison):
                self.touching[comparison.side][holder].append(number)
        for comparison in {self.kind_of(each): each for each in self.all}.values():
            swing = 0
            for holder in self.holders(comparison):
                effects = [self.effect(comparison, holder, value) for value in extremes]
                self.top = max(self.top, *(max(abs(rise), relief or 0) for rise, relief in effects))
                swing += max(abs(rise) for rise, _ in effects)
            self.swing = max(self.swing, swing)
        # Until there is a relief there is no envy either, so any start above all reliefs will do for the least.
        self.keeps_least = self.notion.allows_the_least_relief
        self.no_reliefs: Reliefs = (self.top + 1,) if self.keeps_least else (0,) * played.requirement.up_to

    def kind_of(self, comparison: Comparison) -> Comparison:
        """Comparisons of one kind differ only in whom they are about, and so have the same effects."""
        return Comparison(comparison.side, 0, least=comparison.least) if self._are_interchangeable else comparison

    def holders(self, comparison: Comparison) -> Sequence[int]:
        """The agents whose matches count in it."""
        agent, rival = comparison.agent, comparison.rival
        return range(self.played.size[comparison.side]) if rival is None else (agent, rival)

    def effect(self, comparison: Comparison, holder: int, value: int) -> Effect:
        return self.notion.effect(comparison, self.played.size[comparison.side], holder, value)

    def options(self, comparison: Comparison, holder: int, profile: Profile) -> list[Effect]:
        """The effect of each partner that the holder could get."""
        values = profile.sides[comparison.side][self.notion.valuer(comparison.agent, holder)]
        return [self.effect(comparison, holder, int(value)) for value in values]

    def effects(self, profile: Profile, pair: Pair) -> Iterator[tuple[int, int, int | None]]:
        """The number, rise and relief of each comparison that a match changes."""
        by_holder = self.notion.values_by_holder
        for side, values in enumerate(profile.sides):
            holder, partner, agents = pair[side], pair[1 - side], len(values)
            for number in self.touching[side][holder]:
                comparison = self.all[number]
                value = values[holder if by_holder else comparison.agent][partner]
                rise, relief = self.notion.effect(comparison, agents, holder, int(value))
                if rise or relief is not None:
                    yield number, rise, relief

    def with_relief(self, reliefs: Reliefs, relief: int) -> Reliefs:
        if self.keeps_least:
            return (min(reliefs[0], relief),)
        return tuple(sorted((*reliefs, relief), reverse=True)[:-1])


def add_rises(comparisons: Comparisons, rises: Rises, number: int, weight: Value, profile: int = 0) -> None:
    comparison = comparisons.all[number]
    for holder in comparisons.holders(comparison):
        options = comparisons.options(comparison, holder, comparisons.played.profiles[profile])
        for partner, (rise, _) in enumerate(options):
            left, right = (holder, partner) if comparison.side == 0 else (partner, holder)
            rises[left][right] += weight * rise
