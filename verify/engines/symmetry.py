"""The symmetry of a question, by which a search can take many states for one.

Twins are agents of one side with the same values, whom everyone values alike, and who have the same forbidden pairs.
A set of twins is a type. A state need only hold each agent's bundle, counted by its partners' types, with the bundles
of twins sorted. Any other renaming that leaves the question as it is moves whole types.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import count, repeat

from ...market.classes.symmetries import symmetries
from ...market.fairness.rule_properties import Property, holds, may_swap_sides
from ...market.model.allowed import forbidden_pairs
from ...market.model.market import assemble
from ...market.model.played import PlayedMarket
from ...market.model.profile import Pair, Profile, Step, transposed
from ...market.model.renaming import Renaming
from ...market.model.steps import with_dummies
from ...market.model.values import Value

Match = tuple[int, Pair]  # with the number of its kind of profile
Key = tuple[int, ...]
# Each state is keyed under every renaming, so more would cost more than they save.
_MOST_RENAMINGS, _MOST_TYPES = 48, 24
_COUNT_BITS = 24  # room for more steps than the limit of a million


class Symmetry:
    """Agents are numbered through both sides, the left first. `images[g][t]` is what renaming g makes of type t."""

    def __init__(self, played: PlayedMarket, *, twins_only: bool = False, may_swap: bool = True) -> None:
        self.played, self.lefts = played, played.size[0]
        self._profiles = with_dummies(played.given, played.rules).profiles
        self._forbidden = forbidden_pairs(played.given, played.rules)
        sides = [self._twins(side) for side in (0, 1)]
        if played.rules.no_repeats:  # then it matters who met whom, so only one side's twins can be sorted
            fewer = max((0, 1), key=lambda side: len(sides[side]) - played.size[side])
            sides[fewer] = [[i] for i in range(played.size[fewer])]
        # Under `separately` counts do not settle a state, and a ledger without comparisons cannot be renamed.
        merges_nothing = not holds(played.rules, Property.INTERCHANGEABLE | Property.CUMULATIVE | Property.COMPARISONS)
        if merges_nothing:
            sides = [[[i] for i in range(n)] for n in played.size]
        self.members = [[side * self.lefts + i for i in twins] for side in (0, 1) for twins in sides[side]]
        self.types = [t for _, t in sorted((agent, t) for t, twins in enumerate(self.members) for agent in twins)]
        self.left_types = len(sides[0])
        self.images = [list(range(len(self.members)))]
        if not (twins_only or merges_nothing) and len(self.members) <= _MOST_TYPES:
            self.images = self._renamings_of_types(sides, may_swap and may_swap_sides(played.rules))
        firsts: dict[Profile, int] = {}  # copies of an item are interchangeable
        self._kinds = [firsts.setdefault(profile, len(firsts)) for profile in self._profiles]
        self.history = self._matches_from(0, (step for _, step in played.history))

    def __bool__(self) -> bool:
        return len(self.members) < len(self.types) or len(self.images) > 1

    def _twins(self, side: int) -> list[list[int]]:
        alike = defaultdict(list)
        columns = [transposed(profile.sides[1 - side]) for profile in self._profiles]
        for i in range(self.played.size[side]):
            values = tuple((profile.sides[side][i], theirs[i]) for profile, theirs in zip(self._profiles, columns))
            alike[
                values,
                self._is_left_out(side, i),
                frozenset(pair[1 - side] for pair in self._forbidden if pair[side] == i),
            ].append(i)
        return list(alike.values())

    def _is_left_out(self, side: int, i: int) -> bool:
        return i >= self.played._real_size[side] and not holds(self.played.rules, Property.DUMMIES_ARE_AGENTS)

    def _renamings_of_types(self, sides: list[list[list[int]]], may_swap: bool) -> list[list[int]]:
        """They are the symmetries of a market of types, in which copies and forbidden pairs count as further values."""

        def among_types(value: Callable[[int, list[int], list[int]], Value]) -> Profile:
            rows = ([[value(side, one, other) for other in sides[1 - side]] for one in sides[side]] for side in (0, 1))
            return Profile(*(tuple(map(tuple, side)) for side in rows))

        def is_forbidden(side: int, one: list[int], other: list[int]) -> int:
            return int(((other[0], one[0]) if side else (one[0], other[0])) in self._forbidden)

        def value_in(profile: Profile, side: int, one: list[int], other: list[int]) -> Value:
            return profile.sides[side][one[0]][other[0]]

        profiles = [among_types(partial(value_in, profile)) for profile in self._profiles]
        profiles += [among_types(is_forbidden), among_types(lambda _, one, __: len(one))]
        profiles.append(among_types(lambda side, one, _: int(self._is_left_out(side, one[0]))))
        found = symmetries(assemble(profiles, "steps"), _MOST_RENAMINGS)
        first = self.left_types
        return [
            [*(first * swap + t for t in left), *(first * (not swap) + t for t in right)]
            for left, right, swap in found
            if may_swap or not swap
        ]

    def matches(self, steps: Iterable[Step]) -> list[Match]:
        """Of a schedule, with the history."""
        return self.history + self._matches_from(len(self.played.history), steps)

    def _matches_from(self, first: int, steps: Iterable[Step]) -> list[Match]:
        kinds = self._kinds[first:] if self.played.kind == "steps" else repeat(0)
        return [(kind, pair) for kind, step in zip(kinds, steps) for pair in step]

    def canonical(self, matches: Sequence[Match]) -> tuple[Key, Renaming]:
        """Two lists of matches with one key leave the same state, once each is renamed as is returned with it."""
        key, image, order = min(self._sorted_bundles(matches, image) for image in self.images)
        places = dict(zip(order, (agent for twins in self.members for agent in twins)))
        renamed = [places[agent] - self.lefts * (places[agent] >= self.lefts) for agent in range(len(order))]
        return key, Renaming(tuple(renamed[: self.lefts]), tuple(renamed[self.lefts :]), image[0] >= self.left_types)

    def _sorted_bundles(self, matches: Sequence[Match], image: list[int]) -> tuple[Key, list[int], list[int]]:
        types = [image[t] for t in self.types]
        bundles = [0] * len(types)
        for profile, (i, k) in matches:
            first, k = profile * len(image), k + self.lefts
            bundles[i] += 1 << _COUNT_BITS * (first + types[k])
            bundles[k] += 1 << _COUNT_BITS * (first + types[i])
        _, key, order = zip(*sorted(zip(types, bundles, count())))
        return key, image, list(order)
