from .checking import Check, check
from .exports.coq.exporting import export_coq
from .exports.formulas import Export, export, satisfies_encoding
from .regression.allocators.checking import check_allocator, replay_allocator
from .regression.allocators.faults import Judgement, judge
from .regression.allocators.outcome import AllocatorCheck
from .regression.checking import check_algorithm, replay
from .regression.outcome import AlgorithmCheck
from .solving.asking import solve
from .solving.solution import Solution

__all__ = [
    "AlgorithmCheck",
    "AllocatorCheck",
    "Check",
    "Export",
    "Judgement",
    "Solution",
    "check",
    "check_algorithm",
    "check_allocator",
    "export",
    "export_coq",
    "judge",
    "replay",
    "replay_allocator",
    "satisfies_encoding",
    "solve",
]
