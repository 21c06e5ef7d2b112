"""Proves that a factor is the best one, or that no factor works.

The rest of the certificate shows that its own factor is reached. The best factor of any schedule is a fraction with a
bounded denominator, as market/fairness/factors.py explains, so one that beats this factor beats it by a certain gap.
`better` is a whole refutation of the same question, with a factor that lies within that gap. For the same reason, if
some factor works then a certain very weak one does, so a refutation of that one rules them all out.

The gap is that of the length which the refutation rules out. A better factor that lasted longer would last so long too.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ...market.fairness.factors import Factors
from ...market.formats.stored import versioned
from ...market.model.played import PlayedMarket
from ...market.model.requirements import WITHOUT_A_FACTOR, Requirement
from ...market.model.rules import Rules, next_checkpoint, with_requirements
from ...market.model.values import exact, simplest
from ...market.statements.proved import BestFactor
from .untrusted import Untrusted, field, index, require


def best_factor(played: PlayedMarket, document: Untrusted, prove: Callable[[Untrusted], object]) -> BestFactor:
    """`best_factor` is the place of the requirement whose factor is meant."""
    rules, values = played.rules, played.given.values
    asked = rules.requirements[index(document.get("best_factor"), len(rules.requirements), "requirement")]
    require(asked.fairness not in WITHOUT_A_FACTOR and not min(values) < 0 < max(values), "there is no such factor")
    factor, name = Fraction(exact(asked.factor)), replace(asked, factor=1)
    if document["kind"] in ("refutation", "adversary"):
        factors = Factors(played, next_checkpoint(rules, field(document, "longest", int)))
        require(factors.is_as_good(factors.weakest, factor), "a weaker factor is not ruled out")
        return BestFactor(name, None)
    if factor == 1:
        require("better" not in document, "no factor is better than 1")
        return BestFactor(name, 1)
    better, horizon = versioned(field(document, "better", dict)), document["horizon"]
    require(better.get("kind") in ("refutation", "adversary"), '"better" is no refutation')
    refuted = Rules.from_json(better.get("rules"))
    factors = Factors(played, too_long := next_checkpoint(refuted, field(better, "longest", int)))
    is_same = with_requirements(refuted, Requirement()) == with_requirements(rules, Requirement())
    require(is_same and better.get("market") == document["market"], '"better" is about another question')
    for each in set(refuted.requirements) - set(rules.requirements):
        is_within = factors.is_as_good(factors.just_better_than(factor), Fraction(exact(each.factor)))
        require(replace(each, factor=1) == name and is_within, '"better" does not rule out every better factor')
    prove(better)
    require(not isinstance(horizon, int) or too_long <= horizon, '"better" does not rule out the horizon')
    return BestFactor(name, simplest(factor), too_long if horizon is None else None)
