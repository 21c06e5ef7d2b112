"""Prove that no counts are fair for so many steps, by splitting into cases. checker/bounds.py defines the proof.

The linear program of `counts.py` allows fractions, so it may find fair counts where no whole ones exist. This is branch
and bound for that: a count is taken to be at most c in one case and at least c + 1 in the other, until the program has
no solution in any case.
"""

from math import floor
from typing import NamedTuple

import numpy as np

from ....market.support.result import Document
from ...checker.bounds import DEEPEST, CountLimit, excess, greatest_allowance, halves
from .counts import DIGITS_TRIED, Counts, Relaxed

_TINY = 1e-7  # the default tolerance of HiGHS
_COMPARED = 6  # splits, of which the best is taken
_ENOUGH = 0.02  # unfairness: more than this refutes a case no better


class _Case(NamedTuple):
    conditions: list[CountLimit]
    relaxed: Relaxed | None


class Splitter:
    """It looks at the counts after each of `times` steps, and solves about `budget` linear programs at most."""

    def __init__(self, counts: Counts, times: range, budget: int) -> None:
        self.counts, self.played, self.times, self.budget = counts, counts.played, times, budget
        self.gains: dict[tuple[int, int], float] = {}  # how well a split on each stage and pair did last time

    def proof(self) -> list[Document] | None:
        proof: list[Document] = []
        open_cases = [self._case([])]
        while open_cases:
            conditions, relaxed = open_cases.pop()
            if relaxed is None:
                return None
            if relaxed.unfairness > _TINY and (leaf := self._refutation(conditions, relaxed)):
                proof.append(leaf)
                continue
            if self.budget <= 0 or len(conditions) == DEEPEST or not (parts := self._split(conditions, relaxed)):
                return None
            after, (i, k), _, most = parts[0].conditions[-1]
            proof.append({"after": after, "pair": [self.played.names[0][i], self.played.names[1][k]], "most": most})
            open_cases += reversed(parts)
        return proof

    def _case(self, conditions: list[CountLimit]) -> _Case:
        self.budget -= 1
        return _Case(conditions, self.counts.relaxed(self.times, conditions))

    def _refutation(self, conditions: list[CountLimit], relaxed: Relaxed) -> Document | None:
        for digits in DIGITS_TRIED:
            rows, weights = self.counts.whole_weights(relaxed, digits)
            envies = [(self.times[stage], self.counts.term(row, weight)) for stage, row, weight in rows]
            if excess(self.played, envies, conditions, weights) > 0:
                return {"envies": [[after, *term] for after, term in envies], "conditions": weights}
        return None

    def _split(self, conditions: list[CountLimit], relaxed: Relaxed) -> list[_Case]:
        """The split whose two halves come nearest to being refuted."""
        distances = np.abs(relaxed.counts - relaxed.counts.round())
        places = [(stage, at) for stage, at in np.argwhere(distances > 10 * _TINY).tolist()]
        places.sort(key=lambda place: -self.gains.get(place, 1 + distances[place]))
        best: tuple[float, list[_Case]] = (0, [])
        for stage, at in places[:_COMPARED] or self._overrated(conditions, relaxed)[:_COMPARED]:
            most = floor(relaxed.counts[stage, at] + 10 * _TINY)
            parts = [self._case([*conditions, half]) for half in halves(self.times[stage], self.counts.pairs[at], most)]
            one, other = (min(part.relaxed.unfairness, _ENOUGH) if part.relaxed else -9 for part in parts)
            if min(one, other) > _TINY:
                return parts
            self.gains[stage, at] = gain = (max(one - relaxed.unfairness, 0) + 1e-4) * (
                max(other - relaxed.unfairness, 0) + 1e-4
            )
            best = max(best, (gain, parts), key=lambda option: option[0])
        return best[1]

    def _overrated(self, conditions: list[CountLimit], relaxed: Relaxed) -> list[tuple[int, int]]:
        """Whole counts may be fair only by removing a match that was never made. These are the places of such."""
        counts, places = self.counts, {}
        for stage, (after, made) in enumerate(zip(self.times, relaxed.counts.round())):
            for row, envy in enumerate((counts.envy @ made).tolist()):
                side, _, j = rivals = counts.rivals[row]
                limits = {at: CountLimit(after, counts.pairs[at], 1, int(made[at])) for at in counts.places_of[side][j]}
                real = greatest_allowance(self.played, rivals, after, [*conditions, *limits.values()])
                for at in limits if envy > real / counts.allowances[row] + _TINY else ():
                    others = [limit for place, limit in limits.items() if place != at]
                    if greatest_allowance(self.played, rivals, after, [*conditions, *others]) > real:
                        places[stage, at] = True
        return list(places)
