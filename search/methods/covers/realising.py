"""Real values that do what a cover's SAT solver wants, or a Farkas lemma that none can.

A cover reasons about rankings. This is its way on where no single lasso suits all values with some rankings. It serves
static classes for all time, which `linear_search.py` cannot settle, since that needs a finite horizon.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from ....market.model.rules import sole_requirement
from ....market.support.result import Document
from ....verify.checker.classes.conditions import Condition, Outranks, Vector
from ....verify.checker.classes.cover_formula import Agent, Atom, Domain
from ..simplex import Contradiction, Inequalities
from .pool import Choice

Entry = tuple[int, ...]


class Lemma(NamedTuple):
    atoms: list[Atom]
    terms: list[Document]


class _Inequality(NamedTuple):
    atom: Atom
    form: dict[Entry, int]  # positive for a condition, non-negative for a ranking
    term: Document  # as a lemma states it


def realise(domain: Domain, rankings: Choice, violated: Sequence[tuple[Agent, Condition]]) -> dict[Entry, int] | Lemma:
    """Whole values for some agents, with their rankings, that violate the conditions."""
    inequalities = [_excess(domain, agent, condition, rankings[agent]) for agent, condition in violated]
    for agent, ranking in rankings.items():
        for low, high in pairwise(sorted(range(len(ranking)), key=ranking.__getitem__)):
            surplus = tuple((item == high) - (item == low) for item in range(len(ranking)))
            term: Document = {"agent": list(agent), "surplus": list(surplus)}
            inequalities.append(_Inequality((agent, Outranks(surplus)), _form(domain, agent, surplus), term))
    entries = sorted({domain.entry(agent, item) for agent, ranking in rankings.items() for item in range(len(ranking))})
    system, chosen = Inequalities(len(entries)), []
    for inequality in inequalities:  # the simplex takes "above 0", and "at most 0" as the negative of a row's number
        sign = 1 if isinstance(inequality.atom[1], Condition) else -1
        chosen.append(sign * system.add([sign * inequality.form.get(entry, 0) for entry in entries]))
    if isinstance(found := system.solve(chosen), Contradiction):
        used = [(inequalities[row - 1], weight) for row, weight in sorted(zip(map(abs, found.rows), found.weights))]
        return Lemma([each.atom for each, _ in used], [each.term | {"weight": weight} for each, weight in used])
    divisor = gcd(*found) or 1
    return {entry: value // divisor for entry, value in zip(entries, found)}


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
