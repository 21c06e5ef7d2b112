"""Hold a schedule against the definition."""

from collections.abc import Callable, Iterable, Sized
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal, Unpack, cast

from ..formats.readers import read_market, read_schedule
from ..formats.sources import Readable, is_frame
from ..model.arguments import announce_dummies, notes_json, posed, with_absences_noted
from ..model.items import items_json
from ..model.joining import doubt_about_the_history, joined, with_dates_settled
from ..model.keywords import FurtherRules, rules_from, takes_rules
from ..model.market import Market, checked_market, profile_index, with_notes
from ..model.played import PlayedMarket, as_played
from ..model.profile import Profile, Step, seen_from
from ..model.rules import (
    USUAL_MODE,
    Mode,
    Rules,
    chosen_mode,
    ending_at,
    has_predicate,
    kept,
    last_checkpoint,
    needs_a_horizon,
)
from ..model.schedule import ReadSteps, named, steps_in, with_names
from ..model.step_forms import in_any_form, listed_steps
from ..model.steps import names_with_dummies, refuse_absent, with_dummies
from ..model.values import Value
from ..model.welfare import welfare_json, welfare_of
from ..support.deadline import Deadline, LimitReached, in_force
from ..support.errors import InputError, counted, notice, whole_number
from ..support.result import Document, Json
from .faults import Auditor, Fault, in_values, what_is_compared
from .ledgers import ledger_for, passes_to_audit
from .logs.measured import Measured
from .logs.measures import Measures, date_of
from .logs.passes import gone_through, refuse_if_unmeasurable
from .rule_properties import EFK_FORM, Property, holds

_EXTREMES_ENCLOSE_ALL = EFK_FORM | Property.NO_FORBIDDEN_PAIRS  # of the choices of who meets which dummy
_WHICH_DUMMY = (
    "those who sit out got the dummies in order, and another choice {} the verdict: name the dummies to settle it"
)


@dataclass(frozen=True, repr=False)
class Audit(Measured):
    """The result of `audit`: `fair`, or `unfair` with the first `fault`. It is true only if nothing is unfair.

    For a prefix and a loop, the verdict is about one pass, and `forever` about the loop repeated without end.
    """

    verdict: Literal["fair", "unfair", "unknown"]
    rules: Rules
    steps: int
    fault: Fault | None
    forever: bool | None = None
    about_the_loop: str | None = None
    notes: tuple[str, ...] = ()
    welfare: Value | None = None  # unless there is a loop
    _measures: Measures | None = field(default=None, compare=False)
    limit: str | None = None  # that was reached before the verdict or, if that is `unfair`, before the measures
    _given: ReadSteps | None = field(default=None, compare=False)  # the schedule, if a file gave it a loop
    _of_items: Document = field(default_factory=dict, compare=False)  # the keys `instance` and `bundles`
    _dates: tuple[str | None, ...] = field(default=(), compare=False)  # of each step, if some has one

    def __bool__(self) -> bool:
        return self.verdict == "fair" and self.forever is not False

    @property
    def _unjudged(self) -> int:
        """The steps of a fair schedule that lie past its last checkpoint."""
        return (
            self.steps - last_checkpoint(self.rules, self.steps)
            if self.forever is None and self.verdict == "fair"
            else 0
        )

    def _why_unfinished(self) -> None:
        if self.limit:
            raise LimitReached(f"{self.limit}, so the schedule cannot be compared with its baseline")

    def summary(self) -> str:
        notes = "".join(f" ({note})" for note in self.notes)
        if self.limit and not self.fault:
            return f"unknown: {self.limit} ({self.rules}){notes}"
        if self.fault:
            date = self._dates and self._dates[self.fault.step - 1]
            when = f"step {self.fault.step} is {date}; " if date else ""
            return f"unfair: {self.fault} ({when}{self.rules}){notes}"
        not_for_ever = ", and not for ever" if self.forever is False else ""
        unjudged = f", with {self._unjudged:,} past the last checkpoint" if self._unjudged else ""
        extent = f"for the {counted(self.steps, 'step')} given{unjudged}{not_for_ever}"
        return f"fair: {kept(self.rules, extent)}{notes}"

    def details(self) -> list[str]:
        unmeasured = f"Nothing was measured, since {self.limit}." if self.limit and self.fault else None
        return [*filter(None, [self.about_the_loop, unmeasured]), *(self._measures.lines() if self._measures else ())]

    def to_json(self) -> Document:
        document: Document = {"verdict": self.verdict, "rules": self.rules.to_json(), "steps": self.steps}
        document |= self.fault.to_json() if self.fault else {}
        document |= {"limit": self.limit} if self.limit else {}
        document |= {"forever": self.forever, "about_the_loop": self.about_the_loop} if self.about_the_loop else {}
        document |= {} if self.welfare is None else {"welfare": welfare_json(self.welfare)}
        document |= {"unjudged_steps": self._unjudged} if self._unjudged else {}
        document |= self._measures.to_json() if self._measures else {}
        document |= {"dates": list(self._dates)} if self._dates else {}
        return document | self._of_items | notes_json(self.notes)


