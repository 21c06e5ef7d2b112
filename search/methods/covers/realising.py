"""Real values that do what a cover's SAT solver wants, or a Farkas lemma that none can.

A cover reasons about rankings. This is its way on where no single lasso suits all values with some rankings. It serves
static classes for all time, which `linear_search.py` cannot settle, since that needs a finite horizon.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import z3

from ....market.model.rules import sole_requirement
from ....market.model.values import common_denominator
from ....market.support.deadline import Deadline
from ....market.support.result import Document
from ....verify.checker.classes.conditions import Condition, Outranks, Vector
from ....verify.checker.classes.cover_formula import Agent, Atom, Domain
from ....verify.engines.smt.smtlib import apply
from ....verify.engines.smt.z3_solver import model_of, rational
from .pool import Choice

Entry = tuple[int, ...]


class Lemma(NamedTuple):
    atoms: list[Atom]
    terms: list[Document]


class _Inequality(NamedTuple):
    atom: Atom
    form: dict[Entry, int]  # positive for a condition, non-negative for a ranking
    term: Document  # as a lemma states it


def realise(
    domain: Domain, rankings: Choice, violated: Sequence[tuple[Agent, Condition]], deadline: Deadline
) -> dict[Entry, int] | Lemma:
    """Whole values for some agents, with their rankings, that violate the conditions."""
    inequalities = [_excess(domain, agent, condition, rankings[agent]) for agent, condition in violated]
    for agent, ranking in rankings.items():
        for low, high in pairwise(sorted(range(len(ranking)), key=ranking.__getitem__)):
            surplus = tuple((item == high) - (item == low) for item in range(len(ranking)))
            term: Document = {"agent": list(agent), "surplus": list(surplus)}
            inequalities.append(_Inequality((agent, Outranks(surplus)), _form(domain, agent, surplus), term))
    entries = sorted({domain.entry(agent, item) for agent, ranking in rankings.items() for item in range(len(ranking))})
    rows = [[inequality.form.get(entry, 0) for entry in entries] for inequality in inequalities]
    strict = [int(at < len(violated)) for at in range(len(rows))]
    values = _solution(rows, strict, len(entries), deadline)
    if values is not None:
        return dict(zip(entries, values))
    columns = [[-row[at] for row in rows] for at in range(len(entries))]
    weights = _solution([*columns, strict], [0] * len(entries) + [1], len(rows), deadline)
    if weights is None:
        raise AssertionError("by Farkas' lemma, one of the two systems has a solution")
    used = [(inequality, weight) for inequality, weight in zip(inequalities, weights) if weight]
    return Lemma([each.atom for each, _ in used], [each.term | {"weight": weight} for each, weight in used])


def _excess(domain: Domain, agent: Agent, condition: Condition, ranking: Vector) -> _Inequality:
    removed, room = [0] * len(ranking), sole_requirement(domain.rules).up_to
    for item in sorted(range(len(ranking)), key=ranking.__getitem__, reverse=True):
        removed[item] = min(room, condition.removable[item])
        room -= removed[item]
    form = _form(domain, agent, [entry - r for entry, r in zip(condition.surplus, removed)])
    term: Document = {"agent": list(agent), "surplus": list(condition.surplus), "removable": list(condition.removable)}
    return _Inequality((agent, condition), form, term | {"removed": removed})


def _form(domain: Domain, agent: Agent, coefficients: Sequence[int]) -> dict[Entry, int]:
    return {domain.entry(agent, item): number for item, number in enumerate(coefficients) if number}


def _solution(rows: list[list[int]], floors: list[int], size: int, deadline: Deadline) -> list[int] | None:
    """Non-negative whole numbers x with rows.x >= floors. The floors are 0 or 1, so scaling up is harmless."""
    text = [f"(declare-const x{at} Real) (assert (>= x{at} 0))" for at in range(size)]
    for row, floor in zip(rows, floors):
        terms = (f"(* {c} x{at})" if c > 0 else f"(* (- {-c}) x{at})" for at, c in enumerate(row) if c)
        text.append(f"(assert (>= {apply('+', terms, '0')} {floor}))")
    solver = z3.SimpleSolver(ctx=z3.Context())  # the global context is not safe among threads
    solver.from_string("\n".join(text))
    if (model := model_of(solver, deadline)) is None:
        return None
    numbers: list[Fraction] = [rational(model, z3.Real(f"x{at}", solver.ctx)) for at in range(size)]
    scale = common_denominator(numbers)
    return [int(number * scale) for number in numbers]
