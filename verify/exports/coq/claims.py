"""What a checked certificate says of its market, as statements in Coq, each with its evidence and its proof."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ....market.model.played import PlayedMarket
from ....market.model.rules import Rules, next_checkpoint
from ....market.support.errors import counted
from ...checker.untrusted import stored_steps
from .counting import BoundTerms, drift_terms
from .effort import refuse_long_search, refuse_many_steps
from .games import adversary_picks, strategy_nodes
from .symmetric_cases import symmetric_cases
from .terms import in_lines, step_term

Claim = tuple[str, str]  # in words, and in Coq


class Part(NamedTuple):
    words: str
    statement: str
    theories: tuple[str, ...]
    evidence: list[str]  # definitions
    lemma: str  # applied to all but the check, which Coq computes


def what_is_asked(rules: Rules) -> str:
    return " and ".join(map(str, rules.require)) or rules.requirements[0].notion_name


class Claims:
    """`name` tells apart the evidence of two certificates in one file."""

    def __init__(self, played: PlayedMarket, document: Any, name: str = "") -> None:  # as checked
        self.played, self.document, self.name = played, document, name
        self.rules, self.notion = f"(EF {played.rules.requirements[0].up_to})", what_is_asked(played.rules)
        self.fair_for, self.lasts = f"fair_for {self.rules} market", f"lasts {self.rules} menu []"
        self.common = f"{self.rules} denominator"

    def parts(self) -> Iterator[Part]:
        yield from self._bounds_on_the_length()
        if "drift" in self.document and not self.name:
            yield self._drift()

    def _bounds_on_the_length(self) -> Iterator[Part]:
        document, kind = self.document, self.document["kind"]
        if kind == "lasso":
            yield self._lasso()
        elif kind == "strategy":
            yield self._strategy(document, document["horizon"])
        elif kind == "adversary":
            yield self._strategy(document["survival"], document["longest"])
            yield self._adversary(next_checkpoint(self.played.rules, document["longest"]))
        elif "schedule" in document:
            yield self._schedule()
        if "bound" in document:
            yield self._bound(
                next_checkpoint(self.played.rules, document["longest" if kind == "refutation" else "at_most"])
            )
        elif kind == "refutation":
            yield self._refutation(next_checkpoint(self.played.rules, document["longest"]))

    def _steps(self, key: str) -> tuple[int, str]:
        steps = stored_steps(self.played, self.document[key])
        refuse_many_steps(self.played, len(steps))
        return len(steps), f"Definition {key}{self.name} : list step :=\n  {in_lines(map(step_term, steps))}."

    def _possible(self, length: int) -> Claim:
        article = "an" if self.notion.startswith(("E", "S", "M")) and not self.played.rules.require else "a"
        return f"There is {article} {self._a_schedule(length)}.", f"exists X, {self.fair_for} X {length}"

    def _a_schedule(self, length: int) -> str:
        schedule = f"schedule of {counted(length, 'step')}"
        return f"{schedule} that meets {self.notion}" if self.played.rules.require else f"{self.notion} {schedule}"

    def _impossible(self, length: int) -> Claim:
        return f"There is no {self._a_schedule(length)}.", f"~ exists X, {self.fair_for} X {length}"

    def _endless(self) -> Claim:
        return f"One schedule is {self.notion} for every length.", f"exists X, forall T, {self.fair_for} X T"

    def _won(self, horizon: int | None) -> Claim:
        words = f"Whatever the adversary picks, the scheduler can keep {self.notion} for"
        if horizon is None:
            return f"{words} every length.", f"forall T, {self.lasts} T"
        return f"{words} {counted(horizon, 'step')}.", f"{self.lasts} {horizon}"

    def _lost(self, length: int) -> Claim:
        return f"The adversary can prevent {counted(length, 'step')} of {self.notion}.", f"~ {self.lasts} {length}"

    def _schedule(self) -> Part:
        length, definition = self._steps("schedule")
        lemma = f"schedule_sound {self.common} values_at prices_at schedule{self.name} _"
        return Part(*self._possible(length), ("Schedules",), [definition], lemma)

    def _lasso(self) -> Part:
        return Part(
            *self._endless(),
            ("Schedules",),
            [self._steps("prefix")[1], self._steps("loop")[1]],
            f"lasso_sound {self.common} values (prices_at 0) prefix loop",
        )

    def _refutation(self, length: int) -> Part:
        if "renamings" in self.document and self.played.kind == "static":
            lemma = f"symmetry_sound {self.common} values (prices_at 0) cases{self.name} _"
            cases = symmetric_cases(self.played, length, f"cases{self.name}")
            return Part(*self._impossible(length), ("Refutations", "Symmetries"), cases, lemma)
        refuse_long_search(self.played, length)
        lemma = f"refutation_sound {self.common} values_at prices_at _"
        return Part(*self._impossible(length), ("Refutations",), [], lemma)

    def _bound(self, length: int) -> Part:
        refuse_many_steps(self.played, length)
        terms = BoundTerms(self.played, length, self.document["bound"], f"case{self.name}")
        evidence = [*terms.definitions, f"Definition all_cases{self.name} := {terms.tree}."]
        lemma = f"bound_sound {self.common} values (prices_at 0) {length} all_cases{self.name}"
        return Part(*self._impossible(length), ("Bounds",), evidence, lemma)

    def _drift(self) -> Part:
        weights, floors = drift_terms(self.played, self.document["drift"])
        return Part(
            "For no k does an EFk schedule last for ever.",
            "forall k, exists T, ~ exists X, fair_for (EF k) market X T",
            ("Drifts",),
            [f"Definition drift : list (side * (nat * nat) * Z) :=\n  {weights}.", f"Definition floors := {floors}."],
            "fun (H : check_drift (EF 0) values (prices_at 0) drift floors = true) k =>\n"
            "         drift_sound (EF k) denominator values (prices_at 0) drift floors H",
        )

    def _strategy(self, strategy: object, horizon: int | None) -> Part:
        refuse_many_steps(self.played, horizon or 0)
        nodes = f"Definition nodes{self.name} : list node :=\n  {strategy_nodes(self.played, strategy, horizon)}."
        arguments = f"{self.common} values all_prices nodes{self.name}"
        lemma = f"strategy_for_ever {arguments}" if horizon is None else f"strategy_for {arguments} _"
        return Part(*self._won(horizon), ("Strategies",), [nodes], lemma)

    def _adversary(self, length: int) -> Part:
        return Part(
            *self._lost(length),
            ("Refutations",),
            [f"Definition picks{self.name} : list (state * nat) :=\n  {adversary_picks(self.played, self.document)}."],
            f"adversary_sound {self.common} values all_prices picks{self.name} _",
        )
