"""What the audit, the checker and the engines ask of a notion of fairness.

A notion is a package with these names. EFk's classes are the pattern for the others: their public methods are
all that is used, and tests/market/test_notions.py holds each form against `is_fair`.
"""

from collections.abc import Iterator, Sequence
from typing import Protocol

from ..model.rules import Rules
from ..model.values import Value
from . import efk


class Notion(Protocol):
    def is_fair(self, i: int, bundles: Sequence[Sequence[Value]], rules: Rules) -> bool:
        """The plain definition. `bundles[j]` holds agent i's value for each match of agent j, on i's side."""

    @property
    def Ledger(self) -> type[efk.Ledger]:
        """The definition one step at a time, for the audit and the checker."""

    @property
    def ArrayLedger(self) -> type[efk.Ledger]:
        """The same in numpy, for the audit of a large market. The plain one will do."""

    @property
    def Packing(self) -> type[efk.Packing]:
        """States as a few long integers, for the explicit engine, the game and `ef1 test`."""

    @property
    def EnvyMatrices(self) -> type[efk.EnvyMatrices]:
        """One side's state in numpy, for large markets."""

    @property
    def AgentClauses(self) -> type[efk.AgentClauses]:
        """CNF, for the SAT engine and the proofs that it gives the checker."""

    def pair_assertions(self, t: int, pair: str, envy: str, gain: str, rules: Rules) -> Iterator[str]:
        """SMT-LIB, for the z3 engine."""

    def ways_to_be_unfair(
        self, i: int, j: int, bundles: Sequence[Sequence[Value]], rules: Rules
    ) -> Iterator[Iterator[Value]]:
        """Linear inequalities, for running an algorithm on symbols."""
