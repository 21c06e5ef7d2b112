"""EFk in linear arithmetic. It shares no logic with the CNF: the K best matches are kept as in the definition."""

from collections.abc import Iterator

from ...model.market import profile_index
from ...model.played import PlayedMarket
from ...model.profile import rivals
from ...model.rules import Rules
from ...model.values import Value
from ...support.smtlib import apply
from ..forms import Partners


class Arithmetic:
    def __init__(self, played: PlayedMarket) -> None:
        self.played = played
        self.pairs = [
            (side, i, j)
            for side, i, j in rivals(played.size)
            if any(any(profile.sides[side][i]) for profile in played.profiles)
        ]

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        return (f"(<= {_envy(t, pair)} {_envy(earlier, pair)})" for pair in self.pairs)

    def stay_fair(self, t: int, partners: Partners) -> Iterator[str]:
        profile = self.played.profiles[profile_index(self.played, t - 1)]

        def gets(side: int, i: int, j: int) -> list[tuple[Value, str]]:
            """For each positive value of i's, from the least: j's match is worth at least that to i."""
            values = profile.sides[side][i]
            return [
                (value, apply("or", (x for x, v in zip(partners[side][j], values) if v >= value), "false"))
                for value in sorted(set(values) - {0})
            ]

        for side, i in dict.fromkeys(pair[:2] for pair in self.pairs):
            yield from _amount(f"gain_{t}_{side}_{i}_{i}", gets(side, i, i))
        for pair in self.pairs:
            side, i, j = pair
            name, envy = f"{side}_{i}_{j}", _envy(t, pair)
            yield from _amount(f"gain_{t}_{name}", gets(side, i, j))
            yield f"(declare-const {envy} Real)"
            yield f"(assert (= {envy} (- (+ {_envy(t - 1, pair)} gain_{t}_{name}) gain_{t}_{side}_{i}_{i})))"
            yield from _pair_assertions(t, name, envy, f"gain_{t}_{name}", self.played.rules)


def _envy(t: int, pair: tuple[int, int, int]) -> str:
    return "envy_{}_{}_{}_{}".format(t, *pair) if t else "0.0"


def _amount(name: str, levels: list[tuple[Value, str]]) -> Iterator[str]:
    """A real that equals the greatest level whose condition holds, or 0. Bounds propagate well; `ite` does not."""
    yield f"(declare-const {name} Real) (assert (>= {name} 0.0))"
    below: Value = 0
    for value, reached in levels:
        yield f"(assert (ite {reached} (>= {name} {value}.0) (<= {name} {below}.0)))"
        below = value
    yield f"(assert (<= {name} {below}.0))"


def _pair_assertions(t: int, pair: str, envy: str, gain: str, rules: Rules) -> Iterator[str]:
    """Make step t fair for one ordered pair, given the terms for its envy and for the envied agent's new match."""
    best = [f"best_{t}_{pair}_{r}" for r in range(min(t, rules.up_to))]
    old = [f"best_{t - 1}_{pair}_{r}" if r < t - 1 else "0.0" for r in range(len(best))]
    for r, new in enumerate(best):
        # The r-th best match so far is worth at most the old r-th best, unless the new one takes over.
        takes_over = [f"(<= {new} {gain})", *([f"(<= {new} {old[r - 1]})"] if r else [])]
        yield f"(declare-const {new} Real)"
        yield f"(assert (or (<= {new} {old[r]}) {apply('and', takes_over, 'true')}))"
    yield f"(assert (<= {envy} {apply('+', best, '0.0')}))"
