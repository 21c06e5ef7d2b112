"""Go through the markets of a class with a list of values, and decide each."""

from collections.abc import Iterable, Iterator
from functools import partial

from ...market.classes.class_rules import deciding_part
from ...market.classes.counting import Met
from ...market.classes.market_class import (
    MarketClass,
    profile_count,
    slots_of,
)
from ...market.classes.parts import can_list_sequences
from ...market.fairness.notions.predicate import refuse_predicate
from ...market.fairness.rule_properties import PAPERS_RULES, Property, holds
from ...market.model.market import Market
from ...market.model.rules import Rules, definitions_of, has_predicate
from ...market.model.schedule import named, schedule_json
from ...market.support.array_types import Ints
from ...market.support.deadline import Deadline, LimitReached, quietly
from ...market.support.result import Document
from ...verify.engines.question import Question
from ...verify.solving.deciding import decide
from ...verify.solving.evidence import certificate
from ...verify.solving.verdicts import Writer
from ..taking_census.enumeration import MOST_CLASSES, Enumeration, enumeration_of, within_reach
from .method import Method, Pause

_BETWEEN_PAUSES = 256  # markets
COMPILE_FROM = 20_000  # classes


def can_be_listed(method: Method, most: int = MOST_CLASSES) -> bool:
    markets = method.markets if method.every else deciding_part(method.markets, method.rules)
    return bool(method.has_known_values and markets.values) and within_reach(markets, method.slots, most)


class Enumerating(Method):
    """One market for all that differ only by renaming."""

    def applies(self) -> bool:
        return not self.markets.one_sided and holds(self.rules, Property.INTERCHANGEABLE) and can_be_listed(self)

    def work(self) -> Iterator[Market | Pause]:
        listed = self.markets if self.every else deciding_part(self.markets, self.rules)
        enumeration, done = enumeration_of(listed, self.rules, self.slots), 0
        met = 0
        if enumeration.classes > COMPILE_FROM and not self.every:
            yield from self.samples(self.markets)
        try:
            for batch, members, doubtful in self._candidates(enumeration):
                before, met = done, met + int(members.sum())
                for place in doubtful:
                    done = before + place
                    if (done + 1) % _BETWEEN_PAUSES == 0 and not holds(self.rules, PAPERS_RULES):
                        yield self._pause(done, enumeration.classes)
                    if self.fails(market := enumeration.member(batch[place])):
                        done += 1
                        yield market
                done = before + len(batch)
                yield self._pause(done, enumeration.classes)
        except LimitReached as limit:
            told = f"{limit}, after {done:,} of {enumeration.classes:,} markets that differ by more than renaming"
            only = " (it is enough to try the symmetric ones, since only one side's values matter)"
            raise LimitReached(told if listed == self.markets else told + only) from None
        if done != enumeration.classes:
            raise AssertionError("the enumeration disagrees with Burnside's count")
        if listed.assume:
            self.met = Met(met, profile_count(listed) ** self.slots)

    def _pause(self, done: int, classes: int) -> Pause:
        self.deadline.report(f"{done:,} of {classes:,} markets, up to renaming", done / classes)
        return Pause(int(classes > COMPILE_FROM))

    def _candidates(self, enumeration: Enumeration) -> Iterator[tuple[Ints, Ints, Iterable[int]]]:
        """Batches of markets, each with how many members they stand for, and the places of those that may fail."""
        decider = None
        if not (self.markets.dynamic or self.markets.identical or enumeration.classes < COMPILE_FROM):
            from ..taking_census.shards import Decider

            decider = Decider(enumeration, self.rules, self.horizon, quietly(self.deadline))
        for shard in range(enumeration.shards):
            for batch, orbits in enumeration.batches(shard):
                places = (members := enumeration.members_among(batch, orbits)).nonzero()[0]
                if decider:
                    longest = decider.outcomes(batch[places])
                    places = places[(longest >= 0) & (longest < (self.horizon or 2**62))]
                yield batch, members, places.tolist()

    def writer(self) -> Writer:
        return partial(_table_evidence, self.markets, self.rules, self.horizon)


def _table_evidence(markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline) -> Document:
    if has_predicate(rules):
        refuse_predicate()
    table: list[Document] = []
    for market in _rows(deciding_part(markets, rules), rules, slots_of(markets, horizon)):
        deadline.check()
        answer = decide(question := Question(market, rules, horizon, quietly(deadline)))
        steps, cut = schedule_json(named(question.played, answer.steps)), answer.loop_from
        parts: Document = {"schedule": steps} if cut is None else {"prefix": steps[:cut], "loop": steps[cut:]}
        table.append({"market": market.to_json(), **parts})
    return certificate("table", rules, class_=markets.to_json(), horizon=horizon, table=table)


def _rows(markets: MarketClass, rules: Rules, slots: int) -> Iterable[Market]:
    if holds(rules, Property.INTERCHANGEABLE) and not markets.one_sided:
        return (market for market, _ in enumeration_of(markets, rules, slots))
    return markets.members(steps=slots if markets.dynamic else None)


class Listing(Method):
    """Every market as it is labelled, for rules or assumptions that may tell the agents apart."""

    welcomes_annealing = False

    def applies(self) -> bool:
        if self.markets.one_sided:
            return self.has_known_values and bool(self.markets.assume or has_predicate(self.rules))
        return not holds(self.rules, Property.INTERCHANGEABLE) and can_be_listed(self)

    def work(self) -> Iterator[Market | Pause]:
        total, met = profile_count(self.markets) ** self.slots, 0
        if total > COMPILE_FROM and not self.every:
            yield from self.samples(self.markets)
        for done, market in enumerate(self.markets.members(steps=self.slots if self.markets.dynamic else None)):
            self.deadline.report(f"{done:,} of {total:,} markets", done / total)
            if self.fails(market):
                yield market
            met += 1
        self.met = Met(met, total) if self.markets.assume else None
        self.has_no_member = bool(self.markets.such_that) and not met

    def writer(self) -> Writer:
        return partial(_table_evidence, self.markets, self.rules, self.horizon)


class ListingItems(Listing):
    """For sequences of items under a definition that makes no linear inequalities."""

    def applies(self) -> bool:
        markets, is_own = self.markets, self.markets.such_that or definitions_of(self.rules)
        if not (is_own and markets.one_sided and markets.values and self.has_known_values):
            return False
        return can_list_sequences(markets, self.slots)