@takes_rules
def audit(
    market: Market,
    schedule: object,
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int = 1,
    loop_from: int | None = None,
    find_all: bool = False,
    timeout: float | None = None,
    **further: Unpack[FurtherRules],
) -> Audit:
    """Find the first unfair step of a schedule, as `ef1 audit` does. The rules are those of `solve`.

    A step has pairs of names, or any form that an algorithm may return. A result's `to_json()` or a certificate can
    stand for the schedule that it holds. Values and matches may also be data frames, laid out as their CSV files would
    be.

    With `loop_from`, the steps from that index on repeat for ever. `find_all` goes on past the first fault, and
    measures every step and agent.

    >>> from ef1.market import Market, audit
    >>> market = Market({"Ann": {"Wu": 1}, "Bo": {"Wu": 1}}, symmetric=True)
    >>> result = audit(market, [[("Ann", "Wu")], [("Ann", "Wu")]], mode="time")
    >>> result.verdict, result.fault.step, result.fault.envier
    ('unfair', 2, 'Bo')
    """
    deadline = Deadline(timeout)
    if is_frame(market):
        market = read_market(cast(Readable, market), mode=mode, signed=further.get("signed", False))
    if is_frame(schedule):
        schedule = read_schedule(cast(Readable, schedule), market=checked_market(market), mode=mode)
    given: object = steps_in(cast(Json, listed_steps(schedule)))
    mode = "rounds" if chosen_mode(mode) is None and _has_dummies(market, given) else mode
    market = with_dates_settled(checked_market(market), given)
    rules = rules_from(further, market, mode=mode, max_weight=max_weight, up_to=up_to)
    if overlap := doubt_about_the_history(rules.after, given):
        notice("%s", overlap)
        market = with_notes(market, overlap)
    market, rules = posed(market, rules)
    mode = rules.mode
    if find_all:
        refuse_if_unmeasurable(rules)
    as_read = given if find_all and isinstance(given, ReadSteps) and given.loop_from is not None else None
    loop_from = getattr(given, "loop_from", None) if loop_from is None else loop_from
    given, doubts, dates = joined(market, given, rules)
    steps, how_read = in_any_form(market, rules, given)
    refuse_absent(market, steps, len(rules.after))
    market = with_absences_noted(market, rules, steps)
    for t in islice((t for t, step in enumerate(steps, 1) if mode == "any" and len(set(step)) < len(step)), 1):
        notice("step %d has the same pair more than once, and each counts as a match", t)
    if loop_from is not None:
        loop_from = whole_number(loop_from, "loop_from", 0, len(steps) - 1)
    profile_index(market, max(len(rules.after) + len(steps) - 1, 0))
    if loop_from is not None and needs_a_horizon(rules):
        raise InputError(
            "MMS, PO, a definition of --define and anything asked 'at' some step are about a finite schedule, "
            "and this one repeats for ever"
        )
    rules = ending_at(rules, len(steps))
    announce_dummies(market.size, rules)
    known = Audit("unknown", rules, len(steps), None)
    dated = tuple(date_of(step, market, rules, dates) for step in range(1, len(steps) + 1))
    dated = dated if any(dated) else ()
    of_items = items_json(market, rules.after, named(with_dummies(market, rules), steps)) if market._is_of_items else {}
    try:
        with in_force(deadline) if timeout is not None else nullcontext():
            if find_all and timeout is not None and not holds(rules, Property.COMPARISONS):  # far slower to measure
                known = first if (first := _judged(market, rules, steps, loop_from, False)).fault else known
            result = _judged(market, rules, steps, loop_from, find_all)
    except LimitReached as limit:
        return replace(known, notes=market.notes, limit=str(limit), _of_items=of_items, _dates=dated)
    measures = result._measures and replace(result._measures, dates=dates)
    notes = (*market.notes, *doubts, *filter(None, [how_read]))
    result = replace(result, notes=notes, _measures=measures, _given=as_read, _of_items=of_items, _dates=dated)
    unnamed = (
        [_matches_in(step) + 1 < max(market.size) for step in cast(list[Sized], given)] if mode == "rounds" else []
    )
    if any(unnamed) and (doubt := _which_dummy(as_played(market, rules), steps, unnamed, loop_from, result)):
        return replace(result, notes=(*result.notes, _WHICH_DUMMY.format(doubt)))
    return result


