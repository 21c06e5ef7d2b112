"""Find an algorithm by name: the paper's, with their assumptions, or a user's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from ..market.formats.user_files import Siblings, load_function
from ..market.model.market import Market
from ..market.model.names import suggestion
from ..market.model.properties import asymmetric_cycle, entry_outside, why_not_binary, why_not_symmetric
from ..market.model.rules import Mode, Rules
from ..market.model.steps import with_dummies
from ..market.support.errors import InputError, shown
from .algorithm1 import symmetric_binary
from .algorithm2 import symmetric_cycles
from .algorithm4 import two_agents
from .calling import Caller
from .state import Algorithm
from .user_code.signatures import check_signature


@dataclass(frozen=True)
class Entry:
    name: str
    choose: Algorithm
    mode: Mode | None = None
    objection: Callable[[Market], str | None] = lambda market: None
    siblings: Siblings | None = None
    flags: str = ""  # with which a class keeps to its assumptions

    @property
    def is_built_in(self) -> bool:
        return self.mode is not None

    def caller(self, rules: Rules, step_timeout: float | None = None) -> Caller:
        return Caller(self.choose, rules, step_timeout, self.siblings)

    def mode_for(self, mode: Mode | None) -> Mode | None:
        """None if it is left to the market."""
        if mode and self.mode and mode != self.mode:
            raise InputError(f"{self.name} works with --mode {self.mode}, not {mode}")
        return mode or self.mode


def _outside_theorem_3_1(market: Market) -> str | None:
    if fault := why_not_symmetric(market):
        return f"symmetric values, but {fault}"
    if min(market.values) < 0:
        return "values of at least 0, but some are negative"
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
    if min(market.values) < 0:
        return "values of at least 0, but some are negative"
    if 2 not in market.size:
        return "two agents on one side, but the sides have {} and {}".format(*market.size)
    return None


BUILT_IN = {
    entry.name: entry
    for entry in (
        Entry("symmetric-binary", symmetric_binary, "rounds", _outside_theorem_3_1, flags="--symmetric --values 0,1"),
        Entry(
            "symmetric-cycles",
            symmetric_cycles,
            "time",
            _outside_theorem_5_1,
            flags="--values 0,1 --assume symmetric-cycles, without --dynamic",
        ),
        Entry(
            "two-agents",
            two_agents,
            "time",
            _outside_theorem_6_1,
            flags="a --size such as 2x5, without --dynamic or --signed",
        ),
    )
}


def find_algorithm(algorithm: str | Algorithm) -> Entry:
    """A built-in name, `file.py:name` or `module:name`; or the function, callable object or class itself."""
    if callable(algorithm):
        return _entry(getattr(algorithm, "__name__", "the algorithm"), algorithm, None)
    if isinstance(algorithm, str) and algorithm in BUILT_IN:
        return BUILT_IN[algorithm]
    source, _, name = str(algorithm).rpartition(":")
    if not source or not name:
        raise InputError(
            f"unknown algorithm {shown(algorithm)}{suggestion(str(algorithm), list(BUILT_IN))}; "
            f"use {', '.join(BUILT_IN)}, file.py:function or module:function"
        )
    function, siblings = load_function(algorithm)
    return _entry(algorithm, cast(Algorithm, function), siblings)


def _entry(name: str, algorithm: Algorithm, siblings: Siblings | None) -> Entry:
    for entry in BUILT_IN.values():
        if entry.choose is algorithm:
            return entry
    check_signature(name, algorithm)
    return Entry(name, algorithm, siblings=siblings)
