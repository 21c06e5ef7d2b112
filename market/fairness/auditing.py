"""Hold a schedule against the definition."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, Unpack, cast

from ..model.arguments import announce_dummies, notes_json, posed
from ..model.keywords import FurtherRules, rules_from, takes_rules
from ..model.market import Market, join_steps, profile_index
from ..model.played import PlayedMarket, as_played
from ..model.profile import Profile, Step, seen_from
from ..model.rules import Mode, Rules, has_predicate, kept, last_checkpoint
from ..model.schedule import named, steps_in
from ..model.steps import indexed
from ..model.values import Value
from ..model.welfare import welfare_json, welfare_of
from ..support.errors import counted, whole_number
from ..support.result import Document, Json, Result
from .faults import Auditor, Fault, in_values, what_is_compared
from .ledgers import ledger_for, passes_to_audit
from .rule_properties import EFK_FORM, Property, holds

_EXTREMES_ENCLOSE_ALL = EFK_FORM | Property.NO_FORBIDDEN_PAIRS  # of the choices of who meets which dummy
_WHICH_DUMMY = (
    "those who sit out got the dummies in order, and another choice {} the verdict: name the dummies to settle it"
)


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """`fair`, or `unfair` with the first fault. It is true only if nothing is unfair.

    Given a prefix and a loop, the verdict is on one pass, and `forever` on the loop repeated without end.
    """

    verdict: Literal["fair", "unfair"]
    rules: Rules
    steps: int
    fault: Fault | None
    forever: bool | None = None
    about_the_loop: str | None = None
    notes: tuple[str, ...] = ()
    welfare: Value | None = None  # unless there is a loop

    def __bool__(self) -> bool:
        return self.verdict == "fair" and self.forever is not False

    @property
    def _unjudged(self) -> int:
        """The steps of a fair schedule that lie past its last checkpoint."""
        return self.steps - last_checkpoint(self.rules, self.steps) if self.forever is None and not self.fault else 0

    def summary(self) -> str:
        notes = "".join(f" ({note})" for note in self.notes)
        if self.fault:
            return f"unfair: {self.fault} ({self.rules}){notes}"
        not_for_ever = ", and not for ever" if self.forever is False else ""
        unjudged = f", with {self._unjudged:,} past the last checkpoint" if self._unjudged else ""
        extent = f"for the {counted(self.steps, 'step')} given{unjudged}{not_for_ever}"
        return f"fair: {kept(self.rules, extent)}{notes}"

    def details(self) -> list[str]:
        return [self.about_the_loop] if self.about_the_loop else []

    def to_json(self) -> Document:
        document: Document = {"verdict": self.verdict, "rules": self.rules.to_json(), "steps": self.steps}
        document |= self.fault.to_json() if self.fault else {}
        document |= {"forever": self.forever, "about_the_loop": self.about_the_loop} if self.about_the_loop else {}
        document |= {} if self.welfare is None else {"welfare": welfare_json(self.welfare)}
        document |= {"unjudged_steps": self._unjudged} if self._unjudged else {}
        return document | notes_json(self.notes)


@takes_rules
def audit(
    market: Market,
    schedule: object,
    *,
    mode: Mode = "rounds",
    max_weight: bool = False,
    up_to: int = 1,
    loop_from: int | None = None,
    **further: Unpack[FurtherRules],
) -> Audit:
    """Find the first unfair step of a schedule. With `loop_from`, the steps from that index on repeat for ever.

    A result's `to_json()` or a certificate can stand for the schedule, or the prefix and loop, that it holds.
    The rules are those of `solve`.

    >>> audit(Market([[1], [1]], symmetric=True), [[("1", "2")]] * 2, mode="time").fault.envier
    '3'
    """
    market, rules = posed(market, rules_from(further, mode=mode, max_weight=max_weight, up_to=up_to))
    given = steps_in(cast(Json, schedule))
    assumed = join_steps(market, given, len(rules.after))
    steps = indexed(market, rules, given)
    loop_from = getattr(given, "loop_from", None) if loop_from is None else loop_from
    if loop_from is not None:
        loop_from = whole_number(loop_from, "loop_from", 0, len(steps) - 1)
    profile_index(market, max(len(rules.after) + len(steps) - 1, 0))
    announce_dummies(market.size, rules)
    played = as_played(market, rules)
    welfare = welfare_of(market, rules, named(played, steps)) if loop_from is None else None
    result = replace(
        _audited(played, steps, loop_from), notes=(*market.notes, *filter(None, [assumed])), welfare=welfare
    )
    unnamed = [len(step) + 1 < played.size[0] and mode == "rounds" for step in cast(list[list[object]], given)]
    if any(unnamed) and (doubt := _which_dummy(played, steps, unnamed, loop_from, result)):
        return replace(result, notes=(*result.notes, _WHICH_DUMMY.format(doubt)))
    return result


def _audited(played: PlayedMarket, steps: list[Step], loop_from: int | None) -> Audit:
    auditor, cut = Auditor(played), len(steps) if loop_from is None else loop_from
    fault = auditor.add_all(steps[:cut])
    before = auditor.ledger.copy()
    fault = fault or auditor.add_all(steps[cut:])
    result = Audit("unfair" if fault else "fair", played.rules, len(steps), fault)
    if loop_from is None:
        return result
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
