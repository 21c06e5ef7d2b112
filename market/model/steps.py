"""The steps that the rules allow."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from operator import add, contains

from .profile import Profile, Step, transposed
from .rules import Rules

Options = Sequence[Sequence[int]]  # for each left agent, the partners that it may have


def allowed_pairs(profile: Profile, rules: Rules) -> Options:
    """For each left agent, its partners in allowed steps. A step is allowed if all of its pairs are."""
    n, m = profile.size
    if not rules.max_weight:
        return [range(m)] * n
    from .matchings import heaviest

    whole = profile.times(profile.denominator)
    return heaviest([list(map(add, *rows)) for rows in zip(whole.left, transposed(whole.right))], rules.mode)


def steps_within(options: Options, rules: Rules) -> Iterator[Step]:
    """Every step whose pairs are all among the options, lazily."""
    if rules.mode == "time":
        return (((i, k),) for i, row in enumerate(options) for k in row)
    if len(options) <= 4 or all(len(row) == len(options) for row in options):
        every = permutations(range(len(options)))
        return (tuple(enumerate(partners)) for partners in every if all(map(contains, options, partners)))
    from .many_matchings import perfect_matchings

    return (tuple(enumerate(partners)) for partners in perfect_matchings(options))
