"""The schedule question in linear arithmetic, as portable SMT-LIB text. No user's name enters a term."""

from collections.abc import Iterator
from itertools import product

from ....market.fairness import notion_of
from ....market.model.bare_market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.values import Value
from ....market.support.smtlib import apply, exactly_one

Partners = tuple[list[list[str]], list[list[str]]]  # by side, agent and partner: the variable of that match


def match(t: int, i: int, k: int) -> str:
    return f"x_{t}_{i}_{k}"


class SmtText:
    """`x_t_i_k` is true when left agent i meets right agent k on step t, counted from 1."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played = played
        self.pairs = [
            (side, i, j)
            for side, n in enumerate(self.played.size)
            for i, j in product(range(n), repeat=2)
            if i != j and any(any(profile.sides[side][i]) for profile in self.played.profiles)
        ]

    def envy(self, t: int, pair: tuple[int, int, int]) -> str:
        return "envy_{}_{}_{}_{}".format(t, *pair) if t else "0.0"

    def step(self, t: int) -> Iterator[str]:
        n, m = self.played.size
        grid = [[match(t, i, k) for k in range(m)] for i in range(n)]
        partners = grid, [list(column) for column in zip(*grid)]
        yield from self._one_allowed_step(t, partners)
        yield from self._fairness(t, partners)

    def _one_allowed_step(self, t: int, partners: Partners) -> Iterator[str]:
        grid = partners[0]
        for row, options in zip(grid, self.played.allowed_pairs(profile_index(self.played, t - 1))):
            for k, name in enumerate(row):
                yield f"(declare-const {name} Bool)" + ("" if k in options else f" (assert (not {name}))")
        everything = [[name for row in grid for name in row]]
        for number, group in enumerate([*grid, *partners[1]] if self.played.rules.mode == "rounds" else everything):
            yield from exactly_one(f"some_{t}_{number}", group)

    def _fairness(self, t: int, partners: Partners) -> Iterator[str]:
        profile, rules = self.played.profiles[profile_index(self.played, t - 1)], self.played.rules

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
            name, envy = f"{side}_{i}_{j}", self.envy(t, pair)
            yield from _amount(f"gain_{t}_{name}", gets(side, i, j))
            yield f"(declare-const {envy} Real)"
            yield f"(assert (= {envy} (- (+ {self.envy(t - 1, pair)} gain_{t}_{name}) gain_{t}_{side}_{i}_{i})))"
            yield from notion_of(rules).pair_assertions(t, name, envy, f"gain_{t}_{name}", rules)


def _amount(name: str, levels: list[tuple[Value, str]]) -> Iterator[str]:
    """A real that equals the greatest level whose condition holds, or 0. Bounds propagate well; `ite` does not."""
    yield f"(declare-const {name} Real) (assert (>= {name} 0.0))"
    below: Value = 0
    for value, reached in levels:
        yield f"(assert (ite {reached} (>= {name} {value}.0) (<= {name} {below}.0)))"
        below = value
    yield f"(assert (<= {name} {below}.0))"
