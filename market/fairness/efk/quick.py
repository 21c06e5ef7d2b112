"""The audit's choice of a ledger."""

from ...model.played import PlayedMarket
from .ledger import Ledger

_LARGE = 40  # agents on a side, from where numpy repays its import


def quick_ledger(played: PlayedMarket) -> Ledger:
    if max(played.size) < _LARGE:
        return Ledger(played)
    from .array_ledger import ArrayLedger

    return ArrayLedger(played)
