"""The paper's algorithms, and ways to run them or your own.

The names in `__all__` are the public interface; the modules behind them are private.
"""

from .algorithm1 import symmetric_binary
from .algorithm2 import symmetric_cycles
from .algorithm3 import find_cycle_in_circuit
from .algorithm4 import two_agents
from .calling import StepFailed
from .playing import play
from .running import Run, run
from .state import State, declare

__all__ = [
    "Run",
    "State",
    "StepFailed",
    "declare",
    "find_cycle_in_circuit",
    "play",
    "run",
    "symmetric_binary",
    "symmetric_cycles",
    "two_agents",
]
