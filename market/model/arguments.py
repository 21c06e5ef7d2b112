"""Checks, notices and notes for the arguments that the public functions share."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import cast

from ..support.errors import InputError, counted, notice, shown
from ..support.result import Document
from .allowed import forbidden_pairs
from .joining import joined, with_dates_settled
from .market import Market, checked_market, profile_index, signed_or_not, with_notes
from .names import called
from .played import as_played, history_steps, rota_length
from .profile import Step
from .requirements import Requirement
from .rules import (
    Rules,
    depends_on_signs,
    ending_at,
    for_values,
    has_predicate,
    period,
    require_checkpoint,
    with_requirements,
    with_steps,
)
from .schedule import Schedule, named
from .steps import with_dummies

_DUMMIES_IN_ORDER = "those who sat out in the history got the dummies in order"
_BOOKINGS_NAMED = 20  # agents, so that a verdict stays readable


def posed(market: object, rules: Rules) -> tuple[Market, Rules]:
    """The market with its negative values as the rules take them, and the rules with their history in full."""
    checked = with_dates_settled(signed_or_not(checked_market(market), rules.signed), rules.after)
    if checked.context.steps and checked.context.steps.question:
        raise InputError(checked.context.steps.question)
    forbidden_pairs(checked, rules)
    if depends_on_signs(rules):
        rules = for_values(rules, min(checked.values), max(checked.values))
    if rules.mode != "any" and any(any(profile.absent) for profile in checked.profiles):
        raise InputError(
            "this market has agents who are absent on some steps, which only an audit, a run or a test under "
            "--mode any allows. To plan for everyone, read it without that mode, and with --missing 0"
        )
    if hasattr(rules.after, "log"):
        history = joined(checked, rules.after, with_steps(rules, after=()), "the history")
        checked, rules = with_notes(checked, *history.doubts), with_steps(rules, after=cast(Schedule, history.steps))
    if not (steps := history_steps(checked, rules)):
        return checked, rules
    if any(len(given) + 1 < len(step) for given, step in zip(rules.after, steps)):
        checked = with_notes(checked, _DUMMIES_IN_ORDER)
    return checked, with_steps(rules, after=named(with_dummies(checked, rules), steps))


def with_absences_noted(market: Market, rules: Rules, steps: Sequence[Step]) -> Market:
    """With a note on whom the new steps match while its sheet has no row for them. Meeting a dummy is no match."""
    booked, (n, m) = defaultdict[tuple[int, int], list[int]](list), market.size
    for t, (profile, step) in enumerate(zip(market.profiles[len(rules.after) :], steps), len(rules.after)):
        for side, absent in enumerate(profile.without_rows):
            for agent in (
                sorted(absent.intersection((i, k)[side] for i, k in step if i < n and k < m)) if absent else ()
            ):
                booked[side, agent].append(t)
    if not booked:
        return market

    def booking(side: int, agent: int) -> str:
        first, *later = booked[side, agent]
        when = market.context.steps.named(first) if market.context.steps else f"step {first + 1}"
        return f"{called(market.names[side][agent])} on {when}" + (f" and on {len(later):,} more" if later else "")

    named_ones = [booking(*each) for each in islice(booked, _BOOKINGS_NAMED)]
    others = [f"and {counted(len(booked) - len(named_ones), 'other agent')}"] if len(booked) > len(named_ones) else []
    return with_notes(
        market,
        f"booked while absent, on steps for which the sheet has no row of theirs: {', '.join(named_ones + others)}",
    )


def with_horizon(market: Market, rules: Rules, given: int | None) -> tuple[Rules, int | None]:
    """By default all time, or until the values or the pairs run out. The rules then know when `at end` is."""
    horizon = given
    if given is None and rules.no_repeats:
        steps = rota_length(as_played(market, with_requirements(rules, Requirement())))
        horizon = max(steps // period(rules), 1) * period(rules)
    if market.kind == "steps":
        known = len(market.profiles) - len(rules.after)
        horizon = min(horizon or known, known) if given is None else given
        profile_index(market, max(len(rules.after) + horizon - 1, 0))
    if horizon is None and has_predicate(rules):
        raise InputError("a predicate needs a horizon: nothing is known of how it behaves in the long run")
    rules = ending_at(rules, horizon)
    if horizon is not None:
        require_checkpoint(rules, horizon)
    return rules, horizon


def checked_seed(seed: object) -> int | float | str | bytes | None:
    """Whatever `Random` takes, and numpy's integers, which it does not."""
    if hasattr(seed, "__index__"):
        return int(seed.__index__())
    if not isinstance(seed, float | str | bytes | None):
        raise InputError(f"--seed must be a whole number, not {shown(seed)}")
    return seed


def announce_dummies(size: tuple[int, int], rules: Rules) -> None:
    n, m = size
    if rules.mode == "rounds" and n != m:
        side = "left" if n < m else "right"
        dummies = "1 zero-valued dummy" if abs(n - m) == 1 else f"{abs(n - m)} zero-valued dummies"
        notice("rounds need equal sides: the %s side is padded with %s", side, dummies)


def notes_json(notes: Sequence[str]) -> Document:
    """For a result: how the market's numbers were changed in reading, if they were."""
    return {"notes": list(notes)} if notes else {}
