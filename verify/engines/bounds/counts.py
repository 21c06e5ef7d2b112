"""Envy as a linear function of how often each allowed pair was made, and the linear programs on that.

With static values, an envy depends only on how often each pair has been made, and not on the order. An allowance is
never more than the greatest values. If no counts for T steps, even in fractions, keep every envy within that, then no
schedule of T steps is fair. The dual solution of that linear program is the proof. It is found in floats, and then
rounded and checked exactly.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....market.model.played import PlayedMarket
from ....market.model.profile import SIDES, rivals
from ....market.model.rules import judged_sides
from ....market.model.values import Value
from ....market.support.array_types import Floats
from ....market.support.deadline import Deadline
from ...checker.bounds import CountLimit, greatest_allowance
from .drifts import Weight
from .highs import PROCESS, optimise

DIGITS_TRIED = (1, 2, 3, 4, 6, 9, 13, 40)  # in rounding weights
_QUICK = 60_000  # coefficients, of a linear program that is solved in well under a second


class Relaxed(NamedTuple):
    """The fairest counts in fractions. By stage, and then by pair or by row."""

    unfairness: float  # the greatest envy less its allowance, in allowances
    counts: Floats
    envy_weights: Floats  # the dual solution
    condition_weights: Floats


class Counts:
    """A row is the envy of one agent for another, as a share of the greatest allowance."""

    def __init__(
        self, played: PlayedMarket, deadline: Deadline, spend: Callable[[float], None] = lambda _: None
    ) -> None:
        self.played, self.deadline, self.spend = played, deadline, spend
        self.pairs = [(i, k) for i, row in enumerate(played.allowed_pairs(0)) for k in row]
        self.place = {pair: at for at, pair in enumerate(self.pairs)}
        self.places_of: list[list[list[int]]] = [[[] for _ in range(n)] for n in played.size]  # by side and agent
        for at, pair in enumerate(self.pairs):
            for side in (0, 1):
                self.places_of[side][pair[side]].append(at)
        self.rivals: list[tuple[int, int, int]] = []
        self.allowances: list[Value] = []
        self.envy = self._envy()
        totals = [places for side in self.places_of for places in side]
        totals = totals if played.rules.mode == "rounds" else [list(range(len(self.pairs)))]
        self.per_step = self._matrix([dict.fromkeys(places, 1.0) for places in totals])  # each step adds 1 to each

    def _envy(self) -> sparse.csr_array:
        rows, judged = [], judged_sides(self.played.rules)
        for side, i, j in rivals(self.played.size):
            self.deadline.check()
            if side in judged and (allowance := greatest_allowance(self.played, (side, i, j), 0, ())):
                values = self.played.exact.profiles[0].sides[side][i]
                worth = (
                    (at, sign * values[self.pairs[at][1 - side]])
                    for agent, sign in ((j, 1), (i, -1))
                    for at in self.places_of[side][agent]
                )
                rows.append({at: float(max(value, -(10**9) * allowance) / allowance) for at, value in worth if value})
                self.rivals.append((side, i, j))
                self.allowances.append(allowance)
        return self._matrix(rows)

    def _matrix(self, rows: Sequence[dict[int, float]], stages: int = 1) -> sparse.csr_array:
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        places = np.array([at for row in rows for at in row], dtype=np.int32)
        entries = np.array([entry for row in rows for entry in row.values()], dtype=np.float64)
        return sparse.csr_array((entries, places, starts), shape=(len(rows), stages * len(self.pairs)))

    def term(self, row: int, weight: int) -> Weight:
        side, i, j = self.rivals[row]
        return Weight(SIDES[side], self.played.names[side][i], self.played.names[side][j], weight)

    def constraints(
        self, times: range, case: Sequence[CountLimit]
    ) -> tuple[sparse.csr_array, Floats, sparse.csr_array, Floats]:
        """On the counts at these times: `A x <= b` for envy, the case and growth, and `E x = e` for the steps."""
        stages, width = len(times), len(self.pairs)
        each, falls = sparse.eye(stages), sparse.eye(stages - 1, stages) - sparse.eye(stages - 1, stages, k=1)
        conditions = [{times.index(steps) * width + self.place[pair]: float(sign)} for steps, pair, sign, _ in case]
        rows = [sparse.kron(each, self.envy), self._matrix(conditions, stages), sparse.kron(falls, sparse.eye(width))]
        limits = [*(self._shares(after, case) for after in times), [condition.most for condition in case]]
        return (
            sparse.csr_array(sparse.vstack(rows)),
            np.concatenate([*limits, np.zeros((stages - 1) * width)]),
            sparse.csr_array(sparse.kron(each, self.per_step)),
            np.repeat(np.array(times, dtype=np.float64), self.per_step.shape[0]),
        )

    def _shares(self, after: int, case: Sequence[CountLimit]) -> Floats:
        """Of each greatest allowance, what the case leaves."""
        shares, up_to = np.ones(len(self.rivals)), self.played.requirement.up_to
        limited = {(side, c.pair[side]) for c in case if c.sign == 1 and c.most < up_to for side in (0, 1)}
        for row, (side, i, j) in enumerate(self.rivals if limited else ()):
            if (side, j) in limited:
                shares[row] = greatest_allowance(self.played, (side, i, j), after, case) / self.allowances[row]
        return shares

    def relaxed(self, times: range, case: Sequence[CountLimit] = ()) -> Relaxed | None:
        """None if HiGHS fails."""
        rows, limits, equalities, totals = self.constraints(times, case)
        envies, width = len(times) * len(self.rivals), rows.shape[1]
        # If the case cannot be met at all, its conditions must bend too, or there would be no dual solution.
        for bending in (envies, envies + len(case)):
            slack = sparse.csr_array(np.where(np.arange(len(limits)) < bending, -1.0, 0.0)[:, None])
            problem: dict[str, object] = {
                "c": np.append(np.zeros(width), 1),
                "A_ub": sparse.hstack([rows, slack]),
                "b_ub": limits,
                "A_eq": sparse.hstack([equalities, sparse.csr_array((len(totals), 1))]),
                "b_eq": totals,
                "bounds": [(0, None)] * width + [(-2, None)],
                "method": "highs-ipm" if rows.nnz > _QUICK else "highs-ds",
            }
            self.spend(3000 + rows.nnz + (PROCESS if rows.nnz > _QUICK else 0))
            found = optimise("linprog", problem, self.deadline, apart=rows.nnz > _QUICK)
            if found is not None and found.status == 0:
                weights, shape = np.maximum(-found.ineqlin.marginals, 0), (len(times), -1)
                counts, envy_weights = found.x[:-1].reshape(shape), weights[:envies].reshape(shape)
                return Relaxed(found.fun, counts, envy_weights, weights[envies : envies + len(case)])
        return None

    def whole_weights(self, relaxed: Relaxed, digits: int) -> tuple[list[tuple[int, int, int]], list[int]]:
        """The dual solution in whole numbers: each (stage, row, weight) of an envy, and the conditions' weights."""
        used = np.argwhere(relaxed.envy_weights > 1e-12).tolist()
        weights = [Fraction(relaxed.envy_weights[stage, row]) / self.allowances[row] for stage, row in used]
        weights += map(Fraction, relaxed.condition_weights.tolist())
        unit = (max(weights, default=0) or Fraction(1)) / 10**digits
        whole = [round(weight / unit) for weight in weights]
        return [(stage, row, weight) for (stage, row), weight in zip(used, whole) if weight], whole[len(used) :]
