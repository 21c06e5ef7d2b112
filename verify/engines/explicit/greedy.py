"""Guess a lasso or a long schedule for a large market, by always taking a step that eases envy most.

Each pair's envy gets a weight that grows exponentially with it. A match then has a price, and a round
is an assignment problem. This works in floats: it only proposes, and the exact audit decides.
"""

from collections.abc import Generator, Iterable, Iterator
from itertools import chain, count

import numpy as np

from ....market.fairness.faults import first_fault
from ....market.model.market import profile_index
from ....market.model.profile import Step
from ....market.model.rules import is_checkpoint
from ....market.support.array_types import Floats, Whole
from ....market.support.interrupts import abandonable
from ..allowed_flags import allowed_flags
from ..question import IMPORT, Answer, Question, if_sound, may_loop
from .estimates import Estimate, Estimates, estimates_for

_REPRICINGS = 30  # tries at one round, each with more weight on those whom the last one wronged
_LOOP_STARTS = 50  # the latest saved states, to which a walk may have come back
_SETBACKS = 40  # in a row, after which a fresh walk is more promising
_PROMISING = 8  # attempts, after which walks get half their share of the effort
_AGENTS_FOR_A_MATCH = 4  # over time, one pricing serves a match for every so many agents of the smaller side


def walks(question: Question) -> Iterator[Answer | None]:
    """One attempt after another, for ever. None is a pause."""
    estimates = estimates_for(question.played)
    is_static = question.played.kind == "static"
    wanted = question.steps_to_make_every_pair() if is_static else len(question.played.profiles)
    for attempt in count():
        if attempt == 1 and question.rules.mode == "time":  # the first to solve an assignment problem
            question.spend(IMPORT)
            yield None
        question.deadline.report("looking for a loop")
        before = question.effort
        for guess in Walk(question, attempt, estimates).work(2 * wanted + 100):
            question.spend((question.effort - before) * attempt / _PROMISING)  # each failure makes success less likely
            yield if_sound(question, guess)
            before = question.effort


