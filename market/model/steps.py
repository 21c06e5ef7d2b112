"""The steps that the rules allow."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from operator import add

from .profile import Profile, Step, transposed
from .rules import Rules

Options = Sequence[Sequence[int]]  # for each left agent, the partners that it may have


def allowed_pairs(profile: Profile, rules: Rules) -> Options:
    """For each left agent, its partners in allowed steps. A step is allowed if all of its pairs are."""
    n, m = profile.size
    if not rules.max_weight:
        return [range(m)] * n
    from .matchings import best_assignment, usable_pairs

    whole = profile.times(profile.denominator)
    totals = [list(map(add, row, column)) for row, column in zip(whole.left, transposed(whole.right))]
    if rules.mode == "time":
        best = max(map(max, totals))
        return [[k for k in range(m) if row[k] == best] for row in totals]
    partner, tight = best_assignment(totals)
    return usable_pairs(tight, partner)


def steps_within(options: Options, rules: Rules) -> Iterator[Step]:
    """Every step whose pairs are all among the options, lazily."""
    if rules.mode == "time":
        return (((i, k),) for i, row in enumerate(options) for k in row)
    if all(len(row) == len(options) for row in options):
        return (tuple(enumerate(partners)) for partners in permutations(range(len(options))))
    from .matchings import perfect_matchings

    return (tuple(enumerate(partners)) for partners in perfect_matchings(options))
