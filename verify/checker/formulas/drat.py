"""Proves that a formula has no model, by checking a DRAT proof line by line.

A line adds a clause, called a lemma, or deletes one. A lemma is accepted only if assuming it false leads to a conflict
by unit propagation, so every model of the clauses so far satisfies it. Deleting a clause loses no model either. Once
the clauses contradict each other by propagation alone, the formula therefore has no model. DRAT allows a second kind of
lemma, which CaDiCaL does not need and which is rejected here.
"""

import sys
from array import array
from collections.abc import Callable, Iterable, Sequence
from copy import copy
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


class ProofScript:
    """A formula and then its proof, as actions: add clause c for c >= 0, and delete it for ~c."""

    def __init__(self, cnf: Cnf, deadline: Deadline) -> None:
        self.literals, self.starts, self.actions = array("i"), array("q", [0]), array("i")
        self._last_copy, self._copy_before = dict[bytes, int](), array("i")  # of a clause that is present, or -1
        self.variables, self._code, self._spelled = cnf.variables, dict[int, int](), dict[str, int]()
        for v in range(1, cnf.variables + 1):
            self._code[v], self._code[-v] = self._spelled[str(v)], self._spelled[str(-v)] = 2 * v, 2 * v + 1
            if not v % 8192:
                deadline.check()
        self._add(cnf.clauses, deadline)

    def with_clauses(self, clauses: Iterable[Iterable[int]], deadline: Deadline) -> "ProofScript":
        """A copy, so that a formula is read only once for all its cases."""
        more = copy(self)
        more.literals, more.starts, more.actions = self.literals[:], self.starts[:], self.actions[:]
        more._last_copy, more._copy_before = self._last_copy.copy(), self._copy_before[:]
        more._add(clauses, deadline)
        return more

    def _add(self, clauses: Iterable[Iterable[int]], deadline: Deadline) -> None:
        for clause in clauses:
            self._record(set(map(self._code.__getitem__, clause)), False, deadline)

    def add_proof(self, proof: Sequence[str], deadline: Deadline) -> None:
        for number, line in enumerate(proof, 1):
            words = line.split()
            if words[-1:] != ["0"]:
                raise Rejected(f"line {number} of the proof does not end in 0")
            deleted = words[0] == "d"
            try:
                self._record(set(map(self._spelled.__getitem__, words[deleted:-1])), deleted, deadline)
            except KeyError as word:
                raise Rejected(f"line {number} of the proof has {word}, which is no literal of the formula") from None

    def _record(self, literals: set[int], deleted: bool, deadline: Deadline) -> None:
        clause = array("i", sorted(literals))
        last = self._last_copy.get(key := clause.tobytes(), -1)
        if not deleted:
            self._last_copy[key] = len(self.starts) - 1
            self._copy_before.append(last)
            self.actions.append(len(self.starts) - 1)
            self.literals.extend(clause)
            self.starts.append(len(self.literals))
        elif last >= 0:
            self._last_copy[key] = self._copy_before[last]
            self.actions.append(~last)
        if not len(self.actions) % 8192:
            deadline.check()


class LoadedProof:
    """A formula and its proof, ready for the functions of `propagation`. A script is used up by this."""

    def __init__(self, formula: Cnf | ProofScript, proof: Sequence[str], deadline: Deadline) -> None:
        script = ProofScript(formula, deadline) if isinstance(formula, Cnf) else formula
        self.given = len(script.starts) - 1
        script.add_proof(proof, deadline)
        self.actions, literals, count = script.actions, 2 * script.variables + 2, len(script.starts)
        self.clauses = ClauseArrays(script.literals, script.starts, deleted=filled(0, count))
        self.watches = Watches(filled(-1, literals), following=filled(-1, 2 * count), blocker=filled(0, 2 * count))
        self.trail = Trail(filled(0, literals), filled(0, literals), fixed=filled(0, 1), reasons=filled(-1, literals))
        least = _COMPILE_FROM // 10 if "numba" in sys.modules else _COMPILE_FROM  # most of the cost is its import
        self.is_large = count - self.given > least or len(script.literals) > 3_000_000


def check_proof(formula: Cnf | ProofScript, proof: Sequence[str], deadline: Deadline) -> None:
    """Accept only if the proof shows the clauses to be unsatisfiable."""
    ready = LoadedProof(formula, proof, deadline)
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
