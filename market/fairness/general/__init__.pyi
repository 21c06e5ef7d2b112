from .arithmetic import Arithmetic
from .clauses import clauses_for
from .estimates import Estimates
from .ledger import Ledger, quick_ledger
from .packing import Packing
from .standings import Standings

__all__ = ["Arithmetic", "Estimates", "Ledger", "Packing", "Standings", "clauses_for", "quick_ledger"]
