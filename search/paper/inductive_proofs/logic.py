"""Obligations, and the vocabulary of envy graphs."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import TypeAlias

import z3

from ....market.support.deadline import Deadline
from ....verify.engines.smt.z3_solver import model_of

Term: TypeAlias = z3.ExprRef  # or a plain number, which z3 takes as well
Table = list[list[Term]]


@dataclass(frozen=True)
class Obligation:
    """The named assumptions and the facts imply each of the goals, for all values of the symbols."""

    assumptions: Mapping[str, Term]
    facts: list[Term]
    goals: list[Term]

    @property
    def context(self) -> z3.Context:
        """Each family of obligations has its own, since z3's global one is not safe among threads."""
        return next(term.ctx for term in (*self.facts, *self.assumptions.values()) if z3.is_expr(term))

    def _solver(self, without: Collection[str]) -> z3.Solver:
        solver = z3.SimpleSolver(ctx=self.context)
        solver.add(*self.facts, *(term for name, term in self.assumptions.items() if name not in without))
        return solver

    def counter_model(self, deadline: Deadline, without: Collection[str] = ()) -> z3.ModelRef | None:
        """A model of the assumptions in which a goal is false, or None: a proof."""
        solver = self._solver(without)
        if model_of(solver, deadline) is None:
            raise AssertionError("the assumptions contradict each other")
        for goal in self.goals:
            solver.push()
            solver.add(z3.Not(goal, self.context))
            if (model := model_of(solver, deadline)) is not None:
                return model
            solver.pop()
        return None


def table(make: Callable[[str, z3.Context], Term], name: str, rows: int, columns: int, context: z3.Context) -> Table:
    return [[make(f"{name}_{i}_{k}", context) for k in range(columns)] for i in range(rows)]


def flipped(rows: Table) -> Table:
    return [list(column) for column in zip(*rows)]


def pairs(n: int) -> Iterable[tuple[int, int]]:
    return permutations(range(n), 2)


def every(terms: Iterable[Term]) -> Term:
    listed = list(terms)
    return z3.And(listed) if any(map(z3.is_expr, listed)) else all(listed)


def some(terms: Iterable[Term]) -> Term:
    listed = list(terms)
    return z3.Or(listed) if any(map(z3.is_expr, listed)) else any(listed)


def bounded(envy: Table, bound: Term) -> Term:
    return every(envy[i][j] <= bound for i, j in pairs(len(envy)))


def ranked(envy: Table, rank: list[Term]) -> Term:
    """Everyone ranks below those whom they envy. Such ranks, from 0 to n - 1, exist exactly if envy has no cycle."""
    n = len(envy)
    order = (z3.Implies(envy[i][j] > 0, rank[i] < rank[j]) for i, j in pairs(n))
    return every([*order, *(z3.And(r >= 0, r < n) for r in rank)])


def cycles(n: int) -> list[list[tuple[int, int]]]:
    """The edges of each possible cycle among n agents."""
    return [
        list(zip(agents, [*agents[1:], agents[0]]))
        for length in range(2, n + 1)
        for agents in permutations(range(n), length)
        if agents[0] == min(agents)
    ]


def no_cycle(envy: Table) -> list[Term]:
    return [z3.Not(every(envy[i][j] > 0 for i, j in cycle)) for cycle in cycles(len(envy))]
