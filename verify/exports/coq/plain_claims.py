"""Statements under rules beyond the paper's, which Coq computes from the plain definitions in small markets."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

from ....market.model.allowed import forbidden_pairs
from ....market.model.played import PlayedMarket
from ....market.model.rules import judged_sides
from ....market.model.values import exact, in_full
from ....market.support.errors import InputError
from .claims import Claims, Part
from .effort import refuse_long_history, refuse_plain_audit, refuse_plain_search
from .terms import listed, side_term, step_term

_NOTIONS = {"ef": "Goods", "efx": "EFX", "efx0": "EFX0", "prop1": "PROP1", "sd-ef": "SD"}
_TESTS = ("RuleTests",)


def question_definition(played: PlayedMarket) -> str:
    rules, factor = played.rules, exact(played.requirement.factor)
    if played.requirement.fairness not in _NOTIONS:
        raise InputError(f"the Coq export has no definition of {played.requirement.notion_name}")
    notion = "Signed" if rules.signed else _NOTIONS[str(played.requirement.fairness)]
    sides = listed(map(side_term, judged_sides(rules)))
    forbidden = step_term(tuple(sorted(forbidden_pairs(played.given, rules))))
    refuse_long_history(played)
    times = range(len(played.history)) if played.kind == "steps" else repeat(0)  # Coq counts in unary
    past = listed(reversed([f"(values_on {t}, {step_term(step)})" for t, (_, step) in zip(times, played.history)]))
    return (
        f"Definition asked (k : nat) := {{| base := EF k; fairness := {notion}; sides := {sides};\n"
        f"  forbidden := {forbidden}; no_repeats := {str(rules.no_repeats).lower()}; past := {past};\n"
        f"  period := {played.requirement.every}; "
        f"factor := {in_full(factor.numerator)} # {in_full(factor.denominator)} |}}."
    )


class PlainClaims(Claims):
    def __init__(self, played: PlayedMarket, document: Any, name: str = "") -> None:  # as checked
        super().__init__(played, document, name)
        self.rules = f"(asked {played.requirement.up_to})"
        self.fair_for, self.lasts = f"keeps_for {self.rules} market", f"survives {self.rules} menu []"

    def parts(self) -> Iterator[Part]:
        if self.document["kind"] == "drift":
            raise InputError("under these rules a drift cannot be exported to Coq; a certificate with `longest` can")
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
            raise InputError(
                "this strategy is for ever; under these rules only one with a horizon can be exported to Coq"
            )
        refuse_plain_search(self.played, horizon)
        return Part(*self._won(horizon), _TESTS, [], f"scheduler_wins {self.rules} menu _")

    def _adversary(self, length: int) -> Part:
        refuse_plain_search(self.played, length)
        return Part(*self._lost(length), _TESTS, [], f"adversary_wins {self.rules} menu _")
