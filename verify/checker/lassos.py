"""A lasso: fairness is possible for ever."""

from ...market.fairness import notion_of
from ...market.formats.stored import stored_steps
from ...market.model.played import PlayedMarket
from .schedules import play_fairly
from .untrusted import Rejected, Untrusted, field, require


def check_lasso(played: PlayedMarket, document: Untrusted) -> tuple[int, int]:
    """A fair pass of the loop that raises no envy can be repeated, because allowances never fall."""
    prefix, loop = (stored_steps(played, field(document, key, list)) for key in ("prefix", "loop"))
    require(played.kind == "static", "a lasso needs a static market")
    require(loop, "the loop is empty")
    ledger = notion_of(played.rules).Ledger(played.size, played.rules)
    play_fairly(played, ledger, prefix, 0)
    before = ledger.copy()
    play_fairly(played, ledger, prefix + loop, len(prefix))
    for side, i, j in ledger.risen(before, loop):
        raise Rejected(f"the loop raises the envy of {played.names[side][i]} for {played.names[side][j]}")
    return len(prefix), len(loop)
