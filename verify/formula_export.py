"""The SAT and SMT encodings for outside use: as files for other tools, and as judges of a given schedule."""

import json
from dataclasses import dataclass
from typing import Literal

from ..market.formats.written_schedules import indexed
from ..market.model.bare_market import describe, profile_index
from ..market.model.market import Market, announce_dummies, checked_market
from ..market.model.rules import Mode, Rules, checked_horizon
from ..market.support.deadline import Deadline, LimitReached
from ..market.support.errors import InputError, counted, shown
from ..market.support.result import Document, Result
from .engines.portfolio import UNROLLINGS
from .engines.question import Question
from .engines.sat.cadical import refute
from .engines.sat.sat_engine import formula_for
from .engines.smt.smt_formula import SmtText, match


@dataclass(frozen=True, repr=False)
class Export(Result):
    """`text` is satisfiable exactly if a fair schedule exists. `proof` is DRAT, if asked for and there is one."""

    verdict: Literal["exported", "unknown"]
    scope: str
    text: str | None = None
    proof: str | None = None
    limit: str | None = None

    def summary(self) -> str:
        if self.limit:
            return f"unknown: {self.limit}"
        return f"exported: {self.scope}" + (" It is unsatisfiable, by a checked proof." if self.proof else "")

    def to_json(self) -> Document:
        return {"verdict": self.verdict, "scope": self.scope, "proof": bool(self.proof), "limit": self.limit}


def export(
    market: Market,
    horizon: int,
    *,
    mode: Mode = "rounds",
    max_weight: bool = False,
    up_to: int = 1,
    format: Literal["dimacs", "smtlib"] = "dimacs",
    proof: bool = False,
    timeout: float | None = None,
) -> Export:
    """The question "is there a fair schedule of `horizon` steps?" as DIMACS CNF or SMT-LIB."""
    rules, deadline = Rules(mode, max_weight, up_to), Deadline(timeout)
    steps = checked_horizon(horizon) or 0
    question = Question(checked_market(market), rules, steps, deadline)
    names = question.played.names
    if format not in ("dimacs", "smtlib"):
        raise InputError(f"the format must be dimacs or smtlib, not {shown(format)}")
    if proof and format != "dimacs":
        raise InputError("--proof needs --format dimacs")
    profile_index(market, max(steps - 1, 0))
    announce_dummies(market.size, rules)
    scope = f"Satisfiable exactly if this {describe(market)} can be kept {rules} for {counted(steps, 'step')}."
    # Names appear only in comments, as JSON, which has no line breaks.
    legend = [
        (t, i, k, f"step {t + 1} match {json.dumps([one, other])}")
        for t in range(steps)
        for i, one in enumerate(names[0])
        for k, other in enumerate(names[1])
    ]
    try:
        if format == "smtlib":
            text = SmtText(question.played)
            lines = [f"; {scope}", *(f"; {match(t + 1, i, k)} {what}" for t, i, k, what in legend)]
            lines.append("(set-logic QF_LRA)")
            for t in range(steps):
                deadline.check()
                lines += text.step(t + 1)
            return Export("exported", scope, "\n".join([*lines, "(check-sat)", ""]))
        formula = formula_for(question, steps)
        lines = [f"c {scope}", *(f"c var {formula.match[t][i][k]} {what}" for t, i, k, what in legend)]
        lines.append(f"p cnf {formula.cnf.variables} {len(formula.cnf.clauses)}")
        lines += (" ".join(map(str, [*clause, 0])) for clause in formula.cnf.clauses)
        lemmas = refute(formula.cnf, deadline) if proof else None
    except LimitReached as limit:
        return Export("unknown", scope, limit=str(limit))
    return Export("exported", scope, "\n".join([*lines, ""]), "\n".join([*lemmas, ""]) if lemmas else None)


def satisfies_encoding(
    market: Market,
    schedule: object,
    engine: Literal["sat", "z3"],
    *,
    mode: Mode = "rounds",
    max_weight: bool = False,
    up_to: int = 1,
) -> bool:
    """Pin a schedule, such as an algorithm's run, into an encoding. It must agree with `audit`."""
    if engine not in UNROLLINGS:
        raise InputError(f"the engine must be sat or z3, not {shown(engine)}")
    rules = Rules(mode, max_weight, up_to)
    steps = indexed(checked_market(market), rules, schedule)
    return UNROLLINGS[engine](Question(market, rules, len(steps), Deadline())).admits(steps)
