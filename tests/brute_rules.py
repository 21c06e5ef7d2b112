"""All the rules by brute force, from their definitions. This shares no code with the package."""

from fractions import Fraction
from itertools import combinations

import brute


def envy_ends(mine, theirs, up_to):
    """By removing at most so many matches from either bundle."""
    matches = [(value, 1) for value in theirs] + [(value, -1) for value in mine]
    return any(
        sum(value * sign for at, (value, sign) in enumerate(matches) if at not in removed) <= 0
        for count in range(up_to + 1)
        for removed in combinations(range(len(matches)), count)
    )


def fair_to(i, bundles, fairness, up_to):
    mine, others = bundles[i], bundles[:i] + bundles[i + 1 :]
    if fairness == "ef":
        return all(envy_ends(mine, theirs, up_to) for theirs in others)
    if fairness in ("efx", "efx0"):
        return all(sum(b) - v <= sum(mine) for b in others for v in b if v > 0 or fairness == "efx0")
    if fairness == "prop1":
        share = Fraction(sum(map(sum, bundles)), len(bundles))
        return any(sum(mine) + value >= share for theirs in [[0], *others] for value in theirs)
    # By dominance: less its k best, the other bundle is no better than mine at any place.
    best_first = sorted(mine, reverse=True)
    rests = [sorted(theirs, reverse=True)[up_to:] for theirs in others]
    return all(len(rest) <= len(mine) and all(a >= b for a, b in zip(best_first, rest)) for rest in rests)


class Question:
    """Names in `forbid` and `after` are the paper's: left 1, 3, ...; right 2, 4, ...; and dummies."""

    def __init__(self, market, mode="rounds", max_weight=False, up_to=1, **options):
        self.market, self.mode, self.max_weight, self.up_to, self.options = market, mode, max_weight, up_to, options
        self.every = options.get("every", 1)
        self.profiles = brute.profiles_of(market, mode)
        self.forbidden = set(map(self.pair, options.get("forbid", ())))
        self.start = [
            (self.offered(t)[0], tuple(map(self.pair, step))) for t, step in enumerate(options.get("after", ()))
        ]

    def pair(self, names):
        return tuple(
            size + int(name[5:]) - 1 if name.startswith("dummy") else (int(name) - 1) // 2
            for name, size in zip(names, self.market.size)
        )

    def offered(self, t):
        return self.profiles[t : t + 1] if self.market.kind == "steps" else self.profiles

    def allowed(self, history, profile):
        barred = self.forbidden | {pair for _, step in history for pair in step if self.options.get("no_repeats")}
        steps = [step for step in brute.steps(profile, self.mode, False) if barred.isdisjoint(step)]
        weights = [sum(profile[0][i][k] + profile[1][k][i] for i, k in step) for step in steps]
        return [step for step, weight in zip(steps, weights) if not self.max_weight or weight == max(weights)]

    def is_fair(self, history):
        if (len(history) - len(self.start)) % self.every:
            return True
        for side, name in enumerate(("left", "right")):
            agents = range(len(history[0][0][side]))
            for i in agents if self.options.get("side") in (None, name) else ():
                bundles = [
                    [profile[side][i][pair[1 - side]] for profile, step in history for pair in step if pair[side] == j]
                    for j in agents
                ]
                factor = Fraction(self.options.get("factor", 1))
                bundles = [bundle if j == i else [factor * v for v in bundle] for j, bundle in enumerate(bundles)]
                if not fair_to(i, bundles, self.options.get("fairness", "ef"), self.up_to):
                    return False
        return True

    def sequels(self, history, profile):
        longer = ([*history, (profile, step)] for step in self.allowed(history, profile))
        return filter(self.is_fair, longer)

    def levels(self, horizon):
        """The fair histories at each checkpoint, up to the first without any."""
        level = [self.start]
        for t in range(1, horizon + 1):
            level = [each for history in level for each in self.sequels(history, self.offered(len(history))[0])]
            if t % self.every == 0:
                yield level
                if not level:
                    return

    def counts(self, horizon):
        return list(map(len, self.levels(horizon)))

    def greatest_welfare(self, horizon):
        *_, level = self.levels(horizon)
        new = (history[len(self.start) :] for history in level)
        return max((sum(v[0][i][k] + v[1][k][i] for v, step in each for i, k in step) for each in new), default=None)

    def longest(self, horizon):
        """Of the new steps, up to the horizon. On a menu, against the best adversary."""
        return self.most_steps(horizon, self.start) // self.every * self.every

    def most_steps(self, horizon, history, shown=()):
        """`shown` are the profiles that an adversary has had to show ahead."""
        if not horizon:
            return 0
        if len(shown) <= self.options.get("lookahead", 0) and len(shown) < horizon:
            offered = self.offered(len(history) + len(shown))
            return min(self.most_steps(horizon, history, (*shown, profile)) for profile in offered)
        best = 0
        for each in self.sequels(history, shown[0]):
            if (best := max(best, 1 + self.most_steps(horizon - 1, each, shown[1:]))) == horizon:
                break
        return best

    def first_bad_step(self, schedule):
        """For a schedule of names; counted from 1."""
        history = self.start
        for t, names in enumerate(schedule, 1):
            (profile,), step = self.offered(len(history)), tuple(sorted(map(self.pair, names)))
            if step not in self.allowed(history, profile) or not self.is_fair(history := [*history, (profile, step)]):
                return t
        return None
