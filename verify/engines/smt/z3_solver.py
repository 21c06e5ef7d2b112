"""z3 with a deadline and Ctrl-C, and with no way to mistake `unknown` for an answer."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from ....market.support.deadline import Deadline, LimitReached, Undecided, remaining

if TYPE_CHECKING:
    import z3


def model_of(
    solver: "z3.Solver", deadline: Deadline, assumptions: "Sequence[z3.BoolRef]" = (), work: int = 0
) -> "z3.ModelRef | None":
    """A model, or None if there is none. `work` is a repeatable limit in z3's own units; 0 is none."""
    import z3

    deadline.check()
    solver.set("timeout", int(min(max(remaining(deadline), 0) * 1000 + 20, 2**32 - 1)))  # 0 would mean never
    solver.set("rlimit", min(work, 2**31))
    outcome = _interruptible_check(solver, assumptions, deadline)
    if outcome == z3.sat:
        return solver.model()
    if outcome == z3.unsat:
        return None
    deadline.check()
    if work:
        raise Undecided
    raise LimitReached(f"z3 gave up: {solver.reason_unknown()}")


def _interruptible_check(
    solver: "z3.Solver", assumptions: "Sequence[z3.BoolRef]", deadline: Deadline
) -> "z3.CheckSatResult":
    """z3 would swallow Ctrl-C and answer `unknown`, as it does for a spent budget. So it runs beside this thread."""
    import z3

    solver.set("ctrl_c", False)
    z3.Z3_enable_concurrent_dec_ref(solver.ctx.ref())  # any thread's garbage collection may free its terms
    with ThreadPoolExecutor(1, "ef1") as pool:
        running = pool.submit(solver.check, *assumptions)
        try:
            while not wait([running], timeout=0.05).done:
                deadline.check()
            return running.result()
        finally:
            while not running.done():
                solver.ctx.interrupt()
                wait([running], timeout=0.05)


def rational(model: "z3.ModelRef", term: "z3.ArithRef") -> Fraction:
    """Through Decimal, since z3's numbers can pass Python's limit on digits."""
    numerator, _, denominator = model.eval(term, model_completion=True).as_string().partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))
