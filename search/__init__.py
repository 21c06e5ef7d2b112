"""Questions about a class of markets.

The names in `__all__` are the public interface; the modules behind them are private.
"""

from typing import TYPE_CHECKING

from ..market.support.lazy_names import on_demand

if TYPE_CHECKING:
    from .claims.table import Claim, PaperReport, reproduce_paper
    from .class_search import search
    from .counting.tally import Census, Outcome, census
    from .result import Finding
else:
    __getattr__ = on_demand(
        __name__,
        {
            ".claims.table": ["Claim", "PaperReport", "reproduce_paper"],
            ".counting.tally": ["Census", "Outcome", "census"],
            ".result": ["Finding"],
            ".class_search": ["search"],
        },
    )

__all__ = ["Census", "Claim", "Finding", "Outcome", "PaperReport", "census", "reproduce_paper", "search"]
