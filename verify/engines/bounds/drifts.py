"""Find a drift: weights on pairs under which every allowed step raises the total envy.

If there are such weights, some envy grows without bound, and the market cannot last under any EFk. The weights are the
solution of a linear program. It need not list the allowed rounds, because by duality the least that a round adds is
bounded by a price on each agent.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import TYPE_CHECKING, NamedTuple

from ....market.fairness.comparisons import Comparisons
from ....market.fairness.faults import in_names
from ....market.fairness.notions.notion import Comparison
from ....market.fairness.rule_properties import EFK_FORM, holds
from ....market.model.played import PlayedMarket
from ....market.model.profile import SIDES, Side
from ....market.model.values import to_json
from ....market.support import limits
from ....market.support.deadline import Deadline, LimitReached, Undecided
from ....market.support.result import Document
from ...checker.bounds import excess
from ...checker.drift import least_rise
from ...checker.untrusted import Rejected
from ..smt.smtlib import apply, real
from ..smt.z3_solver import model_of, rational

if TYPE_CHECKING:
    import z3

# Past so many pairs z3 gets a budget, in its own units of work. A drift that it then misses is only not shown.
_PAIRS_WITHOUT_BUDGET, _EFFORT_IF_LARGE, _EFFORT_TO_SHORTEN = 1000, 3_000_000, 200_000


class Weight(NamedTuple):
    side: Side
    envier: str
    envied: str | None  # None under PROP1, which compares with the whole side
    weight: int


class CountWeight(NamedTuple):
    """On a comparison that counts the matches worth `least` or more."""

    side: Side
    envier: str
    envied: str | None
    weight: int
    least: int | str


Drift = tuple[Weight | CountWeight, ...]


@dataclass(frozen=True)
class Bound:
    """No fair schedule has more than `at_most` steps. The proof is a certificate's `bound`."""

    drift: Drift
    at_most: int
    proof: Sequence[Document]


def bound_by(played: PlayedMarket, drift: Drift) -> Bound:
    """The last step before the weighted envy passes all allowances. Raises `Rejected` if this is no drift."""
    rise = least_rise(played, drift)
    if not holds(played.rules, EFK_FORM):
        return Bound(drift, limits.TOO_LARGE, [])  # it cannot last, and no more is known
    at_most = -excess(played, [(0, term) for term in drift], (), ()) // rise
    return Bound(drift, at_most, [{"envies": [[at_most + 1, *term] for term in drift], "conditions": []}])


def find_drift(played: PlayedMarket, deadline: Deadline) -> Drift | None:
    """A drift with few pairs and whole weights, or None if there is none. Exact linear programming, in z3."""
    import z3

    comparisons = Comparisons(played)
    pairs = comparisons.all
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.from_string("\n".join(_linear_program(comparisons, deadline)))
    variables = [z3.Real(f"y{number}", solver.ctx) for number in range(len(pairs))]
    try:
        model = model_of(solver, deadline, work=0 if len(pairs) <= _PAIRS_WITHOUT_BUDGET else _EFFORT_IF_LARGE)
    except Undecided:
        raise LimitReached("the linear program for a drift is too large") from None
    if model is None:
        return None
    weights = _with_fewer_pairs(solver, variables, model, deadline)
    # The weights are on a ledger's amounts, and those of a drift on the user's.
    units = [comparisons.notion.unit(1, played.size[each.side]) for each in pairs]
    for whole in _in_whole_numbers({number: weight * units[number] for number, weight in weights.items()}):
        drift = tuple(_term(played, each, whole[number]) for number, each in enumerate(pairs) if whole.get(number))
        with suppress(Rejected):
            least_rise(played, drift)
            return drift
    raise LimitReached("the weights of a drift have too many digits")


def _term(played: PlayedMarket, comparison: Comparison, weight: int) -> Weight | CountWeight:
    side, agent, rival, least = in_names(played, comparison)
    term = Weight(SIDES[side], agent, rival, weight)
    return term if least is None else CountWeight(*term, to_json(least))


def _in_whole_numbers(weights: dict[int, Fraction]) -> Iterator[dict[int, int]]:
    """The same proportions if those are short, and otherwise ever finer roundings, which may or may not be drifts."""
    scale = lcm(*(weight.denominator for weight in weights.values()))
    unit = gcd(*(int(weight * scale) for weight in weights.values()))
    exact = {number: int(weight * scale) // unit for number, weight in weights.items()}
    top = max(exact.values())
    for digits in (2, 4, 8, 16, 64, 256, limits.DIGITS - 1) if top >= 10**12 else ():
        if 10**digits < top:
            yield {number: weight * 10**digits // top for number, weight in exact.items()}
    if top < limits.TOO_LARGE:
        yield exact


def _linear_program(comparisons: "Comparisons", deadline: Deadline) -> Iterator[str]:
    """A weight y for each comparison, such that every allowed step adds at least 1."""
    played = comparisons.played
    yield from (f"(declare-const y{n} Real) (assert (>= y{n} 0.0))" for n in range(len(comparisons.all)))
    # By duality, every allowed round adds at least 1 exactly if there are prices on the agents that sum
    # to 1, such that each allowed match adds at least the prices of its two agents.
    prices = [f"p{side}_{i}" for side in (0, 1) for i in range(played.size[side])]
    yield from (f"(declare-const {price} Real)" for price in prices)
    yield f"(assert (= (+ {' '.join(prices)}) 1.0))"
    for i, row in enumerate(played.allowed_pairs(0)):
        for k in row:
            deadline.check()
            effects = comparisons.effects(played.profiles[0], (i, k))
            terms = [f"(* {real(rise)} y{number})" for number, rise, _ in effects if rise]
            floor = f"(+ p0_{i} p1_{k})" if played.rules.mode == "rounds" else "1.0"
            yield f"(assert (>= {apply('+', terms, '0.0')} {floor}))"


def _with_fewer_pairs(
    solver: "z3.Solver", variables: "list[z3.ArithRef]", model: "z3.ModelRef", deadline: Deadline
) -> dict[int, Fraction]:
    """The weights by the pair's number, after trying to do without each of the last few that the model uses."""
    weights = {number: weight for number, variable in enumerate(variables) if (weight := rational(model, variable))}
    solver.add(*(variable == 0 for number, variable in enumerate(variables) if number not in weights))
    for number in list(weights)[::-1][:30]:
        with suppress(Undecided, LimitReached):
            unused = [variables[other] == 0 for other in weights if other == number or not weights[other]]
            if weights[number] and (fewer := model_of(solver, deadline, unused, _EFFORT_TO_SHORTEN)) is not None:
                weights = {other: rational(fewer, variables[other]) for other in weights}
    return weights
