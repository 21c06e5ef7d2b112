"""z3 with a deadline and Ctrl-C, and with no way to mistake `unknown` for an answer."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...market.deadline import Deadline, LimitReached
from .cadical import Undecided


def model_of(solver: Any, deadline: Deadline, assumptions: Sequence[Any] = (), work: int = 0) -> Any:
    """A model, or None if there is none. `work` is a repeatable limit in z3's own units; 0 is none."""
    import z3

    deadline.check()
    solver.set("timeout", int(min(max(deadline.remaining(), 0) * 1000 + 20, 2**32 - 1)))  # 0 would mean never
    solver.set("rlimit", min(work, 2**31))
    outcome = solver.check(*assumptions)
    if outcome == z3.sat:
        return solver.model()
    if outcome == z3.unsat:
        return None
    reason = solver.reason_unknown()
    if "keyboard" in reason:
        raise KeyboardInterrupt
    deadline.check()
    if work:
        raise Undecided
    if "cancel" in reason or "interrupt" in reason:
        raise KeyboardInterrupt
    raise LimitReached(f"z3 gave up: {reason}")


def rational(model: Any, term: Any) -> Fraction:
    return Fraction(model.eval(term, model_completion=True).as_string())
