from .checking import Check, check
from .exports.coq.exporting import export_coq
from .exports.formulas import Export, export, satisfies_encoding
from .regression.checking import check_algorithm, replay
from .regression.outcome import AlgorithmCheck
from .solving.asking import solve
from .solving.solution import Solution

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
