"""The schedule question in linear arithmetic, as portable SMT-LIB text. No user's name enters a term."""

from collections.abc import Iterator

from ....market.fairness import forms_of
from ....market.fairness.forms import Partners
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.support.smtlib import exactly_one


def match(t: int, i: int, k: int) -> str:
    return f"x_{t}_{i}_{k}"


class SmtText:
    """`x_t_i_k` is true when left agent i meets right agent k on step t, counted from 1."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.fairness = played, forms_of(played.rules).Arithmetic(played)

    def step(self, t: int) -> Iterator[str]:
        n, m = self.played.size
        grid = [[match(t, i, k) for k in range(m)] for i in range(n)]
        partners = grid, [list(column) for column in zip(*grid)]
        yield from self._one_allowed_step(t, partners)
        yield from self.fairness.stay_fair(t, partners)

    def _one_allowed_step(self, t: int, partners: Partners) -> Iterator[str]:
        grid = partners[0]
        for row, options in zip(grid, self.played.allowed_pairs(profile_index(self.played, t - 1))):
            for k, name in enumerate(row):
                yield f"(declare-const {name} Bool)" + ("" if k in options else f" (assert (not {name}))")
        everything = [[name for row in grid for name in row]]
        for number, group in enumerate([*grid, *partners[1]] if self.played.rules.mode == "rounds" else everything):
            yield from exactly_one(f"some_{t}_{number}", group)
