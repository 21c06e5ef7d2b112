"""From a fair schedule to the best one. The exact search and the annealing take turns, by counted effort.

Prices give an upper bound on the welfare, and annealing gives ever better schedules. The exact search tries every
schedule that could still beat the best one known, so it gets quicker as the two ends come closer. Whenever the work
stops, both ends are true.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from ....market.fairness.best_welfare import Ceiling, Prices, Search
from ....market.fairness.faults import first_fault
from ....market.model.market import uniform_market
from ....market.model.played import PlayedMarket
from ....market.model.profile import Step
from ....market.model.requirements import Requirement
from ....market.model.rules import with_requirements
from ....market.model.values import in_full, unscaled
from ....market.support.deadline import LimitReached, remaining
from ..question import IMPORT, Question
from ..turns import Taker, take_turns

_PATIENCE = 60_000_000  # effort without a better schedule, after which it stops unless it was given a time limit
_OUT_OF_PATIENCE = "nothing better was found for long, and --timeout would go on looking"
_ANNEALING_SHARE = 3  # times the effort of the exact search


class Optimiser:
    """Whenever it is stopped, `steps` is fair, and `at_most` is proved or None. Amounts are scaled as played."""

    def __init__(self, question: Question, played: PlayedMarket, steps: Sequence[Step]) -> None:
        self.question, self.played, self.steps = question, played, list(steps)
        self.ceiling: Ceiling | None = None
        self.is_searched = False
        self.welfare = 0

    @property
    def at_most(self) -> int | None:
        if self.ceiling is None:
            return None
        return self.welfare if self.is_searched else self.ceiling.at_most

    def begin(self) -> Ceiling:
        """With the bound that ignores fairness and repeats."""
        self.ceiling = self.plain = Ceiling(self.played, len(self.steps), Prices())
        self.welfare = self.plain.welfare_of(self.steps)
        return self.plain

    def tighten(self, prices: Prices) -> None:
        ceiling = Ceiling(self.played, len(self.steps), prices)
        if ceiling.at_most <= (self.ceiling or ceiling).at_most:
            self.ceiling = ceiling

    def run(self, patience: float) -> None:
        """It ends with the best schedule, or raises `LimitReached`. Small questions are done before any import."""
        if self._in_turns([self._searching()], 2 * IMPORT):
            return
        from .pricing import Relaxation

        priced = self.plain.start.requirement
        if not self.plain.start.envies or priced.separately or not priced.is_periodic:  # beyond the annealing
            works = [self._searching()]
        else:
            works = [self._searching(), self._annealing()]
            self._in_turns(works[1:], 3 * IMPORT)  # a good schedule first, since the prices can take long
        if self.welfare != self.at_most:
            self.tighten(Relaxation(self.plain, self.question).prices())
        if not self._in_turns(works, patience, since_progress=True):
            raise LimitReached(_OUT_OF_PATIENCE)

    def _in_turns(self, works: list[Iterator[None]], most: float, *, since_progress: bool = False) -> bool:
        """Whether the schedule is proved best."""
        question, since, welfare = self.question, self.question.effort, self.welfare
        takers = (Taker(work, share) for work, share in zip(works, (1, _ANNEALING_SHARE)))
        turns = take_turns(takers, question, question.deadline)
        while self.welfare != self.at_most and question.effort - since < most:
            known = (in_full(unscaled(amount or 0, self.played.scale)) for amount in (self.welfare, self.at_most))
            question.deadline.report("the welfare is {}, and at most {}".format(*known))
            next(turns, None)
            if since_progress and self.welfare > welfare:
                since, welfare = question.effort, self.welfare
        return self.welfare == self.at_most

    def _searching(self) -> Iterator[None]:
        assert self.ceiling
        search, start = Search(self.ceiling, self.welfare), self.ceiling.start
        matches = self.played.size[0] if self.played.rules.mode == "rounds" else 1
        cost = 10 + matches * sum(len(side[0]) for side in start.comparisons.touching)
        pause_at = self.question.effort
        for found in search.work():
            if isinstance(found, list):
                self.steps[:], self.welfare = found, search.to_beat
            self.question.spend(cost if found else 3 + matches / 2)
            if self.question.effort > pause_at:
                yield
                search.to_beat, pause_at = self.welfare, self.question.effort + 20_000
        self.is_searched = True

    def _annealing(self) -> Iterator[None]:
        from .annealing import annealing

        self.question.spend(IMPORT)
        for steps in annealing(self.plain, self.question, self.steps):
            if (
                steps
                and (welfare := self.plain.welfare_of(steps)) > self.welfare
                and not first_fault(self.played, steps)
            ):
                self.steps[:], self.welfare = steps, welfare
            yield


def patience_for(question: Question) -> float:
    return _PATIENCE if remaining(question.deadline) == inf else inf


def without_fairness(fair: Optimiser) -> int | None:
    """The greatest welfare under the other rules, if it can be proved. It may tighten the fair bound too."""
    played = fair.played
    if not played.rules.no_repeats or fair.welfare == fair.plain.at_most:
        return fair.plain.at_most
    from .pricing import Relaxation

    nothing = uniform_market(played.size).profiles[0]  # nobody who values nothing can be treated unfairly
    indifferent = replace(
        played,
        profiles=(nothing,) * len(played.profiles),
        history=tuple((nothing, step) for _, step in played.history),
        rules=with_requirements(played.rules, Requirement()),
    )
    free = Optimiser(fair.question, indifferent, fair.steps)
    relaxation = Relaxation(free.begin(), fair.question)
    free.tighten(prices := relaxation.prices())
    fair.tighten(prices)
    if relaxation.reached_without_fairness() != free.at_most:  # as can be if values change from round to round
        with suppress(LimitReached):
            free.run(_PATIENCE / 20)
        return free.welfare if free.welfare == free.at_most else None
    return free.at_most
