from .arithmetic import Arithmetic
from .clauses import clauses_for
from .estimates import Estimates
from .ledger import Ledger
from .packing import Packing
from .quick import quick_ledger
from .standings import Standings

__all__ = ["Arithmetic", "Estimates", "Ledger", "Packing", "Standings", "clauses_for", "quick_ledger"]
