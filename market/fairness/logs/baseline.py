"""`--against`: is a schedule less fair than an earlier one on the same market?"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...formats.json_files import read_json
from ...formats.sources import FilePath
from ...model.profile import SIDES
from ...model.rules import Rules
from ...model.values import Value, exact, simplest
from ...model.welfare import welfare_json
from ...support.errors import InputError, counted
from ...support.result import Document, Result
from .measures import Measures, digest_of

Baseline = Result | Mapping[str, object] | FilePath
_WORDS = {
    "least_up_to": "the least k for EFk",
    "unfair_agents": "the most agents treated unfairly at once",
    "worst_excess": "the worst excess of envy",
}
_AGENTS_TOLD = 5  # in the terminal, so that the verdict stays in view


class Earlier(NamedTuple):
    """What is kept of a baseline."""

    greatest: dict[str, Value | None]
    welfare: Value
    steps: int  # that were judged
    worst_excess: dict[tuple[str, str], Value]  # by side and name


def earlier_result(baseline: Baseline, measures: Measures) -> Earlier:
    is_file = isinstance(baseline, str | os.PathLike)
    name = str(baseline) if is_file else "this"
    document: Any = read_json(baseline) if isinstance(baseline, str | os.PathLike) else baseline  # of any shape
    document = document.to_json() if isinstance(document, Result) else document
    try:
        if document.get("limit") or document.get("unfinished"):
            raise InputError("its run did not finish")
        steps, agents, rules = document["by_step"], document["by_agent"], Rules.from_json(document["rules"])
        earlier = Earlier(
            {key: _greatest([row[key] for row in steps]) for key in _WORDS},
            exact(document.get("welfare", steps[-1]["welfare"] if steps else 0)),
            len(steps),
            {(row["side"], row["agent"]): exact(row["worst_excess"]) for row in agents},
        )
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{name} is no baseline: make one with --all --json, or with find_all=True") from None
    except InputError as error:
        raise InputError(f"{name} is no baseline: {error}") from None
    if rules != measures.rules:
        how = "other forbidden pairs or another history" if str(rules) == str(measures.rules) else rules
        raise InputError(f"the baseline is under other rules: it has {how}, and this has {measures.rules}")
    everyone = {(row["side"], row["agent"]) for row in measures.by_agent}
    if earlier.worst_excess.keys() != everyone or document.get("market_digest") not in (
        None,
        digest_of(measures.market),
    ):
        raise InputError(
            "the baseline is of another market, with other agents or values, so the two cannot be compared"
        )
    return earlier


def _greatest(amounts: list[object]) -> Value | None:
    return max((exact(amount) for amount in amounts if amount is not None), default=None if amounts else 0)


@dataclass(frozen=True, repr=False)
class Regression(Result):
    """`no-worse`, and true; or `worse`, if one of the three measures has grown. `result` is the new audit or run."""

    result: Result
    _measures: Measures
    _earlier: Earlier
    _broken_rule: str | None = None  # other than fairness: such a schedule is never as good as its baseline

    @property
    def worse(self) -> tuple[str, ...]:
        """The names of the measures that have grown."""
        now, before = self._measures.greatest(), self._earlier.greatest
        return tuple(key for key in _WORDS if (now[key] or 0) > (before[key] or 0))

    @property
    def verdict(self) -> Literal["worse", "no-worse"]:
        """`worse` or `no-worse`."""
        return "worse" if self.worse or self._broken_rule else "no-worse"

    def __bool__(self) -> bool:
        return self.verdict == "no-worse"

    def _change(self, key: str) -> str:
        before, now = self._measures.amounts(self._earlier.greatest[key] or 0, self._measures.greatest()[key] or 0)
        return f"{_WORDS[key]} is {now}, and was {before}"

    def summary(self) -> str:
        steps, before = len(self._measures.by_step), self._earlier.steps
        lengths = f", where the baseline has {before:,}" if steps != before else ""
        scope = f"{self._measures.rules}, {counted(steps, 'step')} judged{lengths}"
        if self.verdict == "worse":
            return f"worse: {'; '.join(filter(None, [self._broken_rule, *map(self._change, self.worse)]))} ({scope})"
        return f"no-worse: no measure of unfairness has grown since the baseline ({scope})"

    def _worse_off(self) -> list[tuple[int, int, Value, Value]]:
        """The agents whose worst excess has grown, with that before and now. The greatest rise comes first."""
        names, earlier = self._measures.market.names, self._earlier.worst_excess
        found = [
            (side, i, before, simplest(worst.excess))
            for (side, i), worst in sorted(self._measures.findings.worst.items())
            if worst.excess > (before := earlier[SIDES[side], names[side][i]])
        ]
        return sorted(found, key=lambda each: each[2] - each[3])

    def details(self) -> list[str]:
        measures, worse_off = self._measures, self._worse_off()
        others = [key for key, amount in measures.greatest().items() if amount is not None and key not in self.worse]
        before, now = measures.amounts(self._earlier.welfare, measures.welfare)
        lines = [f"{self._change(key).capitalize()}." for key in others]
        lines.append(f"The welfare is {now}, and was {before}.")
        lines += [f"The worst excess has grown for {counted(len(worse_off), 'agent')}, most of all for:"] * bool(
            worse_off
        )
        for side, i, *amounts in worse_off[:_AGENTS_TOLD]:
            before, now = measures.amounts(*amounts)
            lines.append(f"  {measures.market._sides[side]} agent {measures.name(side, i)}: {now}, and was {before}")
        return lines

    def to_json(self) -> Document:
        names, earlier, document = self._measures.market.names, self._earlier, self.result.to_json()
        greatest = {key: None if each is None else welfare_json(each) for key, each in earlier.greatest.items()}
        return document | {
            "verdict": self.verdict,
            "fair": document["verdict"] == "fair",
            "worse": list(self.worse),
            "baseline": greatest | {"welfare": welfare_json(earlier.welfare), "steps_judged": earlier.steps},
            "worse_off": [
                {"side": SIDES[side], "agent": names[side][i], "before": welfare_json(before), "now": welfare_json(now)}
                for side, i, before, now in self._worse_off()
            ],
        }
