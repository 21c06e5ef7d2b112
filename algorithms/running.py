"""A finite, audited run of an algorithm."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from random import Random
from typing import Literal, Unpack, cast

from ..market.display.rota import schedule_html
from ..market.fairness.faults import Auditor, Fault, first_fault
from ..market.fairness.logs.measured import Measured
from ..market.fairness.logs.measures import Measures
from ..market.fairness.logs.passes import goes_by_arrays, gone_through
from ..market.fairness.notions.predicate import named_notion
from ..market.fairness.rule_properties import PAPERS_RULES, holds
from ..market.formats.readers import read_market
from ..market.formats.sources import Readable, is_frame
from ..market.formats.stored import how_shown
from ..market.formats.versions import stamped
from ..market.model.arguments import (
    announce_dummies,
    checked_seed,
    notes_json,
    posed,
    with_absences_noted,
    with_horizon,
)
from ..market.model.items import items_json
from ..market.model.keywords import FurtherRules, rules_from, takes_rules
from ..market.model.market import Market, as_given, assemble, describe, profile_index, with_profiles
from ..market.model.played import as_played
from ..market.model.profile import Step
from ..market.model.rules import Mode, Rules, checked_horizon, sole_requirement
from ..market.model.schedule import Schedule, expand_rounds, schedule_json, with_names
from ..market.model.step_words import kept_for, schedule_lines
from ..market.model.steps import indexed, names_with_dummies, with_dummies
from ..market.model.values import Value
from ..market.model.welfare import welfare_json, welfare_of
from ..market.support.deadline import Deadline, LimitReached, in_force
from ..market.support.errors import InputError
from ..market.support.result import Document
from .calling import Caller, StepFailed
from .catalogue import find_algorithm
from .history import opening
from .picking import Picker, picker_for
from .playing import Player, refuse_outside_assumptions
from .state import Algorithm
from .user_code.memory import left_as_it_was


@dataclass(frozen=True, repr=False)
class Run(Measured):
    """The result of `run`: `fair`, which is true, if every step that was asked for was made and is fair.

    Otherwise it has a `fault`. Its `schedule` has the steps, and its `to_json()` is a saved run.
    """

    verdict: Literal["fair", "unfair", "unknown"]
    algorithm: str
    market: Market
    rules: Rules
    schedule: Schedule
    fault: Fault | None = None
    limit: str | None = None
    _measures: Measures | None = field(default=None, compare=False)
    _ending: str | None = field(default=None, compare=False)  # a crash, which may have come after the first fault

    @cached_property
    def welfare(self) -> Value:
        """Of the steps that were made."""
        return welfare_of(self.market, self.rules, self.schedule)

    def __bool__(self) -> bool:
        return self.verdict == "fair"

    def _why_unfinished(self) -> str | None:
        if self.limit:
            raise LimitReached(f"{self.limit}, so the run cannot be compared with its baseline")
        return self._ending

    def summary(self) -> str:
        if self.fault:
            return f"unfair: {self.fault} ({'; '.join([f'{self.algorithm}, {self.rules}', *self.market.notes])})"
        kept = kept_for(self.market, self.rules, len(self.schedule))
        scope = f"{self.algorithm} kept this {describe(self.market)} {kept}"
        return f"unknown: {self.limit}; {scope}" if self.limit else f"fair: {scope}"

    def _repr_html_(self) -> str:
        shown = schedule_html(self.market, self.rules, self.schedule)
        return self._as_html(shown, ((self.fault and self.fault.traceback) or "").splitlines())

    def details(self) -> list[str]:
        crash = self.fault.traceback if self.fault else None
        told = self._measures.lines() if self._measures else schedule_lines(self.market, self.rules, self.schedule)
        stopped = self._measures and (self.limit or (self._ending != str(self.fault) and self._ending))
        return [*told, *([f"The run did not finish: {stopped}."] if stopped else []), *(crash or "").splitlines()]

    def to_json(self) -> Document:
        return stamped(
            {
                "kind": "run",
                "verdict": self.verdict,
                "algorithm": self.algorithm,
                "market": as_given(self.market),
                "rules": self.rules.to_json(),
                "schedule": schedule_json(self.schedule),
                "welfare": welfare_json(self.welfare),
                **(self.fault.to_json() if self.fault else {}),
                **({"limit": self.limit} if self.limit else {}),
                **(self._measures.to_json() if self._measures else {}),
                **({"unfinished": self._ending} if self._measures and self._ending else {}),
                **items_json(self.market, self.rules.after, self.schedule),
                **how_shown(self.market),
                **notes_json(self.market.notes),
            }
        )


@takes_rules
def run(
    algorithm: str | Algorithm,
    market: Market,
    steps: int | None = None,
    *,
    mode: Mode | None = None,
    max_weight: bool = False,
    up_to: int = 1,
    seed: int | None = None,
    force: bool = False,
    expand: bool = False,
    find_all: bool = False,
    timeout: float | None = None,
    **further: Unpack[FurtherRules],
) -> Run:
    """Run an algorithm on one market and audit every step, as `ef1 run` does. The rules are those of `solve`.

    The algorithm is a function, a class, a callable object, or the name of a built-in one, which has its own default
    `mode`. A class gets a new instance, and a callable object is left as it was. A menu is played in turn. With a
    `seed`, the menu and the algorithm's picks are played at random.

    `expand` turns the rounds into single matches, and audits those over time with one more match removed. `find_all`
    adds the measures of every step and agent, as in `audit`.

    >>> from ef1.algorithms import run
    >>> from ef1.market import Market
    >>> run("two-agents", Market([[3, 1], [2, 2]], [[1, 0], [5, 4]]), 4).verdict
    'fair'
    """
    entry = find_algorithm(algorithm)
    mode = entry.mode_for(mode)
    if is_frame(market):
        market = read_market(cast(Readable, market), mode=mode, signed=further.get("signed", False))
    rules = rules_from(further, market, mode=mode, max_weight=max_weight, up_to=up_to)
    market, rules = posed(market, named_notion(rules))
    deadline = Deadline(timeout)
    count = checked_horizon(steps, "--steps")
    if count is not None or market.kind == "steps" or rules.no_repeats:
        rules, count = with_horizon(market, rules, count)
    if count is None:
        raise InputError("say how many steps to run, with --steps")
    if expand and rules.mode != "rounds":
        raise InputError("--expand applies to rounds")
    if expand and not holds(rules, PAPERS_RULES):
        raise InputError("--expand rests on the paper's remark about EFk, which says nothing of these rules")
    if not force:
        refuse_outside_assumptions(entry, market)
    in_advance = market.kind == "steps"
    if market.kind == "menu":
        menu, random = market.profiles, Random(checked_seed(seed))
        picks = [menu[t % len(menu)] if seed is None else random.choice(menu) for t in range(max(count, 1))]
        market = with_profiles(market, picks, "steps", market.notes)
    announce_dummies(market.size, rules)
    caller, picker = entry.caller(rules), picker_for(seed)
    with left_as_it_was(caller), in_force(deadline):
        result = audited_run(entry.name, caller, market, count, picker, deadline, in_advance=in_advance)
    if find_all:
        return _with_measures(_expanded(result) if expand and result else result, deadline)
    try:
        with in_force(deadline):
            return _expanded(result) if expand and result else result
    except LimitReached as limit:
        return replace(result, verdict="unknown", limit=f"{limit} before the single matches were audited")


def audited_run(
    name: str,
    caller: Caller,
    market: Market,
    count: int,
    picker: Picker,
    deadline: Deadline,
    *,
    in_advance: bool = False,
) -> Run:
    steps: list[Step] = []  # a step counts once it is audited
    rules, fault, crash, limit = caller.rules, None, None, None
    is_audited_at_the_end = goes_by_arrays(market, rules, find_all=False)
    try:
        whole = with_dummies(market, rules)
        history = opening(whole, rules, lambda t: whole.profiles[profile_index(whole, t)])
        player = Player(caller, picker, whole.profiles if in_advance else None, history)
        auditor = None if is_audited_at_the_end else Auditor(as_played(market, rules))
        with caller.watched(deadline):
            for t in range(len(rules.after), len(rules.after) + count):
                deadline.check()
                step = player.step(whole, whole.profiles[profile_index(whole, t)])
                fault = fault or (auditor and auditor.add(step))
                steps.append(step)
    except StepFailed as failure:
        crash = failure.fault
    except LimitReached as reached:
        limit = str(reached)
    if is_audited_at_the_end:
        try:
            fault = gone_through(market, rules, steps, find_all=False)[0]
        except LimitReached as reached:
            steps, crash, limit = [], None, str(reached)
    fault, schedule = fault or crash, with_names(names_with_dummies(market, rules), steps)
    verdict: Literal["fair", "unfair", "unknown"] = "unfair" if fault else "unknown" if limit else "fair"
    return Run(
        verdict,
        name,
        with_absences_noted(market, rules, steps),
        rules,
        schedule,
        fault,
        limit,
        _ending=str(crash) if crash else None,
    )


def _with_measures(result: Run, deadline: Deadline) -> Run:
    """Of the steps that were made. A limit leaves the verdict as it is, unless that is `fair`."""
    market, rules = result.market, result.rules
    try:
        with in_force(deadline):
            measures = gone_through(market, rules, indexed(market, rules, result.schedule), find_all=True)[1]
    except LimitReached as limit:
        verdict: Literal["unfair", "unknown"] = "unfair" if result.fault else "unknown"
        return replace(result, verdict=verdict, limit=result.limit or f"{limit} before the steps were measured")
    return replace(result, _measures=measures)


def _expanded(rounds: Run) -> Run:
    padded, rules = (
        with_dummies(rounds.market, rounds.rules),
        Rules("time", up_to=sole_requirement(rounds.rules).up_to + 1),
    )
    matches_each = padded.size[0] if padded.kind == "steps" else 1
    market = assemble(
        [profile for profile in padded.profiles for _ in range(matches_each)],
        padded.kind,
        padded.names,
        rounds.market.notes,
    )
    schedule = expand_rounds(rounds.schedule)
    fault = first_fault(as_played(market, rules), indexed(market, rules, schedule))
    return Run("unfair" if fault else "fair", rounds.algorithm, market, rules, schedule, fault)
