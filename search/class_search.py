"""Find a counterexample in a class, or show that it has none."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, Unpack

from ..market.classes.assumptions import Assumed, SuchThat
from ..market.classes.class_rules import for_class, is_trivial, require_a_best_factor, require_no_names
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
from ..market.model.market import Market, uniform_market
from ..market.model.requirements import Requirement
from ..market.model.rules import (
    USUAL_MODE,
    Mode,
    Rules,
    checked_horizon,
    ending_at,
    for_a_search,
    has_predicate,
    judged_sides,
    needs_a_horizon,
    refuse_lookahead_without_sums,
    with_lookahead,
)
from ..market.model.values import Value, exact
from ..market.statements.proved import FactorBounds, ProvedOfFactors
from ..market.support import limits
from ..market.support.deadline import Deadline, LimitReached, Progress, in_force
from ..market.support.errors import InputError, shown, whole_number
from ..market.support.resident_memory import MemoryLimit
from ..verify.runtime.processes import all_cores
from ..verify.solving.best_factor import listed_requirements, without_best
from .best_factor import ClassFactorSearch
from .least_lookahead import with_least_lookahead
from .lengths import by_length, with_fewest_picks
from .one_horizon import at_horizon, can_hunt
from .result import Finding
from .workers import Resources

_USUAL_DISTANCE = "1/100"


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
    within: Value | str | None = None,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    _starts: tuple[Market, ...] = (),
    **further: Unpack[FurtherRules],
) -> Finding:
    """Look for a two-sided market of the class that has no fair schedule of `horizon` steps, or none for ever.

    This is `ef1 search --size`, and the rules are those of `solve`. An offline class without a horizon is searched at
    growing horizons, and for every length at once. An online one may have a `lookahead`. `find_all` lists one
    counterexample of each kind, up to renaming.

    With `best-` in front of one requirement, it bounds the best factor that every member allows. It stops once the
    bounds are `within` this distance of each other, which is 1/100 by default.

    A long search runs on `workers` threads or on the Dask cluster at `scheduler`, and resumes from the folder `out`.

    >>> from ef1.market import MarketClass
    >>> from ef1.search import search
    >>> found = search(MarketClass("2x2", "0,1"), max_weight=True)
    >>> found.verdict, found.longest
    ('counterexample', 1)
    """
    if checked_class(markets, for_a_search=True).reals != "any":
        further["signed"] = True
    further, texts, place = without_best(further)
    rules = for_a_search(rules_from(further, markets, mode=mode, max_weight=max_weight, up_to=up_to))
    require_no_names(markets, rules := for_class(markets, rules))
    rules = with_lookahead(rules, lookahead, has_an_adversary=markets.dynamic == "online", may_be_least=True)
    refuse_lookahead_without_sums(rules, lookahead)
    if markets.one_sided:
        _refuse_for_items(markets, rules, horizon, find_all)
    if not (markets.one_sided and markets.dynamic == "offline"):  # there `at end` differs from length to length
        rules, horizon = with_horizon(uniform_market(markets.size), rules, checked_horizon(horizon))
    blank = Finding("unknown", markets, rules, horizon, markets=() if find_all else None, _starts=_starts)
    if texts is not None:
        blank, asked = _for_the_best_factor(blank, texts, place, lookahead)
    elif within is not None:
        raise InputError(
            "--within says how close the bounds on a best factor must come, so it needs best- in --require"
        )
    distance = _checked_distance(within)
    if find_all and (markets.values is None or markets.dynamic == "online" or (markets.dynamic and horizon is None)):
        raise InputError("--all needs a finite list: finite --values, static or else offline with a --horizon")
    if markets.assume and markets.dynamic == "offline" and horizon is None:
        raise InputError(
            "--assume with --dynamic offline needs a --horizon, the length of the sequences that it is about"
        )
    if workers is not None:
        whole_number(workers, "--workers", 1, 1024)
    deadline = Deadline(timeout, progress, MemoryLimit(workers or all_cores()))
    if out is not None or scheduler:
        _require_work_to_share(markets, rules, horizon, find_all)
    announce_dummies(markets.size, rules)
    try:
        with in_force(deadline):
            if markets.assume:
                met = how_many_meet(markets, slots_of(markets, horizon))
                blank = replace(blank, _met=met if met.is_sample else required(markets, met))
            finding = partial(find, resources=(resources := Resources(workers, scheduler, out)))
            if texts is not None:
                found = ClassFactorSearch(blank, asked, distance, deadline, resources).result()
            elif lookahead == "least":
                found = with_least_lookahead(blank, deadline, finding)
            else:
                found = finding(blank, deadline)
            if (found.verdict == "none" or found.factor_always) and found._met:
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
    within: Value | str | None = None,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    _starts: tuple[Market, ...] = (),
    **further: Unpack[FurtherRules],
) -> Finding:
    """Look for `items` that arrive one at a time and that the `agents` cannot share fairly; by default, the fewest.

    This is `ef1 search --agents`. `values` are `"any"` goods, `"chores"`, `"mixed"`, or a list. With `same_order`, no
    two agents disagree on which of two items is better. Each agent has at most `distinct` different values, and the
    items repeat after each `period`. `such_that` keeps only the tables that meet a condition, which is a function or an
    expression in `v`. The other keywords are those of `search`.

    >>> from ef1.search import search_items
    >>> found = search_items(2, require=["EFX"])
    >>> found.items, found.smallest
    (3, True)
    >>> search_items(2, values=[1, 2], dynamic="online", lookahead="least").least_lookahead
    1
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
        within=within,
        _starts=_starts,
        out=out,
        workers=workers,
        scheduler=scheduler,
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


