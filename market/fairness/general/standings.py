"""A state as rows of amounts: each comparison's envy and its negated reliefs, in the whole numbers of the ledger.

If pairs must not repeat, a last row has 1 for each pair that was made. Sums, maxima and minima keep the order of what
goes into them, so lower amounts before a step give lower amounts after it.
"""

from collections.abc import Iterable, Sequence, Set
from itertools import product
from typing import cast

from ...model.played import PlayedMarket
from ...model.profile import Pair
from ...model.values import Value
from .ledger import Ledger


def as_rows(
    played: PlayedMarket, envies: Iterable[int], reliefs: Iterable[Iterable[int]], made: Set[Pair]
) -> list[list[int]]:
    rows = [[envy, *(-relief for relief in each)] for envy, each in zip(envies, reliefs)]
    return [*rows, [int(pair in made) for pair in _pairs(played)]] if played.rules.no_repeats else rows


def _pairs(played: PlayedMarket) -> list[Pair]:
    return list(product(range(played.size[0]), range(played.size[1])))


class Standings:
    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.start = played, Ledger(played)
        self._lengths = list(map(len, self.of(self.start)))
        self.rows = len(self._lengths)

    def of(self, ledger: Ledger) -> list[list[int]]:
        return as_rows(self.played, ledger.envies, ledger.reliefs, ledger.made)

    def ledger_at(self, rows: Sequence[Sequence[Value]]) -> Ledger | None:
        if list(map(len, rows)) != self._lengths or any(type(amount) is not int for row in rows for amount in row):
            return None
        ledger, compared = self.start.copy(), cast(list[list[int]], rows[: len(self.start.envies)])
        ledger.envies = [row[0] for row in compared]
        ledger.reliefs = [tuple(-amount for amount in row[1:]) for row in compared]
        ledger.unfair = {number for number, row in enumerate(compared) if sum(row) > 0}
        if ledger.no_repeats:
            ledger.made = {pair for pair, amount in zip(_pairs(self.played), rows[-1]) if amount > 0}
        return ledger
