"""The formula in CNF that says "there is a fair schedule of so many steps". The SAT engine builds the very same one.

It has a variable for each match on each step, clauses that make each step an allowed one, and the clauses of each
requirement. A refutation is sound if every fair schedule gives a model: set the variables of its matches, and every
other variable to what it is defined to mean. A proof that there is no model then shows that there is no fair schedule.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ....market.fairness.rule_properties import EFK_FORM, Property, holds
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket, blocks_of
from ....market.model.profile import Step
from ....market.model.rules import next_checkpoint
from ....market.support.deadline import Deadline
from ..parts import Checking
from ..shares import Shared
from ..untrusted import formula_guard, require
from .cnf import Cnf
from .comparison_clauses import comparison_clauses
from .drat import check_proof
from .efk_clauses import efk_clauses


class Clauses(Protocol):
    """Some part of fairness in CNF."""

    def stay_fair(self, t: int) -> None:
        """Add the clauses that make step t + 1 fair."""

    def stay_fair_for_ever(self, in_loop: Sequence[int]) -> None:
        """Demand that the last steps, whose literals are true, can be repeated."""


class ScheduleFormula:
    """`match[t][i][k]` is true when left agent i meets right agent k on step t + 1."""

    def __init__(self, played: PlayedMarket, deadline: Deadline, cnf: Cnf | None = None) -> None:
        self.played, self.rules, self.deadline, self.cnf = played, played.rules, deadline, cnf or Cnf()
        self.match: list[list[list[int]]] = []
        self.fairness: list[Clauses] = []
        for block in blocks_of(played):
            self.fairness += (efk_clauses if holds(block.rules, EFK_FORM) else comparison_clauses)(
                block, self.cnf, self.match
            )

    def extend(self) -> None:
        """Add one step. Clauses are only ever added, so a solver can go on from where it was."""
        cnf, (n, m) = self.cnf, self.played.size
        options = self.played.allowed_pairs(profile_index(self.played, len(self.match)))
        match = [[cnf.variable() for _ in range(m)] for _ in range(n)]
        self.match.append(match)
        for i, row in enumerate(match):
            for k in sorted(set(range(m)).difference(options[i])):
                cnf.add(-row[k])
        everything = [[literal for row in match for literal in row]]
        for group in [*match, *zip(*match)] if self.rules.mode == "rounds" else everything:
            cnf.exactly_one(group)
        for clauses in self.fairness:
            self.deadline.check()
            clauses.stay_fair(len(self.match) - 1)

    def literals(self, steps: list[Step]) -> list[int]:
        return [self.match[t][i][k] for t, step in enumerate(steps) for i, k in step]


@dataclass(frozen=True)
class ByProof:
    lines: list[str]
    file_size: int

    def check_too_long(self, played: PlayedMarket, longest: int, checking: Checking) -> None:
        require(holds(played.rules, Property.COMPARISONS), "there is no formula for MMS or PO")
        checking.shares.uses(Shared.FORMULA)
        formula = ScheduleFormula(played, checking.deadline, Cnf(formula_guard(self.file_size)))
        for _ in range(next_checkpoint(played.rules, longest)):
            formula.extend()
        check_proof(formula.cnf, self.lines, checking.deadline)
