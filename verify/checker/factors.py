"""Proves that a k is the least one, that a factor is the best one, or that no factor works.

What is fair with k - 1 removals is fair with k, so `below`, a whole refutation of k - 1, refutes all smaller k.

The rest of the certificate shows that its own factor is reached. The best factor of any schedule is a fraction with a
bounded denominator, as market/fairness/factors.py explains, so one that beats this factor beats it by a certain gap.
`better` is a whole refutation of the same question, with a factor that lies within that gap. For the same reason, if
some factor works then a certain very weak one does, so a refutation of that one rules them all out.

The gap is that of the length which the refutation rules out. A better factor that lasted longer would last so long too.

Under a user's definition there need be no gap. `better` then refutes `NAME with a factor in (A,1]`, or `[1,A)`. That
asks at each step only that some factor in the range makes the definition true, as any one better factor would.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from ...market.fairness.factors import Factors
from ...market.model.played import PlayedMarket
from ...market.model.requirements import Requirement
from ...market.model.rules import sole_requirement, with_requirements
from ...market.model.values import exact, simplest
from ...market.statements.proved import BestFactor, Proved, ProvedOfMarket
from .parts import Certificate, Checking, Keys
from .shares import Shared
from .untrusted import index, require


@dataclass(frozen=True)
class NoSmallerK:
    below: Certificate[Proved]

    @classmethod
    def read(cls, keys: Keys) -> Self:
        require(keys.format != 1, 'format 1 has no "below"')
        below = keys.take("below", dict)
        require(
            below.get("kind") in ("refutation", "adversary", "lookahead-adversary", "drift"), '"below" is no refutation'
        )
        return cls(keys.certificate(below))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        asked = sole_requirement(claim.rules)
        stricter = with_requirements(claim.rules, replace(asked, up_to=asked.up_to - 1))
        is_the_same = self.below.question == ProvedOfMarket(rules=stricter, market=claim.market)
        require(is_the_same, '"below" is not about the same question with one removal fewer')
        refuted = self.below.check(checking)
        require(_rules_out(refuted, claim), '"below" does not rule out the horizon')
        return replace(claim, no_smaller_k=True)


def _rules_out(refuted: Proved, claim: Proved) -> bool:
    """Whether that fails within the length for which the claim lasts."""
    if isinstance(claim.lasts, int):
        return refuted.fails_at is not None and refuted.fails_at <= claim.lasts
    return claim.lasts == "forever"


@dataclass(frozen=True)
class NoBetterFactor:
    played: PlayedMarket
    asked: Requirement  # whose factor is meant
    better: Certificate[Proved] | None  # needed if the market lasts, with a factor other than 1

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket, *, lasts: bool) -> Self:
        requirements, values = played.rules.requirements, played.given.values
        asked = requirements[index(keys.anything("best_factor"), len(requirements), "requirement")]
        is_mixed = min(values) < 0 < max(values)
        require(asked.takes_a_factor and not is_mixed, "there is no such factor")
        require(not lasts or asked.better_than is None, "the schedule has no single factor")
        if not lasts or asked.factor == 1:
            return cls(played, asked, None)
        better = keys.take("better", dict)
        require(better.get("kind") in ("refutation", "adversary", "lookahead-adversary"), '"better" is no refutation')
        return cls(played, asked, keys.certificate(better))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        factor, name = Fraction(exact(self.asked.factor)), self.asked.without_its_factor
        if claim.fails_at is None and not self.better:
            return replace(claim, best_factor=BestFactor(name, 1))
        if not name.definition:
            checking.shares.uses(Shared.FACTOR_GAP)
        checking.shares.has_unseen_parts = True
        if not self.better:
            factors = Factors(self.played, claim.fails_at or 0)
            is_weakest = factors.is_as_good(factors.weakest, factor)
            is_weakest = self.asked.better_than == factors.worse_than_any if name.definition else is_weakest
            require(is_weakest, "a weaker factor is not ruled out")
            return replace(claim, best_factor=BestFactor(name, None))
        question = self.better.question
        same_steps = with_requirements(question.rules, *claim.rules.requirements) == claim.rules
        same_market = isinstance(question, ProvedOfMarket) and question.market == claim.market
        require(same_steps and same_market, '"better" is about another question')
        others = set(question.rules.requirements) - set(claim.rules.requirements)
        require(
            all(each.without_its_factor == name for each in others), '"better" does not rule out every better factor'
        )
        refuted = self.better.check(checking)
        factors = Factors(self.played, refuted.fails_at or 0)
        for each in others:
            is_within_the_gap = factors.is_as_good(factors.just_better_than(factor), Fraction(exact(each.factor)))
            is_all_that_is_better = each.better_than == factor if name.definition else is_within_the_gap
            require(is_all_that_is_better, '"better" does not rule out every better factor')
        require(_rules_out(refuted, claim), '"better" does not rule out the horizon')
        fails_at = refuted.fails_at if claim.lasts == "forever" else None
        return replace(claim, best_factor=BestFactor(name, simplest(factor), fails_at))
