"""Values, markets, schedules, the definition of fairness, and files.

The names in `__all__` are the public interface; the modules behind them are private.
"""

from .auditing import Audit, Fault, audit
from .classes import MarketClass
from .deadline import LimitReached
from .definitions import (
    CumulativeMatching,
    desire_graph,
    has_only_symmetric_cycles,
    is_binary,
    is_symmetric,
    weight,
)
from .errors import InputError
from .generation import generate
from .model import Market
from .reading import read_market, read_schedule
from .renaming import same_up_to_renaming
from .rules import Rules
from .schedule import expand_rounds

__all__ = [
    "Audit",
    "CumulativeMatching",
    "Fault",
    "InputError",
    "LimitReached",
    "Market",
    "MarketClass",
    "Rules",
    "audit",
    "desire_graph",
    "expand_rounds",
    "generate",
    "has_only_symmetric_cycles",
    "is_binary",
    "is_symmetric",
    "read_market",
    "read_schedule",
    "same_up_to_renaming",
    "weight",
]
