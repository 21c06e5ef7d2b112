from .algorithm1 import symmetric_binary
from .algorithm2 import symmetric_cycles
from .algorithm3 import find_cycle_in_circuit
from .algorithm4 import two_agents
from .calling import StepFailed
from .playing import play
from .promises import declare
from .running import Run, run
from .state import State
from .tentative import TentativeStep

__all__ = [
    "Run",
    "State",
    "StepFailed",
    "TentativeStep",
    "declare",
    "find_cycle_in_circuit",
    "play",
    "run",
    "symmetric_binary",
    "symmetric_cycles",
    "two_agents",
]
