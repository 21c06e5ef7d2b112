"""The second look of `members`, for the formula of a cover. It proves nothing, and can only reject.

Before any lasso is added, the formula only describes the class. So it must not be refuted by the valuations of a
member, once that is renamed so that its left side is least.
"""

from itertools import permutations
from math import factorial
from random import Random

from ....market.support.deadline import check_limits
from ..untrusted import require
from .conditions import Vector, moved
from .cover_formula import Agent, CoverFormula, Domain
from .members import SHUTS_OUT_A_MEMBER

Member = dict[Agent, Vector]
_MEMBERS, _WORK = 50, 200_000  # at most; and literals, or as much else, that are looked at in a twentieth of a second


def hold_the_cover_formula_against_members(formula: CoverFormula) -> None:
    (n, m), random = formula.domain.markets.size, Random(0)
    work = formula.cnf.size + 20 * n * factorial(m)
    for _ in range(min(_MEMBERS, max(_WORK // work, work < 20 * _WORK))):
        check_limits()
        member = _least_renaming(formula.domain, _random_member(formula, random))
        selected = {
            selector if valuation == member[agent] else -selector
            for agent, selectors in formula.selectors.items()
            for valuation, selector in selectors.items()
        }
        require(not _is_refuted(formula.cnf.clauses, selected), SHUTS_OUT_A_MEMBER)


def _random_member(formula: CoverFormula, random: Random) -> Member:
    """Among the valuations that were kept. In a symmetric class, all are."""
    domain, (n, m) = formula.domain, formula.domain.markets.size
    if not domain.markets.symmetric:
        return {(side, i): domain.sides[side].all[random.choice(formula.kept[side])] for side, i in domain.agents}
    values = domain.markets.values
    tables = [
        [[random.randrange(len(values)) if values else random.random() for _ in range(m)] for _ in range(n)]
        for _ in range(domain.slots)
    ]
    member = {}
    for side, i in domain.agents:
        numbers = [number for table in tables for number in (table[i] if side == 0 else (row[i] for row in table))]
        member[side, i] = tuple(map(int if values else sorted(numbers).index, numbers))
    return member


def _least_renaming(domain: Domain, member: Member) -> Member:
    if 0 not in domain.sides:
        return member
    (n, m), columns, renamings = domain.markets.size, domain.sides[0].columns, []
    for side in (0, 1) if n == m else (0,):
        for order in permutations(range(m)):
            ranked = sorted((columns(moved(member[side, i], order)), i) for i in range(n))
            renamings.append(([row for row, _ in ranked], side, order, [i for _, i in ranked]))
    _, side, order, in_order = min(renamings)
    new_places = tuple(map(in_order.index, range(n)))
    left = {(0, place): moved(member[side, i], order) for place, i in enumerate(in_order)}
    return left | {(1, order[k]): moved(member[1 - side, k], new_places) for k in range(m) if 1 in domain.sides}


def _is_refuted(clauses: list[list[int]], true: set[int]) -> bool:
    """By unit propagation, which adds to the literals that are true."""
    while True:
        known, clauses = len(true), [clause for clause in clauses if true.isdisjoint(clause)]
        for clause in clauses:
            open_literals = [literal for literal in clause if -literal not in true]
            if not open_literals:
                return True
            if len(open_literals) == 1:
                true.update(open_literals)
        if len(true) == known:
            return False
