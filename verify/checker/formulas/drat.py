"""Proves that a formula has no model, by checking a DRAT proof line by line.

A line adds a clause, called a lemma, or deletes one. A lemma is accepted only if assuming it false leads to a conflict
by unit propagation, so every model of the clauses so far satisfies it. Deleting a clause loses no model either. Once
the clauses contradict each other by propagation alone, the formula therefore has no model. DRAT allows a second kind of
lemma, which CaDiCaL does not need and which is rejected here.
"""

import sys
from array import array
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast

from ....market.support.deadline import Deadline
from ...runtime.compiled import compiled, helper
from ..untrusted import Rejected, require
from . import propagation
from .cnf import Cnf
from .propagation import REFUTED, UNFINISHED, ClauseArrays, Trail, Watches, replay

_COMPILE_FROM = 3_000  # lemmas; below this, compiling takes longer than it saves
_ACTIONS_AT_ONCE = 2000  # between two looks at the clock
Function = TypeVar("Function", bound=Callable[..., int])


class _Script:
    """The formula and then the proof, as actions: add clause c for c >= 0, and delete it for ~c."""

    def __init__(self, deadline: Deadline) -> None:
        self.literals, self.starts, self.actions = array("i"), array("q", [0]), array("i")
        self._present: dict[bytes, list[int]] = {}
        self._deadline = deadline

    def record(self, literals: set[int], deleted: bool) -> None:
        clause = array("i", sorted(literals))
        copies = self._present.setdefault(clause.tobytes(), [])
        if not deleted:
            copies.append(len(self.starts) - 1)
            self.actions.append(copies[-1])
            self.literals.extend(clause)
            self.starts.append(len(self.literals))
        elif copies:
            self.actions.append(~copies.pop())
        if not len(self.actions) % 8192:
            self._deadline.check()


def _read(cnf: Cnf, proof: list[str], deadline: Deadline) -> _Script:
    code: dict[int, int] = {}
    spelled: dict[str, int] = {}
    for v in range(1, cnf.variables + 1):
        code[v], code[-v] = spelled[str(v)], spelled[str(-v)] = 2 * v, 2 * v + 1
        if not v % 8192:
            deadline.check()
    script = _Script(deadline)
    for clause in cnf.clauses:
        script.record({code[literal] for literal in clause}, False)
    for number, line in enumerate(proof, 1):
        words = line.split()
        deleted = words[:1] == ["d"]
        require(words[-1:] == ["0"], f"line {number} of the proof does not end in 0")
        try:
            script.record(set(map(spelled.__getitem__, words[deleted:-1])), deleted)
        except KeyError as unknown:
            raise Rejected(f"line {number} of the proof has {unknown}, which is no literal of the formula") from None
    return script


class LoadedProof:
    """A formula and its proof, ready for the functions of `propagation`."""

    def __init__(self, cnf: Cnf, proof: list[str], deadline: Deadline) -> None:
        script, self.given = _read(cnf, proof, deadline), len(cnf.clauses)
        self.actions, literals, count = script.actions, 2 * cnf.variables + 2, len(script.starts)
        self.clauses = ClauseArrays(script.literals, script.starts, deleted=filled(0, count))
        self.watches = Watches(filled(-1, literals), following=filled(-1, 2 * count), blocker=filled(0, 2 * count))
        self.trail = Trail(filled(0, literals), filled(0, literals), fixed=filled(0, 1), reasons=filled(-1, literals))
        least = _COMPILE_FROM // 10 if "numba" in sys.modules else _COMPILE_FROM  # most of the cost is its import
        self.is_large = count - self.given > least or len(script.literals) > 3_000_000


def check_proof(cnf: Cnf, proof: list[str], deadline: Deadline) -> None:
    """Accept only if the proof shows the clauses to be unsatisfiable."""
    ready = LoadedProof(cnf, proof, deadline)
    run, actions, given = compiled_with_helpers(replay) if ready.is_large else replay, ready.actions, ready.given
    for first in range(0, len(actions), _ACTIONS_AT_ONCE):
        deadline.report("checking the proof", first / len(actions))
        outcome = run(actions[first : first + _ACTIONS_AT_ONCE], given, ready.clauses, ready.watches, ready.trail)
        if outcome == REFUTED:
            return
        require(outcome == UNFINISHED, f"lemma {outcome - given + 1} of the proof does not follow")
    raise Rejected("the proof ends before it reaches a contradiction")


def filled(value: int, length: int) -> "array[int]":
    return array("i", [value]) * length


def compiled_with_helpers(function: Function, *others: Callable[..., object]) -> Function:
    """For a function that calls those of `propagation`, and these others."""
    return cast(Function, _compiled(function, *others))


@cache
def _compiled(function: Callable[..., int], *others: Callable[..., object]) -> Callable[..., int]:
    for each in (*propagation.HELPERS, *others):
        helper(each)
    return compiled(function)
