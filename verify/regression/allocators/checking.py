"""Test an allocator on every size of a range, or on the tables of a saved failure."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import chain, product
from numbers import Real
from typing import Unpack

from ....market.classes.assumptions import Assumed, SuchThat
from ....market.classes.market_class import REALS, Dynamic, MarketClass, value_range
from ....market.formats.json_files import versioned
from ....market.formats.sources import FilePath
from ....market.model.arguments import checked_seed
from ....market.model.keywords import FurtherRules, rules_from, takes_rules
from ....market.model.rules import Rules, for_values, with_lookahead, with_requirements
from ....market.model.values import exact
from ....market.support.deadline import Deadline, LimitReached, Progress
from ....market.support.errors import Counts, InputError, counted, range_of, shown, whole_number
from ...runtime.processes import all_cores
from .calling import HANG, Kind
from .confirming import Confirmation, Confirmer, uses
from .faults import FailingTable, failing_table, for_items, read_table, require_all_asked
from .hosts import Interpreters
from .outcome import AllocatorCheck, SizeCheck, TestVerdict, assumptions_in_words, class_in_words, covered_in_words
from .planning import Allowance, Coverage, Planner
from .tables import Size, TableClass, simplicity, size_of
from .working import Attempt, Brief

Allocate = str | Callable[..., object]
_MOST_AGENTS, _MOST_ITEMS, _MOST_SIZES = 100, 1000, 1000


@takes_rules
def check_allocator(
    allocator: Allocate,
    agents: Counts,
    items: Counts,
    *,
    values: str | Iterable[object] = "any",
    identical: bool = False,
    same_order: bool = False,
    distinct: int | None = None,
    period: int | None = None,
    dynamic: Dynamic | None = None,
    lookahead: int = 0,
    assume: Assumed = None,
    such_that: SuchThat = None,
    max_weight: bool = False,
    up_to: int = 1,
    keep_going: bool = False,
    budget: int | None = None,
    samples: int | None = None,
    seed: int = 0,
    step_timeout: float = 5,
    workers: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> AllocatorCheck:
    """Test `allocate(v)`, which returns bundles, or with `dynamic="online"` `give(v, X)`, which returns an agent.

    This is `ef1 test --agents`. `agents` and `items` are numbers, or ranges such as `"2..3"`. The class is that of
    `search_items`. By default `allocate` must be EF1 at the end, and `give` after every item.

    A function in `assume` gets a `Market` m, in which `m.profiles[g].left[i][0]` is i's value for item g. Online, it is
    asked about each item by itself. `such_that` is simpler, and covers real values too.

    An allocator that is named as `"file.py:name"` runs in other processes, which use all cores and survive any hang or
    crash.

    >>> from ef1.verify import check_allocator
    >>> def all_to_the_first(v):
    ...     return [0] * len(v[0])
    >>> check_allocator(all_to_the_first, 2, "1..4", values="0,1").failures[0].instance
    ((0, 0), (1, 1))
    """
    if dynamic not in (None, "offline", "online"):
        raise InputError(f"--dynamic must be offline or online, not {shown(dynamic)}")
    is_listed = values is not None and not (isinstance(values, str) and values.strip().lower() in REALS)
    structure = MarketClass(
        (2, 1),
        values,
        dynamic="offline",
        identical=identical,
        signed=is_listed,
        one_sided=True,
        same_order=same_order,
        distinct=distinct,
        period=period,
        such_that=such_that,
        define=further.get("define"),
    )
    assumptions = MarketClass((2, 1), dynamic=dynamic or "offline", assume=assume, one_sided=True)
    for each in (each for each in assumptions.assume if each.is_built_in):
        raise InputError(f"--assume {each.name} is about two sides, and here only the agents have values")
    further["signed"] = value_range(structure)[0] < 0
    rules = for_items(rules_from(further, structure, mode="time", max_weight=max_weight, up_to=up_to))
    if not further.get("require") and dynamic != "online" and rules.requirements[0].every == 1:
        rules = with_requirements(rules, replace(rules.requirements[0], at_end=True))
    rules = with_lookahead(for_values(rules, *value_range(structure)), lookahead, has_an_adversary=dynamic == "online")
    among = TableClass(_sizes(agents, items, rules), structure, assumptions)
    brief = _brief(allocator, dynamic == "online", rules, among, bool(keep_going), step_timeout)
    allowance = Allowance(
        None if budget is None else whole_number(budget, "--budget", 0, 10**15),
        None if samples is None else whole_number(samples, "--samples", 1, 10**9),
        checked_seed(seed),
        all_cores() if workers is None else whole_number(workers, "--workers", 1, 1024),
    )
    deadline = Deadline(timeout, progress)
    with Interpreters(allocator, brief, deadline) as interpreters:
        return _concluded(Planner(interpreters, brief, allowance, deadline))


def _brief(
    allocator: Allocate, is_online: bool, rules: Rules, among: TableClass, keep_going: bool, step_timeout: float
) -> Brief:
    if not callable(allocator) and not (isinstance(allocator, str) and all(allocator.rpartition(":"))):
        raise InputError(f"an allocator is named as file.py:function or module:function, not {shown(allocator)}")
    if not (isinstance(step_timeout, Real) and step_timeout > 0):
        raise InputError(f"--step-timeout must be a positive number of seconds, not {shown(step_timeout)}")
    name = allocator if isinstance(allocator, str) else getattr(allocator, "__name__", "the allocator")
    return Brief(name, is_online, rules, among, keep_going, float(step_timeout))


def _sizes(agents: Counts, items: Counts, rules: Rules) -> tuple[Size, ...]:
    lengths = range_of(items, "--items", 1, _MOST_ITEMS)
    require_all_asked(rules, max(lengths))
    sizes = [Size(*each) for each in product(range_of(agents, "--agents", 1, _MOST_AGENTS), lengths)]
    if len(sizes) > _MOST_SIZES:
        raise InputError(f"--agents and --items make {len(sizes):,} sizes; the limit is {_MOST_SIZES:,}")
    return tuple(sorted(sizes, key=lambda size: size.rank))


def _concluded(planner: Planner) -> AllocatorCheck:
    brief, confirmed, limit = planner.brief, dict[Kind, Confirmation](), None
    try:
        planner.run()
        for kind in sorted(planner.found, key=lambda kind: simplicity(planner.found[kind][-1].table)):
            for attempt in _to_confirm(planner.found[kind]):
                if found := planner.confirmer.confirmed(attempt, kind):
                    confirmed[kind] = found
                    break
            if confirmed and not brief.keep_going:
                break
    except LimitReached as reached:
        limit = str(reached)
    steering = planner.steering or next((each.steering for each in confirmed.values() if each.steering), None)
    is_doubted = bool(steering or (planner.found and not confirmed))
    sizes = tuple(
        _size_check(planner, planner.coverage[size], confirmed, is_doubted) for size in sorted(planner.coverage)
    )
    blank, among = _blank(brief, sizes), class_in_words(brief.tables)
    if confirmed:
        failures = [_reported(found, kind, brief) for kind, found in confirmed.items()]
        failures.sort(key=lambda failure: simplicity(failure.instance))
        scope = f"the smallest {'failure of each kind' if brief.keep_going else 'failure'} that was found among {among}"
        return replace(
            blank, verdict="fail", scope=scope + (f", before {limit}" if limit else ""), failures=tuple(failures)
        )
    if planner.found:
        seen = tuple(_reported(Confirmation(attempts[0]), kind, brief) for kind, attempts in planner.found.items())
        why = limit or "it did not happen again in a new interpreter; the function may remember earlier calls"
        return replace(blank, scope=f"{brief.name} failed once, but {why}", failures=seen)
    if all(each.is_empty for each in planner.coverage.values()):
        raise InputError(f"there is no table to test with {among}")
    return _without_a_failure(blank, planner, limit)


def _to_confirm(attempts: list[Attempt]) -> list[Attempt]:
    """The simplest. If that was an accident, then the first."""
    return [attempts[-1], attempts[0]] if attempts[1:] else attempts


def _blank(brief: Brief, sizes: tuple[SizeCheck, ...] = ()) -> AllocatorCheck:
    return AllocatorCheck(
        "unknown",
        brief.name,
        brief.rules,
        "",
        sizes=sizes,
        _noun=brief.tables.noun,
        _is_online=brief.is_online,
        _step_timeout=brief.step_timeout,
    )


def _reported(found: Confirmation, kind: Kind, brief: Brief) -> FailingTable:
    failure = failing_table(found.failure, kind, brief.rules, brief.tables.noun, brief.is_online)
    remarks = [f"{found.steering[0].upper()}{found.steering[1:]}: {found.remark}."] if found.steering else []
    return replace(failure, remarks=(*failure.remarks, *remarks))


def _size_check(
    planner: Planner, each: Coverage, confirmed: Mapping[Kind, Confirmation], is_doubted: bool
) -> SizeCheck:
    """A hang counts only at the size where it was confirmed, since the other calls were not waited for as long."""
    verdict: TestVerdict = "unknown"
    scope = covered_in_words(each, planner.among, is_doubted)
    examples = {size_of(found.failure.table) for found in confirmed.values()}
    if each.size in examples or each.kinds.intersection(confirmed) - {HANG}:
        verdict, scope = "fail", "a failure was found"
    elif each.kinds:
        scope = "a failure was seen, and was not confirmed at this size"
    elif each.in_full or (each.has_its_samples and (each.sampled or each.listed)):
        verdict = "pass"
    return SizeCheck(*each.size, verdict, verdict == "pass" and bool(each.in_full) and not is_doubted, scope)


def _without_a_failure(blank: AllocatorCheck, planner: Planner, limit: str | None) -> AllocatorCheck:
    sizes, among = blank.sizes, class_in_words(planner.among)
    if limit or any(each.verdict == "unknown" for each in sizes):
        is_unmet = any(
            each.has_its_samples and not each.tables and not each.in_full for each in planner.coverage.values()
        )
        why = limit or ("at some size no random table was in the class" if is_unmet else planner.deadline.reason)
        return replace(blank, scope=f"{why}, with no failure of {blank.algorithm} so far among {among}")
    in_full, scopes = sum(each.exhaustive for each in sizes), {each.scope for each in sizes}
    if len(scopes) == 1:
        covered = scopes.pop() + (", at each size" if sizes[1:] else "")
    else:
        covered = "every size in full" if in_full == len(sizes) else f"{in_full} of the {len(sizes)} sizes in full"
    opening = "exhaustive" if in_full == len(sizes) else "sampled"
    clauses = [f"{opening}: {among}, {covered}"]
    if empty := [size.in_words(planner.among.noun) for size, each in planner.coverage.items() if each.is_empty]:
        clauses.append(f"the class has no table with {', or with '.join(empty)}")
    clauses += [f"nothing is proved, since {planner.steering}"] if planner.steering else []
    clauses += (
        ["it raises an error on a Fraction, so it got floats for the values that are not whole"]
        if planner.took_floats
        else []
    )
    clauses += assumptions_in_words(planner) if in_full else []
    return replace(blank, verdict="pass", scope="; ".join(clauses), exhaustive=in_full == len(sizes))


def replay_allocator(
    allocator: Allocate, failure: Mapping[str, object] | FilePath, *, step_timeout: float | None = None
) -> AllocatorCheck:
    """Run an allocator on the tables of a saved failure, which is its JSON or a path. It passes once it is mended.

    A saved hang has its own step time-out, which holds unless one is given.

    >>> from ef1.verify import check_allocator, replay_allocator
    >>> failure = check_allocator(lambda v: [0, 0], 2, 2, values="0,1").to_json()
    >>> replay_allocator(lambda v: [0, 1], failure).verdict
    'pass'
    """
    document = versioned(failure)
    saved, dynamic = document.get("failures"), document.get("dynamic")
    if (
        document.get("kind") != "allocator"
        or not isinstance(saved, list)
        or not saved
        or dynamic not in ("offline", "online")
    ):
        raise InputError(
            'this is no saved failure of an allocator: it needs "kind", "dynamic" and a list of "failures"'
        )
    tables = list(dict.fromkeys(read_table(each.get("instance") if isinstance(each, dict) else each) for each in saved))
    rules, values = for_items(Rules.from_json(document.get("rules"))), set(chain(*chain(*tables)))
    if rules.mode != "time" or not all(size_of(table).items for table in tables):
        raise InputError("this is no saved failure of an allocator: its rules do not fit its tables")
    step_timeout = float(exact(document.get("step_timeout", 5))) if step_timeout is None else step_timeout
    items = MarketClass((2, 1), values, dynamic="offline", signed=rules.signed, one_sided=True)
    among = TableClass(tuple(dict.fromkeys(map(size_of, tables))), items, items)
    brief = _brief(
        allocator, dynamic == "online", for_values(rules, min(values), max(values)), among, True, step_timeout
    )
    with Interpreters(allocator, brief, Deadline()) as interpreters:
        confirmer = Confirmer(interpreters)
        if "step_timeout" in document:  # a hang was saved, and a first call would be waited for much longer
            confirmer.harmless = tuple((max(values),) * len(row) for row in tables[0])
        found = [pair for table in tables for pair in confirmer.failures_on(table).items()]
    failures = tuple(_reported(each, kind, brief) for kind, each in found)
    scope = f"only the {'saved table' if len(tables) == 1 else counted(len(tables), 'saved table')}"
    scope += f"; {uses(confirmer.chance)}, so it may fail another time" if confirmer.chance and not failures else ""
    return replace(_blank(brief), verdict="fail" if failures else "pass", scope=scope, failures=failures)
