"""Writes the state of a ledger as rows of numbers, in such a way that lower numbers are always easier.

The proof of a strategy needs this: if a state's numbers are nowhere above another's, then any step that is fair from
the other is fair from it, and leaves its numbers nowhere above the other's again.

Take EF1, with a row for each ordered pair. The row holds the envy, and the envy less the best match. After a new match,
each number is a sum or a minimum of the old ones and the match's value, so lower old numbers give lower new ones. Fair
means that the last number is at most 0. For other notions a row holds the envy and the negated reliefs, to which the
same applies. A number that must be equal and not merely lower, as a clock must, is written twice, with both signs.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from fractions import Fraction
from itertools import accumulate, chain, pairwise, product
from operator import sub

from ...market.fairness.ledgers import ComparisonLedger, EfkLedger, JointLedger, Ledger, whole_ledger
from ...market.fairness.mms_and_po.whole_ledgers import WholeLedger
from ...market.fairness.notions.notion import Comparison
from ...market.fairness.rule_properties import EFK_FORM, NOTHING, Property, first_suited
from ...market.model.played import PlayedMarket, blocks_of
from ...market.model.profile import Pair, rivals
from ...market.model.values import Value, simplest

Rows = Sequence[Sequence[Value]]


class Standings(ABC):
    """The way from a ledger to its rows, and back."""

    rows: int  # how many

    @abstractmethod
    def of(self, ledger: Ledger) -> Iterable[Iterable[Value]]: ...

    @abstractmethod
    def ledger_at(self, rows: Rows) -> Ledger | None:
        """None if the rows are not those of a state."""


def as_rows(
    played: PlayedMarket, envies: Iterable[int], reliefs: Iterable[Iterable[int]], made: Set[Pair], clock: int = 0
) -> list[list[int]]:
    """Each comparison's envy and negated reliefs. Without repeats, a last row has 1 for each pair that was made.

    Before that, the clock stands with both signs, so that only the same reading lies within them.
    """
    rows = [[envy, *(-relief for relief in each)] for envy, each in zip(envies, reliefs)]
    if played.requirement.readings > 1:
        rows.append([clock, -clock])
    return [*rows, [int(pair in made) for pair in _pairs(played)]] if played.rules.no_repeats else rows


def _pairs(played: PlayedMarket) -> list[Pair]:
    return list(product(range(played.size[0]), range(played.size[1])))


class ComparisonStandings(Standings):
    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.start = played, ComparisonLedger(played)
        self._lengths = list(map(len, self.of(self.start)))
        self.rows = len(self._lengths)

    def of(self, ledger: Ledger) -> list[list[int]]:
        if not isinstance(ledger, ComparisonLedger):
            raise TypeError(ledger)
        kept = ledger.as_it_goes_on()
        return as_rows(self.played, kept.envies, kept.reliefs, kept.made, kept.clock)

    def ledger_at(self, rows: Rows) -> ComparisonLedger | None:
        if list(map(len, rows)) != self._lengths or any(type(amount) is not int for row in rows for amount in row):
            return None
        ledger, whole = self.start.copy(), [list(map(int, row)) for row in rows]
        compared = whole[: len(ledger.envies)]
        ledger.envies = [row[0] for row in compared]
        ledger.reliefs = [tuple(-amount for amount in row[1:]) for row in compared]
        ledger.unfair = {number for number, row in enumerate(compared) if sum(row) > 0}
        if ledger.requirement.readings > 1:
            ledger.clock, negated = whole[len(compared)]
            if ledger.clock != -negated:  # else it is the reading of the play that was within these rows
                return None
        if ledger.no_repeats:
            ledger.made = {pair for pair, amount in zip(_pairs(self.played), rows[-1]) if amount > 0}
        return ledger


class EfkStandings(Standings):
    """For each ordered pair and r = 0..K: the envy less the r best matches."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.rows = played, sum(n * (n - 1) for n in played.size)

    def of(self, ledger: Ledger) -> Iterator[Iterable[Value]]:
        if not isinstance(ledger, EfkLedger):
            raise TypeError(ledger)
        up_to, scale = self.played.requirement.up_to, self.played.scale
        for side, i, j in rivals(self.played.size):
            best = (*ledger.best[side][j][i], *[0] * up_to)[:up_to]
            levels = accumulate(best, sub, initial=ledger.envy(Comparison(side, i, j)))
            yield levels if scale == 1 else (Fraction(level, scale) for level in levels)

    def ledger_at(self, rows: Rows) -> EfkLedger | None:
        played, ledger = self.played, EfkLedger(self.played)
        ledger.worth = [[row.copy() for row in side] for side in ledger.worth]
        ledger.best = [[row.copy() for row in side] for side in ledger.best]
        for (side, i, j), row in zip(rivals(played.size), rows):
            amounts = [simplest(amount * played.scale) for amount in row]
            best = [more - less for more, less in pairwise(amounts)]
            if (
                len(best) != played.requirement.up_to
                or best != sorted(best, reverse=True)
                or best[-1] < 0
                or amounts[-1] > 0
            ):
                return None
            ledger.worth[side][j][i], ledger.best[side][j][i] = amounts[0], tuple(best)
        return ledger


def exactly(numbers: Sequence[int]) -> list[int]:
    """A row within which only the same numbers lie."""
    return [*numbers, *(-number for number in numbers)]


class WholeStandings(Standings):
    """MMS and PO: one row, with the ledger's whole key. So a state stands for itself alone."""

    rows = 1

    def __init__(self, played: PlayedMarket) -> None:
        self.start = whole_ledger(played)

    def of(self, ledger: Ledger) -> list[list[int]]:
        if not isinstance(ledger, WholeLedger):
            raise TypeError(ledger)
        return [exactly(ledger.key())]

    def ledger_at(self, rows: Rows) -> WholeLedger | None:
        key = list(map(int, rows[0][: len(self.start.key())]))
        return self.start.at(key) if len(key) == len(self.start.key()) and list(rows[0]) == exactly(key) else None


class JointStandings(Standings):
    """Several requirements: the rows of one block after those of another."""

    def __init__(self, blocks: Iterable[Standings]) -> None:
        self.blocks = list(blocks)
        self._ends = [0, *accumulate(block.rows for block in self.blocks)]
        self.rows = self._ends[-1]

    def of(self, ledger: Ledger) -> Iterator[Iterable[Value]]:
        if not isinstance(ledger, JointLedger):
            raise TypeError(ledger)
        return chain.from_iterable(block.of(part) for block, part in zip(self.blocks, ledger.blocks))

    def ledger_at(self, rows: Rows) -> JointLedger | None:
        parts = [block.ledger_at(rows[first:end]) for block, (first, end) in zip(self.blocks, pairwise(self._ends))]
        return None if None in parts else JointLedger(filter(None, parts))


def standings_for(played: PlayedMarket) -> Standings:
    kind: Callable[[PlayedMarket], Standings] = first_suited(
        played.rules,
        (EFK_FORM, EfkStandings),
        (Property.ONE_REQUIREMENT | Property.COMPARISONS, ComparisonStandings),
        (Property.ONE_REQUIREMENT, WholeStandings),
        (NOTHING, lambda whole: JointStandings(map(standings_for, blocks_of(whole)))),
    )
    return kind(played)
