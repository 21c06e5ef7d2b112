"""Markets, schedules, the definition of fairness, and files. Only the names below are public."""

from .support.lazy_names import on_demand

_HOMES = {
    ".classes.generation": ["generate"],
    ".classes.market_class": ["MarketClass"],
    ".classes.renaming": ["same_up_to_renaming"],
    ".fairness.auditing": ["Audit", "Fault", "audit"],
    ".fairness.cumulative": ["CumulativeMatching"],
    ".formats.readers": ["read_market", "read_schedule"],
    ".model.market": ["Market"],
    ".model.schedule": ["expand_rounds"],
    ".model.properties": ["desire_graph", "has_only_symmetric_cycles", "is_binary", "is_symmetric", "weight"],
    ".model.rules": ["Rules"],
    ".support.deadline": ["LimitReached"],
    ".support.errors": ["InputError"],
}
__getattr__, __dir__ = on_demand(__name__, _HOMES)
__all__ = __dir__()
