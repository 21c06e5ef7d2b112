"""CaDiCaL through python-sat, with a deadline, Ctrl-C, and proofs that are checked."""

from collections.abc import Sequence
from typing import Self

from ....market.support.cnf import Cnf
from ....market.support.deadline import Deadline
from ...checker.drat import check_proof


class Undecided(Exception):
    """A budget of conflicts ran out. Not a return value, which could be mistaken for "unsatisfiable"."""


class Cadical:
    """A solver that follows a growing formula."""

    def __init__(self, cnf: Cnf, deadline: Deadline, *, with_proof: bool = False) -> None:
        from pysat.solvers import Cadical195

        self.cnf, self.deadline, self._loaded = cnf, deadline, 0
        self._solver = Cadical195(with_proof=with_proof)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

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
                raise KeyboardInterrupt from None
            if outcome is not None:
                return set(self._solver.get_model()) if outcome else None
            conflicts = None if conflicts is None else conflicts - size
        raise Undecided

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(list(literals))

    def proof(self) -> list[str]:
        lines = [line.strip() for line in self._solver.get_proof()]
        return lines if "0" in lines[-1:] else [*lines, "0"]

    def _abandon(self) -> None:
        """After Ctrl-C any use of the solver aborts the process, and its signal handler is still in place."""
        import signal

        self._solver.cadical = None
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


def refute(cnf: Cnf, deadline: Deadline) -> list[str] | None:
    """A checked proof that the formula is unsatisfiable, or None if it has a model."""
    with Cadical(cnf, deadline, with_proof=True) as solver:
        if solver.solve() is not None:
            return None
        proof = solver.proof()
    check_proof(cnf, proof, deadline)
    return proof
