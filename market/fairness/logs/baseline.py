"""`--against`: is a schedule less fair than an earlier one on the same market?"""

import os
from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple, cast

from ...formats.json_files import read_json
from ...formats.sources import FilePath
from ...model.arguments import notes_json
from ...model.market import Market
from ...model.profile import SIDES
from ...model.rules import Rules
from ...model.values import Value, exact, simplest
from ...model.welfare import welfare_json
from ...support.errors import InputError, counted
from ...support.result import Document, Result
from .measures import Measures, digests_so_far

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
    steps_with_matches: int  # or fewer, if the baseline does not say and its welfare must tell
    profiles: int = 0  # if the market has gained further steps since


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
            int(exact(document.get("steps_with_matches", _changes([0, *(row["welfare"] for row in steps)])))),
        )
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{name} is no baseline: make one with --all --json, or with find_all=True") from None
    except InputError as error:
        raise InputError(f"{name} is no baseline: {error}") from None
    if rules != measures.rules:
        how = "other forbidden pairs or another history" if str(rules) == str(measures.rules) else rules
        raise InputError(f"the baseline is under other rules: it has {how}, and this has {measures.rules}")
    profiles = _profiles_known(measures.market, earlier.worst_excess.keys(), document.get("market_digest"))
    if not profiles and measures.market.kind == "steps" and (steps := len(measures.market.profiles)) < earlier.steps:
        raise InputError(
            f"the baseline judged {earlier.steps:,} steps, and this market has values for only {steps:,}. "
            "To compare a shorter log, give it the baseline's whole market"
        )
    if not profiles:
        raise InputError(
            "the baseline is of another market, with other agents or values, so the two cannot be compared"
        )
    return earlier._replace(profiles=profiles) if profiles < len(measures.market.profiles) else earlier


def _profiles_known(market: Market, named: Set[tuple[str, str]], digest: object) -> int:
    """How many of the market's first profiles make up the baseline's market; 0 if none do.

    Agents who have joined since must have had no values until then.
    """
    known = [{i for i, name in enumerate(names) if (side, name) in named} for side, names in zip(SIDES, market.names)]
    joined = [(side, i) for side in (0, 1) for i in range(market.size[side]) if i not in known[side]]
    if sum(map(len, known)) != len(named) or not all(known):
        return 0
    if digest is None:
        return 0 if joined else len(market.profiles)
    for count, (profile, so_far) in enumerate(zip(market.profiles, digests_so_far(market, known)), 1):
        pairs = ((side, i, k) for side, i in joined for k in range(market.size[1 - side]))
        if any(profile.value(side, i, k) or profile.value(1 - side, k, i) for side, i, k in pairs):
            break
        if so_far == digest and (count < len(market.profiles) or not joined):
            return count
    return 0


def _changes(amounts: list[object]) -> int:
    return sum(exact(one) != exact(other) for one, other in pairwise(amounts))


def _greatest(amounts: list[object]) -> Value | None:
    return max((exact(amount) for amount in amounts if amount is not None), default=None if amounts else 0)


@dataclass(frozen=True, repr=False)
class Regression(Result):
    """The result of `against`: `no-worse`, which is true, or `worse` if one of the three measures has grown.

    `result` is the new audit or run.
    """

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

    def _notes(self) -> list[str]:
        """A shorter log has had less time to be unfair, and a longer one more."""
        now, before, notes = self._measures.steps_with_matches, self._earlier.steps_with_matches, []
        if now < before:
            notes.append(
                f"the log is shorter than the baseline's: it has matches on {counted(now, 'step')}, "
                f"and the baseline on {before:,}"
            )
        elif len(self._measures.by_step) < self._earlier.steps:
            notes.append("the log is shorter than the baseline's: it ends earlier")
        if known := self._earlier.profiles:
            steps = len(self._measures.market.profiles)
            notes.append(f"the baseline was made when the market had values for {known:,} of its {steps:,} steps")
        return notes

    def summary(self) -> str:
        steps, before = len(self._measures.by_step), self._earlier.steps
        lengths = f", where the baseline has {before:,}" if steps != before else ""
        scope = "; ".join([f"{self._measures.rules}, {counted(steps, 'step')} judged{lengths}", *self._notes()])
        if self.verdict == "worse":
            return f"worse: {'; '.join(filter(None, [self._broken_rule, *map(self._change, self.worse)]))} ({scope})"
        return f"no-worse: no measure of unfairness has grown since the baseline ({scope})"

    def _worse_off(self) -> list[tuple[int, int, Value, Value]]:
        """The agents whose worst excess has grown, with that before and now. The greatest rise comes first."""
        names, earlier = self._measures.market.names, self._earlier.worst_excess
        found = [
            (side, i, before, simplest(worst.excess))
            for (side, i), worst in sorted(self._measures.findings.worst.items())
            if worst.excess > (before := earlier.get((SIDES[side], names[side][i]), 0))
        ]
        return sorted(found, key=lambda each: each[2] - each[3])

    def details(self) -> list[str]:
        measures, worse_off = self._measures, self._worse_off()
        others = [key for key, amount in measures.greatest().items() if amount is not None and key not in self.worse]
        before, now = measures.amounts(self._earlier.welfare, measures.welfare)
        lines = [f"{change[0].upper()}{change[1:]}." for change in map(self._change, others)]
        lines.append(f"The welfare is {now}, and was {before}.")
        lines += [f"The worst excess has grown for {counted(len(worse_off), 'agent')}, most of all for:"] * bool(
            worse_off
        )
        for side, i, *amounts in worse_off[:_AGENTS_TOLD]:
            before, now = measures.amounts(*amounts)
            lines.append(f"  {measures.with_its_side(side, i)}: {now}, and was {before}")
        return lines

    def to_json(self) -> Document:
        names, earlier, document = self._measures.market.names, self._earlier, self.result.to_json()
        greatest = {key: None if each is None else welfare_json(each) for key, each in earlier.greatest.items()}
        document |= notes_json([*cast(list[str], document.get("notes", [])), *self._notes()])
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
