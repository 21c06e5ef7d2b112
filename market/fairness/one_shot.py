"""A *one-shot* question asks for fairness only at its end, as many papers do. That allows two short cuts.

The steps may be taken in any order, since the bundles at the end are the same. It is best to take the weightiest
first, with the copies of an item in a row, so that schedules that differ only in who got which copy meet at once.

And a beginning can be cut off once it cannot be completed. A match lowers "envy less allowance" by at most its relief
less its rise. The most that the remaining steps can lower it by is the *slack*. If an envy is further above its
allowance than that, the end will be unfair.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from operator import add

from ..model.market import with_profiles
from ..model.played import PlayedMarket, as_played
from ..model.profile import Profile
from ..model.rules import Rules
from ..support.deadline import check_limits
from .comparisons import Comparisons
from .rule_properties import Property, holds


def is_one_shot(rules: Rules) -> bool:
    times = {each.at for each in rules.requirements}
    return len(times) == 1 and len(*times) == 1 and holds(rules, Property.BUILT_IN)


def best_order(played: PlayedMarket) -> list[int]:
    """The numbers of the new steps. It is empty if the values never change."""
    (steps,), profiles = played.rules.requirements[0].at, played.profiles
    if played.kind != "steps":
        return []
    return sorted(range(steps), key=lambda t: (-sum(map(abs, map(int, profiles[t].entries()))), profiles[t].sides))


def as_one_shot(played: PlayedMarket, order: Sequence[int]) -> PlayedMarket:
    """With the new steps in that order, and with what cannot be completed cut off."""
    given, before = played.given, len(played.history)
    if order:
        given = with_profiles(given, [*given.profiles[:before], *(given.profiles[before + t] for t in order)], "steps")
    return replace(as_played(given, played.rules), cuts_off=True)


class Slack:
    def __init__(self, comparisons: Comparisons) -> None:
        self._comparisons, played = comparisons, comparisons.played
        (self._horizon,), of_a_step = played.requirement.at, cache(self._of_a_step)
        self._is_static, nothing = played.kind == "static", [0] * len(comparisons.all)
        last_first = map(of_a_step, reversed(played.profiles[: self._horizon]))
        self._of_the_last = list(accumulate(last_first, lambda one, other: list(map(add, one, other)), initial=nothing))

    def _of_a_step(self, profile: Profile) -> list[int]:
        comparisons, amounts = self._comparisons, []
        for comparison in comparisons.all:
            check_limits()
            options = (comparisons.options(comparison, holder, profile) for holder in comparisons.holders(comparison))
            gains = [max(0, *((relief or 0) - rise for rise, relief in each)) for each in options]
            amounts.append(sum(gains) if comparisons.played.rules.mode == "rounds" else max(gains))
        return amounts

    def after(self, steps: int) -> list[int]:
        """For each comparison."""
        to_come = max(self._horizon - steps, 0)
        return [to_come * each for each in self._of_the_last[1]] if self._is_static else self._of_the_last[to_come]
