"""The result of deciding one market."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Literal, NamedTuple

from ...market.model.arguments import notes_json
from ...market.model.market import Market, describe
from ...market.model.rota import schedule_html
from ...market.model.rules import Rules, has_predicate, kept, next_checkpoint, with_requirements
from ...market.model.schedule import Schedule, schedule_json
from ...market.model.values import Value, in_full, to_json
from ...market.model.welfare import welfare_json, welfare_of
from ...market.model.wording import can_be_kept, lasts_only, schedule_lines
from ...market.support.deadline import Deadline, in_force
from ...market.support.errors import InputError, counted, span
from ...market.support.resident_memory import MemoryLimit
from ...market.support.result import Document, Result
from ..engines.bounds.drifts import Drift

Evidence = Callable[[Deadline], Document]
_WELFARES = "welfare", "welfare_at_most", "welfare_unconstrained"


def certificate_from(evidence: Evidence | None, rules: Rules, timeout: float | None) -> Document:
    if has_predicate(rules):
        raise InputError("a verdict that rests on a predicate has no certificate")
    if evidence is None:
        raise InputError("an unknown verdict has no certificate")
    with in_force(deadline := Deadline(timeout, memory=MemoryLimit()), 0):
        return evidence(deadline)


class Conflict(NamedTuple):
    """Requirements that cannot all be met. Without any one of them the others can, unless it is `unsettled`."""

    requirements: tuple[str, ...]
    unsettled: tuple[str, ...] = ()

    def in_words(self, horizon: int | None) -> str:
        if not self.requirements:
            return f"No requirement is to blame: the allowed pairs do not last {span(horizon)}, fair or not."
        *others, last = self.requirements
        if not others and self.unsettled:
            return f"{last} is impossible here even by itself. Whether the allowed pairs are enough at all is unknown."
        if not others:
            return f"{last} is impossible here even by itself."
        conflict = f"The conflict is between {', '.join(others)} and {last}"
        if self.unsettled:
            return f"{conflict}. Whether it needs {' and '.join(self.unsettled)} could not be settled in time."
        return f"{conflict}: {'without any one of them the others' if others[1:] else 'each by itself'} can be met."

    def to_json(self) -> Document:
        return {"conflict": list(self.requirements), "conflict_is_minimal": not self.unsettled}


class BestFactor(NamedTuple):
    requirement: str
    factor: Value | None  # None if no factor works


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """`forever` with `prefix` and `loop`; `feasible` with `schedule`; `impossible` with `longest` and a
    schedule that long; or `unknown` with the `limit` and the fair schedule that was reached.

    Where `longest` is not known, it lies between `reached` and `at_most`, if that is set.
    On a menu there is no single schedule: the witness is the strategy in the certificate.
    """

    verdict: Literal["forever", "feasible", "impossible", "unknown"]
    market: Market
    rules: Rules
    horizon: int | None
    schedule: Schedule | None = None
    prefix: Schedule | None = None
    loop: Schedule | None = None
    longest: int | None = None
    drift: Drift | None = None
    explanation: tuple[str, ...] = ()
    limit: str | None = None
    reached: int | None = None
    _evidence: Evidence | None = field(default=None, compare=False)
    _picks: tuple[int, ...] = ()  # the profiles of a menu that the adversary's strategy uses
    at_most: int | None = None
    counts: tuple[int, ...] | None = None  # of the fair schedules that end at each checkpoint
    least: bool = False  # `up_to="least"` was asked and settled: no smaller k lasts or, if impossible, none at all
    best: bool = False  # the greatest welfare was asked for. It is proved if it equals `welfare_at_most`
    welfare_at_most: Value | None = None
    welfare_unconstrained: Value | None = None
    conflict: Conflict | None = None  # if several requirements are impossible
    _best_factor: BestFactor | None = None

    @cached_property
    def welfare(self) -> Value | None:
        """Of the schedule. Under `best`, only of one that reaches the horizon."""
        if self.schedule is None or (self.best and len(self.schedule) != self.horizon):
            return None
        return welfare_of(self.market, self.rules, self.schedule)

    @property
    def best_factor(self) -> Value | None:
        """If the best factor was asked for, and some factor works."""
        return self._best_factor.factor if self._best_factor else None

    def certificate(self, *, timeout: float | None = None) -> Document:
        """The evidence for `check`. A refutation is written out only now, which can raise `LimitReached`."""
        return certificate_from(self._evidence, self.rules, timeout)

    def summary(self) -> str:
        others = (
            "; no greater k makes it possible"
            if self.verdict == "impossible"
            else f"; the least such k is {self.rules.requirements[0].up_to}"
        )
        if best := self._best_factor:
            if best.factor is None:
                return self._without_a_factor(best.requirement)
            others = f"; the best factor is {best.factor}" + " (factors beyond 1 are not considered)" * (
                best.factor == 1
            )
        return self._under_its_rules() + (others if self.least or best else "") + self._about_welfare()

    def _without_a_factor(self, requirement: str) -> str:
        plain = (
            replace(each, factor=1) if str(replace(each, factor=1)) == requirement else each
            for each in self.rules.requirements
        )
        asked = kept(with_requirements(self.rules, *plain), span(self.horizon))
        return f"impossible: whatever the factor on {requirement}, this {describe(self.market)} cannot be kept {asked}"

    def _about_welfare(self) -> str:
        if not self.best or self.welfare is None:
            return ""
        words = f"; the greatest welfare of such a schedule is {in_full(self.welfare)}"
        if self.welfare != self.welfare_at_most:
            bound = "" if self.welfare_at_most is None else f", and none has more than {in_full(self.welfare_at_most)}"
            words = f"; the best such schedule found has welfare {in_full(self.welfare)}{bound} ({self.limit})"
        free = self.welfare_unconstrained
        return words if free is None else f"{words}, against {in_full(free)} without fairness"

    def _under_its_rules(self) -> str:
        if self.verdict == "impossible" and self.longest is not None:
            return f"impossible: {lasts_only(self.market, self.rules, self.longest)}"
        if self.verdict == "feasible":
            return f"feasible: {can_be_kept(self.market, self.rules, self.horizon or 0)}"
        subject = f"this {describe(self.market)} can be kept {kept(self.rules, self._extent())}"
        if self.verdict == "unknown" and not (self.reached or self.drift or self.at_most is not None):
            subject = f"it is not known how long this {describe(self.market)} can be kept {self.rules}"
        return f"unknown: {self.limit}; {subject}" if self.verdict == "unknown" else f"{self.verdict}: {subject}"

    def _extent(self) -> str:
        if self.verdict == "forever":
            return "for all time"
        known = f"for at least {counted(self.reached or 0, 'step')}"
        known += "" if self.at_most is None else f" and at most {self.at_most:,}"
        return known + (", and not for ever" if self.drift else "")

    def _repr_html_(self) -> str:
        if self.loop is not None:
            shown = schedule_html(self.market, self.rules, (*(self.prefix or ()), *self.loop), len(self.prefix or ()))
            return self._as_html(shown, [])
        shown = schedule_html(self.market, self.rules, self.schedule or ())
        return self._as_html(shown, [*self._counts_line(), *self.explanation])

    def _counts_line(self) -> list[str]:
        if not self.counts:
            return []
        if all(each.is_periodic for each in self.rules.requirements) and len(self.rules.requirements) == 1:
            lengths = f"{(first := next_checkpoint(self.rules, 0))}, {2 * first}, ..."
        else:
            times = accumulate(self.counts, lambda steps, _: next_checkpoint(self.rules, steps), initial=0)
            lengths = ", ".join(map(str, list(times)[1:]))
        return [f"Fair schedules of {lengths} steps: {', '.join(map(str, self.counts))}"]

    def details(self) -> list[str]:
        lines = partial(schedule_lines, self.market, self.rules)
        if self.loop is None:
            return [*self._counts_line(), *lines(self.schedule or ()), *self.explanation]
        first = ["First:", *lines(self.prefix)] if self.prefix else []
        return [*first, "Repeat for ever:", *lines(self.loop, len(self.prefix or ()))]

    def to_json(self) -> Document:
        schedules = {"schedule": self.schedule, "prefix": self.prefix, "loop": self.loop}
        optional: Document = {
            "longest": self.longest,
            **{key: schedule_json(steps) for key, steps in schedules.items() if steps is not None},
            "drift": self.drift and [list(weight) for weight in self.drift],
            "explanation": "\n".join(self.explanation) or None,
            "limit": self.limit,
            "reached": self.reached,
            "at_most": self.at_most,
            "counts": None if self.counts is None else list(self.counts),
            **{key: welfare_json(amount) for key in _WELFARES if (amount := getattr(self, key)) is not None},
        }
        question: Document = {"verdict": self.verdict, "rules": self.rules.to_json(), "horizon": self.horizon}
        return (
            question
            | {key: value for key, value in optional.items() if value is not None}
            | (
                {"least_up_to": None if self.verdict == "impossible" else self.rules.requirements[0].up_to}
                if self.least
                else {}
            )
            | (self.conflict.to_json() if self.conflict else {})
            | ({"best_factor": to_json(self.best_factor) if self.best_factor else None} if self._best_factor else {})
            | notes_json(self.market.notes)
        )
