"""The schedule question in linear arithmetic, as portable SMT-LIB text. No user's name enters a term.

It shares no logic with the CNF: envy and the K best matches are kept as in the definition.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from ....market.model.bare_market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.values import Value


def apply(operator: str, terms: Iterable[str], neutral: str) -> str:
    """An n-ary term. Not every solver reads one with fewer than two arguments."""
    listed = list(terms)
    return f"({operator} {' '.join(listed)})" if len(listed) > 1 else listed[0] if listed else neutral


def match(t: int, i: int, k: int) -> str:
    return f"x_{t}_{i}_{k}"


def exactly_one(name: str, terms: Sequence[str]) -> Iterator[str]:
    yield f"(assert {apply('or', terms, 'false')})"
    if len(terms) <= 16:
        yield from (f"(assert (not (and {one} {other})))" for one, other in combinations(terms, 2))
        return
    earlier = terms[0]
    for place, term in enumerate(terms[1:]):
        yield f"(assert (not (and {earlier} {term})))"
        yield f"(declare-const {name}_{place} Bool) (assert (= {name}_{place} (or {earlier} {term})))"
        earlier = f"{name}_{place}"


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
        current, (n, m) = profile_index(self.played, t - 1), self.played.size
        profile = self.played.profiles[current]
        grid = [[match(t, i, k) for k in range(m)] for i in range(n)]
        partners: list[Sequence[Sequence[str]]] = [grid, list(zip(*grid))]
        for row, options in zip(grid, self.played.allowed_pairs(current)):
            for k, name in enumerate(row):
                yield f"(declare-const {name} Bool)" + ("" if k in options else f" (assert (not {name}))")
        everything = [[name for row in grid for name in row]]
        for number, group in enumerate([*grid, *partners[1]] if self.played.rules.mode == "rounds" else everything):
            yield from exactly_one(f"some_{t}_{number}", group)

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
            # The r-th best match so far is worth at most the old r-th best, unless the new one takes over.
            best = [f"best_{t}_{name}_{r}" for r in range(min(t, self.played.rules.up_to))]
            old = [f"best_{t - 1}_{name}_{r}" if r < t - 1 else "0.0" for r in range(len(best))]
            for r, new in enumerate(best):
                takes_over = [f"(<= {new} gain_{t}_{name})", *([f"(<= {new} {old[r - 1]})"] if r else [])]
                yield f"(declare-const {new} Real)"
                yield f"(assert (or (<= {new} {old[r]}) {apply('and', takes_over, 'true')}))"
            yield f"(assert (<= {envy} {apply('+', best, '0.0')}))"


def _amount(name: str, levels: list[tuple[Value, str]]) -> Iterator[str]:
    """A real that equals the greatest level whose condition holds, or 0. Bounds propagate well; `ite` does not."""
    yield f"(declare-const {name} Real) (assert (>= {name} 0.0))"
    below: Value = 0
    for value, reached in levels:
        yield f"(assert (ite {reached} (>= {name} {value}.0) (<= {name} {below}.0)))"
        below = value
    yield f"(assert (<= {name} {below}.0))"
