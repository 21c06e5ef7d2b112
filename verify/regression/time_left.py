"""Use what is left of a time limit, after the usual budget has kept a test from being exhaustive.

The sampled verdict is in hand by then, so running out of time here loses nothing. The whole test is tried again with as
many calls as could fit in the time. If that is not enough either, shorter horizons are proved.
"""

from collections.abc import Callable
from dataclasses import replace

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
_ADVICE = "a greater --timeout or a smaller --horizon would help"


def with_the_time_left(check: AlgorithmCheck, part: TestPart, deadline: Deadline, prove: Prove) -> AlgorithmCheck:
    def attempt(tried: TestPart, share: float) -> AlgorithmCheck | None:
        """None if there is no time for it. It ends soon enough for the verdict to be told within the limit."""
        if (seconds := share * (remaining(deadline) - GRACE)) < _LEAST_SECONDS:
            return None
        return prove(tried, Deadline(seconds, deadline.progress, MemoryLimit()))

    if not (shortfall := check._shortfall) or (whole := attempt(part, _FOR_THE_WHOLE)) is None:
        return check
    if whole.exhaustive or whole.fault:
        return whole
    if part.forever:
        return check
    # Unless the algorithm or the rules can see the end, a shorter run is the beginning of a longer one.
    is_a_beginning = part.markets.dynamic != "offline" and part.asked == part.rules
    shortfall = shortfall._replace(why="the time limit is too short for a proof", advice=_ADVICE)
    horizons = [each for each in lengths_up_to(part.asked, part.horizon - 1) if each > shortfall.steps]
    stride = 1
    while horizons:
        horizon = horizons[(stride := min(stride, len(horizons))) - 1]
        shorter = part._replace(horizon=horizon, rules=ending_at(part.asked, horizon))
        found = attempt(shorter, 1 if stride == 1 else 1 / 3)
        if found is not None and found.verdict == "fail":
            if is_a_beginning:
                return replace(found, horizon=part.horizon)
            shortfall = shortfall._replace(advice=f"a test with --horizon {horizon} fails")
            break
        if found is not None and found.exhaustive:
            covered = f"all values were covered for {counted(horizon, 'step')}"
            covered += "" if is_a_beginning else f", in a test with --horizon {horizon}"
            covered += ", given its promises" if found.promises else ""
            shortfall, horizons, stride = shortfall._replace(covered=covered), horizons[stride:], 2 * stride
        else:
            horizons, stride = horizons[: stride - 1], 1
    return replace(check, scope=str(shortfall))
