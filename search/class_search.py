"""Find a counterexample in a class, or show that it has none."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Unpack

from ..market.classes.assumptions import Assumed
from ..market.classes.class_rules import for_class, is_trivial, require_no_names
from ..market.classes.counting import how_many_meet, required
from ..market.classes.market_class import (
    Dynamic,
    MarketClass,
    checked_class,
    profile_count,
    slots_of,
)
from ..market.classes.parts import QUICK_GAME
from ..market.fairness.rule_properties import PAPERS_RULES, holds
from ..market.formats.sources import FilePath
from ..market.model.arguments import announce_dummies, checked_horizon, with_horizon
from ..market.model.keywords import FurtherRules, rules_from, takes_rules
from ..market.model.market import uniform_market
from ..market.model.rules import USUAL_MODE, Mode, Rules, for_a_search, period
from ..market.support import limits
from ..market.support.deadline import Deadline, LimitReached, Progress, has_passed, in_force, quietly
from ..market.support.errors import InputError, counted, whole_number
from ..market.support.processes import all_cores
from ..market.support.resident_memory import MemoryLimit
from ..market.support.result import Document
from ..verify.solving.evidence import certificate
from .lengths import by_length, refuse_for_items
from .methods.hunt.turns import Resources
from .methods.method import Probing, method_for
from .methods.playing import play_class, play_items
from .one_horizon import at_horizon, can_hunt
from .result import Finding, without_counterexample

_ONLINE_SECONDS = 10  # for a game that is only a short cut, and that may never end
_LENGTHS_PROBED = 4  # beyond the last that was settled


@takes_rules
def search(
    markets: MarketClass,
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | None = None,
    find_all: bool = False,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> Finding:
    """Look for a market of the class that has no fair schedule of `horizon` steps, or none for ever.

    An offline class without a horizon is searched at growing horizons. `find_all` lists one
    counterexample of each kind, up to renaming. The hunt among symmetric markets runs on `workers` threads or
    the Dask cluster at `scheduler`, and resumes from the folder `out`. The rules are those of `solve`.

    >>> search(MarketClass("3x3", "any"), mode="time").verdict
    'none'
    """
    if checked_class(markets, for_a_search=True).reals != "any":
        further["signed"] = True
    rules = for_a_search(rules_from(further, markets, mode=mode, max_weight=max_weight, up_to=up_to))
    require_no_names(markets, rules := for_class(markets, rules))
    by_lengths = markets.one_sided and markets.dynamic == "offline"
    if markets.one_sided:
        refuse_for_items(markets, rules, horizon, find_all)
    if not by_lengths:
        rules, horizon = with_horizon(uniform_market(markets.size), rules, checked_horizon(horizon))
    blank = Finding("unknown", markets, rules, horizon, markets=() if find_all else None)
    if find_all and (markets.values is None or markets.dynamic == "online" or (markets.dynamic and horizon is None)):
        raise InputError("--all needs a finite list: finite --values, static or else offline with a --horizon")
    if markets.assume and markets.dynamic == "offline" and horizon is None:
        raise InputError(
            "--assume with --dynamic offline needs a --horizon, the length of the sequences that it is about"
        )
    if workers is not None:
        whole_number(workers, "--workers", 1, 1024)
    deadline = Deadline(timeout, progress, MemoryLimit(workers or all_cores()))
    if (out is not None or scheduler) and (find_all or markets.dynamic):
        raise InputError("--out and --scheduler are for the hunt, which is for static values and not for --all")
    if (out is not None or scheduler) and not can_hunt(markets, rules):
        raise InputError(
            "--out and --scheduler are for the hunt, which takes no predicate, "
            "no --identical, and no --values chores or mixed"
        )
    announce_dummies(markets.size, rules)
    try:
        with in_force(deadline):
            if markets.assume:
                met = how_many_meet(markets, slots_of(markets, horizon))
                blank = replace(blank, _met=met if met.is_sample else required(markets, met))
            found = (by_length if by_lengths else find)(blank, deadline, Resources(workers, scheduler, out))
            if found.verdict == "none" and found._met:
                required(markets, found._met)
            return found
    except LimitReached as limit:
        return replace(blank, limit=str(limit))


@takes_rules
def search_items(
    agents: int,
    items: int | None = None,
    *,
    values: str | Iterable[object] = "any",
    identical: bool = False,
    same_order: bool = False,
    distinct: int | None = None,
    period: int | None = None,
    dynamic: Dynamic = "offline",
    assume: Assumed = None,
    max_weight: bool = False,
    up_to: int = 1,
    workers: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> Finding:
    """Look for `items` that arrive one at a time and that the `agents` cannot share fairly; by default, the fewest.

    `values` are `any` goods, `chores`, `mixed`, or a list. With `same_order`, no two agents disagree on which of two
    items is better. Each agent has at most `distinct` different values, and the items repeat after each `period`.

    >>> found = search_items(2, require=["EFX"])
    >>> found.items, found.smallest
    (3, True)
    """
    size = whole_number(agents, "--agents", 2, limits.CLASS_AGENTS), 1
    markets = MarketClass(
        size,
        values,
        dynamic=dynamic or "offline",
        identical=identical,
        signed=further.get("signed", False),
        assume=assume,
        one_sided=True,
        same_order=same_order,
        distinct=distinct,
        period=period,
    )
    horizon = None if items is None else whole_number(items, "--items", 1, limits.STEPS)
    return search(
        markets,
        mode="time",
        max_weight=max_weight,
        up_to=up_to,
        horizon=horizon,
        workers=workers,
        timeout=timeout,
        progress=progress,
        **further,
    )


def find(blank: Finding, deadline: Deadline, resources: Resources | None = None) -> Finding:
    """Fill in a finding that holds only the question."""
    markets, rules, horizon = blank.market_class, blank.rules, blank.horizon
    if is_trivial(markets, rules, horizon):
        return without_counterexample(blank, partial(_trivial_evidence, markets, rules, horizon))
    if markets.dynamic == "online":
        return (play_items if markets.one_sided else play_class)(blank, deadline)
    if markets.dynamic and horizon is None:
        return _offline_at_any_horizon(blank, deadline)
    return at_horizon(blank, deadline, resources)


def _trivial_evidence(markets: MarketClass, rules: Rules, horizon: int | None, _: Deadline) -> Document:
    return certificate("trivial", rules, class_=markets.to_json(), horizon=horizon)


def _offline_at_any_horizon(blank: Finding, deadline: Deadline) -> Finding:
    markets, every = blank.market_class, period(blank.rules)
    first = next(horizon for horizon in count(every, every) if not is_trivial(markets, blank.rules, horizon))
    settled, open_from = (
        first - every,
        None,
    )  # there is none within so many steps; and from where lengths were only probed
    for horizon in count(first, every):
        method = method_for(markets, blank.rules, horizon, deadline, every=False)
        found = at_horizon(replace(blank, horizon=horizon), deadline)
        if found.verdict == "counterexample":
            return found
        if found.verdict == "none":
            settled, open_from = horizon, None
        elif not isinstance(method, Probing) or has_passed(deadline) or horizon >= settled + _LENGTHS_PROBED * every:
            probed = f"none found, by parts and samples, at {open_from} to {horizon - every}; " if open_from else ""
            known = f"none within {counted(settled, 'step')}; " if settled else ""
            return replace(blank, limit=f"{known}{probed}at {counted(horizon, 'step')}, {found.limit}")
        else:
            open_from = open_from or horizon
        # A scheduler who lasts for ever without knowing the future does so all the more when knowing it.
        quick = horizon == settled == first and markets.values and profile_count(markets) <= QUICK_GAME
        if quick and (online := _briefly_online(blank, deadline)).verdict == "none":
            return online
    raise AssertionError("unreachable")


def _briefly_online(blank: Finding, deadline: Deadline) -> Finding:
    """Under other rules a scheduler may last while some envy falls without bound, so that the game never ends."""
    return play_class(blank, deadline if holds(blank.rules, PAPERS_RULES) else quietly(deadline, _ONLINE_SECONDS))
