"""Proves that an allocation fails MMS or PO, by the witnesses that a refutation carries. Nothing is searched for here.

A *split* is a list of bundles, each a list of values. It speaks of any agent to whom the matches of its side have just
those values, zeros aside, if that side has as many agents as the split has bundles. That agent's maximin share is at
least what the worst bundle is worth.

A *schedule* is a list of steps, each with the number of its profile. Each step must be allowed. The schedule speaks of
any steps with the same profiles, in whatever order, and dominates them if its totals do.

Whatever no witness speaks against counts as fair. So leaving one out can only make the refutation fail.
"""

from collections import Counter, defaultdict
from itertools import chain

from ...market.fairness.mms_and_po.dominance import Alternatives, Kinds, Totals, dominates, gains
from ...market.fairness.mms_and_po.witnesses import Pool, Witnesses
from ...market.model.played import PlayedMarket
from ...market.model.profile import Pair, Step
from ...market.support.deadline import check_limits
from .untrusted import Untrusted, field, index, only_keys, require, rows, stored_amount, stored_steps


class StoredWitnesses(Witnesses):
    def __init__(self, played: PlayedMarket, written: Untrusted) -> None:
        super().__init__()
        only_keys(written, {"splits", "schedules"}, '"witnesses"')
        self._shares: dict[tuple[Pool, int], int] = {}  # at least
        for split in field(written, "splits", list):
            bundles = [[stored_amount(value) * played.scale for value in bundle] for bundle in rows(split, "a split")]
            require(
                bundles and all(value == int(value) for value in chain(*bundles)),
                "a split has other values than the market",
            )
            key, worst = (
                (tuple(sorted(map(int, filter(None, chain(*bundles))))), len(bundles)),
                int(min(map(sum, bundles))),
            )
            self._shares[key] = max(worst, self._shares.get(key, worst))
        self._profiles = list(dict.fromkeys(played.profiles))
        self._schedules = defaultdict[Kinds, list[list[tuple[int, Step]]]](list)
        self._totals: dict[tuple[Kinds, tuple[int, ...]], list[tuple[Totals, set[Pair]]]] = {}
        for schedule in field(written, "schedules", list):
            check_limits()
            numbers = [index(number, len(played.profiles), "profile") for number, _ in rows(schedule, "a witness", 2)]
            steps = stored_steps(played, [step for _, step in schedule])
            require(not any(map(played.barred_pairs, numbers, steps)), "a witness makes a step that is not allowed")
            pairs = list(chain(*steps))
            require(not played.rules.no_repeats or len(set(pairs)) == len(pairs), "a witness makes a pair twice")
            kinds = [self._profiles.index(played.profiles[number]) for number in numbers]
            self._schedules[tuple(map(Counter(kinds).__getitem__, range(len(self._profiles))))].append(
                list(zip(kinds, steps))
            )

    def can_split(self, pool: Pool, bundles: int, least: int) -> bool:
        return (pool, bundles) in self._shares and self._shares[pool, bundles] >= least

    def is_dominated(self, alternatives: Alternatives, kinds: Kinds, barred: frozenset[Pair], totals: Totals) -> bool:
        if alternatives.profiles != self._profiles:
            raise AssertionError("the witnesses number the profiles in another way; this is a bug in ef1")
        if (key := (kinds, tuple(alternatives.sides))) not in self._totals:
            self._totals[key] = [
                (
                    tuple(map(sum, zip(*(gains(self._profiles[kind], step, key[1]) for kind, step in schedule)))),
                    {pair for _, step in schedule for pair in step},
                )
                for schedule in self._schedules[kinds]
            ]
        return any(dominates(better, totals) and barred.isdisjoint(pairs) for better, pairs in self._totals[key])
