"""A lasso: fairness is possible for ever."""

from ...market.fairness import forms_of
from ...market.fairness.wording import what_is_compared
from ...market.formats.stored import stored_steps
from ...market.model.played import PlayedMarket
from .schedules import play_fairly
from .untrusted import Rejected, Untrusted, field, require


def check_lasso(played: PlayedMarket, document: Untrusted) -> tuple[int, int]:
    """Once no allowance falls any more, a fair pass of the loop that raises no envy can be repeated."""
    prefix, loop = (stored_steps(played, field(document, key, list)) for key in ("prefix", "loop"))
    require(played.kind == "static", "a lasso needs a static market")
    require(loop, "the loop is empty")
    ledger = forms_of(played.rules).Ledger(played)
    play_fairly(played, ledger, prefix, 0)
    before = ledger.copy()
    play_fairly(played, ledger, prefix + loop * ledger.passes, len(prefix))
    for comparison in ledger.risen(before, loop):
        raise Rejected(f"the loop raises {what_is_compared(played, comparison)}")
    return len(prefix), len(loop)
