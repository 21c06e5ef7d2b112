"""Prices for a bound on welfare: the dual solution of a linear program on how often each pair is made.

The program asks for the greatest welfare if pairs may be made a fractional number of times, and each envy must only
stay within its greatest allowance. Its dual says what one more unit of each envy would be worth. Those prices give the
tightest bound of the kind that checker/welfare.py verifies.
"""

from fractions import Fraction
from itertools import pairwise
from math import prod

import numpy as np
from scipy import sparse

from ....market.fairness.best_welfare import Ceiling, Prices
from ....market.model.market import profile_index
from ....market.model.profile import Pair
from ..bounds.highs import optimise
from ..question import Question

_QUICK, _SMALL, _MOST = 100_000, 200_000, 1_500_000  # coefficients
_PRECISION = 2**20  # to which prices are rounded. Any rounding gives a true bound


class Relaxation:
    """A variable is the count of a pair in a stretch of steps. Envy is limited at the last checkpoint, or at all."""

    def __init__(self, plain: Ceiling, question: Question) -> None:
        self.plain, self.question = plain, question
        self.played, self.comparisons = played, comparisons = plain.played, plain.start.comparisons
        horizon, asked, is_static = plain.horizon, plain.start.requirement, played.kind == "static"
        in_a_stretch = prod(played.size) * sum(len(side[0]) for side in comparisons.touching)
        times = () if asked.separately else asked.at or range(asked.every, horizon + 1, asked.every)
        checkpoints = len(times)
        self.times = list(times[-1:]) if 0 < in_a_stretch * (1 if is_static else horizon) <= _MOST else []
        if self.times and in_a_stretch * checkpoints * (checkpoints if is_static else horizon) <= 2 * _SMALL:
            self.times = list(times)
        self.stretches = list(pairwise(sorted({0, horizon, *self.times}) if is_static else range(horizon + 1)))
        self.variables = [
            (stretch, (i, k))
            for stretch, (begin, _) in enumerate(self.stretches)
            for i, row in enumerate(plain.options(profile_index(played, begin)))
            for k in row
        ]
        self.top = max(max(abs(self._welfare(*variable)) for variable in self.variables), 1)
        self.pairs = {pair: row for row, pair in enumerate(dict.fromkeys(pair for _, pair in self.variables))}
        self.pairs = self.pairs if played.rules.no_repeats else {}
        self.counts: list[int] = []  # the solution, rounded

    def _profile(self, stretch: int) -> int:
        return profile_index(self.played, self.stretches[stretch][0])

    def _welfare(self, stretch: int, pair: Pair) -> int:
        return self.plain.welfare[self._profile(stretch)][pair[0]][pair[1]]

    def _matrix(self, entries: list[tuple[int, int, float]], rows: int) -> sparse.csr_array:
        table = np.array(entries).reshape(-1, 3)
        places = table[:, 0].astype(np.int32), table[:, 1].astype(np.int32)
        return sparse.csr_array((table[:, 2], places), shape=(rows, len(self.variables)))

    def _steps(self) -> tuple[sparse.csr_array, list[int]]:
        """In a stretch of rounds each agent is matched once a step; over time, one pair is."""
        n, in_rounds = self.played.size[0], self.played.rules.mode == "rounds"
        each = 2 * n if in_rounds else 1
        entries = [
            (stretch * each + row, column, 1.0)
            for column, (stretch, (i, k)) in enumerate(self.variables)
            for row in ((i, n + k) if in_rounds else (0,))
        ]
        totals = [end - begin for begin, end in self.stretches for _ in range(each)]
        return self._matrix(entries, len(totals)), totals

    def _limits(self) -> tuple[sparse.csr_array, list[float]]:
        """The pairs first, and then each comparison at each of the times."""
        comparisons, entries = self.comparisons, list[tuple[int, int, float]]()
        count, unit = len(comparisons.all), comparisons.top
        for column, (stretch, pair) in enumerate(self.variables):
            self.question.deadline.check()
            if self.pairs:
                entries.append((self.pairs[pair], column, 1.0))
            later = [len(self.pairs) + at * count for at, t in enumerate(self.times) if t > self.stretches[stretch][0]]
            effects = comparisons.effects(self.played.profiles[self._profile(stretch)], pair) if later else ()
            entries += ((first + number, column, rise / unit) for number, rise, _ in effects for first in later)
        envies = self.plain.start.envies if self.times else ()
        room = [(self.plain.greatest_allowance(number) - envy) / unit for number, envy in enumerate(envies)]
        limits = [1.0] * len(self.pairs) + room * len(self.times)
        return self._matrix(entries, len(limits)), limits

    def prices(self) -> Prices:
        """None at all if HiGHS fails. Any prices give a true bound, so floats do no harm."""
        (rows, limits), (equalities, totals) = self._limits(), self._steps()
        problem: dict[str, object] = {
            "c": [-self._welfare(*variable) / self.top for variable in self.variables],
            **({"A_ub": rows, "b_ub": limits} if limits else {}),
            "A_eq": equalities,
            "b_eq": totals,
            "method": "highs-ipm" if rows.nnz > _QUICK else "highs-ds",
        }
        found = optimise("linprog", problem, self.question.deadline, apart=rows.nnz + equalities.nnz > _QUICK)
        if found is None or found.status:
            return Prices()
        self.counts = np.rint(found.x).astype(np.int64).tolist()
        duals, unit = np.maximum(-found.ineqlin.marginals, 0).tolist(), self.comparisons.top
        whole = [round(Fraction(dual) * self.top * _PRECISION) for dual in duals]
        prices = Prices(
            _PRECISION * unit, {}, {pair: whole[row] * unit for pair, row in self.pairs.items() if whole[row]}
        )
        for row, weight in enumerate(whole[len(self.pairs) :]):
            at, number = divmod(row, len(self.comparisons.all))
            if weight:
                prices.envies.setdefault(self.times[at], {})[number] = weight
        return prices

    def reached_without_fairness(self) -> int | None:
        """The welfare of the rounded counts, if they are those of an allowed schedule.

        By Kőnig's theorem, pairs that give every agent d partners split into d rounds.
        """
        (equalities, totals), counts = self._steps(), self.counts
        made = [pair for (_, pair), count in zip(self.variables, counts) for _ in range(count if self.pairs else 0)]
        if not counts or min(counts) < 0 or len(set(made)) < len(made) or (equalities @ counts).tolist() != totals:
            return None
        return sum(count * self._welfare(*variable) for variable, count in zip(self.variables, counts))
