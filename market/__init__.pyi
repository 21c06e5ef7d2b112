from .classes.generation import generate
from .classes.market_class import MarketClass
from .classes.symmetries import same_up_to_renaming
from .display.showing import MarketAsRead, show
from .fairness.auditing import Audit, audit
from .fairness.cumulative import CumulativeMatching
from .fairness.faults import Fault
from .fairness.logs.baseline import Regression
from .formats.readers import read_market, read_schedule, write_schedule
from .model.allowed import weight
from .model.market import Market
from .model.properties import desire_graph, has_only_symmetric_cycles, is_binary, is_symmetric
from .model.rules import Rules
from .model.schedule import expand_rounds
from .support.deadline import LimitReached
from .support.errors import InputError

__all__ = [
    "Audit",
    "CumulativeMatching",
    "Fault",
    "InputError",
    "LimitReached",
    "Market",
    "MarketAsRead",
    "MarketClass",
    "Regression",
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
    "show",
    "weight",
    "write_schedule",
]
