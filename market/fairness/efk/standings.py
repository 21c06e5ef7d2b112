"""A state as rows of amounts: for each ordered pair and r = 0..K, the envy less the r best matches.

After any step these are non-decreasing functions of the amounts before it.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import sub

from ...model.played import PlayedMarket
from ...model.profile import rivals
from ...model.values import Value, simplest
from .ledger import Ledger


class Standings:
    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.rows = played, sum(n * (n - 1) for n in played.size)

    def of(self, ledger: Ledger) -> Iterator[Iterable[Value]]:
        up_to, scale = self.played.rules.up_to, self.played.scale
        for side, i, j in rivals(self.played.size):
            best = (*ledger.best[side][j][i], *[0] * up_to)[:up_to]
            levels = accumulate(best, sub, initial=ledger.envy(side, i, j))
            yield levels if scale == 1 else (Fraction(level, scale) for level in levels)

    def ledger_at(self, rows: Sequence[Sequence[Value]]) -> Ledger | None:
        played, ledger = self.played, Ledger(self.played)
        ledger.worth = [[row.copy() for row in side] for side in ledger.worth]
        ledger.best = [[row.copy() for row in side] for side in ledger.best]
        for (side, i, j), row in zip(rivals(played.size), rows):
            amounts = [simplest(amount * played.scale) for amount in row]
            best = [more - less for more, less in pairwise(amounts)]
            if len(best) != played.rules.up_to or best != sorted(best, reverse=True) or best[-1] < 0 or amounts[-1] > 0:
                return None
            ledger.worth[side][j][i], ledger.best[side][j][i] = amounts[0], tuple(best)
        return ledger
