"""Find an algorithm by name: the paper's, with their assumptions, or a user's."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from ..market.formats.names import suggestion
from ..market.model.market import Market
from ..market.model.played import with_dummies
from ..market.model.properties import asymmetric_cycle, entry_outside, why_not_binary, why_not_symmetric
from ..market.model.rules import Mode, Rules
from ..market.support.errors import InputError, shown
from .algorithm1 import symmetric_binary
from .algorithm2 import symmetric_cycles
from .algorithm4 import two_agents
from .state import Algorithm


@dataclass(frozen=True)
class Entry:
    name: str
    choose: Algorithm
    mode: Mode | None = None
    objection: Callable[[Market], str | None] = lambda market: None

    def rules(self, mode: Mode | None, max_weight: bool, up_to: int) -> Rules:
        if mode and self.mode and mode != self.mode:
            raise InputError(f"{self.name} works with --mode {self.mode}, not {mode}")
        return Rules(mode or self.mode or "rounds", max_weight, up_to)


def _outside_theorem_3_1(market: Market) -> str | None:
    if fault := why_not_symmetric(market):
        return f"symmetric values, but {fault}"
    if fault := why_not_binary(market):
        return f"binary values (a or 1, with a below 1), but {fault}"
    if why_not_binary(with_dummies(market, Rules())):
        return f"binary values, but unequal sides add dummies worth 0 while a is {min(market.values)}"
    return None


def _outside_theorem_5_1(market: Market) -> str | None:
    if market.kind != "static":
        return "static values, but the market is dynamic"
    if fault := entry_outside(market, {0, 1}):
        return f"the values 0 and 1, but {fault}"
    if cycle := asymmetric_cycle(market):
        names = [name for _, name in cycle]
        return (
            f"only symmetric cycles, but the desire graph has the cycle {' - '.join([*names, names[0]])}, "
            f"where only one of {names[-1]} and {names[0]} likes the other"
        )
    return None


def _outside_theorem_6_1(market: Market) -> str | None:
    if market.kind != "static":
        return "static values, but the market is dynamic"
    if 2 not in market.size:
        return "two agents on one side, but the sides have {} and {}".format(*market.size)
    return None


BUILT_IN = {
    entry.name: entry
    for entry in (
        Entry("symmetric-binary", symmetric_binary, "rounds", _outside_theorem_3_1),
        Entry("symmetric-cycles", symmetric_cycles, "time", _outside_theorem_5_1),
        Entry("two-agents", two_agents, "time", _outside_theorem_6_1),
    )
}


def find_algorithm(algorithm: str | Algorithm) -> Entry:
    """A built-in name, `file.py:function`, `module:function`, or the function itself."""
    if callable(algorithm):
        own = Entry(getattr(algorithm, "__name__", "the algorithm"), algorithm)
        return next((entry for entry in BUILT_IN.values() if entry.choose is algorithm), own)
    if algorithm in BUILT_IN:
        return BUILT_IN[algorithm]
    source, _, name = str(algorithm).rpartition(":")
    if not source or not name:
        raise InputError(
            f"unknown algorithm {shown(algorithm)}{suggestion(str(algorithm), list(BUILT_IN))}; "
            f"use {', '.join(BUILT_IN)}, file.py:function or module:function"
        )
    if source.endswith(".py") and not os.path.isfile(source):
        raise InputError(f"the file {source} does not exist")
    try:
        with redirect_stdout(sys.stderr):
            module = _load(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {source}: {type(error).__name__}: {error}") from None
    function = getattr(module, name, None)
    if not callable(function):
        raise InputError(f"{source} has no function {shown(name)}{suggestion(name, dir(module))}")
    entry = find_algorithm(function)
    return entry if entry.mode else Entry(algorithm, function)


def _load(source: str) -> ModuleType:
    # The folder stays on the path, as under `python file.py`: the function may import its neighbours late.
    folder = str(Path(source).resolve().parent if source.endswith(".py") else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    if not source.endswith(".py"):
        return importlib.import_module(source)
    spec = importlib.util.spec_from_file_location(f"ef1_user_{Path(source).stem}", source)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
