"""Find a counterexample in a class, or show that it has none."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Unpack

from ..market.classes.class_rules import for_class, is_trivial, may_swap_sides, require_no_names
from ..market.classes.counting import how_many_meet, required
from ..market.classes.market_class import MarketClass, checked_class, entries_of, meets, profile_count, slots_of
from ..market.classes.parts import QUICK_GAME
from ..market.classes.shrinking import bulk, shrink
from ..market.classes.symmetries import canonical, showing_symmetry
from ..market.fairness.rule_properties import PAPERS_RULES, holds
from ..market.formats.sources import FilePath
from ..market.model.arguments import announce_dummies, checked_horizon, with_horizon
from ..market.model.keywords import FurtherRules, rules_from, takes_rules
from ..market.model.market import Market, assemble, uniform_market
from ..market.model.rules import Mode, Rules, for_a_search, has_predicate, period
from ..market.support.deadline import Deadline, LimitReached, Progress, has_passed, in_force, quietly, remaining
from ..market.support.errors import InputError, counted, whole_number
from ..market.support.processes import all_cores
from ..market.support.resident_memory import MemoryLimit
from ..market.support.result import Document
from ..verify.engines.question import Question
from ..verify.solving.deciding import solved
from ..verify.solving.evidence import certificate
from .finding_one.turns import Resources, Turns
from .offline import Method, Probing, method_for
from .online import play_class
from .result import Finding, with_counterexample

_ONLINE_SECONDS = 10
_LENGTHS_PROBED = 4  # beyond the last that was settled


@takes_rules
def search(
    markets: MarketClass,
    *,
    mode: Mode = "rounds",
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
    rules = for_a_search(rules_from(further, mode=mode, max_weight=max_weight, up_to=up_to))
    require_no_names(markets, rules := for_class(checked_class(markets), rules))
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
    if (out is not None or scheduler) and not _can_hunt(markets, rules):
        raise InputError("--out and --scheduler are for the hunt, which takes neither a predicate nor --identical")
    announce_dummies(markets.size, rules)
    try:
        with in_force(deadline):
            if markets.assume:
                met = how_many_meet(markets, slots_of(markets, horizon))
                blank = replace(blank, _met=met if met.is_sample else required(markets, met))
            found = find(blank, deadline, Resources(workers, scheduler, out))
            if found.verdict == "none" and found._met:
                required(markets, found._met)
            return found
    except LimitReached as limit:
        return replace(blank, limit=str(limit))


def find(blank: Finding, deadline: Deadline, resources: Resources | None = None) -> Finding:
    """Fill in a finding that holds only the question."""
    markets, rules, horizon = blank.market_class, blank.rules, blank.horizon
    if is_trivial(markets, rules, horizon):
        return replace(blank, verdict="none", _evidence=partial(_trivial_evidence, markets, rules, horizon))
    if markets.dynamic == "online":
        return play_class(blank, deadline)
    if markets.dynamic and horizon is None:
        return _offline_at_any_horizon(blank, deadline)
    return _at_horizon(blank, deadline, resources)


def _can_hunt(markets: MarketClass, rules: Rules) -> bool:
    return not markets.identical and not has_predicate(rules)


def _trivial_evidence(markets: MarketClass, rules: Rules, horizon: int | None, _: Deadline) -> Document:
    return certificate("trivial", rules, class_=markets.to_json(), horizon=horizon)


def _at_horizon(blank: Finding, deadline: Deadline, resources: Resources | None = None) -> Finding:
    markets, every = blank.market_class, blank.markets is not None
    method = method_for(markets, blank.rules, blank.horizon, deadline, every)
    if every and (isinstance(method, Probing) or min(markets.size) > 7):
        raise InputError("this class is too large for --all; without it, the search looks for one counterexample")
    found: dict[object, Market] = {}
    hunts = not every and not markets.dynamic and _can_hunt(markets, blank.rules)
    turns = Turns(method, resources or Resources()) if hunts else None
    try:
        for market in turns.counterexamples() if turns else method.counterexamples():
            found.setdefault(canonical(market, may_swap_sides(blank.rules))[0] if every else None, market)
            if not every:
                break
    except LimitReached as limit:
        return replace(blank, markets=tuple(found.values()) if every else None, limit=str(limit))
    if not found:
        return replace(blank, verdict="none", _evidence=method.evidence(), _met=method.met or blank._met)
    listed = sorted(found.values(), key=lambda market: bulk(entries_of(market, markets), markets))
    # It was decided once within the limit. Deciding it again for the record has the grace that follows.
    engine = "explicit" if turns and turns.hunt else "auto"
    solution = solved(Question(listed[0], blank.rules, blank.horizon, Deadline()), engine)
    if not every and (smallest := _tidied(listed[0], method, turns)) != listed[0]:
        smaller = solved(Question(smallest, blank.rules, blank.horizon, Deadline()), engine)
        solution = solution if smaller.verdict == "unknown" else smaller
    return with_counterexample(replace(blank, markets=tuple(listed) if every else None), solution, deadline)


def _tidied(market: Market, method: Method, turns: Turns | None) -> Market:
    """Shrunk, and in the order that shows its symmetry. Under a limit, most of the time is left for the certificate."""
    share = quietly(method.deadline, max(remaining(method.deadline), 0) / 3)

    def fails(candidate: Market) -> bool:
        share.check()
        method.deadline.report("making the counterexample smaller")
        return (turns or method).fails(candidate)

    with suppress(LimitReached):
        for smaller in shrink(market, method.markets, fails):
            market = smaller
    with suppress(LimitReached):
        if market.kind == "static" and not has_predicate(method.rules):
            ordered = assemble([showing_symmetry(market).profile(market.profiles[0])], "static")
            market = ordered if meets(method.markets, ordered) else market
    return market


def _offline_at_any_horizon(blank: Finding, deadline: Deadline) -> Finding:
    markets, every = blank.market_class, period(blank.rules)
    first = next(horizon for horizon in count(every, every) if not is_trivial(markets, blank.rules, horizon))
    settled, open_from = (
        first - every,
        None,
    )  # there is none within so many steps; and from where lengths were only probed
    for horizon in count(first, every):
        method = method_for(markets, blank.rules, horizon, deadline, every=False)
        found = _at_horizon(replace(blank, horizon=horizon), deadline)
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