def _for_the_best_factor(
    blank: Finding, texts: Sequence[str], place: int, lookahead: int | str
) -> tuple[Finding, Requirement]:
    """The question at its one length, and the requirement whose factor is wanted."""
    markets = blank.market_class
    if not blank.horizon:
        flag = "--items T, or a range such as --items 3..7" if markets.one_sided else "a --horizon"
        raise InputError(f"the best factor of a class depends on the number of steps, so it needs {flag}")
    if lookahead == "least" or blank.markets is not None:
        raise InputError("the best factor of a class does not go with --lookahead least or with --all")
    rules = ending_at(blank.rules, blank.horizon)
    listed = listed_requirements(rules, texts, blank.horizon)
    if listed.count(asked := listed[place]) > 1:
        raise InputError(f"{asked} is asked twice, once for its best factor; leave out the other")
    require_a_best_factor(markets, rules, asked)
    factors = ProvedOfFactors(rules=rules, markets=markets, horizon=blank.horizon, bounds=FactorBounds(asked))
    return replace(blank, rules=rules, _factors=factors), asked


def _checked_distance(within: Value | str | None) -> Value:
    with suppress(InputError):
        if not isinstance(within, bool) and 0 <= (distance := exact(_USUAL_DISTANCE if within is None else within)) < 1:
            return distance
    raise InputError(f"--within must be a number of at least 0 and below 1, as in 1/1000, not {shown(within)}")


def _require_work_to_share(markets: MarketClass, rules: Rules, horizon: int | None, find_all: bool) -> None:
    may_be_split = (markets.one_sided or markets.values is None) and (horizon is not None or markets.dynamic)
    if find_all or markets.dynamic == "online" or has_predicate(rules):
        raise InputError("--out and --scheduler do not go with --all, --dynamic online or a predicate")
    if not may_be_split and (markets.dynamic or not can_hunt(markets, rules)):
        raise InputError(
            "--out and --scheduler have no work to share here. They are for a proof about arriving items, or about "
            "real values at some --horizon; and for the hunt, which needs static values of at least 0 that are not "
            "--identical"
        )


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
