"""A drift: a weighted sum of envies that every allowed step raises."""

from collections.abc import Iterable

from ...market.formats.stored import stored_number
from ...market.model.matchings import best_assignment
from ...market.model.played import PlayedMarket
from ...market.model.profile import SIDES, Side
from ...market.model.values import Value, in_full
from ...market.support.deadline import checkpoint
from .untrusted import require


def least_rise(played: PlayedMarket, weights: Iterable[tuple[Side, str, str, object]]) -> Value:
    """The least that an allowed step adds to the weighted envy, which must be positive.

    Some envy then grows without bound, while no allowance passes k times the greatest value.
    """
    require(played.kind == "static", "a drift needs a static market")
    require(played.rules.max_weight, "all steps together change no envy, so without maximum weight this is no drift")
    n, m = played.size
    rise: list[list[Value]] = [[0] * m for _ in range(n)]  # what each single match adds
    for side_name, envier, envied, number in weights:
        checkpoint()
        side, weight = SIDES.index(side_name), stored_number(number)
        require(weight >= 0, "a weight of the drift is negative")
        i, j = played.names[side].index(envier), played.names[side].index(envied)
        for partner, value in enumerate(played.exact.profiles[0].sides[side][i]):
            for agent, sign in ((j, 1), (i, -1)):
                left, right = (agent, partner) if side == 0 else (partner, agent)
                rise[left][right] += sign * weight * value

    options = played.allowed_pairs(0)
    if played.rules.mode == "time":
        least: Value = min(rise[i][k] for i in range(n) for k in options[i])
    else:
        barred = 1 + 2 * sum(max(amount, -amount) for row in rise for amount in row)
        costs = [[-rise[i][k] if k in options[i] else -barred for k in range(m)] for i in range(n)]
        least = sum(rise[i][k] for i, k in enumerate(best_assignment(costs)[0]))
    require(least > 0, f"an allowed step changes the weighted envy by {in_full(least)}, so this is no drift")
    return least


def drift_claim(played: PlayedMarket, weights: Iterable[tuple[Side, str, str, object]]) -> str:
    rise = in_full(least_rise(played, weights))
    return f" Every allowed step raises a weighted sum of envies by at least {rise}, so no EFk lasts, for any k."
