"""What a checked certificate says of its market, as statements in Coq, each with its evidence and its proof."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...market.formats.stored import stored_steps
from ...market.model.played import PlayedMarket
from ...market.support.errors import counted
from .counting import BoundTerms, drift_terms
from .effort import refuse_long_search, refuse_many_steps
from .games import adversary_picks, strategy_nodes
from .terms import in_lines, step_term


class Part(NamedTuple):
    words: str
    statement: str
    theories: tuple[str, ...]
    evidence: list[str]  # definitions
    lemma: str  # applied to all but the check, which Coq computes


class Claims:
    """`name` tells apart the evidence of two certificates in one file."""

    def __init__(self, played: PlayedMarket, document: Any, name: str = "") -> None:  # as checked
        self.played, self.document, self.name = played, document, name
        self.rules, self.notion = f"(EF {played.rules.up_to})", f"EF{played.rules.up_to}"
        self.common = f"{self.rules} denominator"

    def parts(self) -> Iterator[Part]:
        document, kind = self.document, self.document["kind"]
        if kind == "lasso":
            yield self._lasso()
        elif kind == "strategy":
            yield self._strategy(document, document["horizon"])
        elif kind == "adversary":
            yield self._strategy(document["survival"], document["longest"])
            yield self._adversary(document["longest"] + 1)
        elif "schedule" in document:
            yield self._schedule()
        if "bound" in document:
            yield self._bound(document["longest" if kind == "refutation" else "at_most"] + 1)
        elif kind == "refutation":
            yield self._refutation(document["longest"] + 1)
        if "drift" in document and not self.name:
            yield self._drift()

    def _steps(self, key: str) -> tuple[int, str]:
        steps = stored_steps(self.played, self.document[key])
        refuse_many_steps(self.played, len(steps))
        return len(steps), f"Definition {key}{self.name} : list step :=\n  {in_lines(map(step_term, steps))}."

    def _possible(self, length: int) -> tuple[str, str]:
        return (
            f"{self.notion} schedule of {counted(length, 'step')}",
            f"exists X, fair_for {self.rules} market X {length}",
        )

    def _schedule(self) -> Part:
        length, definition = self._steps("schedule")
        words, statement = self._possible(length)
        lemma = f"schedule_sound {self.common} values_at prices_at schedule{self.name} _"
        return Part(f"There is an {words}.", statement, ("Schedules",), [definition], lemma)

    def _lasso(self) -> Part:
        return Part(
            f"One schedule is {self.notion} for every length.",
            f"exists X, forall T, fair_for {self.rules} market X T",
            ("Schedules",),
            [self._steps("prefix")[1], self._steps("loop")[1]],
            f"lasso_sound {self.common} values (prices_at 0) prefix loop",
        )

    def _refutation(self, length: int) -> Part:
        refuse_long_search(self.played, length)
        words, statement = self._possible(length)
        lemma = f"refutation_sound {self.common} values_at prices_at _"
        return Part(f"There is no {words}.", f"~ {statement}", ("Refutations",), [], lemma)

    def _bound(self, length: int) -> Part:
        refuse_many_steps(self.played, length)
        terms, (words, statement) = (
            BoundTerms(self.played, length, self.document["bound"], f"case{self.name}"),
            self._possible(length),
        )
        evidence = [*terms.definitions, f"Definition all_cases{self.name} := {terms.tree}."]
        lemma = f"bound_sound {self.common} values (prices_at 0) {length} all_cases{self.name}"
        return Part(f"There is no {words}.", f"~ {statement}", ("Bounds",), evidence, lemma)

    def _drift(self) -> Part:
        weights, floors = drift_terms(self.played, self.document["drift"])
        return Part(
            "For no k does an EFk schedule last.",
            "forall k, exists T, ~ exists X, fair_for (EF k) market X T",
            ("Drifts",),
            [f"Definition drift : list (side * (nat * nat) * Z) :=\n  {weights}.", f"Definition floors := {floors}."],
            "fun (H : check_drift (EF 0) values (prices_at 0) drift floors = true) k =>\n"
            "         drift_sound (EF k) denominator values (prices_at 0) drift floors H",
        )

    def _strategy(self, strategy: object, horizon: int | None) -> Part:
        refuse_many_steps(self.played, horizon or 0)
        nodes = f"Definition nodes{self.name} : list node :=\n  {strategy_nodes(self.played, strategy, horizon)}."
        long = "for every length" if horizon is None else f"for {counted(horizon, 'step')}"
        return Part(
            f"Whatever the adversary picks, the scheduler can keep {self.notion} {long}.",
            f"forall T, lasts {self.rules} menu [] T" if horizon is None else f"lasts {self.rules} menu [] {horizon}",
            ("Strategies",),
            [nodes],
            f"strategy_for{'_ever' * (horizon is None)} {self.common} values all_prices nodes{self.name}"
            + " _" * (horizon is not None),
        )

    def _adversary(self, length: int) -> Part:
        return Part(
            f"The adversary can prevent {counted(length, 'step')} of {self.notion}.",
            f"~ lasts {self.rules} menu [] {length}",
            ("Refutations",),
            [f"Definition picks{self.name} : list (state * nat) :=\n  {adversary_picks(self.played, self.document)}."],
            f"adversary_sound {self.common} values all_prices picks{self.name} _",
        )
