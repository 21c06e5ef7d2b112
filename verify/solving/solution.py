"""The result of deciding one market."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Literal

from ...market.display.rota import schedule_html
from ...market.model.arguments import notes_json
from ...market.model.items import items_json
from ...market.model.market import Market
from ...market.model.rules import Rules, has_predicate, next_checkpoint
from ...market.model.schedule import Schedule, schedule_json
from ...market.model.step_words import schedule_lines
from ...market.model.values import Value, to_json
from ...market.model.welfare import welfare_json, welfare_of
from ...market.statements import wording
from ...market.statements.proved import BestFactor, Proved, ProvedOfMarket, length_of
from ...market.support.deadline import Deadline, in_force
from ...market.support.errors import InputError
from ...market.support.resident_memory import MemoryLimit
from ...market.support.result import Document, Result
from ..engines.bounds.drifts import Drift
from ..engines.question import Question
from .verdicts import Conflict, Evidence, Fails, Lasts, Verdict

_WELFARES = "welfare", "welfare_at_most", "welfare_unconstrained"


def certificate_from(evidence: Evidence[Proved] | None, rules: Rules, timeout: float | None) -> Document:
    if has_predicate(rules):
        raise InputError(
            "a verdict that rests on a predicate has no certificate. A function of v and X that is given by define=, "
            "and named in require=, gets one"
        )
    if evidence is None:
        raise InputError("an unknown verdict has no certificate")
    with in_force(deadline := Deadline(timeout, memory=MemoryLimit()), 0):
        return evidence.write(deadline)


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """The result of `solve`. Its `verdict` says which attributes it has.

    - `forever` has a `prefix` and a `loop`.
    - `feasible` has a `schedule`.
    - `impossible` has `longest`, and a `schedule` of that length. If `longest` is not known, it lies between `reached`
      and `at_most`.
    - `unknown` has the `limit`, and the fair schedule that was reached.

    On a menu there is no single schedule. The strategy is then in the certificate.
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
    _evidence: Evidence[ProvedOfMarket] | None = field(default=None, compare=False)
    _picks: tuple[int, ...] = ()  # unused; it keeps the released places of the later fields
    at_most: int | None = None
    counts: tuple[int, ...] | None = None  # of the fair schedules that end at each checkpoint
    least: bool = False  # `up_to="least"` was asked and settled: no smaller k lasts or, if impossible, none at all
    best: bool = False  # the greatest welfare was asked for. It is proved if it equals `welfare_at_most`
    welfare_at_most: Value | None = None
    welfare_unconstrained: Value | None = None
    conflict: Conflict | None = None  # if several requirements are impossible
    _best_factor: BestFactor | None = None
    _is_the_least_lookahead: bool = False  # that was asked for, and settled

    @property
    def least_lookahead(self) -> int | None:
        """The least lookahead that is enough, if that was asked for and there is one."""
        return self.rules.lookahead if self._is_the_least_lookahead and self.verdict != "impossible" else None

    @cached_property
    def welfare(self) -> Value | None:
        """The schedule's welfare. Under `best` it is None unless the schedule reaches the horizon."""
        if self.schedule is None or (self.best and len(self.schedule) != self.horizon):
            return None
        return welfare_of(self.market, self.rules, self.schedule)

    @property
    def best_factor(self) -> Value | None:
        """The best factor, if that was asked for and some factor works."""
        return self._best_factor.factor if self._best_factor else None

    @property
    def proves(self) -> Proved | None:
        """What the certificate proves, exactly as `check` will find it. None if there is no certificate."""
        return self._evidence.proves if self._evidence else None

    def certificate(self, *, timeout: float | None = None) -> Document:
        """The evidence for `check`. A refutation is written out only now, which can raise `LimitReached`."""
        return certificate_from(self._evidence, self.rules, timeout)

    def summary(self) -> str:
        known, best = self._known(), self._best_factor
        if best and best.factor is None:
            return f"impossible: {wording.no_factor_clause(known, best.requirement, self.horizon)}"
        clauses = [wording.market_clause(known, is_open=self.verdict == "unknown")]
        if self.verdict == "unknown":
            clauses.insert(0, str(self.limit))
        if self.least:
            clauses.append(wording.least_k_clause(known))
        if self._is_the_least_lookahead:
            clauses.append(wording.least_lookahead_clause(self.least_lookahead))
        if self.best_factor is not None:
            clauses.append(wording.best_factor_clause(self.best_factor))
        if self.best and self.welfare is not None:
            bounds = self.welfare_at_most, self.limit, self.welfare_unconstrained
            clauses.append(wording.welfare_clause(self.welfare, *bounds))
        return f"{self.verdict}: {'; '.join(clauses)}"

    def _known(self) -> ProvedOfMarket:
        """Of the question that was asked. A certificate may prove more than that, or be missing."""
        known = ProvedOfMarket(rules=self.rules, market=self.market, envy_grows=bool(self.drift))
        if self.verdict in ("forever", "feasible"):
            return replace(known, lasts=length_of(self.horizon))
        if self.verdict == "impossible" and self.longest is not None:
            return replace(known, lasts=self.longest, fails_at=next_checkpoint(self.rules, self.longest))
        return replace(known, lasts=self.reached, fails_at=None if self.at_most is None else self.at_most + 1)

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
            "proves": self.proves.to_json() if self.proves else None,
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
            | ({"least_lookahead": self.least_lookahead} if self._is_the_least_lookahead else {})
            | items_json(self.market, self.rules.after, self.schedule)
            | notes_json(self.market.notes)
        )


def solution_of(question: Question, verdict: Verdict) -> Solution:
    """The verdict under the released attributes."""
    blank = Solution("unknown", question.market, question.rules, question.horizon)
    if isinstance(verdict, Lasts) and question.horizon is None:
        return replace(blank, verdict="forever", prefix=verdict.schedule, loop=verdict.loop, _evidence=verdict.evidence)
    if isinstance(verdict, Lasts):
        return replace(blank, verdict="feasible", schedule=verdict.schedule, _evidence=verdict.evidence)
    if isinstance(verdict, Fails):
        return replace(
            blank,
            verdict="impossible",
            schedule=verdict.schedule,
            longest=verdict.longest,
            reached=len(verdict.schedule or ()) if verdict.longest is None else None,
            at_most=verdict.at_most,
            drift=verdict.drift,
            explanation=verdict.explanation,
            conflict=verdict.conflict,
            _evidence=verdict.evidence,
        )
    bounded = solution_of(question, verdict.bound) if verdict.bound else blank
    return replace(bounded, verdict="unknown", schedule=verdict.schedule, limit=verdict.limit, reached=verdict.reached)
