from .arithmetic import pair_assertions
from .array_ledger import ArrayLedger
from .clauses import AgentClauses
from .definition import is_fair
from .ledger import Ledger
from .linear import ways_to_be_unfair
from .matrices import EnvyMatrices
from .packing import Packing

__all__ = [
    "AgentClauses",
    "ArrayLedger",
    "EnvyMatrices",
    "Ledger",
    "Packing",
    "is_fair",
    "pair_assertions",
    "ways_to_be_unfair",
]
