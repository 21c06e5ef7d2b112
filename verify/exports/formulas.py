"""The SAT and SMT encodings for outside use: as files for other tools, and as judges of a given schedule."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Unpack

from ...market.fairness.notions.predicate import refuse_without_sums
from ...market.model.arguments import announce_dummies, notes_json, posed
from ...market.model.keywords import FurtherRules, rules_from, takes_rules
from ...market.model.market import Market, describe, profile_index
from ...market.model.rules import USUAL_MODE, Mode, checked_horizon, ending_at, for_a_search, require_checkpoint
from ...market.model.step_words import kept_for
from ...market.model.steps import indexed
from ...market.statements.proved import Proved
from ...market.support.deadline import Deadline, LimitReached, check_limits, in_force
from ...market.support.errors import InputError, shown
from ...market.support.resident_memory import MemoryLimit
from ...market.support.result import Document, Result
from ..engines.portfolio import UNROLLINGS
from ..engines.question import Question
from ..engines.sat.cadical import refute
from ..engines.sat.sat_engine import formula_for
from .dimacs import dimacs_lines
from .smtlib import smtlib_lines


@dataclass(frozen=True, repr=False)
class Export(Result):
    """The file's `text`, and in `scope` what it says. `proof` is DRAT, if asked for and there is one.

    A Coq file also has what its theorem `proves`, and the parts of the certificate's claim that it `leaves_out`.
    """

    verdict: Literal["exported", "unknown"]
    scope: str
    text: str | None = None
    proof: str | None = None
    limit: str | None = None
    notes: tuple[str, ...] = ()
    proves: Proved | None = None
    leaves_out: tuple[str, ...] = ()

    def summary(self) -> str:
        if self.limit:
            return f"unknown: {self.limit}"
        return f"exported: {self.scope}" + (" It is unsatisfiable, by a checked proof." if self.proof else "")

    def to_json(self) -> Document:
        document: Document = {
            "verdict": self.verdict,
            "scope": self.scope,
            "proof": bool(self.proof),
            "limit": self.limit,
        }
        if self.proves:
            document |= {"proves": self.proves.to_json(), "leaves_out": list(self.leaves_out)}
        return document | notes_json(self.notes)


@takes_rules
def export(
    market: Market,
    horizon: int,
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int = 1,
    format: Literal["dimacs", "smtlib"] = "dimacs",
    proof: bool = False,
    timeout: float | None = None,
    **further: Unpack[FurtherRules],
) -> Export:
    """Write the question whether there is a fair schedule of `horizon` steps as a formula, in DIMACS or SMT-LIB.

    With `proof`, the result also has a DRAT proof if there is no such schedule. The rules are those of `solve`.

    >>> from ef1.market import Market
    >>> from ef1.verify import export
    >>> formula = export(Market([[1, 0], [1, 0]], symmetric=True), horizon=2, format="smtlib")
    >>> "(check-sat)" in formula.text
    True
    """
    rules = for_a_search(rules_from(further, market, mode=mode, max_weight=max_weight, up_to=up_to))
    refuse_without_sums(rules, "a formula", "`solve` decides it, and its certificate can be exported to Coq")
    market, rules = posed(market, rules)
    steps, deadline = checked_horizon(horizon) or 0, Deadline(timeout, memory=MemoryLimit())
    require_checkpoint(rules := ending_at(rules, steps), steps)
    question = Question(market, rules, steps, deadline)
    if format not in ("dimacs", "smtlib"):
        raise InputError(f"the format must be dimacs or smtlib, not {shown(format)}")
    if proof and format != "dimacs":
        raise InputError("--proof needs --format dimacs")
    profile_index(market, max(len(rules.after) + steps - 1, 0))
    announce_dummies(market.size, rules)
    scope = f"Satisfiable exactly if this {describe(market)} can be kept {kept_for(market, rules, steps)}."
    try:
        with in_force(deadline):
            if format == "smtlib":
                return Export("exported", scope, _text(smtlib_lines(question, steps, scope)), notes=market.notes)
            formula = formula_for(question, steps)
            lemmas = refute(formula.cnf, deadline) if proof else None
            return Export(
                "exported",
                scope,
                _text(dimacs_lines(formula, scope)),
                _text(lemmas) if lemmas else None,
                notes=market.notes,
            )
    except LimitReached as limit:
        return Export("unknown", scope, limit=str(limit))


def _text(lines: Iterable[str]) -> str:
    return "\n".join([*map(_in_time, lines), ""])


def _in_time(line: str) -> str:
    check_limits()
    return line


@takes_rules
def satisfies_encoding(
    market: Market,
    schedule: object,
    engine: Literal["sat", "z3"],
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int = 1,
    **further: Unpack[FurtherRules],
) -> bool:
    """Whether a schedule satisfies the formula that the engine `"sat"` or `"z3"` builds. That must agree with `audit`.

    >>> from ef1.market import Market
    >>> from ef1.verify import satisfies_encoding
    >>> market = Market([[1], [1]], symmetric=True)
    >>> satisfies_encoding(market, [[("1", "2")], [("1", "2")]], engine="sat", mode="time")
    False
    """
    if engine not in UNROLLINGS:
        raise InputError(f"the engine must be sat or z3, not {shown(engine)}")
    rules = for_a_search(rules_from(further, market, mode=mode, max_weight=max_weight, up_to=up_to))
    refuse_without_sums(rules, "a formula", "`solve` decides it, and its certificate can be exported to Coq")
    market, rules = posed(market, rules)
    rules = ending_at(rules, len(steps := indexed(market, rules, schedule)))
    return UNROLLINGS[engine](Question(market, rules, len(steps), Deadline())).admits(steps)
