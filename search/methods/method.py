"""Ways to look through a static or offline class at one horizon. Each yields counterexamples as it finds them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import partial
from random import Random

from ...market.classes.class_rules import bundles_can_stay_small, deciding_part, stricter_efk
from ...market.classes.counting import Met
from ...market.classes.market_class import (
    MarketClass,
    entry_count,
    finite_values,
    market_from,
    meets,
    profile_count,
    rests_on_code,
    slots_of,
)
from ...market.classes.parts import altered, small_parts, some_reals, with_values
from ...market.fairness.notions.predicate import refuse_predicate
from ...market.fairness.rule_properties import PAPERS_RULES, holds
from ...market.formats.stored import stamped
from ...market.model.market import Market
from ...market.model.rules import Rules, has_predicate
from ...market.model.schedule import named, schedule_json
from ...market.support.array_types import Ints
from ...market.support.deadline import Deadline, LimitReached, has_passed, quietly
from ...market.support.result import Document
from ...verify.checker.classes.conditions import MOST_VALUATIONS, valuation_count
from ...verify.checker.classes.cover_formula import Domain, partner_counts
from ...verify.checker.classes.linear_formula import is_within_reach
from ...verify.engines.question import Question
from ...verify.solving.deciding import decide, is_impossible
from ...verify.solving.evidence import certificate
from ...verify.solving.verdicts import Writer
from ..taking_census.enumeration import Enumeration, enumeration_of, within_reach
from .covers.covering import CoverSearch
from .covers.pool import Pause, cover_evidence
from .inequalities.linear_search import LinearSearch

# Random markets, for some seconds or for a moment; and markets between two pauses.
_SAMPLES, _FEW_SAMPLES, _BETWEEN_PAUSES = 3000, 50, 256
_COMPILE_FROM = 20_000  # classes


class Method(ABC):
    """If `work` ends with no counterexample among its pauses, the class has none, and `evidence` certifies that."""

    def __init__(self, markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, every: bool):
        self.markets, self.rules, self.horizon = markets, rules, horizon
        self.deadline, self.every, self.slots = deadline, every, slots_of(markets, horizon)
        self.met: Met | None = None  # once it has counted all the markets that meet the assumptions

    @abstractmethod
    def work(self) -> Iterator[Market | Pause]: ...

    def counterexamples(self) -> Iterator[Market]:
        return (found for found in self.work() if isinstance(found, Market))

    def evidence(self) -> Writer:
        raise NotImplementedError

    def fails(self, market: Market) -> bool:
        question = Question(market, self.rules, self.horizon, quietly(self.deadline))
        question.deadline.check()
        return is_impossible(question, decide(question))

    def samples(self, markets: MarketClass, count: int = _SAMPLES) -> Iterator[Market | Pause]:
        """Counterexamples among some seeded random markets. Under a weight condition they are common."""
        values, random = finite_values(markets), Random(0)
        for number in range(count):
            self.deadline.report(f"sampling: {number:,} markets")
            entries = [random.choice(values) for _ in range(entry_count(markets) * self.slots)]
            if meets(markets, market := market_from(entries, markets)) and self.fails(market):
                yield market
            if number % 100 == 99:
                yield Pause(1)


class Covering(Method):
    def work(self) -> Iterator[Market | Pause]:
        self.search = CoverSearch(Domain(self.markets, self.rules, self.horizon), self.deadline, every=self.every)
        try:
            yield from self.search.work()
        except LimitReached as limit:
            raise LimitReached(f"{limit}, with {self.search.progress()}") from None

    def evidence(self) -> Writer:
        return partial(cover_evidence, self.markets, self.rules, self.horizon, self.search.pool.cover())


class Enumerating(Method):
    def work(self) -> Iterator[Market | Pause]:
        listed = self.markets if self.every else deciding_part(self.markets, self.rules)
        enumeration, done = enumeration_of(listed, self.rules, self.slots), 0
        met = 0
        if enumeration.classes > _COMPILE_FROM and not self.every:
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
            raise LimitReached(told + only * (listed != self.markets)) from None
        if done != enumeration.classes:
            raise AssertionError("the enumeration disagrees with Burnside's count")
        if listed.assume:
            self.met = Met(met, profile_count(listed) ** self.slots)

    def _pause(self, done: int, classes: int) -> Pause:
        self.deadline.report(f"{done:,} of {classes:,} markets, up to renaming", done / classes)
        return Pause(int(classes > _COMPILE_FROM))

    def _candidates(self, enumeration: Enumeration) -> Iterator[tuple[Ints, Ints, Iterable[int]]]:
        """Batches of markets, each with how many members they stand for, and the places of those that may fail."""
        decider = None
        if not (self.markets.dynamic or self.markets.identical or enumeration.classes < _COMPILE_FROM):
            from ..taking_census.shards import Decider

            decider = Decider(enumeration, self.rules, self.horizon, quietly(self.deadline))
        for shard in range(enumeration.shards):
            for batch, orbits in enumeration.batches(shard):
                places = (members := enumeration.members_among(batch, orbits)).nonzero()[0]
                if decider:
                    longest = decider.outcomes(batch[places])
                    places = places[(longest >= 0) & (longest < (self.horizon or 2**62))]
                yield batch, members, places.tolist()

    def evidence(self) -> Writer:
        return partial(_table_evidence, self.markets, self.rules, self.horizon)


def _table_evidence(markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline) -> Document:
    table: list[Document] = []
    for market, _ in enumeration_of(deciding_part(markets, rules), rules, slots_of(markets, horizon)):
        deadline.check()
        answer = decide(question := Question(market, rules, horizon, quietly(deadline)))
        steps, cut = schedule_json(named(question.played, answer.steps)), answer.loop_from
        parts: Document = {"schedule": steps} if cut is None else {"prefix": steps[:cut], "loop": steps[cut:]}
        table.append({"market": market.to_json(), **parts})
    return certificate("table", rules, class_=markets.to_json(), horizon=horizon, table=table)


class Probing(Method):
    """For a class that cannot be exhausted. It can find a counterexample, and never shows that there is none."""

    def work(self) -> Iterator[Market | Pause]:
        tried: list[str] = []
        for markets in small_parts(self.markets):
            part = method_for(markets, self.rules, self.horizon, self.deadline, every=False)
            values = "{" + ", ".join(map(str, finite_values(markets))) + "}"
            try:
                yield from self.samples(markets) if isinstance(part, Probing) else part.work()
            except LimitReached as limit:
                where = "" if markets == self.markets else f", while trying only the values {values}"
                where += ", while sampling" if isinstance(part, Probing) else ""
                raise LimitReached("; ".join([f"{limit}{where}", *_nothing_in(tried)])) from None
            tried.append(f"{f'{_SAMPLES:,} samples' if isinstance(part, Probing) else 'all'} with values in {values}")
        raise LimitReached("; ".join(["the class is too large to exhaust", *_nothing_in(tried)]))


def _nothing_in(tried: list[str]) -> list[str]:
    return [f"no counterexample among {', nor '.join(tried)}"] if tried else []


class Reasoning(Method):
    """By inequalities, at a finite horizon. It knows nothing of assumptions, so it settles the class without them."""

    def work(self) -> Iterator[Market | Pause]:
        markets, question = self.markets, (self.rules, self.horizon, self.deadline, self.every)
        if not markets.one_sided:  # a large formula takes long to write, and counterexamples may be common
            yield from self.samples(with_values(markets, some_reals(markets, 3)), _FEW_SAMPLES)
        self.search = LinearSearch(markets, self.rules, self.horizon or 0, self.deadline)
        try:
            for found in self.search.work():
                if isinstance(found, Market) and not meets(markets, found):
                    raise LimitReached("a counterexample was found, but it does not meet the assumption")
                yield found
        except LimitReached as limit:
            reason = f"{limit}, with {self.search.progress()}"
            del self.search
            try:
                yield from () if markets.one_sided or has_passed(self.deadline) else Probing(markets, *question).work()
            except LimitReached as later:
                reason += f"; {later}"
            raise LimitReached(reason) from None

    def evidence(self) -> Writer:
        return self.search.evidence


class Listing(Method):
    """Every market as it is labelled, since a predicate may tell the agents apart."""

    def work(self) -> Iterator[Market | Pause]:
        total, met = profile_count(self.markets) ** self.slots, 0
        if total > _COMPILE_FROM and not self.every:
            yield from self.samples(self.markets)
        for done, market in enumerate(self.markets.members(steps=self.slots if self.markets.dynamic else None)):
            self.deadline.report(f"{done:,} of {total:,} markets", done / total)
            if self.fails(market):
                yield market
            met += 1
        self.met = Met(met, total) if self.markets.assume else None

    def evidence(self) -> Writer:
        return _no_evidence


def _no_evidence(_: Deadline) -> Document:
    refuse_predicate()


class KeepingBundlesSmall(Method):
    """For a class that no other method can exhaust, if `bundles_can_stay_small`. There is nothing to search."""

    def work(self) -> Iterator[Market | Pause]:
        if not bundles_can_stay_small(self.markets, self.rules, self.horizon):
            raise AssertionError("a class was taken to be settled, though its bundles cannot stay small")
        yield from ()

    def evidence(self) -> Writer:
        return partial(small_bundles_evidence, self.markets, self.rules, self.horizon)


def small_bundles_evidence(markets: MarketClass, rules: Rules, horizon: int | None, _: Deadline) -> Document:
    return certificate("small-bundles", rules, class_=markets.to_json(), horizon=horizon)


class CoveringWithEfk(Method):
    """If all markets of that size and those values can be kept EFk, that settles the question too."""

    def work(self) -> Iterator[Market | Pause]:
        efk, whole = stricter_efk(self.markets, self.rules), altered(self.markets, identical=False, assume=())
        assert efk
        self.method: Method = Covering(whole, efk, self.horizon, self.deadline, every=False)
        for found in self.method.work():
            if isinstance(found, Market):
                self.method = _without_a_cover(self.markets, self.rules, self.horizon, self.deadline, self.every)
                yield from self.method.work()
                self.met = self.method.met
                return
            yield found

    def evidence(self) -> Writer:
        return partial(_restated, self.method.evidence(), self.markets, self.rules)


def _restated(evidence: Writer, markets: MarketClass, rules: Rules, deadline: Deadline) -> Document:
    return stamped(evidence(deadline) | {"rules": rules.to_json(), "class": markets.to_json()})


def is_papers_question(markets: MarketClass, rules: Rules) -> bool:
    """The covers know no other."""
    return holds(rules, PAPERS_RULES) and not markets.identical and not markets.assume


def method_for(markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, every: bool) -> Method:
    slots, question = slots_of(markets, horizon), (markets, rules, horizon, deadline, every)
    if markets.one_sided:
        if markets.assume or has_predicate(rules):
            return Listing(*question)
        return (Reasoning if is_within_reach(markets, rules, horizon or 0) else KeepingBundlesSmall)(*question)
    if markets.dynamic and markets.values is None:
        return _without_a_cover(*question)
    valuations = (valuation_count(markets, m * slots) for m in partner_counts(markets, rules).values())
    if not rules.max_weight and max(valuations, default=0) <= MOST_VALUATIONS:
        if is_papers_question(markets, rules):
            return Covering(*question)
        # Only a listing counts the markets that a user's function passes, so there it is worth more time.
        most = _COMPILE_FROM * (3 if rests_on_code(markets) else 1)
        is_small = markets.values and within_reach(deciding_part(markets, rules), slots, most)
        if stricter_efk(markets, rules) and not is_small and not every:
            return CoveringWithEfk(*question)
    return _without_a_cover(*question)


def _without_a_cover(
    markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, every: bool
) -> Method:
    kind: type[Method] = Probing
    if markets.values and within_reach(markets if every else deciding_part(markets, rules), slots_of(markets, horizon)):
        kind = Listing if has_predicate(rules) else Enumerating
    elif markets.values is None and is_within_reach(markets, rules, horizon or 0):
        kind = Reasoning
    elif bundles_can_stay_small(markets, rules, horizon):
        kind = KeepingBundlesSmall
    return kind(markets, rules, horizon, deadline, every)
