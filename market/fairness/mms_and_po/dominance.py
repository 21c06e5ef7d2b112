"""Find a sequence of steps that *dominates* another: it gives every protected agent as much, and one of them more.

The *frontier* holds the totals that nothing dominates. It is built up one step at a time, since a sequence that begins
with a dominated one is dominated too. If pairs must not repeat, that holds only among those that made the same pairs.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, islice
from operator import add, ge, or_
from typing import NamedTuple

from ...model.allowed import allowed_without, steps_within
from ...model.matchings import best_assignment
from ...model.profile import Pair, Profile, Step, seen_from
from ...model.rules import Rules
from ...model.values import magnitude
from ...support.deadline import LimitReached, check_limits
from ...support.errors import InputError
from ...support.resident_memory import MEMORY, out_of_memory

Totals = tuple[int, ...]  # of the protected agents, the left first
Kinds = tuple[int, ...]  # how many of the steps have each kind of profile
Steps = tuple[tuple[int, Step], ...]  # each with its kind of profile
_BLOCK = 4096
_MOST_ROUNDS = 40_320  # those of eight agents a side


class Found(NamedTuple):
    totals: Totals
    steps: Steps


def gains(profile: Profile, step: Step, sides: Sequence[int]) -> Totals:
    found = []
    for side in sides:
        values = [0] * profile.size[side]
        for agent, partner in seen_from(side, step):
            values[agent] += int(profile.sides[side][agent][partner])
        found += values
    return tuple(found)


def dominates(one: Totals, other: Totals) -> bool:
    return one != other and all(map(ge, one, other))


class Alternatives:
    """The allowed sequences, for profiles in whole numbers. No two of those are equal."""

    def __init__(
        self, profiles: Sequence[Profile], rules: Rules, forbidden: frozenset[Pair], sides: Sequence[int]
    ) -> None:
        self.profiles, self.rules, self.forbidden, self.sides = profiles, rules, forbidden, sides
        self._nothing = Found(gains(profiles[0], (), sides), ())
        self._frontiers: dict[tuple[Kinds, frozenset[Pair]], dict[frozenset[Pair], list[Found]]] = {}
        self._choices: dict[int, list[tuple[Step, Totals]] | None] = {}
        self._heaviest: dict[int, int] = {}
        self._top = max(int(magnitude(profile.values)) for profile in profiles)

    def dominating(self, kinds: Kinds, barred: frozenset[Pair], totals: Totals) -> Steps | None:
        """`barred` pairs may not be made again. Totals of the greatest sum need no search."""
        used = [kind for kind, count in enumerate(kinds) if count]
        if sum(totals) >= sum(kinds[kind] * self._greatest_sum(kind) for kind in used):
            return None
        if any(self._steps(kind) is None for kind in used):
            if sum(kinds) > 1:
                raise InputError(_TOO_MANY)
            step = self._best_round(used[0], barred, totals)
            return (
                ((used[0], step),)
                if step and dominates(gains(self.profiles[used[0]], step, self.sides), totals)
                else None
            )
        for frontier in self._frontier(kinds, barred).values():
            check_limits()
            for found in frontier:
                if dominates(found.totals, totals):
                    return found.steps
        return None

    def _steps(self, kind: int) -> list[tuple[Step, Totals]] | None:
        """None if they are too many."""
        if kind not in self._choices:
            profile, most = self.profiles[kind], _MOST_ROUNDS + 1 if self.rules.mode == "rounds" else None
            steps = list(islice(steps_within(allowed_without(profile, self.rules, self.forbidden), self.rules), most))
            self._choices[kind] = None if len(steps) == most else [(s, gains(profile, s, self.sides)) for s in steps]
        return self._choices[kind]

    def _greatest_sum(self, kind: int) -> int:
        if kind not in self._heaviest:
            steps = (
                [self._best_round(kind, frozenset(), None)]
                if self.rules.mode == "rounds"
                else [step for step, _ in self._steps(kind) or ()]
            )
            self._heaviest[kind] = max((sum(gains(self.profiles[kind], step, self.sides)) for step in steps), default=0)
        return self._heaviest[kind]

    def _best_round(self, kind: int, barred: frozenset[Pair], at_least: Totals | None) -> Step:
        """An allowed round of the greatest sum, among those that give each agent at least so much; or else none."""
        profile, n = self.profiles[kind], self.profiles[kind].size[0]
        options, weights = allowed_without(profile, self.rules, self.forbidden), {}
        for i, k in ((i, k) for i, row in enumerate(options) for k in row if (i, k) not in barred):
            agents = [
                (at * n + (i, k)[side], int(profile.sides[side][(i, k)[side]][(k, i)[side]]))
                for at, side in enumerate(self.sides)
            ]
            if at_least is None or all(value >= at_least[agent] for agent, value in agents):
                weights[i, k] = sum(value for _, value in agents)
        ruled_out = -1 - 4 * n * self._top
        step = tuple(
            enumerate(best_assignment([[weights.get((i, k), ruled_out) for k in range(n)] for i in range(n)])[0])
        )
        return step if all(pair in weights for pair in step) else ()

    def _frontier(self, kinds: Kinds, barred: frozenset[Pair]) -> dict[frozenset[Pair], list[Found]]:
        """By the pairs that were made, if those must not be repeated."""
        missing: list[tuple[Kinds, int]] = []
        while any(kinds) and (kinds, barred) not in self._frontiers:
            fewer = {kind: (*kinds[:kind], count - 1, *kinds[kind + 1 :]) for kind, count in enumerate(kinds) if count}
            last = next((kind for kind, each in fewer.items() if (each, barred) in self._frontiers), max(fewer))
            missing.append((kinds, last))
            kinds = fewer[last]
        frontier = self._frontiers[kinds, barred] if any(kinds) else {barred: [self._nothing]}
        for kinds, last in reversed(missing):
            frontier = self._frontiers[kinds, barred] = self._one_step_on(frontier, last, sum(kinds))
        return frontier

    def _one_step_on(
        self, frontiers: dict[frozenset[Pair], list[Found]], kind: int, length: int
    ) -> dict[frozenset[Pair], list[Found]]:
        reached, count = defaultdict[frozenset[Pair], dict[Totals, Steps]](dict), 0
        for made, frontier in frontiers.items():
            for step, more in self._steps(kind) or ():
                check_limits()
                if made.isdisjoint(step):
                    known = reached[made.union(step) if self.rules.no_repeats else made]
                    count -= len(known)
                    for totals, steps in frontier:
                        if (total := tuple(map(add, totals, more))) not in known:
                            known[total] = (*steps, (kind, step))
                    if (count := count + len(known)) * (300 + 40 * len(more) + 16 * length) > MEMORY // 4:
                        raise LimitReached(out_of_memory())
        return {made: _undominated(known) for made, known in reached.items()}


def _undominated(known: dict[Totals, Steps]) -> list[Found]:
    """The greatest sum first. Each block of totals is held against itself and against all that come after it."""
    waiting, kept = sorted(known, key=sum, reverse=True), list[Found]()
    while waiting:
        block, as_good = waiting[:_BLOCK], _as_good_among(waiting[:_BLOCK])
        kept += (Found(totals, known[totals]) for at, totals in enumerate(block) if as_good(totals) == 1 << at)
        waiting = [totals for totals in waiting[_BLOCK:] if not as_good(totals)]
        check_limits()
    return kept


def _as_good_among(block: list[Totals]) -> Callable[[Totals], int]:
    """A function that says, with a bit for each, which of these give every agent at least as much as some totals."""
    ladders: list[tuple[list[int], list[int]]] = []  # for each agent: its totals in order, and who reaches each
    for amounts in zip(*block):
        order = sorted(range(len(block)), key=amounts.__getitem__, reverse=True)
        reaching = [*accumulate((1 << at for at in order), or_, initial=0)]
        ladders.append((sorted(amounts), reaching[::-1]))

    def as_good(totals: Totals) -> int:
        found = -1
        for (levels, reaching), total in zip(ladders, totals):
            found &= reaching[bisect_left(levels, total)]
        return found

    return as_good


_TOO_MANY = (
    "PO over several rounds must be held against every allowed round, which can be done for at most 8 agents a side; "
    "'PO separately' asks it of each round by itself, and --max-weight implies it where both sides count"
)
