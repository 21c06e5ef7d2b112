"""The best factor that every member of a class allows.

Each factor that is tried is a search of its own. A proof moves one bound to it. A counterexample moves the other bound
to its own best factor, which may lie well beyond.

The factor to try is the simplest fraction between the bounds. After the same outcome twice, the search leaps further.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..market.classes.market_class import MarketClass, entry_count, market_from, rests_on_code, slots_of, value_range
from ..market.fairness.factors import simplest_between
from ..market.model.items import items_json
from ..market.model.market import Market
from ..market.model.requirements import Requirement
from ..market.model.rules import has_predicate, with_factor
from ..market.model.values import Value, simplest
from ..market.statements.proved import FactorBounds, Proved, ProvedOfFactors, ProvedOfMarket
from ..market.support.deadline import Deadline, LimitReached, quietly, remaining
from ..market.support.errors import InputError
from ..market.support.result import Document
from ..verify.engines.question import Question
from ..verify.solving.asking import with_its_best_factor
from ..verify.solving.evidence import certificate
from ..verify.solving.verdicts import Evidence, Unsettled, Writer
from .counterexamples import as_printed, padded
from .one_horizon import at_horizon, require_a_member
from .result import Finding
from .workers import Resources


class Bisection:
    """Which factor to try next. A *quality* is a factor for goods and its inverse for chores, so 1 is the best."""

    def __init__(self, within: Value, for_chores: bool) -> None:
        self.within, self.for_chores = within, for_chores
        self.reached, self.at_best = Fraction(0), Fraction(1)
        self._run = 0  # of proofs in a row, or below 0 of counterexamples

    def converted(self, number: Value) -> Fraction:
        """From a factor to a quality, or back."""
        return 1 / Fraction(number) if self.for_chores else Fraction(number)

    def note_a_proof(self, factor: Value) -> None:
        self.reached, self._run = self.converted(factor), max(self._run, 0) + 1

    def note_a_member(self, best: Value | None) -> None:
        self.at_best, self._run = Fraction(0) if best is None else self.converted(best), min(self._run, 0) - 1

    def next_factor(self) -> Fraction | None:
        """The simplest between the bounds. After the same outcome twice, it looks in an ever smaller part."""
        low, high, gap = self.reached, self.at_best, self.at_best - self.reached
        if gap <= 0:
            return None
        if high <= self._near:  # then only a fraction that is simpler than the one reached is worth a try
            return self.converted(last) if (last := _simplest(low, high)).denominator < low.denominator else None
        if self._run < -1:
            high = max(low + gap / 2 ** (-1 - self._run), self._near)
        elif self._run > 1:
            low = high - gap / 2 ** (self._run - 1)
        return self.converted(_simplest(low, high))

    @property
    def _near(self) -> Fraction:
        """The best quality whose factor is within the wanted distance of the one reached."""
        if self.for_chores and self.reached:
            return 1 / max(1 / self.reached - self.within, Fraction(1))
        return self.reached + self.within


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """Above the first and at most the second."""
    return min(high, simplest_between(low, high), key=lambda fraction: fraction.denominator)


class ClassFactorSearch:
    """`blank` holds only the question, with the factor 1 on the requirement that is `asked`."""

    def __init__(self, blank: Finding, asked: Requirement, within: Value, deadline: Deadline, resources: Resources):
        self.blank, self.deadline, self.resources, self.markets = blank, deadline, resources, blank.market_class
        self.bounds, self._writers = FactorBounds(asked), dict[str, Writer]()
        self._bisection = Bisection(within, for_chores=value_range(self.markets)[0] < 0)

    def result(self) -> Finding:
        try:
            for market in self._longer(self.blank._starts):
                self._consider(market)
            while factor := self._bisection.next_factor():
                self._try(simplest(factor))
        except LimitReached as limit:
            return self._finding(replace(self.blank, limit=str(limit)))
        is_exact = self.bounds.best or self.bounds.has_a_member_without_any
        return self._finding(
            replace(self.blank, verdict="bounded", explanation=() if is_exact else (self._why_it_stops,))
        )

    @property
    def _why_it_stops(self) -> str:
        within, reached = self._bisection.within, self.bounds.always
        why = f"the bounds are within {within} of each other" if reached else "so weak a factor is of little use"
        return f"The search has stopped because {why}. To make it go on, give --within a number below {within}."

    def _longer(self, shorter: tuple[Market, ...]) -> Iterator[Market]:
        """Members that are made of those, with copies of an item or with items that nobody values."""
        for market in shorter if self.markets.dynamic == "offline" else ():
            for filler in (None, market_from([0] * entry_count(self.markets), self.markets).profiles[0]):
                if (longer := padded(market, self.markets, self.blank.horizon or 0, filler)) in self.markets:
                    yield longer

    def _try(self, factor: Value) -> None:
        blank, asked, told, limit = self.blank, self.bounds.requirement, self.deadline.progress, quietly(self.deadline)
        limit.progress = told and (lambda doing, share: told(f"factor {factor}: {doing}", share))
        starts = (*blank._starts, *([self.bounds.worst.market] if self.bounds.worst else []))
        question = replace(blank, rules=with_factor(blank.rules, asked, factor), _starts=starts, _factors=None)
        found = require_a_member(at_horizon(question, limit, self.resources.within(f"factor-{factor}")))
        if found.verdict == "unknown":
            raise LimitReached(f"the factor {factor} was not settled: {found.limit}")
        if found.market:
            self._consider(found.market)
            if self._bisection.at_best >= self._bisection.converted(factor):
                raise InputError(
                    f"the best factor of {asked.notion_name} cannot be found, since it is not monotone in its factor: "
                    f"on some values it fails with {factor}, and holds with a factor nearer to 1. Give it a number"
                )
        elif found._evidence:
            self._keep("always", found._evidence)
            self._bisection.note_a_proof(factor)
            self.bounds, self.blank = self.bounds._replace(always=factor), replace(blank, _met=found._met)

    def _consider(self, member: Market) -> None:
        """It becomes the worst one, unless a worse one is known."""
        rules, bisection = self.blank.rules, self._bisection
        question = as_printed(Question(member, rules, self.blank.horizon, self.deadline), self.markets)
        try:
            _, verdict = with_its_best_factor(question, (), rules.requirements.index(self.bounds.requirement), "auto")
        except InputError as why:
            values = json.dumps(items_json(member).get("instance") or member.to_json())
            raise InputError(
                f"the search needs the best factor of each counterexample, and cannot have that of {values}. "
                f"Of that one alone, `ef1 solve` says: {why}"
            ) from None
        if isinstance(verdict, Unsettled):
            raise LimitReached(f"{verdict.limit} of one member")
        worst: ProvedOfMarket = verdict.evidence.proves
        assert worst.best_factor
        if (best := worst.best_factor.factor) is None or bisection.converted(best) < bisection.at_best:
            self._keep("worst", verdict.evidence)
            bisection.note_a_member(best)
            self.bounds = self.bounds._replace(worst=worst)

    def _keep(self, key: str, evidence: Evidence[Proved]) -> None:
        """Once the time is up, an `unknown` could no longer work out its certificate."""
        is_hurried = remaining(self.deadline) < float("inf") and self._has_a_certificate
        self._writers[key] = (evidence.written(quietly(self.deadline)) if is_hurried else evidence).write

    @property
    def _has_a_certificate(self) -> bool:
        return not (rests_on_code(self.markets) or has_predicate(self.blank.rules))

    def _finding(self, found: Finding) -> Finding:
        rules, horizon, bounds = found.rules, found.horizon or 0, self.bounds
        proves = ProvedOfFactors(rules=rules, markets=self.markets, horizon=horizon, bounds=bounds)
        keys: Document = {"class": self.markets.to_json(), "horizon": horizon}
        keys["requirement"] = rules.requirements.index(bounds.requirement)
        evidence = Evidence.of(proves, certificate("factors", rules, **keys)).extended(proves, self._writers)
        market = bounds.worst.market if bounds.worst else _any_member(self.markets, horizon) if bounds.best else None
        is_certified = self._writers and self._has_a_certificate
        return replace(found, market=market, _factors=proves, _evidence=evidence if is_certified else None)


def _any_member(markets: MarketClass, horizon: int) -> Market | None:
    """Where every member allows the factor 1, each is a worst one."""
    count = entry_count(markets) * slots_of(markets, horizon)
    tables = (market_from([value] * count, markets) for value in (*(markets.values or (1, -1)), Fraction(1, horizon)))
    return next((market for market in tables if market in markets), None)
