"""Proves statements about a class that are made of whole certificates: its best factor, or a result for each length.

`always` shows that every member allows some factor. `worst` shows that one market allows some factor and no better one,
or none at all. What is left to check is that both are about the question at hand, and that the market is a member.
"""

from dataclasses import dataclass, replace
from typing import Self

from ....market.classes.class_rules import require_a_best_factor
from ....market.classes.market_class import slots_of
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, definitions_of, with_requirements
from ....market.model.values import exact
from ....market.statements.proved import (
    FactorBounds,
    Proved,
    ProvedOfClass,
    ProvedOfFactors,
    ProvedOfLengths,
    ProvedOfMarket,
)
from ..parts import Certificate, Checking, Keys
from ..untrusted import Rejected, field, index, require
from .membership import InTheClass


@dataclass(frozen=True)
class BothBounds:
    horizon: int
    asked: Requirement
    always: Certificate[Proved] | None
    worst: Certificate[Proved] | None

    @classmethod
    def read(cls, keys: Keys, rules: Rules) -> Self:
        require(horizon := keys.horizon(rules), "a best factor is about some number of steps")
        asked = rules.requirements[index(keys.anything("requirement"), len(rules.requirements), "requirement")]
        parts = [keys.take(key, dict) if keys.has(key) else None for key in ("always", "worst")]
        require(parts != [None, None], 'neither "always" nor "worst" is there')
        kinds = {field(part, "kind", str) for part in parts if part is not None}
        require(kinds.isdisjoint({"factors", "lengths"}), "a bound is of a wrong kind")
        always, worst = (None if part is None else keys.certificate(part) for part in parts)
        return cls(horizon or 0, asked, always, worst)

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        require_a_best_factor(claim.markets, claim.rules, self.asked)
        bounds = FactorBounds(self.asked)
        if self.always:
            question = self.always.question
            is_of_the_class = isinstance(question, ProvedOfClass) and question.markets == claim.markets
            require(is_of_the_class, '"always" is about another class')
            reached = self._in_its_place(question.rules, claim.rules, '"always"')
            proved = self.always.check(checking)
            require(proved.lasts in (self.horizon, "forever"), '"always" is about another number of steps')
            require(reached.better_than is None and not proved.empty_lengths, '"always" shows no factor of any member')
            bounds = bounds._replace(always=exact(reached.factor))
        if self.worst:
            bounds = bounds._replace(worst=self._the_worst(self.worst, claim, checking))
        return ProvedOfFactors(rules=claim.rules, markets=claim.markets, horizon=self.horizon, bounds=bounds)

    def _in_its_place(self, theirs: Rules, ours: Rules, what: str) -> Requirement:
        """The requirement with its factor, if the rules differ in nothing else."""
        with_factors = [each for each in theirs.requirements if each.without_its_factor == self.asked]
        plain = (self.asked if each in with_factors else each for each in theirs.requirements)
        require(len(with_factors) == 1 and with_requirements(theirs, *plain) == ours, f"{what} is about other rules")
        return with_factors[0]

    def _the_worst(self, worst: Certificate[Proved], claim: ProvedOfClass, checking: Checking) -> ProvedOfMarket:
        self._in_its_place(worst.question.rules, claim.rules, '"worst"')
        proved = worst.check(checking)
        if not (isinstance(proved, ProvedOfMarket) and proved.best_factor):
            raise Rejected('"worst" shows the best factor of no market')
        require(proved.best_factor.requirement == self.asked, '"worst" is about the factor of another requirement')
        market, has_no_factor = proved.market, proved.best_factor.factor is None
        fits = (proved.fails_at or self.horizon + 1) <= self.horizon if has_no_factor else proved.lasts == self.horizon
        has_its_length = market.kind == "menu" or len(market.profiles) == slots_of(claim.markets, self.horizon)
        require(fits and has_its_length, '"worst" is about another number of steps')
        return replace(InTheClass(claim.markets).check(proved, checking), among=None)


@dataclass(frozen=True)
class EachLength:
    """Each certificate makes its own statement, so they need only share what is printed once: class and definitions."""

    certificates: list[Certificate[Proved]]

    @classmethod
    def read(cls, keys: Keys) -> Self:
        listed = keys.entries("certificates", dict)
        require(listed and all(each.get("kind") != "lengths" for each in listed), '"certificates" is empty or nested')
        return cls(list(map(keys.certificate, listed)))

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        require(self.certificates[0].question.rules == claim.rules, "the rules are not those of the first certificate")
        lengths = tuple(each.check(checking) for each in self.certificates)
        for number, proved in enumerate(lengths, 1):
            is_alike = proved._class == claim.markets and definitions_of(proved.rules) == definitions_of(claim.rules)
            require(is_alike, f"certificate {number} is about another class, or has other definitions")
        return ProvedOfLengths(rules=claim.rules, markets=claim.markets, lengths=lengths)
