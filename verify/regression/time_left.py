"""Use what is left of a time limit, after the usual budget has kept a test from being exhaustive.

The sampled verdict is in hand by then, so running out of time here loses nothing. The whole test is tried again with as
many calls as could fit in the time. If that is not enough either, shorter horizons are proved.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from math import inf

from ...market.classes.lengths import lengths_up_to
from ...market.model.rules import ending_at
from ...market.support.deadline import GRACE, Deadline, remaining
from ...market.support.errors import counted
from ...market.support.resident_memory import MemoryLimit
from .outcome import AlgorithmCheck
from .parts import TestPart

Prove = Callable[[TestPart, Deadline], AlgorithmCheck]
_FOR_THE_WHOLE = 0.85  # of the time. Each further step multiplies the work, so the rest goes a long way
_LEAST_SECONDS = 1  # for an attempt, which has to start new interpreters
_TOO_SHORT = "the time limit is too short for a proof"
_ADVICE = "a greater --timeout or a smaller --horizon would help"


def for_the_first_attempt(part: TestPart, deadline: Deadline) -> Deadline:
    """Where a proof that is cut short shows nothing about fewer steps, some time is kept back for shorter horizons."""
    if part.markets.values is not None or _is_a_beginning(part):
        return deadline
    sooner = copy(deadline)
    sooner.end -= (1 - _FOR_THE_WHOLE) * remaining(deadline) if remaining(deadline) < inf else 0
    return sooner


def _is_a_beginning(part: TestPart) -> bool:
    """Unless the algorithm or the rules can see the end, a shorter run is the beginning of a longer one."""
    return part.markets.dynamic != "offline" and part.asked == part.rules


def with_the_time_left(check: AlgorithmCheck, part: TestPart, deadline: Deadline, prove: Prove) -> AlgorithmCheck:
    def attempt(tried: TestPart, share: float) -> AlgorithmCheck | None:
        """None if there is no time for it. It ends soon enough for the verdict to be told within the limit."""
        if (seconds := share * (remaining(deadline) - GRACE)) < _LEAST_SECONDS:
            return None
        return prove(tried, Deadline(seconds, deadline.progress, MemoryLimit()))

    shortfall, is_a_beginning = check._shortfall, _is_a_beginning(part)
    if shortfall:
        if (whole := attempt(part, _FOR_THE_WHOLE)) is None:
            return check
        if whole.exhaustive or whole.fault:
            return whole
    elif check.verdict != "unknown" or part.markets.values is not None or is_a_beginning:
        return check
    if part.forever:
        return check
    known, covered, advice = shortfall.steps if shortfall else 0, "", ""
    horizons, stride = [each for each in lengths_up_to(part.asked, part.horizon - 1) if each > known], 1
    while horizons:
        horizon = horizons[(stride := min(stride, len(horizons))) - 1]
        shorter = part._replace(horizon=horizon, rules=ending_at(part.asked, horizon))
        found = attempt(shorter, 1 if stride == 1 else 1 / 3)
        if found is not None and found.verdict == "fail":
            if is_a_beginning:
                return replace(found, horizon=part.horizon)
            advice = f"a test with --horizon {horizon} fails"
            break
        if found is not None and found.exhaustive:
            covered = f"all values were covered for {counted(horizon, 'step')}"
            covered += "" if is_a_beginning else f", in a test with --horizon {horizon}"
            covered += ", given its promises" if found.promises else ""
            horizons, stride = horizons[stride:], 2 * stride
        else:
            horizons, stride = horizons[: stride - 1], 1
    if not shortfall:
        return replace(check, scope="; ".join(filter(None, [check.scope, covered, advice])))
    told = shortfall._replace(why=_TOO_SHORT, covered=covered or shortfall.covered, advice=advice or _ADVICE)
    return replace(check, scope=str(told))
