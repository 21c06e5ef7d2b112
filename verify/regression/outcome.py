"""The result of checking an algorithm, and whose fault a failure is."""

import json
from dataclasses import dataclass, replace
from typing import Literal

from ...market.classes.market_class import MarketClass
from ...market.classes.members import all_profiles, profile_count
from ...market.fairness.auditing import Fault
from ...market.formats.input_files import FORMAT
from ...market.model.market import Market, assemble
from ...market.model.played import as_played
from ...market.model.rules import Rules
from ...market.model.schedule import Schedule, named, schedule_json, schedule_lines
from ...market.support.deadline import Deadline
from ...market.support.errors import counted
from ...market.support.result import Document, Result
from ..engines.question import Question
from ..solving import solved
from .exploration import Failure, Picks


@dataclass(frozen=True, repr=False)
class AlgorithmCheck(Result):
    """`pass` within `scope`, which is a proof only if `exhaustive`; or `fail` with a run that replays.

    `blame` is "algorithm" if `fair_schedule` was possible, and "market" if no algorithm could have passed.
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

    def summary(self) -> str:
        if self.fault:
            return f"fail: {self.algorithm} breaks {self.rules}: {self.fault}"
        if self.verdict == "pass":
            return f"pass: {self.algorithm} keeps {self.rules}; {self.scope}"
        return f"unknown: {self.scope}"

    def details(self) -> list[str]:
        if not self.market:
            return []
        picks = [f"Picks: {json.dumps(self.picks)}"] if any(self.picks or ()) else []
        run = [f"Market: {json.dumps(self.market.to_json())}", *schedule_lines(self.schedule or ()), *picks]
        return [
            *run,
            self.explanation or "",
            *schedule_lines(self.fair_schedule or ()),
            f"Scope: {self.scope}",
        ]

    def to_json(self) -> Document:
        """After a failure this is a saved run, which `replay` and `ef1 report` read."""
        keys = ("verdict", "algorithm", "horizon", "scope", "exhaustive")
        document = {key: getattr(self, key) for key in keys} | {"rules": self.rules.to_json()}
        if not (self.market and self.fault):
            return document
        return {
            "format": FORMAT,
            "kind": "run",
            **document,
            "market": self.market.to_json(),
            "schedule": schedule_json(self.schedule or ()),
            "picks": [list(numbers) for numbers in self.picks or ()],
            **self.fault.to_json(),
            "blame": self.blame,
            "fair_schedule": self.fair_schedule and schedule_json(self.fair_schedule),
            "explanation": self.explanation,
        }


def failed(check: AlgorithmCheck, failure: Failure, markets: MarketClass | None, deadline: Deadline) -> AlgorithmCheck:
    market, rules = failure.market, check.rules
    schedule = named(as_played(market, rules), failure.steps)
    check = replace(check, verdict="fail", market=market, schedule=schedule, picks=failure.picks, fault=failure.fault)
    horizon = check.horizon if market.kind == "static" else len(market.profiles)
    engine = "sat" if market.size[0] * market.size[1] <= 9 and horizon <= 12 else "auto"
    best = solved(Question(market, rules, horizon, deadline), engine)
    where = "this market"
    if best.verdict == "feasible" and markets and markets.dynamic and markets.values and profile_count(markets) <= 512:
        game = solved(Question(assemble(list(all_profiles(markets)), "menu"), rules, horizon, deadline))
        if game.verdict == "impossible":
            best, where = game, "this class, against an adversary who sees each step,"
    if best.verdict == "feasible":
        hindsight = " (found knowing all the values in advance)" if market.kind == "steps" else ""
        text = f"A fair schedule existed{hindsight}, and here it is:"
        return replace(check, blame="algorithm", fair_schedule=best.schedule, explanation=text)
    if best.longest is None:
        return replace(check, explanation=f"Whether a fair schedule existed is unknown: {best.limit}.")
    text = f"No algorithm could have done this: {where} allows at most {counted(best.longest, 'fair step')}."
    if failure.fault.step <= best.longest:
        text += " This one failed sooner than it had to."
    return replace(check, blame="market", explanation=text)