def _has_dummies(market: Market, schedule: object) -> bool:
    """Then its steps are rounds, even if they hand out items."""
    dummies = names_with_dummies(checked_market(market), Rules())[1][market.size[1] :]
    first = schedule[0] if isinstance(schedule, list | tuple) and schedule else ()
    pairs = [pair for pair in first if isinstance(pair, list | tuple)] if isinstance(first, list | tuple) else []
    return any(isinstance(name, str) and name in dummies for pair in pairs for name in pair[1:])


def _judged(market: Market, rules: Rules, steps: list[Step], loop_from: int | None, find_all: bool) -> Audit:
    if loop_from is not None:
        measures = gone_through(market, rules, steps, find_all=True)[1] if find_all else None
        return replace(_audited(as_played(market, rules), steps, loop_from), _measures=measures)
    fault, measures = gone_through(market, rules, steps, find_all=find_all)
    welfare = (
        measures.welfare
        if measures
        else welfare_of(market, rules, with_names(names_with_dummies(market, rules), steps))
    )
    return Audit("unfair" if fault else "fair", rules, len(steps), fault, welfare=welfare, _measures=measures)


def _matches_in(step: Sized) -> int:
    """As it was given, which may be as scipy's two arrays."""
    is_two_arrays = isinstance(step, tuple) and len(step) == 2 and hasattr(step[0], "ndim")
    return len(cast(tuple[Sized, ...], step)[0] if is_two_arrays else step)


def _audited(played: PlayedMarket, steps: list[Step], cut: int) -> Audit:
    """With the steps from the cut on repeated for ever."""
    auditor = Auditor(played)
    fault = auditor.add_all(steps[:cut])
    before = auditor.ledger.copy()
    fault = fault or auditor.add_all(steps[cut:])
    result = Audit("unfair" if fault else "fair", played.rules, len(steps), fault)
    repeated = f"With the steps from {cut + 1} on repeated for ever"
    if fault:
        return replace(result, forever=False, about_the_loop=f"{repeated}: unfair, already in the first pass.")
    if played.kind != "static":
        return replace(result, about_the_loop=f"{repeated}: no answer, since the market's values end.")
    for each in auditor.ledger.risen(before, steps[cut:]):
        rise = in_values(played, each, auditor.ledger.envy(each) - before.envy(each))
        why = f"each pass raises {what_is_compared(played, each)} by {rise}, and its allowance is bounded"
        return replace(result, forever=False, about_the_loop=f"{repeated}: unfair in the end, since {why}.")
    for number in range(2, passes_to_audit(before, played.rules, len(steps) - cut) + 1):
        if fault := auditor.add_all(steps[cut:]):
            which = "the second pass" if number == 2 else f"pass {number:,}"
            return replace(result, forever=False, about_the_loop=f"{repeated}: unfair in {which}, {fault}.")
    if has_predicate(played.rules):
        return replace(result, about_the_loop=f"{repeated}: no answer, since a predicate is asked of finite schedules.")
    return replace(result, forever=True, about_the_loop=f"{repeated}: fair, since a pass raises no envy.")


def _which_dummy(
    played: PlayedMarket, steps: list[Step], unnamed: list[bool], loop_from: int | None, result: Audit
) -> str | None:
    """A real agent can envy a dummy. Every choice lies between its best and its worst of those who sit out."""
    side = int(played.given.size[1] < played.given.size[0])  # the one with the dummies
    real = played.given.size[side]

    def stays_fair(choose: Callable[[Iterable[Value]], Value]) -> tuple[bool, bool]:
        ledger = before = ledger_for(played)
        for t, step in enumerate(steps):
            before = ledger.copy() if t == loop_from else before
            sides = list(played.profiles[profile_index(played, t)].sides)
            if out := {partner for agent, partner in seen_from(side, step) if agent >= real and unnamed[t]}:
                chosen = (choose(row[k] for k in out) for row in sides[side])
                sides[side] = tuple(
                    tuple(one if k in out else v for k, v in enumerate(row)) for row, one in zip(sides[side], chosen)
                )
            ledger.add(Profile(*sides), step)
            if ledger.violations(step):
                return False, False
        return True, loop_from is None or not ledger.risen(before, steps[loop_from:])

    if result.fault and result.fault.rule == "max-weight":
        return None
    if not holds(played.rules, _EXTREMES_ENCLOSE_ALL):
        return "might change"
    found = (result.verdict == "fair", bool(result))
    if stays_fair(min) != found:
        return "might change"
    return "would change" if stays_fair(max) != found else None
