"""CaDiCaL through python-sat, with a deadline, Ctrl-C, and proofs that are checked."""

import os
import tempfile
from collections.abc import Sequence
from typing import Self

from ....market.support.deadline import Deadline, Undecided
from ....market.support.errors import InputError
from ...checker.formulas.cnf import Cnf
from ...checker.formulas.drat import check_proof


class Cadical:
    """A solver that follows a growing formula."""

    def __init__(self, cnf: Cnf, deadline: Deadline, *, with_proof: bool = False) -> None:
        from pysat.solvers import Cadical195

        self.cnf, self.deadline, self._loaded = cnf, deadline, 0
        self._solver = Cadical195(with_proof=with_proof)

    @property
    def effort(self) -> float:
        """So far, in the units of `Question.effort`, with that of making the clauses."""
        counts = self._solver.accum_stats()
        return float(4 * self._loaded + 15 * counts["conflicts"] + counts["propagations"] / 6)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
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

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> set[int] | None:
        """The true literals of a model, or None if there is no model."""
        import pysolvers

        for start in range(self._loaded, len(self.cnf.clauses), 50_000):
            self.deadline.check()
            self._solver.append_formula(self.cnf.clauses[start : start + 50_000])
        self._loaded = len(self.cnf.clauses)
        # CaDiCaL cannot be interrupted, so it works in slices.
        size = 500 if self._loaded > 500_000 else 5000
        while conflicts is None or conflicts > 0:
            self.deadline.check()
            self._solver.conf_budget(size if conflicts is None else min(size, conflicts))
            try:
                outcome = self._solver.solve_limited(list(assumptions))
            except pysolvers.error:
                self._abandon()
                self.deadline.check()
                raise KeyboardInterrupt from None
            if outcome is not None:
                return set(self._solver.get_model()) if outcome else None
            conflicts = None if conflicts is None else conflicts - size
        raise Undecided

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(list(literals))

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
        import signal

        self._solver.cadical = None
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        signal.raise_signal(signal.SIGINT)  # for the handler that should have had it


def refute(cnf: Cnf, deadline: Deadline) -> list[str] | None:
    """A checked proof that the formula is unsatisfiable, or None if it has a model."""
    with Cadical(cnf, deadline, with_proof=True) as solver:
        if solver.solve() is not None:
            return None
        proof = solver.proof()
    check_proof(cnf, proof, deadline)
    return proof
