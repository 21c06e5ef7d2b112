"""Questions about one market, schedule, certificate or algorithm.

The names in `__all__` and the module `testing` are the public interface; the other modules are private.
"""

from typing import TYPE_CHECKING

from ..market.support.lazy_names import on_demand

if TYPE_CHECKING:
    from .checker import Check, check
    from .formula_export import Export, export, satisfies_encoding
    from .regression.checking import check_algorithm, replay
    from .regression.outcome import AlgorithmCheck
    from .solving import Solution, solve
else:
    # On demand, so that importing the checker imports no engine.
    __getattr__ = on_demand(
        __name__,
        {
            ".checker": ["Check", "check"],
            ".formula_export": ["Export", "export", "satisfies_encoding"],
            ".regression.checking": ["check_algorithm", "replay"],
            ".regression.outcome": ["AlgorithmCheck"],
            ".solving": ["Solution", "solve"],
        },
    )

__all__ = [
    "AlgorithmCheck",
    "Check",
    "Export",
    "Solution",
    "check",
    "check_algorithm",
    "export",
    "replay",
    "satisfies_encoding",
    "solve",
]
