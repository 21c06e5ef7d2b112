"""The weight of a step (Definition 3.2), and the steps of one profile."""

from collections.abc import Iterator
from fractions import Fraction

from ..formats.written_schedules import indexed
from .arguments import checked_market
from .bare_market import profile_index
from .dummies import padded
from .market import Market
from .profile import Profile, Step
from .rules import Rules
from .steps import allowed_pairs, steps_within
from .values import Value, simplest


def weight(market: Market, pairs: object, *, step: int = 1) -> Value:
    """Definition 3.2: half the value of a round or single match, under the values of the given step."""
    single = isinstance(pairs, list | tuple) and len(pairs) == 1
    (matching,) = indexed(checked_market(market), Rules("time" if single else "rounds"), [pairs])
    profile = padded(market.profiles[profile_index(market, step - 1)])
    return simplest(Fraction(total_value(profile, matching), 2))


def total_value(profile: Profile, step: Step) -> Value:
    """Twice the paper's weight."""
    return sum(profile.left[i][k] + profile.right[k][i] for i, k in step)


def allowed_steps(profile: Profile, rules: Rules) -> Iterator[Step]:
    return steps_within(allowed_pairs(profile, rules), rules)
