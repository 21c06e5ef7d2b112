"""Find a drift: weights on pairs under which every allowed step raises the total envy."""

from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from math import gcd
from typing import Any, NamedTuple

from ..market.model.played import PlayedMarket
from ..market.model.profile import SIDES, Side
from ..market.model.values import common_denominator
from ..market.support.deadline import Deadline, LimitReached
from ..market.support.smtlib import apply
from .engines.sat.cadical import Undecided
from .engines.smt.z3_solver import model_of, rational

_PAIRS_WITHOUT_BUDGET, _EFFORT_IF_LARGE, _EFFORT_TO_SHORTEN = 1000, 3_000_000, 200_000


class Weight(NamedTuple):
    side: Side
    envier: str
    envied: str
    weight: int


def find_drift(played: PlayedMarket, deadline: Deadline) -> tuple[Weight, ...] | None:
    """A drift with few pairs and whole weights, or None if there is none. Exact linear programming, in z3."""
    import z3

    profile, options = played.profiles[0], played.allowed_pairs(0)
    pairs = [
        (side, i, j)
        for side, values in enumerate(profile.sides)
        for i in range(len(values))
        for j in range(len(values))
        if i != j and any(values[i])
    ]
    usable = {(side, (i, k)[side], (k, i)[side]) for i, row in enumerate(options) for k in row for side in (0, 1)}
    terms = defaultdict(list)  # by (side, agent, partner): what that agent's getting the partner adds
    for number, (side, i, j) in enumerate(pairs):
        deadline.check()
        for partner, value in enumerate(profile.sides[side][i]):
            if value and (side, j, partner) in usable:
                terms[side, j, partner].append(f"(* {value}.0 y{number})")
            if value and (side, i, partner) in usable:
                terms[side, i, partner].append(f"(* (- {value}.0) y{number})")
    text = [f"(declare-const y{number} Real) (assert (>= y{number} 0.0))" for number in range(len(pairs))]
    # By duality, every allowed round adds at least 1 exactly if there are prices on the agents that sum
    # to 1, such that each allowed match adds at least the prices of its two agents.
    prices = [f"p{side}_{i}" for side in (0, 1) for i in range(played.size[side])]
    text += [f"(declare-const {price} Real)" for price in prices]
    text.append(f"(assert (= (+ {' '.join(prices)}) 1.0))")
    for i, row in enumerate(options):
        for k in row:
            floor = f"(+ p0_{i} p1_{k})" if played.rules.mode == "rounds" else "1.0"
            text.append(f"(assert (>= {apply('+', terms[0, i, k] + terms[1, k, i], '0.0')} {floor}))")
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.from_string("\n".join(text))
    variables = [z3.Real(f"y{number}", context) for number in range(len(pairs))]

    def support(model: Any, among: list[int]) -> dict[int, Fraction]:
        return {number: weight for number in among if (weight := rational(model, variables[number]))}

    try:
        model = model_of(solver, deadline, work=0 if len(pairs) <= _PAIRS_WITHOUT_BUDGET else _EFFORT_IF_LARGE)
    except Undecided:
        raise LimitReached("the linear program for a drift is too large") from None
    if model is None:
        return None
    weights = support(model, list(range(len(pairs))))
    solver.add(*(variable == 0 for number, variable in enumerate(variables) if number not in weights))
    for number in list(weights)[::-1][:30]:
        with suppress(Undecided, LimitReached):
            unused = [variables[other] == 0 for other in weights if other == number or not weights[other]]
            if weights[number] and (model := model_of(solver, deadline, unused, _EFFORT_TO_SHORTEN)) is not None:
                weights = dict.fromkeys(weights, Fraction()) | support(model, list(weights))
    scale = common_denominator(weights.values())
    unit = gcd(*(int(weight * scale) for weight in weights.values()))
    return tuple(
        Weight(SIDES[side], played.names[side][i], played.names[side][j], int(weight * scale) // unit)
        for number, weight in weights.items()
        if weight
        for side, i, j in [pairs[number]]
    )
