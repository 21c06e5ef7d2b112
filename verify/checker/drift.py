"""A drift: a weighted sum of envies that every allowed step raises."""

from typing import Any

from ...market.model.market import Market
from ...market.model.matchings import best_assignment
from ...market.model.profile import SIDES
from ...market.model.rules import Rules, as_played
from ...market.model.steps import allowed_pairs
from ...market.model.values import Value, exact
from .reject import require


def least_rise(market: Market, rules: Rules, weights: Any) -> Value:
    """The least that an allowed step adds to the weighted envy, which must be positive.

    Some envy then grows without bound, while no allowance passes k times the greatest value.
    """
    require(market.kind == "static", "a drift needs a static market")
    played = as_played(market, rules)
    n, m = played.size
    rise: list[list[Value]] = [[0] * m for _ in range(n)]  # what each single match adds
    for side_name, envier, envied, number in weights:
        side, weight = SIDES.index(side_name), exact(number)
        require(weight >= 0, "a weight of the drift is negative")
        i, j = played.names[side].index(envier), played.names[side].index(envied)
        for partner, value in enumerate(played.profiles[0].sides[side][i]):
            for agent, sign in ((j, 1), (i, -1)):
                left, right = (agent, partner) if side == 0 else (partner, agent)
                rise[left][right] += sign * weight * value

    options = allowed_pairs(played.profiles[0], rules)
    if rules.mode == "time":
        least: Value = min(rise[i][k] for i in range(n) for k in options[i])
    else:
        barred = 1 + 2 * sum(max(amount, -amount) for row in rise for amount in row)
        costs = [[-rise[i][k] if k in options[i] else -barred for k in range(m)] for i in range(n)]
        least = sum(rise[i][k] for i, k in enumerate(best_assignment(costs)[0]))
    require(least > 0, f"an allowed step changes the weighted envy by {least}, so this is no drift")
    return least
