"""A market as it is played. It is made once for a question, and handed to whatever works on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice

from .bare_market import BareMarket, Names
from .profile import Pair, Step
from .rules import Rules
from .steps import Options, allowed_pairs, steps_within
from .values import common_denominator


@dataclass(frozen=True, repr=False)
class PlayedMarket(BareMarket):
    """With dummies if rounds need them, and in whole numbers. Fairness does not notice the scale."""

    rules: Rules
    scale: int  # `profiles` holds the values times this
    given: BareMarket
    exact: BareMarket  # with the dummies, and not scaled
    _allowed: dict[int, Options] = field(default_factory=dict, compare=False)

    def allowed_pairs(self, profile: int) -> Options:
        if profile not in self._allowed:
            self._allowed[profile] = allowed_pairs(self.profiles[profile], self.rules)
        return self._allowed[profile]

    def allowed_steps(self, profile: int) -> Iterator[Step]:
        return steps_within(self.allowed_pairs(profile), self.rules)

    def barred_pairs(self, profile: int, step: Step) -> list[Pair]:
        """The pairs of a legal step that are in no allowed one."""
        options = self.allowed_pairs(profile)
        return [(i, k) for i, k in step if k not in options[i]]


def as_played(market: BareMarket, rules: Rules) -> PlayedMarket:
    """A market that is already played under these rules is handed on as it is."""
    if isinstance(market, PlayedMarket) and market.rules == rules:
        return market
    exact, scale = with_dummies(market, rules), common_denominator(market.values)
    whole = tuple(profile.times(scale) for profile in exact.profiles)
    return PlayedMarket(exact.names, whole, exact.kind, rules, scale, market, exact)


def with_dummies(market: BareMarket, rules: Rules) -> BareMarket:
    if (names := names_with_dummies(market, rules)) is market.names:
        return market
    return BareMarket(names, tuple(profile.padded() for profile in market.profiles), market.kind)


def names_with_dummies(market: BareMarket, rules: Rules) -> Names:
    """Rounds need equal sides. Dummies come last, with names that nobody else has."""
    if rules.mode == "time" or market.size[0] == market.size[1]:
        return market.names
    taken = {*market.names[0], *market.names[1]}
    dummies = (name for number in count(1) if (name := f"dummy{number}") not in taken)
    left, right = (side + tuple(islice(dummies, max(market.size) - len(side))) for side in market.names)
    return left, right
