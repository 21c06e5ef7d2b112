"""A cover for all values, where the agents' rankings alone decide which loop is fair."""

from math import factorial
from typing import Any

from ....market.classes.market_class import MarketClass
from ....market.fairness.rule_properties import PAPERS_RULES, holds
from ....market.model.market import uniform_market
from ....market.model.renaming import renaming_count, renamings
from ....market.model.rules import Rules, sole_requirement
from ....market.model.steps import indexed
from .claims import Part
from .effort import Refused, refuse_many_cases
from .terms import in_lines, listed, step_term


def cover_part(document: Any, rules: Rules) -> Part:  # as checked
    markets, lassos = MarketClass.from_json(document["class"]), document.get("lassos", ())
    n, m = markets.size
    is_plain = markets == MarketClass(markets.size, "any") and (n == m or rules.mode == "time")
    only_loops = document["kind"] == "cover" and not any(lasso["prefix"] or not lasso["loop"] for lasso in lassos)
    if not holds(rules, PAPERS_RULES) or not is_plain or not only_loops or document["lemmas"]:
        raise Refused(
            "its proof is a cover, that is, a list of schedules of which one suits each market. The export "
            "takes a cover only under EFk, for all real values, and if it needs no lemma about sums of values"
        )
    refuse_many_cases(factorial(m) ** n * factorial(n) ** m * len(lassos) * renaming_count(markets.size))
    loops = [indexed(uniform_market(markets.size), rules, lasso["loop"]) for lasso in lassos]
    images = dict.fromkeys(tuple(map(each.step, loop)) for loop in loops for each in renamings(markets.size))
    up_to = sole_requirement(rules).up_to
    named = f"(EF {up_to})"
    return Part(
        f"Each one with rational values of at least 0 has a schedule that is EF{up_to} for every length.",
        f"forall v : profile, (forall s i k, 0 <= v s i k)%Q -> exists X, forall T, fair_for {named} (fun _ => v) X T",
        ("Sums", "Covers"),
        [f"Definition loops : list (list step) :=\n  {in_lines(listed(map(step_term, loop)) for loop in images)}."],
        f"cover_sound {named} loops",
    )
