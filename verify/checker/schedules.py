"""Finite schedules and lassos: fairness is possible."""

from typing import Any

from ...market.fairness.auditing import Auditor
from ...market.model.market import Market
from ...market.model.profile import Step
from ...market.model.rules import Rules
from ...market.model.schedule import indexed
from .reject import field, require


def _play(auditor: Auditor, steps: list[Step]) -> None:
    for step in steps:
        fault = auditor.add(step)
        require(fault is None, f"the schedule is unfair: {fault}")


def fair_length(market: Market, rules: Rules, document: Any) -> int:
    """The length of the document's schedule, which must be fair."""
    steps = indexed(market, rules, field(document, "schedule", list))
    _play(Auditor(market, rules), steps)
    return len(steps)


def check_lasso(market: Market, rules: Rules, document: Any) -> tuple[int, int]:
    """A fair pass of the loop that raises no envy can be repeated, because allowances never fall."""
    prefix, loop = (indexed(market, rules, field(document, key, list)) for key in ("prefix", "loop"))
    require(market.kind == "static", "a lasso needs a static market")
    require(loop, "the loop is empty")
    auditor = Auditor(market, rules)
    _play(auditor, prefix)
    ledger = auditor.ledger
    before = [ledger.envy(*pair) for pair in ledger.pairs()]
    _play(auditor, loop)
    for (side, i, j), envy in zip(ledger.pairs(), before):
        names = auditor.market.names[side]
        require(ledger.envy(side, i, j) <= envy, f"the loop raises the envy of {names[i]} for {names[j]}")
    return len(prefix), len(loop)
