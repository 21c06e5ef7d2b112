"""Find the first broken rule of a schedule."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import asdict, dataclass
from itertools import takewhile
from typing import Literal

from ..model.bare_market import profile_index
from ..model.played import PlayedMarket
from ..model.profile import SIDES, Side, Step
from ..model.scaling import unscaled
from ..model.values import Value, to_json
from ..support.result import Document
from . import notion_of
from .efk.ledger import Ledger

_LARGE = 40  # agents on a side, from where numpy repays its import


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


def ledger_for(played: PlayedMarket) -> Ledger:
    notion = notion_of(played.rules)
    return (notion.ArrayLedger if max(played.size) >= _LARGE else notion.Ledger)(played.size, played.rules)


def first_fault(played: PlayedMarket, steps: Iterable[Step]) -> Fault | None:
    return next(filter(None, map(Auditor(played).add, steps)), None)


class Auditor:
    """Audits legal steps as they come, up to the first fault."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.steps = played, 0
        self.ledger = ledger_for(played)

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


def fair_part(played: PlayedMarket, steps: Iterable[Step]) -> Iterator[Step]:
    """The steps before the first fault, each as it passes the audit."""
    auditor = Auditor(played)
    return takewhile(lambda step: not auditor.add(step), steps)
