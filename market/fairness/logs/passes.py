"""Choose how to go through a whole schedule, and find its first fault on the way."""

from collections.abc import Sequence

from ...model.allowed import forbidden_pairs
from ...model.market import Market
from ...model.played import as_played, history_steps
from ...model.profile import Pair, Step
from ...model.requirements import Requirement
from ...model.rules import Rules, has_predicate, sole_requirement, with_requirements
from ...model.steps import names_with_dummies
from ...support import limits
from ...support.errors import InputError
from ..faults import Fault, barred_fault, first_fault, unfair_fault
from ..rule_properties import Property, holds
from .by_comparisons import findings_by_comparisons
from .findings import Findings
from .measures import Measures, measures_of

_ARRAYS_NEED = Property.ONE_REQUIREMENT | Property.PLAIN_EFK | Property.GOODS | Property.CUMULATIVE
_LARGE = 30  # agents on a side, from where numpy repays its import


def goes_by_arrays(market: Market, rules: Rules, find_all: bool) -> bool:
    """For a first fault the ledgers are as good, unless the values would first have to be made exact."""
    is_worth_it = find_all or rules.mode == "any" or (rules.mode == "rounds" and _has_lazy_floats(market))
    return max(market.size) >= _LARGE and is_worth_it and holds(rules, _ARRAYS_NEED) and not rules.max_weight


def _has_lazy_floats(market: Market) -> bool:
    return market.profiles[0].is_lazy and market.profiles[0].from_floats


def refuse_if_unmeasurable(rules: Rules) -> None:
    if has_predicate(rules):
        raise InputError("find_all measures how far envy is above its allowance, and a predicate has neither")


def gone_through(
    market: Market, rules: Rules, steps: Sequence[Step], *, find_all: bool
) -> tuple[Fault | None, Measures | None]:
    """The first fault and, with `find_all`, the measures."""
    findings = _by_arrays(market, rules, steps, find_all) if goes_by_arrays(market, rules, find_all) else None
    if findings:
        fault = _first_fault(market, rules, steps, findings)
    else:
        fault = first_fault(played := as_played(market, rules), steps)
        findings = findings_by_comparisons(played, steps) if find_all else None
    return fault, measures_of(market, rules, steps, findings) if findings and find_all else None


def _by_arrays(market: Market, rules: Rules, steps: Sequence[Step], find_all: bool) -> Findings | None:
    from .by_arrays import findings_by_arrays

    left, right = map(len, names_with_dummies(market, rules))
    asked, history = sole_requirement(rules), history_steps(market, rules)
    return findings_by_arrays(market, (left, right), asked, history, steps, find_all=find_all)


def _first_fault(market: Market, rules: Rules, steps: Sequence[Step], findings: Findings) -> Fault | None:
    """On one step, a pair that is barred comes before any envy, as it does in the `Auditor`."""
    barred = first_barred(market, rules, steps)
    if (first := findings.first) and not (barred and barred.step <= first.step):
        return unfair_fault(market, rules, *first)
    return barred


def first_barred(market: Market, rules: Rules, steps: Sequence[Step]) -> Fault | None:
    """The first pair that is forbidden, repeated, or in no step of maximum weight."""
    if rules.max_weight:  # if fairness is never asked, the audit sees nothing else
        never = Requirement(every=min(len(steps) + 1, limits.STEPS))
        return first_fault(as_played(market, with_requirements(rules, never)), steps)
    forbidden = forbidden_pairs(market, rules)
    made: set[Pair] = {pair for step in history_steps(market, rules) for pair in step}
    for t, step in enumerate(steps, 1) if forbidden or rules.no_repeats else ():
        for pair in filter(forbidden.__contains__, step):
            return barred_fault(market, rules, t, "forbid", pair)
        for pair in step if rules.no_repeats else ():
            if pair in made:
                return barred_fault(market, rules, t, "no-repeats", pair)
            made.add(pair)
    return None
