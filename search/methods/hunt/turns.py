"""Let the hunt take turns with the methods that can exhaust the class.

Nobody knows beforehand whether a class has a counterexample. The hunt is far quicker if it has, and only the other
methods can show that it has none. So both get the same amount of work. Where values change, the prover finds
counterexamples too, and the hunt finds most of its own at once. Its share then falls as time goes by.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack
from itertools import repeat
from math import ceil, inf, prod
from typing import TYPE_CHECKING

from ....market.model.market import Market
from ....market.support.deadline import LimitReached, has_passed, remaining
from ....verify.engines.turns import Meter, Taker, take_turns
from ...workers import Resources
from ..method import EFFORT_OF_A_PAUSE, Method, Pause, in_order
from .question import HuntQuestion, formulas_to_work_out
from .record import Record

if TYPE_CHECKING:
    from .hunt import Hunt

_HEAD_START = 4  # of the method, in pauses. Most small classes are settled within it, and then nothing is compiled
HEAD_START_OF_A_PROOF = 40  # the same where values change: two seconds
_FORMULAS_IN_A_PAUSE = 30  # of a user's definitions, which the hunt must work out before it can begin
_TURNS_UNTIL_HALVED, _LEAST_SHARE = 40, 6  # of the hunt among changing values; the second as one part to so many
_LARGE = 25  # pairs, from which the hunt begins
_TURNS_ALONE = 200  # once the other method has given up, if no time limit says when to stop


class WithTheHunt:
    """`settled_by` is the method that has shown that there is no counterexample, once one has."""

    def __init__(self, methods: Sequence[Method], starts: tuple[Market, ...] = ()) -> None:
        self.methods, first = methods, methods[0]
        # Where values change, the cluster and the folder are for the cases of a proof.
        self.resources = Resources(first.resources.workers) if first.markets.dynamic else first.resources
        self.question, self.deadline = HuntQuestion(first.markets, first.rules, first.horizon, starts), first.deadline
        self.record, self._meter = Record(self.question, self.resources.out), Meter()
        self._is_alone = False  # since the methods have given up
        self.hunt: Hunt | None = None
        self.settled_by: Method | None = None

    def counterexample(self) -> Market | None:
        """The first that is found."""
        pauses = self._pauses()
        proving = Taker(self._proving(pauses), goes_on_alone=False)
        try:
            with ExitStack() as closing:
                hunting = Taker(self._hunting(proving, pauses, closing), goes_on_alone=False, spent=self._head_start())
                for found in take_turns([proving, hunting], self._meter, self.deadline):
                    if found or self.settled_by:
                        return found
        except LimitReached as limit:
            raise LimitReached(f"{limit}; {self.record}" if self.record.markets else str(limit)) from None
        raise AssertionError("the methods have ended without an answer")

    def _head_start(self) -> float:
        """Of the methods. The half keeps the hunt from taking a turn that is too short to count."""
        markets, at_once = self.question.markets, self.resources.scheduler or self.resources.out
        is_large = prod(markets.size) >= _LARGE and not self.question.rules.max_weight
        pauses = 0 if at_once or is_large else HEAD_START_OF_A_PROOF if markets.dynamic else _HEAD_START
        formulas = formulas_to_work_out(self.question) if markets.dynamic else 0
        return (pauses + formulas // _FORMULAS_IN_A_PAUSE + 0.5) * EFFORT_OF_A_PAUSE

    def _proving(self, pauses: Iterator[Market | Pause]) -> Iterator[Market | None]:
        for pause in pauses:
            self._meter.spend(pause.work * EFFORT_OF_A_PAUSE if isinstance(pause, Pause) else 0)
            yield pause if isinstance(pause, Market) else None
        yield None

    def _hunting(
        self, proving: Taker[Market | None], pauses: Generator[Market | Pause, None, None], closing: ExitStack
    ) -> Iterator[Market | None]:
        """Each turn is long enough to catch up, so that the workers are kept busy."""
        had, turns = self._head_start(), 0
        while True:
            is_second = self.question.markets.dynamic and not self._is_alone
            price = EFFORT_OF_A_PAUSE * (min(1 + turns / _TURNS_UNTIL_HALVED, _LEAST_SHARE) if is_second else 1)
            length = max(ceil((proving.spent - had) / price), 1)
            had, turns = had + length * price, turns + length
            self._meter.spend(length * price)
            try:
                yield self._hunt(closing).turn(length)
            except LimitReached as limit:
                pauses.throw(limit)  # the method adds how far it got
                raise

    def _pauses(self) -> Generator[Market | Pause, None, None]:
        """The methods'. If they give up, the hunt goes on alone: for some turns, or until a time limit."""
        yield Pause(1)
        try:
            self.settled_by = yield from in_order(self.methods)
        except LimitReached:
            self._is_alone = True
            open_ended = remaining(self.deadline) < inf or self.resources.out or self.resources.scheduler
            for pause in repeat(Pause(4)) if open_ended else repeat(Pause(4), _TURNS_ALONE):
                if has_passed(self.deadline) or (self.hunt and self.hunt.is_over):
                    break
                yield pause
            raise

    def _hunt(self, closing: ExitStack) -> "Hunt":
        from .hunt import Hunt

        self.hunt = self.hunt or Hunt(self.question, self.record, self.deadline, closing, self.resources)
        return self.hunt

    def fails(self, market: Market) -> bool:
        """For shrinking. Markets near a counterexample are hard, and the hunt's judge is far quicker."""
        return (self.hunt.judge if self.hunt and market.kind == "static" else self.methods[0]).fails(market)
