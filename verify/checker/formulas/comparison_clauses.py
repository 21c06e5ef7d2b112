"""The clauses of one requirement, for any notion.

For each comparison and step, adders work out three things from the match variables: all that has raised the envy, all
that has lowered it, and the reliefs that make up the allowance. These are gates, so a schedule decides them. Wherever
fairness is asked, one clause demands that the first is at most the sum of the other two. So the models are exactly the
fair schedules. Stored proofs depend on the order in which this makes its variables.
"""

from collections.abc import Sequence
from itertools import product, zip_longest
from typing import NamedTuple

from ....market.fairness.ledgers import ComparisonLedger
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.rules import is_checkpoint
from .cnf import FALSE, TRUE, Cnf, Matches, Number


def comparison_clauses(played: PlayedMarket, cnf: Cnf, match: Matches) -> "list[_Comparison | _NoRepeats]":
    start = ComparisonLedger(played)
    parts = [_Comparison(cnf, match, start, number) for number in range(len(start.envies))]
    return [_NoRepeats(cnf, match, start), *parts] if played.rules.no_repeats else [*parts]


class _Totals(NamedTuple):
    """The envy is `rises` less `falls`."""

    rises: Number
    falls: Number
    reliefs: list[Number]


class _Comparison:
    def __init__(self, cnf: Cnf, match: Matches, start: ComparisonLedger, number: int) -> None:
        self.cnf, self.match, self.comparisons = cnf, match, start.comparisons
        self.comparison, envy = start.comparisons.all[number], start.envies[number]
        reliefs = list(map(_constant, start.reliefs[number]))
        self.after = [_Totals(_constant(max(envy, 0)), _constant(max(-envy, 0)), reliefs)]  # 0, 1, ... steps

    def stay_fair(self, t: int) -> None:
        cnf, played = self.cnf, self.comparisons.played
        rises, falls, reliefs = self.after[0 if played.requirement.starts_afresh(t) else t]
        profile, side = played.profiles[profile_index(played, t)], self.comparison.side
        for holder in self.comparisons.holders(self.comparison):
            literals = self.match[t][holder] if side == 0 else [row[holder] for row in self.match[t]]
            options = list(zip(literals, self.comparisons.options(self.comparison, holder, profile)))
            rises = self._plus(rises, cnf.selected([(x, max(rise, 0)) for x, (rise, _) in options]), t)
            falls = self._plus(falls, cnf.selected([(x, max(-rise, 0)) for x, (rise, _) in options]), t)
            if offers := [(x, relief) for x, (_, relief) in options if relief is not None]:
                reliefs = self._with_relief(reliefs, offers)
        self.after.append(_Totals(rises, falls, reliefs))
        if not is_checkpoint(played.rules, t + 1):
            return
        for relief in reliefs:
            falls = _sum(cnf, falls, relief)
        cnf.add(cnf.at_most(rises, falls))

    def _plus(self, total: Number, more: Number, t: int) -> Number:
        """A total of the steps up to t + 1, in no more digits than it can need."""
        matches = (t + 1) * len(self.comparisons.holders(self.comparison))
        most = (1 << max(map(len, self.after[0][:2]))) + matches * self.comparisons.top
        return _sum(self.cnf, total, more)[: most.bit_length()]

    def _with_relief(self, reliefs: list[Number], offers: list[tuple[int, int]]) -> list[Number]:
        cnf, offered = self.cnf, self.cnf.selected(offers)
        if self.comparisons.keeps_least:
            stays = cnf.any_of((-cnf.any_of(x for x, _ in offers), cnf.at_most(reliefs[0], offered)))
            return [_either(cnf, stays, reliefs[0], offered)]
        result = []
        for kept in reliefs:  # each keeps the greater relief, and hands the other down
            stays = cnf.at_most(offered, kept)
            result.append(_either(cnf, stays, kept, offered))
            offered = _either(cnf, stays, offered, kept) if len(result) < len(reliefs) else []
        return result

    def stay_fair_for_ever(self, in_loop: Sequence[int]) -> None:
        """Since the loop began, the envy has not risen and no relief has fallen."""
        cnf, last, first = self.cnf, self.after[-1], self.after[-2]
        for begun, totals in zip(in_loop[-2::-1], self.after[-3::-1]):
            rises, falls, *reliefs = (
                _either(cnf, begun, one, other)
                for one, other in zip((*totals[:2], *totals.reliefs), (*first[:2], *first.reliefs))
            )
            first = _Totals(rises, falls, reliefs)
        cnf.add(cnf.at_most(_sum(cnf, last.rises, first.falls), _sum(cnf, last.falls, first.rises)))
        for before, now in zip(first.reliefs, last.reliefs):
            cnf.add(cnf.at_most(before, now))


class _NoRepeats:
    def __init__(self, cnf: Cnf, match: Matches, start: ComparisonLedger) -> None:
        pairs = product(*map(range, start.comparisons.played.size))
        self.cnf, self.match, self.made = cnf, match, {pair: TRUE if pair in start.made else FALSE for pair in pairs}

    def stay_fair(self, t: int) -> None:
        for (i, k), made in self.made.items():
            self.cnf.add(-made, -self.match[t][i][k])
            self.made[i, k] = self.cnf.any_of((made, self.match[t][i][k]))

    def stay_fair_for_ever(self, in_loop: Sequence[int]) -> None:
        self.cnf.add(FALSE)


def _constant(number: int) -> Number:
    return [TRUE if number >> bit & 1 else FALSE for bit in range(number.bit_length())]


def _sum(cnf: Cnf, one: Number, other: Number) -> Number:
    return cnf.plus(one, other, (1 << len(one)) + (1 << len(other)) - 2) if one and other else one or other


def _either(cnf: Cnf, condition: int, then: Number, otherwise: Number) -> Number:
    return [cnf.choose(condition, a, b) for a, b in zip_longest(then, otherwise, fillvalue=FALSE)]
