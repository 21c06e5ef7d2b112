"""Questions about a class of markets. Only the names below are public."""

from ..market.support.lazy_names import on_demand

_HOMES = {
    ".claims.table": ["Claim", "PaperReport", "reproduce_paper"],
    ".class_search": ["search"],
    ".counting.tally": ["Census", "Outcome", "census"],
    ".result": ["Finding"],
}
__getattr__, __dir__ = on_demand(__name__, _HOMES)
__all__ = __dir__()
