"""The schedule question in linear arithmetic, as portable SMT-LIB text. No user's name enters a term.

It shares no logic with the CNF: envy and the K best matches are kept as in the definition.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from ...market.model import Market, in_integers, profile_at
from ...market.rules import Rules, as_played
from ...market.steps import allowed_pairs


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

    def __init__(self, market: Market, rules: Rules) -> None:
        self.market, _ = in_integers(as_played(market, rules))
        self.rules = rules
        self.pairs = [
            (side, i, j)
            for side, n in enumerate(self.market.size)
            for i, j in product(range(n), repeat=2)
            if i != j and any(any(profile.sides[side][i]) for profile in self.market.profiles)
        ]

    def envy(self, t: int, pair: tuple[int, int, int]) -> str:
        return "envy_{}_{}_{}_{}".format(t, *pair) if t else "0.0"

    def step(self, t: int) -> Iterator[str]:
        profile, (n, m) = profile_at(self.market, t - 1), self.market.size
        grid = [[match(t, i, k) for k in range(m)] for i in range(n)]
        partners: list[Sequence[Sequence[str]]] = [grid, list(zip(*grid))]
        for row, options in zip(grid, allowed_pairs(profile, self.rules)):
            for k, name in enumerate(row):
                yield f"(declare-const {name} Bool)" + ("" if k in options else f" (assert (not {name}))")
        everything = [[name for row in grid for name in row]]
        for number, group in enumerate([*grid, *partners[1]] if self.rules.mode == "rounds" else everything):
            yield from exactly_one(f"some_{t}_{number}", group)

        def worth(side: int, i: int, j: int) -> str:
            term = "0.0"
            for value in sorted(set(values := profile.sides[side][i]) - {0}):
                gets = apply("or", (x for x, v in zip(partners[side][j], values) if v == value), "false")
                term = f"(ite {gets} {value}.0 {term})"
            return term

        for pair in self.pairs:
            side, i, j = pair
            gain, envy = worth(side, i, j), self.envy(t, pair)
            yield f"(declare-const {envy} Real)"
            yield f"(assert (= {envy} (- (+ {self.envy(t - 1, pair)} {gain}) {worth(side, i, i)})))"
            # The r-th best match so far is the new one, kept between the old r-th and (r-1)-th best.
            best = [f"best_{t}_{side}_{i}_{j}_{r}" for r in range(min(t, self.rules.up_to))]
            old = [f"best_{t - 1}_{side}_{i}_{j}_{r}" if r < t - 1 else "0.0" for r in range(len(best))]
            for r, name in enumerate(best):
                capped = f"(ite (<= {gain} {old[r - 1]}) {gain} {old[r - 1]})" if r else gain
                yield f"(declare-const {name} Real)"
                yield f"(assert (= {name} (ite (<= {gain} {old[r]}) {old[r]} {capped})))"
            yield f"(assert (<= {envy} {apply('+', best, '0.0')}))"
