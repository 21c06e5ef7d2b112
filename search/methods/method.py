"""What a method for a class is, and how several are tried one after another."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from random import Random
from typing import ClassVar, NamedTuple

from ...market.classes.counting import Met
from ...market.classes.market_class import (
    MarketClass,
    entry_count,
    finite_values,
    market_from,
    meets,
    slots_of,
)
from ...market.model.market import Market
from ...market.model.rules import Rules
from ...market.statements.proved import Length, ProvedOfClass, length_of
from ...market.support.deadline import Deadline, LimitReached, has_passed, quietly
from ...verify.engines.question import Question
from ...verify.engines.turns import Meter, Taker, take_turns
from ...verify.solving.deciding import decide, is_impossible
from ...verify.solving.verdicts import Evidence, Writer
from ..workers import Resources

ALL_IMAGES_UP_TO = 1500  # renamings; beyond this, a schedule's images are added only as they are needed
SAMPLES = 3000  # random markets, which take some seconds
EFFORT_OF_A_PAUSE = 50_000  # at about a microsecond a unit


class Pause(NamedTuple):
    work: int  # since the last one, in units of about a twentieth of a second


class NoAnswer(Exception):
    """What a method has found says nothing of the question, so that the next one must be tried."""


class Method(ABC):
    """If `work` ends with no counterexample among its pauses, the class has none, and `evidence` certifies that.

    With `every`, all counterexamples are wanted. A method that gives up raises `LimitReached`, with how far it got.
    """

    searches: ClassVar[bool] = True  # if not, it answers at once
    is_exhaustive: ClassVar[bool] = True
    runs_beside_the_others: ClassVar[bool] = False  # and not only once they have given up
    welcomes_annealing: ClassVar[bool] = True  # where values change, the hunt then takes turns with it

    resources = Resources()  # which `methods_for` sets

    def __init__(self, markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, every: bool):
        self.markets, self.rules, self.horizon = markets, rules, horizon
        self.deadline, self.every, self.slots = deadline, every, slots_of(markets, horizon)
        self.lasts: Length = length_of(horizon)  # its certificate may prove more
        self.met: Met | None = None  # once it has counted all the markets that meet the assumptions
        self.has_no_member = False  # once it has shown that no market meets the conditions of the class

    @abstractmethod
    def applies(self) -> bool:
        """Whether the question has all that this method needs."""

    @abstractmethod
    def work(self) -> Iterator[Market | Pause]: ...

    @abstractmethod
    def writer(self) -> Writer:
        """Of the certificate, once the work has ended without a counterexample."""

    def evidence(self) -> Evidence[ProvedOfClass]:
        proves = ProvedOfClass(rules=self.rules, markets=self.markets, lasts=self.lasts)
        return Evidence(replace(proves, empty_lengths=(self.slots,) if self.has_no_member else ()), self.writer())

    @property
    def has_known_values(self) -> bool:
        """Whether each member is one market that can be decided: static, or offline and of a given length."""
        return not self.markets.dynamic or (self.markets.dynamic == "offline" and self.horizon is not None)

    def counterexamples(self) -> Iterator[Market]:
        return (found for found in self.work() if isinstance(found, Market))

    def fails(self, market: Market) -> bool:
        question = Question(market, self.rules, self.horizon, quietly(self.deadline))
        question.deadline.check()
        return is_impossible(question, decide(question))

    def samples(self, markets: MarketClass, count: int = SAMPLES) -> Iterator[Market | Pause]:
        """Counterexamples among some seeded random markets. Under a weight condition they are common."""
        values, random = finite_values(markets), Random(0)
        for number in range(count):
            self.deadline.report(f"sampling: {number:,} markets")
            entries = [random.choice(values) for _ in range(entry_count(markets) * self.slots)]
            if meets(markets, market := market_from(entries, markets)) and self.fails(market):
                yield market
            if number % 100 == 99:
                yield Pause(1)


def in_order(methods: Iterable[Method]) -> Generator[Market | Pause, None, Method]:
    """The work of each, until one comes to its end, which is returned. If none does, all their reasons are given."""
    listed, reasons, meter = list(methods), list[str](), Meter()
    lanes = [
        _one_after_another([m for m in listed if m.runs_beside_the_others is each], reasons) for each in (True, False)
    ]

    def metered(lane: Iterator[Market | Pause | Method]) -> Iterator[Market | Pause | Method]:
        for outcome in lane:
            # Work that is too little to call up the hunt still counts for something here.
            meter.spend(max(outcome.work, 1 / 2) * EFFORT_OF_A_PAUSE if isinstance(outcome, Pause) else 0)
            yield outcome

    with closing(lanes[0]), closing(lanes[1]):
        for outcome in take_turns((Taker(metered(lane)) for lane in lanes), meter, Deadline()):
            if isinstance(outcome, Method):
                return outcome
            try:
                yield outcome
            except LimitReached as limit:  # of whoever takes turns with these. The method in hand adds how far it got
                with suppress(StopIteration):
                    lanes[1].throw(limit)
                reasons += [] if reasons else [str(limit)]
                break
    raise LimitReached("; ".join(reasons) or "no method can settle a class of this kind and size")


def _one_after_another(methods: Iterable[Method], reasons: list[str]) -> Generator[Market | Pause | Method, None, None]:
    for method in methods:
        try:
            yield from method.work()
        except NoAnswer:
            continue
        except LimitReached as limit:
            reasons += [] if any(str(limit) in reason for reason in reasons) else [str(limit)]
            if has_passed(method.deadline):
                return
        else:
            yield method
            return
