"""The least lookahead with which a whole class can be kept fair against an adversary."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from ..market.classes.parts import altered
from ..market.model.rules import with_steps
from ..market.support.deadline import Deadline, quietly
from .result import Finding

_LEAST_SECONDS = 2  # of a turn for the sequences that are known in advance


def with_least_lookahead(blank: Finding, deadline: Deadline, find: Callable[[Finding, Deadline], Finding]) -> Finding:
    """After each lost game, the search with full knowledge gets a turn as long as all the work so far."""
    less, began, may_fail_in_advance = None, time.monotonic(), not blank.market_class.assume
    for ahead in count():
        found = find(replace(blank, rules=with_steps(blank.rules, lookahead=ahead)), deadline)
        if found.verdict == "unknown":
            return replace(
                found, limit=f"{found.limit}" + (f" (a lookahead of {ahead - 1} is not enough)" if ahead else "")
            )
        if found.verdict == "none" and found._evidence and less and less._evidence:
            proves = replace(found._evidence.proves, no_less_lookahead=True)
            found = replace(found, _evidence=found._evidence.extended(proves, {"less": less._evidence.write}))
        if found.verdict == "none" or (blank.horizon is not None and ahead >= blank.horizon - 1):
            return replace(found, _is_the_least_lookahead=True)
        if may_fail_in_advance:
            in_advance = replace(blank, market_class=altered(blank.market_class, dynamic="offline"))
            known = find(in_advance, quietly(deadline, max(time.monotonic() - began, _LEAST_SECONDS)))
            if known.verdict == "counterexample":
                return replace(known, _is_the_least_lookahead=True)
            may_fail_in_advance = known.verdict == "unknown"
        less = found
    raise AssertionError
