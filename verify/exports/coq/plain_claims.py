"""Statements under rules beyond the paper's, which Coq computes from the plain definitions in small markets."""

from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any

from ....market.fairness.notions import notions_of
from ....market.fairness.notions.notion import Notion
from ....market.model.allowed import forbidden_pairs
from ....market.model.played import PlayedMarket
from ....market.model.requirements import Requirement
from ....market.model.values import exact, in_full
from .claims import Claims, Part
from .effort import Refused, refuse_long_history, refuse_many_steps, refuse_plain_audit, refuse_plain_search
from .terms import listed, side_term, step_term

_NOTIONS = {
    "ef": "Goods",
    "ef0": "Goods",
    "efx": "EFX",
    "efx0": "EFX0",
    "eq1": "EQ1",
    "mms": "MMS",
    "po": "PO",
    "prop": "PROP",
    "prop1": "PROP1",
    "sd-ef": "SD",
}
_WITH_SIGNED_VALUES = {"Goods": "Signed", "EFX0": "EFX0_chores"}
BETTER = "_better"  # the name of the refutation that shows a factor to be the best
_TESTS = ("RuleTests",)


def question_definition(played: PlayedMarket, name: str = "") -> str:
    """`asked k` has k in the place of --up-to."""
    rules = played.rules
    forbidden = step_term(tuple(sorted(forbidden_pairs(played.given, rules))))
    refuse_long_history(played)
    times = range(len(played.history)) if played.kind == "steps" else repeat(0)  # Coq counts in unary
    past = listed(reversed([f"(values_on {t}, {step_term(step)})" for t, (_, step) in zip(times, played.history)]))
    requirements = ";\n   ".join(map(partial(_requirement, played), rules.requirements, notions_of(rules)))
    return (
        f"Definition asked{name} (k : nat) := {{| base := EF k; requirements :=\n  [{requirements}];\n"
        f"  forbidden := {forbidden}; no_repeats := {str(rules.no_repeats).lower()}; past := {past};\n|}}."
    )


def _requirement(played: PlayedMarket, requirement: Requirement, notion: Notion) -> str:
    if (name := _NOTIONS.get(str(requirement.fairness))) is None:
        raise Refused(f"the export has no definition of {requirement.notion_name} under these rules")
    refuse_many_steps(played, max(requirement.every, *requirement.at, 0))
    factor, removable = exact(requirement.factor), requirement.up_to * notion.has_removals
    fields = {
        "fairness": _WITH_SIGNED_VALUES.get(name, name) if played.rules.signed else name,
        "removable": removable if played.rules.require else "k",
        "factor": f"{in_full(factor.numerator)} # {in_full(factor.denominator)}",
        "sides": listed(f"({side_term(side)}, {notion.agents_judged(played, side)})" for side in requirement.sides),
        "times": f"At {listed(map(str, requirement.at))}" if requirement.at else f"Every {requirement.every}",
        "separately": str(requirement.separately).lower(),
    }
    return f"{{| {'; '.join(f'{key} := {term}' for key, term in fields.items())} |}}"


class PlainClaims(Claims):
    def __init__(self, played: PlayedMarket, document: Any, name: str = "") -> None:  # as checked
        super().__init__(played, document, name)
        self.rules = f"(asked{name if name == BETTER else ''} {played.rules.requirements[0].up_to})"
        self.fair_for, self.lasts = f"keeps_for {self.rules} market", f"survives {self.rules} menu []"

    def parts(self) -> Iterator[Part]:
        if self.document["kind"] == "drift":
            raise Refused("under these rules a drift is not proved in Coq, though a certificate with `longest` is")
        return self._bounds_on_the_length()

    def _schedule(self) -> Part:
        length, definition = self._steps("schedule")
        refuse_plain_audit(self.played, length)
        lemma = f"keeps_sound {self.rules} market schedule{self.name} _"
        return Part(*self._possible(length), _TESTS, [definition], lemma)

    def _lasso(self) -> Part:
        (before, prefix), (length, loop) = self._steps("prefix"), self._steps("loop")
        refuse_plain_audit(self.played, before + 2 * length)
        lemma = f"for_ever_sound {self.rules} (market 0) prefix loop"
        return Part(*self._endless(), (*_TESTS, "Sums", "RuleLassos"), [prefix, loop], lemma)

    def _refutation(self, length: int) -> Part:
        refuse_plain_search(self.played, length)
        return Part(*self._impossible(length), _TESTS, [], f"none_keeps {self.rules} market _")

    _bound = _refutation

    def _strategy(self, strategy: object, horizon: int | None) -> Part:
        if horizon is None:
            raise Refused("under these rules a strategy is proved in Coq only with a horizon")
        refuse_plain_search(self.played, horizon)
        return Part(*self._won(horizon), _TESTS, [], f"scheduler_wins {self.rules} menu _")

    def _adversary(self, length: int) -> Part:
        refuse_plain_search(self.played, length)
        return Part(*self._lost(length), _TESTS, [], f"adversary_wins {self.rules} menu _")