class Walk:
    """With a `quota`, it makes each pair that often at most, and at an even pace."""

    def __init__(
        self, question: Question, attempt: int, estimates: Estimates | None = None, quota: Floats | None = None
    ) -> None:
        self.quota = quota
        self.question, self.rules = question, question.rules
        self.market = question.played
        self.random = np.random.default_rng(attempt)
        # Attempts differ: whether each pair is made once, whether in whole rounds, and how sharply envy is priced.
        self.once = self.rules.no_repeats or (
            question.may_make_every_pair() and may_loop(self.rules) and attempt % 5 != 4
        )
        self.in_rounds = self.once and attempt % 2 == 1
        self.plan: list[int] = []
        self.sharpness = (2.0, 4.0, 1.0)[attempt % 3]
        self.noise = 0.02 * (attempt > 0)
        self.estimates = estimates or estimates_for(self.market)
        is_hasty = self.once and self.rules.mode == "time" and self.market.kind == "static" and attempt % 8 < 4
        self.batch = max(min(self.market.size) // _AGENTS_FOR_A_MATCH, 1) if is_hasty else 1
        if self.batch > 1:  # prices that serve for several matches must be milder
            self.sharpness /= 4
        self.used = np.zeros(self.market.size)
        for _, step in self.market.history if self.rules.no_repeats else ():
            self.used[tuple(zip(*step))] = 1
        self._profile = -1
        self.path: list[Step] = []
        self.deepest = self.setbacks = 0
        # Every state of a small market is saved, and a sample of a large one's.
        self.saved = {0: self.estimates.start}
        self.stride = 1 + sum(n * n for n in self.market.size) // 2000 * (self.rules.mode == "time")

    def _load(self, t: int) -> None:
        if self._profile != (number := profile_index(self.market, t)):
            self.estimates.load(self.market.profiles[number])
            self._profile, self.allowed = number, allowed_flags(self.market, number)

    def run(self, effort: int) -> Answer | None:
        return next((answer for answer in self.work(effort) if answer), None)

    def work(self, effort: int) -> Iterator[Answer | None]:
        """Walk, and back up further and further at dead ends, for about `effort` steps in all. None is a pause."""
        try:
            answer = yield from self._walk(effort)
        finally:
            self._note()
        yield answer

    def _walk(self, effort: int) -> Generator[None, None, Answer | None]:
        state = self.saved[0]
        while effort > 0 and self.setbacks <= _SETBACKS:
            self.question.deadline.check()
            self._load(len(self.path))
            steps, after = self._round(state) if self.rules.mode == "rounds" else self._matches(state)
            effort -= max(len(steps), 1)
            if not steps:
                state = self._back_up()
                yield None
                continue
            state = after
            self.path += steps
            self.used[tuple(zip(*chain(*steps)))] += 1
            if len(self.path) >= next(reversed(self.saved)) + self.stride:
                self.saved[len(self.path)] = state
            if answer := self._finished(state):
                return answer
        return None

    def _back_up(self) -> Estimate:
        """Undo some steps, the more the longer the walk has been stuck, and go on with more noise."""
        self._note()
        path = self.path
        self.setbacks = 1 if len(path) > self.deepest else self.setbacks + 1
        self.deepest = max(self.deepest, len(path))
        most = max(len(path) - 1 - int(self.random.integers(self.setbacks)) * self.batch, 0)
        while (keep := next(reversed(self.saved))) > most:
            del self.saved[keep]
        for step in path[keep:]:
            self.used[tuple(zip(*step))] -= 1
        del path[keep:], self.plan[:]
        self.noise = min(0.05 * self.setbacks, 0.5)
        return self.saved[keep]

    def _finished(self, state: Estimate) -> Answer | None:
        if len(self.path) == self.question.horizon:
            return Answer(self.path)
        if self.quota is not None:
            return Answer(self.path) if (self.used == self.quota).all() else None
        if self.once:
            return Answer(self.path, loop_from=0) if self.used.all() and not self.rules.no_repeats else None
        is_static = self.market.kind == "static"
        for depth in {0, *list(self.saved)[-_LOOP_STARTS:]} if is_static and may_loop(self.rules) else ():
            if depth < len(self.path) and all((a[0] <= b[0]).all() for a, b in zip(state, self.saved[depth])):
                return Answer(self.path, loop_from=depth)
        return None

    def _note(self) -> None:
        question, path = self.question, self.path
        # Floats are exact on small whole numbers. Otherwise a path is audited first, which is done ever more rarely.
        if self.estimates.is_exact or (
            len(path) > 2 * len(question.reached) and not first_fault(question.played, path)
        ):
            question.note(path)

    def _prices(self, weights: list[Floats]) -> Floats:
        self.question.spend(self.estimates.cost)
        prices = self.estimates.prices(weights)
        spread = prices.std() + 1e-9
        if self.noise:
            prices += self.noise * spread * self.random.standard_normal(prices.shape)
        if self.quota is not None:
            share = (self.used.sum() + (self.market.size[0] if self.rules.mode == "rounds" else 1)) / self.quota.sum()
            ahead = self.used + 0.5 - share * self.quota
            return np.where(self.used < self.quota, prices + spread * ahead, np.inf)
        prices += 0.01 * spread * self.used
        if self.batch > 1:  # no agent should run ahead
            prices += 0.3 * spread * (self.used.sum(axis=1, keepdims=True) + self.used.sum(axis=0))
        return np.where(self.allowed & (self.used == 0) if self.once else self.allowed, prices, np.inf)

    def _matches(self, state: Estimate) -> tuple[list[Step], Estimate]:
        """The next steps over time, which share no agent. There are none at a dead end."""
        prices = self._prices(self.estimates.weights(state, self.sharpness))
        planned = self._planned(prices) if self.in_rounds else []
        if (fair := self.estimates.fair_matches(state)) is None:
            return self._first_fair(state, chain(planned, _cheapest_first(prices)))
        prices[~fair] = np.inf
        most = min(self.batch, (self.question.horizon or self.used.size + len(self.path)) - len(self.path))
        places = [place for place in planned if fair.flat[place]][:most] or _cheapest_apart(prices, most)
        pairs = tuple(divmod(place, prices.shape[1]) for place in places)
        return [(pair,) for pair in pairs], self.estimates.after(state, pairs) if pairs else state

    def _first_fair(self, state: Estimate, places: Iterable[int]) -> tuple[list[Step], Estimate]:
        cheapest: tuple[list[Step], Estimate] = [], state
        for place in places:
            self.question.spend(self.estimates.cost / 10)
            self.question.deadline.check()
            step = (divmod(place, self.market.size[1]),)
            after = self.estimates.after(state, step)
            if not any(part.any() for part in self.estimates.unfair(after)):
                return [step], after
            if not cheapest[0] and self._may_be_unfair():
                cheapest = [step], after
        return cheapest

    def _may_be_unfair(self) -> bool:
        """The next step. A fair one is better all the same, since a loop of those suits any checkpoints."""
        return not is_checkpoint(self.rules, len(self.path) + 1)

    def _planned(self, prices: Floats) -> list[int]:
        """What is left of a matching of the least-matched agents. Where values are alike, only that stays fair."""
        self.plan = [place for place in self.plan if not self.used.flat[place]]
        if not self.plan:
            free = np.isfinite(prices)
            reach = 2 * np.abs(prices[free]).max(initial=0) + 1
            served = self.used.sum(axis=1, keepdims=True) + self.used.sum(axis=0)
            rows, columns = _cheapest_matching(np.where(free, prices / reach + served, 1e6))
            self.plan = [i * prices.shape[1] + k for i, k in zip(rows.tolist(), columns.tolist()) if free[i, k]]
        return sorted(self.plan, key=prices.flat.__getitem__)

    def _round(self, state: Estimate) -> tuple[list[Step], Estimate]:
        weights = self.estimates.weights(state, self.sharpness)
        for tries_left in reversed(range(_REPRICINGS)):
            try:
                step = tuple(enumerate(_cheapest_matching(_levelled(self._prices(weights)))[1].tolist()))
            except ValueError:  # the pairs that are left make no round
                break
            after = self.estimates.after(state, step)
            unfair = self.estimates.unfair(after)
            if not any(side.any() for side in unfair) or (not tries_left and self._may_be_unfair()):
                return [step], after
            weights = [np.where(wronged, 2 * w, w) for wronged, w in zip(unfair, weights)]
        return [], state


def _cheapest_matching(prices: Floats) -> tuple[Whole, Whole]:
    """Its rows and its columns. With thousands of agents this takes many seconds."""
    from scipy.optimize import linear_sum_assignment

    return abandonable(lambda: linear_sum_assignment(prices)) if prices.size > 10**6 else linear_sum_assignment(prices)


def _levelled(prices: Floats) -> Floats:
    """With the same cheapest assignment, which scipy finds much sooner once no row or column is dear throughout."""
    for axis in (1, 0):
        prices -= np.nan_to_num(prices.min(axis=axis, keepdims=True), posinf=0)
    return prices


def _cheapest_first(prices: Floats) -> Iterator[int]:
    if np.isfinite(prices.flat[cheapest := int(prices.argmin())]):
        yield cheapest  # usually fair, which saves the sort
    yield from np.argsort(prices, axis=None)[: np.isfinite(prices).sum()].tolist()


def _cheapest_apart(prices: Floats, most: int) -> list[int]:
    """The places of cheap matches that share no agent. It spoils the prices."""
    places: list[int] = []
    while len(places) < most and np.isfinite(prices.flat[place := int(prices.argmin())]):
        places.append(place)
        i, k = divmod(place, prices.shape[1])
        prices[i], prices[:, k] = np.inf, np.inf
    return places
