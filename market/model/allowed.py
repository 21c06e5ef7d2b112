"""The weight of a step (Definition 3.2), and the steps that the rules allow."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import permutations
from operator import add, contains

from ..support.errors import InputError
from .market import Market, checked_market, profile_index
from .matchings import Options, heaviest, perfect_matchings
from .profile import Pair, Profile, Step, transposed
from .rules import Rules
from .steps import indexed, padded, place_of
from .values import Value, simplest


def weight(market: Market, pairs: object, *, step: int = 1) -> Value:
    """The weight of a round or a single match, as in Definition 3.2: half its total value, on the given step.

    >>> from ef1.market import Market, weight
    >>> weight(Market([[1]], [[2]]), [("1", "2")])
    Fraction(3, 2)
    """
    single = isinstance(pairs, list | tuple) and len(pairs) == 1
    (matching,) = indexed(checked_market(market), Rules("time" if single else "rounds"), [pairs])
    profile = padded(market.profiles[profile_index(market, step - 1)])
    return simplest(Fraction(total_value(profile, matching), 2))


def total_value(profile: Profile, step: Step) -> Value:
    """Twice the paper's weight."""
    return sum(profile.left[i][k] + profile.right[k][i] for i, k in step)


def allowed_pairs(profile: Profile, rules: Rules) -> Options:
    """For each left agent, its partners in allowed steps. A step is allowed if all of its pairs are."""
    n, m = profile.size
    if not rules.max_weight:
        return [range(m)] * n
    whole = profile.times(profile.denominator)
    return heaviest([list(map(add, *rows)) for rows in zip(whole.left, transposed(whole.right))], rules.mode)


def steps_within(options: Options, rules: Rules) -> Iterator[Step]:
    """Every step whose pairs are all among the options, lazily."""
    if rules.mode == "time":
        return (((i, k),) for i, row in enumerate(options) for k in row)
    if len(options) <= 4 or all(len(row) == len(options) for row in options):
        every = permutations(range(len(options)))
        return (tuple(enumerate(partners)) for partners in every if all(map(contains, options, partners)))
    return (tuple(enumerate(partners)) for partners in perfect_matchings(options))


def allowed_steps(profile: Profile, rules: Rules) -> Iterator[Step]:
    return steps_within(allowed_pairs(profile, rules), rules)


def forbidden_pairs(market: Market, rules: Rules) -> frozenset[Pair]:
    if not rules.forbid:
        return frozenset()
    find = place_of(market, rules)
    try:
        return frozenset((find(0, one), find(1, other)) for one, other in rules.forbid)
    except InputError as error:
        raise InputError(f"--forbid {'AGENT ITEM' if market._is_of_items else 'LEFT RIGHT'}: {error}") from None


def allowed_without(profile: Profile, rules: Rules, forbidden: Collection[Pair]) -> Options:
    """As `allowed_pairs`, among the steps that have no forbidden pair. There may be none."""
    if not forbidden:
        return allowed_pairs(profile, rules)
    n, m = profile.size
    totals = [[profile.left[i][k] + profile.right[k][i] if rules.max_weight else 0 for k in range(m)] for i in range(n)]
    penalty = 1 + 2 * sum(max(total, -total) for row in totals for total in row)  # more than any step can make up for
    for i, k in forbidden:
        totals[i][k] = -penalty
    options = heaviest(totals, rules.mode)
    return [[]] * n if any(k in options[i] for i, k in forbidden) else options
