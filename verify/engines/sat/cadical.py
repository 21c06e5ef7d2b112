"""CaDiCaL with a deadline, Ctrl-C, and proofs that are checked.

CaDiCaL cannot be interrupted, so it works in slices of so many conflicts. On a large or hard formula one slice can take
a minute. Such a formula therefore moves to a process of its own, which can be killed at any moment. That process is
given all the calls so far once more, so the answers do not depend on whether or when the formula moved.
"""

import time
import weakref
from collections.abc import Sequence
from typing import Any, Self

from ....algorithms.user_code.surroundings import Surroundings
from ....market.support.deadline import Deadline, Undecided
from ...checker.formulas.cnf import Cnf
from ...checker.formulas.drat import check_proof
from ...runtime.processes import Channel, Process, ProcessDied, new_interpreter
from .python_sat import Interrupted, Slice, Solver

_CLAUSES_HERE, _SECONDS_HERE = 200_000, 1.5  # past either, the formula moves
_CLAUSES_AT_ONCE = 50_000  # between two looks at the clock
Call = tuple[str, tuple[object, ...]]  # a method of `Solver`, and its arguments


class Cadical:
    """A solver that follows a growing formula."""

    def __init__(self, cnf: Cnf, deadline: Deadline, *, with_proof: bool = False) -> None:
        self.cnf, self.deadline, self._with_proof = cnf, deadline, with_proof
        self._solver: Solver | Process = Solver(with_proof)
        self._calls: list[Call] | None = []  # while it may still move
        self._loaded, self._seconds, self._search_effort = 0, 0.0, 0.0

    @property
    def effort(self) -> float:
        """So far, in the units of `Question.effort`, with that of making the clauses."""
        return 4 * self._loaded + self._search_effort

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._solver.close()

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> set[int] | None:
        """The true literals of a model, or None if there is no model."""
        while clauses := self.cnf.clauses[self._loaded : self._loaded + _CLAUSES_AT_ONCE]:
            self._call("add", clauses)
            self._loaded += len(clauses)
        size = 500 if self._loaded > 500_000 else 5000
        while conflicts is None or conflicts > 0:
            found: Slice = self._call("solve", list(assumptions), size if conflicts is None else min(size, conflicts))
            self._search_effort = found.effort
            if found.is_satisfiable is not None:
                return set(found.model) if found.is_satisfiable else None
            conflicts = None if conflicts is None else conflicts - size
        raise Undecided

    def prefer(self, literals: Sequence[int]) -> None:
        self._call("prefer", list(literals))

    def proof(self) -> list[str]:
        self._calls = None
        lines: list[str] = self._call("proof")
        return lines

    def _call(self, method: str, *arguments: object) -> Any:  # whatever the method returns
        self.deadline.check()
        if self._calls is not None and (len(self.cnf.clauses) > _CLAUSES_HERE or self._seconds > _SECONDS_HERE):
            self._move(self._calls)
        if isinstance(self._solver, Process):
            return self._call_in(self._solver, (method, arguments))
        if self._calls is not None:
            self._calls.append((method, arguments))
        began = time.monotonic()
        try:
            return getattr(self._solver, method)(*arguments)
        except Interrupted:
            self.deadline.check()
            raise KeyboardInterrupt from None
        finally:
            self._seconds += time.monotonic() - began

    def _move(self, calls: list[Call]) -> None:
        """If no process can be had, the work goes on here."""
        self._calls = None
        try:
            process = new_interpreter(_serve, Surroundings(), {}, is_quiet=True)
            weakref.finalize(self, process.close)
            for call in [("start", (self._with_proof,)), *calls]:
                self._call_in(process, call)
        except (OSError, ProcessDied):
            return
        self._solver.close()
        self._solver = process

    def _call_in(self, process: Process, call: Call) -> object:
        """After a limit the process is ended, so that its late answer can never be taken for that of another call."""
        try:
            if process.is_closed:
                raise ProcessDied
            process.send(call)
            return process.receive(self.deadline)
        except BaseException as error:
            process.close()
            if isinstance(error, ProcessDied):
                raise ProcessDied("the SAT solver's process was ended") from None
            raise


def _serve(channel: Channel) -> None:
    solver = Solver(*channel.receive()[1])
    channel.send(None)
    while True:
        method, arguments = channel.receive()
        channel.send(getattr(solver, method)(*arguments))


def refute(cnf: Cnf, deadline: Deadline) -> list[str] | None:
    """A checked proof that the formula is unsatisfiable, or None if it has a model."""
    with Cadical(cnf, deadline, with_proof=True) as solver:
        if solver.solve() is not None:
            return None
        proof = solver.proof()
    check_proof(cnf, proof, deadline)
    return proof
