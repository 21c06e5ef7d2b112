"""Guess a lasso or a long schedule for a large market, by always taking a step that eases envy most.

Each pair's envy gets a weight that grows exponentially with it. A match then has a price, and a round
is an assignment problem. This works in floats: it only proposes, and the exact audit decides.
"""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from ....market.fairness.auditing import first_fault
from ....market.model.bare_market import profile_index
from ....market.model.profile import Step, seen_from
from ..question import Answer, Question

Levels = list[list[Any]]  # by side, then r: the envy matrix less the r best matches
_SETBACKS = 40  # in a row, after which a fresh walk is more promising


class Walk:
    def __init__(self, question: Question, attempt: int) -> None:
        self.question, self.rules = question, question.rules
        self.market = question.played
        self.random = np.random.default_rng(attempt)
        self.once = question.may_make_every_pair() and attempt % 5 != 4
        self.in_rounds = self.once and attempt % 2 == 1
        self.plan: list[int] = []
        self.sharpness = (2.0, 4.0, 1.0)[attempt % 3]
        self.noise = 0.02 * (attempt > 0)
        self.unit = 1 << int(max(self.market.values)).bit_length()  # a power of two keeps small values exact
        self.used = np.zeros(self.market.size)
        self._profile = -1

    def _load(self, t: int) -> None:
        if self._profile != (number := profile_index(self.market, t)):
            self._profile, profile = number, self.market.profiles[number]
            self.values = [np.array([[v / self.unit for v in row] for row in side]) for side in profile.sides]
            self.tops = [np.maximum(side.max(axis=1, keepdims=True), 1e-9) for side in self.values]
            self.allowed = np.zeros(profile.size, dtype=bool)
            for i, row in enumerate(self.market.allowed_pairs(number)):
                self.allowed[i, list(row)] = True

    def run(self, effort: int) -> Answer | None:
        """Walk, and back up further and further at dead ends, for about `effort` steps in all."""
        question, path = self.question, list[Step]()
        levels: Levels = [[np.zeros((n, n))] * (self.rules.up_to + 1) for n in self.market.size]
        saved = {0: levels}  # every state of a short path, and a sample of a long one
        stride = 1 + sum(n * n for n in self.market.size) // 2000 * (self.rules.mode == "time")
        deepest = setback = 0
        for _ in range(effort):
            question.deadline.check()
            self._load(len(path))
            found = self._round(levels) if self.rules.mode == "rounds" else self._match(levels)
            if setback > _SETBACKS:
                break
            if found is None:
                self._note(path)
                setback, deepest = 1 if len(path) > deepest else setback + 1, max(deepest, len(path))
                keep = max(len(path) - 1 - int(self.random.integers(setback)), 0) // stride * stride
                for step in path[keep:]:
                    self.used[tuple(zip(*step))] -= 1
                del path[keep:], self.plan[:]
                saved = {depth: state for depth, state in saved.items() if depth <= keep}
                levels, self.noise = saved[keep], min(0.05 * setback, 0.5)
                continue
            step, levels = found
            path.append(step)
            self.used[tuple(zip(*step))] += 1
            if len(path) == question.horizon:
                return Answer(path)
            if len(path) % stride == 0:
                saved[len(path)] = levels
            if self.once and self.used.all():
                return Answer(path, loop_from=0)
            if self.market.kind == "static" and not self.once:
                for depth in {0, *list(saved)[-50:]}:
                    if depth < len(path) and all((a[0] <= b[0]).all() for a, b in zip(levels, saved[depth])):
                        return Answer(path, loop_from=depth)
        self._note(path)
        return None

    def _note(self, path: list[Step]) -> None:
        question = self.question
        if len(path) > 2 * len(question.reached) and not first_fault(question.played, path):
            question.note(path)

    def _weights(self, levels: Levels) -> list[Any]:
        return [np.exp(self.sharpness * np.clip(side[0] / top, -6, 6)) / top for side, top in zip(levels, self.tops)]

    def _prices(self, weights: list[Any]) -> Any:
        left, right = (w.T @ v - w.sum(axis=1, keepdims=True) * v for w, v in zip(weights, self.values))
        prices = left + right.T
        spread = prices.std() + 1e-9
        if self.noise:
            prices += self.noise * spread * self.random.standard_normal(prices.shape)
        prices += 0.01 * spread * self.used
        return np.where(self.allowed & (self.used == 0) if self.once else self.allowed, prices, np.inf)

    def _after(self, levels: Levels, step: Step) -> Levels:
        result = []
        for side, (old, values) in enumerate(zip(levels, self.values)):
            agents, partners = map(list, zip(*seen_from(side, step)))
            gain = np.zeros_like(old[0])
            gain[:, agents] = values[:, partners]
            own = gain.diagonal()[:, None]
            removed = [np.minimum(old[r] + gain, old[r - 1]) - own for r in range(1, len(old))]
            result.append([old[0] + gain - own, *removed])
        return result

    def _match(self, levels: Levels) -> tuple[Step, Levels] | None:
        prices = self._prices(self._weights(levels))
        for place in chain(self._planned(prices) if self.in_rounds else (), _cheapest_first(prices)):
            pair = divmod(place, prices.shape[1])
            if all(
                np.minimum(side[-1][:, j] + values[:, k], side[-2][:, j]).max() <= 0
                for side, values, (j, k) in zip(levels, self.values, (pair, pair[::-1]))
            ):
                return (pair,), self._after(levels, (pair,))
        return None

    def _planned(self, prices: Any) -> list[int]:
        """What is left of a matching of the least-matched agents. Where values are alike, only that stays fair."""
        from scipy.optimize import linear_sum_assignment

        self.plan = [place for place in self.plan if not self.used.flat[place]]
        if not self.plan:
            free = np.isfinite(prices)
            reach = 2 * np.abs(prices[free]).max() + 1
            served = self.used.sum(axis=1, keepdims=True) + self.used.sum(axis=0)
            rows, columns = linear_sum_assignment(np.where(free, prices / reach + served, 1e6))
            self.plan = [i * prices.shape[1] + k for i, k in zip(rows.tolist(), columns.tolist()) if free[i, k]]
        return sorted(self.plan, key=prices.flat.__getitem__)

    def _round(self, levels: Levels) -> tuple[Step, Levels] | None:
        from scipy.optimize import linear_sum_assignment

        weights = self._weights(levels)
        for _ in range(30):
            step = tuple(enumerate(linear_sum_assignment(self._prices(weights))[1].tolist()))
            after = self._after(levels, step)
            unfair = [side[-1] > 0 for side in after]
            if not any(side.any() for side in unfair):
                return step, after
            weights = [np.where(wronged, 2 * w, w) for wronged, w in zip(unfair, weights)]
        return None


def _cheapest_first(prices: Any) -> Iterator[int]:
    yield int(prices.argmin())  # usually fair, which saves the sort
    yield from np.argsort(prices, axis=None)[: np.isfinite(prices).sum()].tolist()
