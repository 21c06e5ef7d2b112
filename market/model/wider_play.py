"""A market as it is played under the wider rules: with its history, its forbidden pairs, and one side ignored."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from ..formats.written_schedules import indexed, place_of
from ..support.errors import InputError, counted
from .bare_market import BareMarket
from .dummies import names_with_dummies
from .matchings import heaviest
from .played import PlayedMarket
from .profile import SIDES, Pair, Profile, Step
from .rules import Rules
from .steps import Options, allowed_pairs


@dataclass(frozen=True, repr=False)
class _WiderMarket(PlayedMarket):
    """In `profiles`, a side that need not be treated fairly values nobody. Weights still count its real values."""

    def allowed_pairs(self, profile: int) -> Options:
        number = profile if self.rules.max_weight else 0
        if number not in self._allowed:
            forbidden = forbidden_pairs(self.given, self.rules)
            self._allowed[number] = allowed_without(self.exact.profiles[number], self.rules, forbidden)
        return self._allowed[number]


def under_wider_rules(played: PlayedMarket) -> PlayedMarket:
    rules, exact = played.rules, played.exact
    if not rules.signed and min(exact.values) < 0:
        raise InputError("the market has negative values, which need --signed")
    forbidden_pairs(played.given, rules)
    steps, profiles = history_steps(played.given, rules), tuple(_as_judged(each, rules) for each in played.profiles)
    history = tuple((profiles[t if played.kind == "steps" else 0], step) for t, step in enumerate(steps))
    if played.kind == "steps":
        profiles, exact = profiles[len(steps) :], BareMarket(exact.names, exact.profiles[len(steps) :], "steps")
    return _WiderMarket(played.names, profiles, played.kind, rules, played.scale, played.given, exact, history)


def _as_judged(profile: Profile, rules: Rules) -> Profile:
    if rules.side is None:
        return profile
    sides = zip(SIDES, profile.sides)
    return Profile(*(rows if side == rules.side else ((0,) * len(rows[0]),) * len(rows) for side, rows in sides))


def history_steps(market: BareMarket, rules: Rules) -> list[Step]:
    if rules.after and market.kind == "menu":
        raise InputError('--after needs the values of the steps so far, which a "menu" does not have')
    if market.kind == "steps" and len(rules.after) >= len(market.profiles):
        raise InputError(
            f"--after has {counted(len(rules.after), 'step')}, and the market has values for "
            f"{len(market.profiles):,}: it needs those of the history first, and then those of the new steps"
        )
    try:
        return indexed(market, rules, rules.after)
    except InputError as error:
        raise InputError(f"--after: {error}") from None


def forbidden_pairs(market: BareMarket, rules: Rules) -> frozenset[Pair]:
    if not rules.forbid:
        return frozenset()
    find = place_of(names_with_dummies(market, rules))
    try:
        return frozenset((find(0, one), find(1, other)) for one, other in rules.forbid)
    except InputError as error:
        raise InputError(f"--forbid LEFT RIGHT: {error}") from None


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


def unmade_pairs(played: PlayedMarket) -> set[Pair]:
    """The allowed pairs that the history has not made."""
    made = {pair for _, step in played.history for pair in step}
    return {(i, k) for i, row in enumerate(played.allowed_pairs(0)) for k in row} - made


def steps_without_repeats(played: PlayedMarket) -> int:
    """No schedule without repeats has more steps: a match uses up a pair, and a round one of each agent's."""
    pairs = unmade_pairs(played)
    if played.rules.mode == "time":
        return len(pairs)
    counts = Counter((side, pair[side]) for pair in pairs for side in (0, 1))
    return min(counts[side, i] for side in (0, 1) for i in range(played.size[side]))
