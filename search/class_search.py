"""Find a counterexample in a class, or show that it has none."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Literal, Unpack

from ..market.classes.assumptions import Assumed, SuchThat
from ..market.classes.class_rules import for_class, is_trivial, require_no_names
from ..market.classes.counting import how_many_meet, required
from ..market.classes.market_class import (
    Dynamic,
    MarketClass,
    checked_class,
    rests_on_code,
    slots_of,
)
from ..market.formats.sources import FilePath
from ..market.model.arguments import announce_dummies, with_horizon
from ..market.model.keywords import FurtherRules, rules_from, takes_rules
from ..market.model.market import uniform_market
from ..market.model.rules import (
    USUAL_MODE,
    Mode,
    Rules,
    checked_horizon,
    for_a_search,
    has_predicate,
    judged_sides,
    needs_a_horizon,
    refuse_lookahead_without_sums,
    with_lookahead,
)
from ..market.support import limits
from ..market.support.deadline import Deadline, LimitReached, Progress, in_force
from ..market.support.errors import InputError, whole_number
from ..market.support.resident_memory import MemoryLimit
from ..verify.runtime.processes import all_cores
from .least_lookahead import with_least_lookahead
from .lengths import by_length, with_fewest_picks
from .methods.hunt.turns import Resources
from .one_horizon import at_horizon, can_hunt
from .result import Finding


@takes_rules
def search(
    markets: MarketClass,
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | None = None,
    find_all: bool = False,
    lookahead: int | Literal["least"] = 0,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> Finding:
    """Look for a market of the class that has no fair schedule of `horizon` steps, or none for ever.

    An offline class without a horizon is searched at growing horizons, and for every length at once.
    An online one may have a `lookahead`, as in `solve`. `find_all` lists one
    counterexample of each kind, up to renaming. The hunt among symmetric markets runs on `workers` threads or
    the Dask cluster at `scheduler`, and resumes from the folder `out`. The rules are those of `solve`.

    >>> search(MarketClass("3x3", "any"), mode="time").verdict
    'none'
    """
    if checked_class(markets, for_a_search=True).reals != "any":
        further["signed"] = True
    rules = for_a_search(rules_from(further, markets, mode=mode, max_weight=max_weight, up_to=up_to))
    require_no_names(markets, rules := for_class(markets, rules))
    rules = with_lookahead(rules, lookahead, has_an_adversary=markets.dynamic == "online", may_be_least=True)
    refuse_lookahead_without_sums(rules, lookahead)
    if markets.one_sided:
        _refuse_for_items(markets, rules, horizon, find_all)
    if not (markets.one_sided and markets.dynamic == "offline"):  # there `at end` differs from length to length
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
            finding = partial(find, resources=Resources(workers, scheduler, out))
            found = with_least_lookahead(blank, deadline, finding) if lookahead == "least" else finding(blank, deadline)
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
    such_that: SuchThat = None,
    lookahead: int | Literal["least"] = 0,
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
    `such_that` keeps only the tables that meet a condition: a function of `define`, or an expression in `v`.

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
        such_that=such_that,
        define=further.get("define"),
    )
    horizon = None if items is None else whole_number(items, "--items", 1, limits.STEPS)
    return search(
        markets,
        mode="time",
        max_weight=max_weight,
        up_to=up_to,
        horizon=horizon,
        lookahead=lookahead,
        workers=workers,
        timeout=timeout,
        progress=progress,
        **further,
    )


def find(blank: Finding, deadline: Deadline, resources: Resources | None = None) -> Finding:
    """Fill in a finding that holds only the question."""
    markets = blank.market_class
    if markets.one_sided and markets.dynamic == "online":
        return with_fewest_picks(blank, deadline)
    if markets.dynamic == "offline" and (
        markets.one_sided or (blank.horizon is None and not is_trivial(markets, blank.rules, None))
    ):
        return by_length(blank, deadline, resources or Resources())
    return at_horizon(blank, deadline, resources)


def _refuse_for_items(markets: MarketClass, rules: Rules, items: int | None, find_all: bool) -> None:
    if find_all:
        raise InputError("--all does not go with --agents; the search gives one counterexample")
    if checked_horizon(items, "--items") == 0:
        raise InputError("--items must be at least 1")
    if (markets.assume or has_predicate(rules)) and (markets.values is None or items is None):
        raise InputError(
            "an assumption or a predicate is asked about each market in turn, so with --agents it needs --items and "
            "a list of --values; --identical, --same-order, --distinct and --period narrow a class of real values. "
            "So does --such-that, and a notion that is given by --define also takes real values"
        )
    if markets.assume and not rests_on_code(markets):
        raise InputError(f"--assume {markets.assume[0].name} is about two sides, and here only the agents have values")
    if judged_sides(rules) == (1,):
        raise InputError("--side right, or 'for right', asks nothing here, since only the agents have values")
    if markets.dynamic == "online" and items is None and needs_a_horizon(rules):
        raise InputError(
            "against an adversary, MMS, PO, a definition of --define and anything asked 'at' some step "
            "need a number of --items"
        )
    if items is not None:
        with_horizon(uniform_market(markets.size), rules, items)
