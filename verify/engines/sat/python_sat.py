"""The calls that ef1 makes of CaDiCaL, with the traps of python-sat kept in one place. Some use its private parts."""

import os
import signal
import tempfile
from collections.abc import Sequence
from typing import NamedTuple

from ....market.support.errors import InputError


class Slice(NamedTuple):
    """What came of a limited number of conflicts. The effort is that of all slices so far."""

    is_satisfiable: bool | None
    model: list[int]
    effort: float


class Interrupted(Exception):
    """Ctrl-C came while CaDiCaL was at work. The solver is lost."""


class Solver:
    def __init__(self, with_proof: bool) -> None:
        from pysat.solvers import Cadical195

        self._solver = Cadical195(with_proof=with_proof)

    def add(self, clauses: Sequence[Sequence[int]]) -> None:
        self._solver.append_formula(clauses)

    def prefer(self, literals: list[int]) -> None:
        self._solver.set_phases(literals)

    def solve(self, assumptions: list[int], conflicts: int) -> Slice:
        import pysolvers

        self._solver.conf_budget(conflicts)
        try:
            outcome = self._solver.solve_limited(assumptions)
        except pysolvers.error:
            self._abandon()
            raise Interrupted from None
        counts = self._solver.accum_stats()
        effort = 15 * counts["conflicts"] + counts["propagations"] / 6
        return Slice(outcome, self._solver.get_model() if outcome else [], effort)

    def proof(self) -> list[str]:
        self._flush()
        # python-sat does not report a failed write, which cuts the proof short. One more write shows the cause.
        descriptor = self._solver.prfile.fileno()
        size = os.lseek(descriptor, 0, os.SEEK_END)
        try:
            for _ in range(2):  # the first may be cut short in silence too
                os.write(descriptor, bytes(4096))
        except OSError as error:
            raise InputError(f"cannot write the solver's proof in {tempfile.gettempdir()}: {error.strerror}") from None
        os.ftruncate(descriptor, size)
        os.lseek(descriptor, size, os.SEEK_SET)
        lines = [line.strip() for line in self._solver.get_proof()]
        return lines if "0" in lines[-1:] else [*lines, "0"]

    def _abandon(self) -> None:
        """After Ctrl-C any use of the solver aborts the process, and its signal handler is still in place."""
        self._solver.cadical = None
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        signal.raise_signal(signal.SIGINT)  # for the handler that should have had it

    def close(self) -> None:
        if self._solver.prfile is None:
            self._solver.delete()
            return
        # python-sat never closes the proof's C stream. What stayed in it would be written at exit, into whichever
        # file had that descriptor by then. So it is flushed after the solver's last word, and before the file closes.
        import pysolvers

        if self._solver.cadical:
            pysolvers.cadical195_del(self._solver.cadical, self._solver.prfile)
            self._solver.cadical = None
        self._flush()
        self._solver.prfile.close()

    def _flush(self) -> None:
        import pysolvers

        pysolvers.flushpr(self._solver.prfp)
