"""Hold a schedule against the definition."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from typing import Any, Literal

from ..model.market import Market, counted, in_integers, profile_at, profile_index
from ..model.profile import SIDES, Side, Step
from ..model.rules import Mode, Rules, announce_dummies, as_played
from ..model.schedule import indexed
from ..model.steps import allowed_pairs
from ..model.values import Value, to_json, unscaled
from ..support.result import Result
from .ledger import Ledger


@dataclass(frozen=True)
class Fault:
    """The first broken rule of a schedule. The agents and amounts are set when the rule is `envy`."""

    step: int
    rule: Literal["envy", "max-weight", "illegal-step", "exception", "termination"]
    message: str
    side: Side | None = None
    envier: str | None = None
    envied: str | None = None
    envy: Value | None = None
    allowance: Value | None = None

    def __str__(self) -> str:
        return f"at step {self.step}, {self.message}"

    def to_json(self) -> dict[str, Any]:
        amounts = {"envy": self.envy, "allowance": self.allowance}
        return vars(self) | {key: None if value is None else to_json(value) for key, value in amounts.items()}


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """`fair`, or `unfair` with the first fault."""

    verdict: Literal["fair", "unfair"]
    rules: Rules
    steps: int
    fault: Fault | None

    def summary(self) -> str:
        if self.fault:
            return f"unfair: {self.fault} ({self.rules})"
        return f"fair: {self.rules} for the {counted(self.steps, 'step')} given"

    def to_json(self) -> dict[str, Any]:
        fault = self.fault.to_json() if self.fault else {}
        return {"verdict": self.verdict, "rules": self.rules.to_json(), "steps": self.steps, **fault}


def audit(
    market: Market, schedule: object, *, mode: Mode = "rounds", max_weight: bool = False, up_to: int = 1
) -> Audit:
    """Find the first unfair step of a schedule.

    >>> audit(Market([[1], [1]], symmetric=True), [[("1", "2")]] * 2, mode="time").fault.envier
    '3'
    """
    rules = Rules(mode, max_weight, up_to)
    steps = indexed(market, rules, schedule)
    profile_index(market, max(len(steps) - 1, 0))
    announce_dummies(market.size, rules)
    fault = first_fault(market, rules, steps)
    return Audit("unfair" if fault else "fair", rules, len(steps), fault)


def first_fault(market: Market, rules: Rules, steps: Iterable[Step]) -> Fault | None:
    auditor = Auditor(market, rules)
    return next(filter(None, map(auditor.add, steps)), None)


class Auditor:
    """Audits legal steps as they come, up to the first fault."""

    def __init__(self, market: Market, rules: Rules) -> None:
        self.market, self.scale = in_integers(as_played(market, rules))
        self.rules = rules
        self.ledger = Ledger(self.market.size, rules.up_to)
        self.steps = 0
        self._allowed: list[set[int]] = []

    def trial(self, step: Step) -> Fault | None:
        """What `add` would say, without adding the step."""
        twin = copy(self)
        twin.ledger = self.ledger.copy()
        return twin.add(step)

    def add(self, step: Step) -> Fault | None:
        profile = profile_at(self.market, self.steps)
        self.steps += 1
        self.ledger.add(profile, step)
        for side, i, j in self.ledger.violations(step):
            envier, envied = self.market.names[side][i], self.market.names[side][j]
            envy = unscaled(int(self.ledger.envy(side, i, j)), self.scale)
            allowance = unscaled(int(self.ledger.allowance(side, i, j)), self.scale)
            removed = "the best match" if self.rules.up_to == 1 else f"the {self.rules.up_to} best matches"
            message = (
                f"{SIDES[side]} agent {envier} envies {envied} by {envy}, "
                f"and removing {removed} takes away only {allowance}"
            )
            return Fault(self.steps, "envy", message, SIDES[side], envier, envied, envy, allowance)
        if self.rules.max_weight:
            if self.market.kind != "static" or not self._allowed:
                self._allowed = [set(row) for row in allowed_pairs(profile, self.rules)]
            for i, k in step:
                if k not in self._allowed[i]:
                    pair = f"{self.market.names[0][i]} with {self.market.names[1][k]}"
                    return Fault(self.steps, "max-weight", f"no step of maximum weight matches {pair}")
        return None
