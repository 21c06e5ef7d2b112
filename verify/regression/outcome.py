"""The result of checking an algorithm."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ...market.classes.market_class import Dynamic, is_large
from ...market.display.rota import schedule_html
from ...market.display.tables import table_lines
from ...market.fairness.faults import Fault
from ...market.formats.versions import stamped
from ...market.model.items import items_json
from ...market.model.market import Market, tables_of
from ...market.model.rules import Rules, with_requirements
from ...market.model.schedule import Schedule, schedule_json
from ...market.model.step_words import schedule_lines
from ...market.support.result import Document, Result
from .choosing_runs.methods import Shortfall
from .choosing_runs.runs import Picks

_HOW = {"exception": "crashes", "illegal-step": "makes no legal step", "termination": "does not finish a step"}
_MOST_PRINTED = 400  # steps


@dataclass(frozen=True, repr=False)
class AlgorithmCheck(Result):
    """`pass` within `scope`; or `fail` with a run that replays.

    A pass is a proof only if it is `exhaustive`, and its `promises` are true.
    `blame` is "algorithm" if another is known to do better, "market" if none could have passed, and otherwise None.
    An unfair run that does not replay is shown under the verdict `unknown`. Only a pass is true.
    """

    verdict: Literal["pass", "fail", "unknown"]
    algorithm: str
    rules: Rules
    horizon: int
    scope: str
    exhaustive: bool = False
    market: Market | None = None
    schedule: Schedule | None = None
    picks: Picks | None = None
    fault: Fault | None = None
    blame: Literal["algorithm", "market"] | None = None
    fair_schedule: Schedule | None = None
    explanation: str | None = None
    dynamic: Dynamic | None = None  # of the class: whether the coming values could be seen
    forever: bool = False  # it passed for all time
    outside_assumptions: str | None = None  # which of a built-in algorithm's the failing market breaks
    promises: tuple[str, ...] = ()  # an exhaustive pass is a proof only if these are true
    _shortfall: Shortfall | None = field(default=None, compare=False)
    _clauses: tuple[str, ...] = field(default=(), compare=False)  # of an exhaustive scope

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def _broken(self, fault: Fault) -> str:
        """Of several requirements, only the one that the fault is about. A barred step is about none."""
        if fault.rule in ("max-weight", "forbid", "no-repeats"):
            return f"makes a step that is not allowed under {self.rules}"
        broken = [each for each in self.rules.requirements if str(each) == fault.requirement]
        return f"breaks {with_requirements(self.rules, *broken) if broken else self.rules}"

    def summary(self) -> str:
        if self.fault and self.verdict == "fail":
            where = ", on a market outside its assumptions" if self.outside_assumptions else ""
            return (
                f"fail: {self.algorithm} {_HOW.get(self.fault.rule) or self._broken(self.fault)}{where}: {self.fault}"
            )
        if self.verdict == "pass":
            return f"pass: {self.algorithm} keeps {self.rules}; {self.scope}"
        return f"unknown: {self.scope}"

    def _repr_html_(self) -> str:
        if not self.market or is_large(self.market.size) or len(self.schedule or ()) > _MOST_PRINTED:
            return super()._repr_html_()
        shown = self.market._repr_html_() + schedule_html(self.market, self.rules, self.schedule or ())
        return self._as_html(shown, self._after_the_run(self.market))

    def details(self) -> list[str]:
        if not self.market:
            return []
        market = [f"Market: {json.dumps(self.market.to_json())}"]
        if self.market.context.item_noun:
            market = table_lines(*tables_of(self.market, range(len(self.market.profiles))))
        if is_large(self.market.size):
            run = ["The market and the schedules are too large to print. The saved run and the JSON have them."]
            return [*run, *self._causes(["  (It is too large to print. The JSON has it under the key fair_schedule.)"])]
        if len(self.schedule or ()) > _MOST_PRINTED:
            run = [*market, "The schedules are too long to print. The saved run and the JSON have them."]
            return [*run, *self._causes(["  (The JSON has it under the key fair_schedule.)"])]
        return [
            *market,
            *schedule_lines(self.market, self.rules, self.schedule or ()),
            *self._after_the_run(self.market),
        ]

    def _after_the_run(self, market: Market) -> list[str]:
        picks = [f"Picks: {json.dumps(self.picks)}"] if any(self.picks or ()) else []
        return [*picks, *self._causes(schedule_lines(market, self.rules, self.fair_schedule or ()))]

    def _causes(self, fair_schedule: list[str]) -> list[str]:
        return [
            *((self.fault and self.fault.traceback) or "").splitlines(),
            *filter(None, [self.outside_assumptions, self.explanation]),
            *(fair_schedule if self.fair_schedule else []),
            *([f"Scope: {self.scope}"] if self.verdict == "fail" else []),
        ]

    def to_json(self) -> Document:
        """After a failure this is a saved run, which `replay` and `ef1 report` read."""
        keys = ("verdict", "algorithm", "horizon", "scope", "exhaustive", "forever")
        document = {key: getattr(self, key) for key in keys} | {"rules": self.rules.to_json()}
        document |= {"horizon": None} if self.forever else {}
        document |= {"promises": list(self.promises)} if self.promises else {}
        document |= {"outside_assumptions": self.outside_assumptions} if self.outside_assumptions else {}
        if not (self.market and self.fault):
            return document
        return stamped(
            {
                "kind": "run",
                **document,
                "market": self.market.to_json(),
                "schedule": schedule_json(self.schedule or ()),
                "picks": [list(numbers) for numbers in self.picks or ()],
                **self.fault.to_json(),
                "blame": self.blame,
                "fair_schedule": self.fair_schedule and schedule_json(self.fair_schedule),
                "explanation": self.explanation,
                "dynamic": self.dynamic,
                **items_json(self.market, self.rules.after, self.schedule),
            }
        )


def together(checks: Sequence[AlgorithmCheck]) -> AlgorithmCheck:
    """Of the parts of a list of markets, none of which has failed. The horizon is the one that all have reached."""
    if len(checks) == 1:
        return checks[0]
    passed, exhaustive = all(checks), all(check.exhaustive for check in checks)
    clauses = [check._clauses if exhaustive else (check.scope,) for check in checks]
    ordered = [each[0] for each in clauses] + [clause for each in clauses for clause in each[1:]]
    opening = (
        "exhaustive: " if exhaustive else "not exhaustive as a whole; " if passed else "not every part was settled; "
    )
    return replace(
        min(checks, key=lambda check: check.horizon),
        verdict="pass" if passed else "unknown",
        scope=opening + "; ".join(dict.fromkeys(ordered)),
        exhaustive=exhaustive,
        promises=tuple(dict.fromkeys(name for check in checks for name in check.promises)),
        forever=all(check.forever for check in checks),
        dynamic=checks[0].dynamic if len({check.dynamic for check in checks}) == 1 else None,
    )
