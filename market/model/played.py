"""A market as it is played. It is made once for a question, and handed to whatever works on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .bare_market import BareMarket
from .profile import Pair, Profile, Step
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
    history: tuple[tuple[Profile, Step], ...] = ()  # under --after. `profiles` are then those of the new steps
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
    exact, scale = market, common_denominator(market.values)
    if rules.mode == "rounds" and market.size[0] != market.size[1]:
        from .dummies import with_dummies

        exact = with_dummies(market, rules)
    whole = tuple(profile.times(scale) for profile in exact.profiles)
    played = PlayedMarket(exact.names, whole, exact.kind, rules, scale, market, exact)
    if rules.is_wider:
        from .wider_play import under_wider_rules

        return under_wider_rules(played)
    return played
