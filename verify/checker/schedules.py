"""Proves that a market can be kept fair: for so many steps by a schedule, or for ever by a lasso.

A schedule is played step by step. Each step must be allowed, and no envy may be above its allowance when fairness is
asked.

A lasso is a prefix, and a loop that is repeated for ever. Values are static, so every pass of the loop changes each
envy by the same amount, which must not be above 0. After one pass a bundle has seen every match that it will ever get,
so from then on no allowance falls. So two passes are played here, or one under plain EFk, whose allowance never falls.
If they are fair, every later step has no more envy and no less allowance than the same step of the pass before, and is
fair as well. The loop's length must be a multiple of every requirement's period, so that fairness is asked at the same
places in each pass. A requirement that is asked `separately` judges the same matches in every pass from the second on,
which is played.
"""

from ...market.fairness.faults import first_fault, what_is_compared
from ...market.fairness.ledgers import Ledger, ledger_for
from ...market.formats.stored import stored_steps
from ...market.model.market import profile_index
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.rules import is_checkpoint, needs_a_horizon, period
from .untrusted import Rejected, Untrusted, field, require


def play_fairly(played: PlayedMarket, ledger: "Ledger", steps: list[Step], start: int) -> None:
    """Add the steps from `start` on to the ledger. Each must be allowed and fair."""
    for t, step in enumerate(steps[start:], start):
        profile = profile_index(played, t)
        ledger.add(played.profiles[profile], step)
        if ledger.violations(step) or played.barred_pairs(profile, step):
            raise Rejected(f"the schedule is unfair: {first_fault(played, steps)}")


def fair_length(played: PlayedMarket, document: Untrusted) -> int:
    """The length of the document's schedule, which must be fair."""
    steps = stored_steps(played, field(document, "schedule", list))
    require(is_checkpoint(played.rules, len(steps)), "the schedule does not end at a checkpoint")
    play_fairly(played, ledger_for(played), steps, 0)
    return len(steps)


def check_lasso(played: PlayedMarket, document: Untrusted) -> tuple[int, int]:
    """Once no allowance falls any more, a fair pass of the loop that raises no envy can be repeated."""
    prefix, loop = (stored_steps(played, field(document, key, list)) for key in ("prefix", "loop"))
    require(played.kind == "static", "a lasso needs a static market")
    require(loop, "the loop is empty")
    require(not needs_a_horizon(played.rules), "these requirements are not about all time")
    require(len(loop) % period(played.rules) == 0, "the loop is no whole number of checkpoints long")
    ledger = ledger_for(played)
    play_fairly(played, ledger, prefix, 0)
    before = ledger.copy()
    play_fairly(played, ledger, prefix + loop * ledger.passes, len(prefix))
    for comparison in ledger.risen(before, loop):
        raise Rejected(f"the loop raises {what_is_compared(played, comparison)}")
    return len(prefix), len(loop)
