"""Proves by a drift that a static market cannot be kept fair for ever.

A drift is a weighted sum of envies that every allowed step raises.

For example, if every allowed round raises the envy of A for B, plus that of B for A, by at least 1, then after T rounds
one of the two is at least T/2. An allowance is never more than K times the greatest value, so some step is unfair.

The weights are at least 0. What a step adds to the sum is the total of what its matches add, so the least over all
allowed rounds is an assignment problem, which is solved exactly.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ...market.fairness.comparisons import Comparisons, Rises, add_rises
from ...market.fairness.notions.notion import Comparison
from ...market.fairness.rule_properties import EFK_FORM, LIKE_BUNDLES_END_ENVY, Property, holds
from ...market.model.matchings import best_assignment
from ...market.model.played import PlayedMarket
from ...market.model.profile import SIDES
from ...market.model.values import Value, exact, in_full
from ...market.statements.proved import ProvedOfMarket
from ...market.support.deadline import check_limits
from .parts import Checking
from .shares import Shared
from .untrusted import place, require

Term = Sequence[Any]  # untrusted: the envier's side, the envier, the envied, and a weight


@dataclass(frozen=True)
class GrowingEnvy:
    played: PlayedMarket
    terms: Sequence[Term]

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        checking.shares.uses(Shared.DRIFT_ARITHMETIC, Shared.RUNNING_SUMS)
        return replace(claim, envy_grows=True, least_rise=least_rise(self.played, self.terms))


def least_rise(played: PlayedMarket, terms: Iterable[Term]) -> Value:
    """The least that an allowed step adds to the weighted envy, which must be positive.

    Some envy then grows without bound, while no allowance passes k times the greatest value.
    """
    require(played.kind == "static", "a drift needs a static market")
    require(
        holds(played.rules, Property.CUMULATIVE | Property.PERIODIC | Property.COMPARISONS),
        "under these rules no envy adds up for ever",
    )
    may_grow = played.rules.max_weight or played.rules.forbid or not holds(played.rules, LIKE_BUNDLES_END_ENVY)
    require(may_grow, "this is no drift: all steps are allowed, and making each once raises no envy")
    rises: Rises = [[0] * played.size[1] for _ in range(played.size[0])]
    if holds(played.rules, EFK_FORM):
        for term in terms:
            add_envy(played, rises, term)
    else:
        add_comparisons(played, rises, terms)
    least = least_step(played, rises)
    require(least > 0, f"an allowed step changes the weighted envy by {in_full(least)}, so this is no drift")
    return least


def add_envy(played: PlayedMarket, rises: Rises, term: Term) -> tuple[int, int, int, Value]:
    """Returns the term in numbers."""
    check_limits()
    require(len(term) == 4 and exact(term[3]) >= 0, "a weight of the drift is negative, or not the last of four parts")
    side, weight = place(term[0], SIDES, "side"), exact(term[3])
    require(played.requirement.side in (None, term[0]), "a weight is on the side that need not be treated fairly")
    i, j = (place(name, played.names[side], "agent of that side") for name in term[1:3])
    for partner, value in enumerate(played.exact.profiles[0].sides[side][i]):
        for agent, sign in ((j, 1), (i, -1)):
            left, right = (agent, partner) if side == 0 else (partner, agent)
            rises[left][right] += sign * weight * value
    return side, i, j, weight


def least_step(played: PlayedMarket, rises: Rises) -> Value:
    (n, m), options = played.size, played.allowed_pairs(0)
    if played.rules.mode == "time":
        return min(rises[i][k] for i in range(n) for k in options[i])
    barred = 1 + 2 * sum(max(amount, -amount) for row in rises for amount in row)
    costs = [[-rises[i][k] if k in options[i] else -barred for k in range(m)] for i in range(n)]
    return sum(rises[i][k] for i, k in enumerate(best_assignment(costs)[0]))


def named_comparison(comparisons: Comparisons, term: Sequence[object]) -> tuple[int, Value]:
    """Its number and weight. A term is side, agent, rival or null, weight, and perhaps the least worth counted."""
    check_limits()
    played, (side_name, agent, rival, written_weight, *counted) = comparisons.played, term
    side, weight = place(side_name, SIDES, "side"), exact(written_weight)
    names, least = played.names[side], exact(counted[0]) * played.scale if counted else None
    i, j = (
        place(agent, names, "agent of that side"),
        None if rival is None else place(rival, names, "agent of that side"),
    )
    key = Comparison(side, i, j, None if least is None else int(least))
    is_compared = key in comparisons.numbers and key.least == least
    require(weight >= 0 and is_compared, "a weight is negative, or is on nothing that is compared")
    return comparisons.numbers[key], weight


def add_comparisons(played: PlayedMarket, rises: Rises, terms: Iterable[Sequence[object]]) -> None:
    comparisons = Comparisons(played)
    for term in terms:
        number, weight = named_comparison(comparisons, term)
        unit = comparisons.notion.unit(played.scale, played.size[comparisons.all[number].side])
        add_rises(comparisons, rises, number, Fraction(weight, unit))
