"""Questions about one market, certificate or algorithm. Only the names below and `testing` are public."""

from ..market.support.lazy_names import on_demand

_HOMES = {
    ".checker": ["Check", "check"],
    ".formula_export": ["Export", "export", "satisfies_encoding"],
    ".regression.checking": ["check_algorithm", "replay"],
    ".regression.outcome": ["AlgorithmCheck"],
    ".solution": ["Solution"],
    ".solving": ["solve"],
}
__getattr__, __dir__ = on_demand(__name__, _HOMES)
__all__ = __dir__()
