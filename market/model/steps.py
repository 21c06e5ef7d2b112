"""The weight of a step (Definition 3.2), and the steps that the rules allow."""

from collections.abc import Iterator
from operator import add

from .matchings import Options, best_assignment, perfect_matchings, usable_pairs
from .profile import Profile, Step, transposed
from .rules import Rules
from .values import Value


def pair_totals(profile: Profile) -> list[list[Value]]:
    """v_i(k) + v_k(i) for every pair."""
    return [list(map(add, row, column)) for row, column in zip(profile.left, transposed(profile.right))]


def total_value(profile: Profile, step: Step) -> Value:
    """Twice the paper's weight."""
    return sum(profile.left[i][k] + profile.right[k][i] for i, k in step)


def allowed_pairs(profile: Profile, rules: Rules) -> Options:
    """For each left agent, its partners in allowed steps. A step is allowed if all of its pairs are."""
    n, m = profile.size
    if not rules.max_weight:
        return [range(m)] * n
    totals = pair_totals(profile.times(profile.denominator))
    if rules.mode == "time":
        best = max(map(max, totals))
        return [[k for k in range(m) if row[k] == best] for row in totals]
    partner, tight = best_assignment(totals)
    return usable_pairs(tight, partner)


def allows_every_step(profile: Profile, rules: Rules) -> bool:
    """Then a loop may make every pair once. A weight condition allows that if all steps tie."""
    return all(len(row) == profile.size[1] for row in allowed_pairs(profile, rules))


def allowed_steps(profile: Profile, rules: Rules) -> Iterator[Step]:
    """Every allowed step, lazily."""
    options = allowed_pairs(profile, rules)
    if rules.mode == "time":
        return (((i, k),) for i, row in enumerate(options) for k in row)
    return (tuple(enumerate(partners)) for partners in perfect_matchings(options))
