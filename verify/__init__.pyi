from .checker import Check, check
from .coq.exporting import export_coq
from .formula_export import Export, export, satisfies_encoding
from .regression.checking import check_algorithm, replay
from .regression.outcome import AlgorithmCheck
from .solution import Solution
from .solving import solve

__all__ = [
    "AlgorithmCheck",
    "Check",
    "Export",
    "Solution",
    "check",
    "check_algorithm",
    "export",
    "export_coq",
    "replay",
    "satisfies_encoding",
    "solve",
]
