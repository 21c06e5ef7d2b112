"""Hold a schedule against the definition."""

from collections.abc import Iterable
from copy import copy
from dataclasses import asdict, dataclass
from typing import Literal

from ..formats.written_schedules import indexed
from ..model.arguments import announce_dummies, checked_market
from ..model.bare_market import profile_index
from ..model.market import Market
from ..model.played import PlayedMarket, as_played
from ..model.profile import SIDES, Side, Step
from ..model.rules import Mode, Rules
from ..model.values import Value, to_json, unscaled
from ..support.errors import counted
from ..support.result import Document, Result
from . import notion_of


@dataclass(frozen=True)
class Fault:
    """The first broken rule of a schedule. `envy` comes with the agents and amounts, `exception` with a traceback."""

    step: int
    rule: Literal["envy", "max-weight", "illegal-step", "exception", "termination"]
    message: str
    side: Side | None = None
    envier: str | None = None
    envied: str | None = None
    envy: Value | None = None
    allowance: Value | None = None
    traceback: str | None = None

    def __str__(self) -> str:
        return f"at step {self.step}, {self.message}"

    def to_json(self) -> Document:
        amounts = {"envy": self.envy, "allowance": self.allowance}
        document = asdict(self) | {key: None if value is None else to_json(value) for key, value in amounts.items()}
        return {key: value for key, value in document.items() if key != "traceback" or value}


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

    def to_json(self) -> Document:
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
    steps = indexed(checked_market(market), rules, schedule)
    profile_index(market, max(len(steps) - 1, 0))
    announce_dummies(market.size, rules)
    fault = first_fault(as_played(market, rules), steps)
    return Audit("unfair" if fault else "fair", rules, len(steps), fault)


def first_fault(played: PlayedMarket, steps: Iterable[Step]) -> Fault | None:
    return next(filter(None, map(Auditor(played).add, steps)), None)


class Auditor:
    """Audits legal steps as they come, up to the first fault."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.steps = played, 0
        self.ledger = notion_of(played.rules).Ledger(played.size, played.rules)

    def trial(self, step: Step) -> Fault | None:
        """What `add` would say, without adding the step."""
        twin = copy(self)
        twin.ledger = self.ledger.copy()
        return twin.add(step)

    def add(self, step: Step) -> Fault | None:
        played = self.played
        profile = profile_index(played, self.steps)
        self.steps += 1
        self.ledger.add(played.profiles[profile], step)
        for side, i, j in self.ledger.violations(step):
            return self._unfair_envy(side, i, j)
        for i, k in played.barred_pairs(profile, step):
            pair = f"{played.names[0][i]} with {played.names[1][k]}"
            return Fault(self.steps, "max-weight", f"no step of maximum weight matches {pair}")
        return None

    def _unfair_envy(self, side: int, i: int, j: int) -> Fault:
        names, scale, up_to = self.played.names[side], self.played.scale, self.played.rules.up_to
        envy = unscaled(int(self.ledger.envy(side, i, j)), scale)
        allowance = unscaled(int(self.ledger.allowance(side, i, j)), scale)
        removed = "the best match" if up_to == 1 else f"the {up_to} best matches"
        message = (
            f"{SIDES[side]} agent {names[i]} envies {names[j]} by {envy}, "
            f"and removing {removed} takes away only {allowance}"
        )
        return Fault(self.steps, "envy", message, SIDES[side], names[i], names[j], envy, allowance)
