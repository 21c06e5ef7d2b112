"""StepPrices on the agents: the dual solutions by which Coq sees what the heaviest, or the cheapest, step is worth."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from ....market.model.matchings import best_assignment
from ....market.model.played import PlayedMarket
from ....market.model.profile import Pair, Step
from ....market.support.deadline import check_limits
from .terms import integer, listed, step_term


class StepPrices(NamedTuple):
    """In rounds a pair costs the sum of its agents' prices. Over time every pair costs the one left price."""

    left: Sequence[int]
    right: Sequence[int]
    step: Step

    def of(self, i: int, k: int) -> int:
        return self.left[i] + self.right[k] if self.right else self.left[0]

    @property
    def total(self) -> int:
        return sum(self.left) + sum(self.right)

    def __str__(self) -> str:
        left, right = (listed(map(integer, side)) for side in (self.left, self.right))
        return f"(Build_prices {left}%Z {right}%Z {step_term(self.step)})"


def ceilings(played: PlayedMarket, amounts: dict[Pair, int]) -> StepPrices:
    """StepPrices that are nowhere below the amounts of the given pairs, and that a step within those pairs attains."""
    if played.rules.mode == "time":
        best = max(amounts, key=amounts.__getitem__)
        return StepPrices([amounts[best]], [], (best,))
    agents, barred = range(played.size[0]), -1 - 2 * sum(map(abs, amounts.values()))
    partner = best_assignment([[amounts.get((i, k), barred) for k in agents] for i in agents])[0]
    right, changed = [0] * len(agents), True
    while changed:  # Bellman and Ford: nobody may prefer another partner at these prices
        check_limits()
        changed = False
        for (i, k), amount in amounts.items():
            if (needed := amount - amounts[i, partner[i]] + right[partner[i]]) > right[k]:
                right[k], changed = needed, True
    return StepPrices([amounts[i, k] - right[k] for i, k in enumerate(partner)], right, tuple(enumerate(partner)))


def _worth(played: PlayedMarket, profile: int) -> dict[Pair, int]:
    left, right = played.profiles[profile].sides
    return {(i, k): int(left[i][k] + right[k][i]) for i, k in product(*map(range, played.size))}


def weight_prices(played: PlayedMarket, profile: int) -> str:
    return str(ceilings(played, _worth(played, profile))) if played.rules.max_weight else "no_prices"


def floors_for(played: PlayedMarket) -> Callable[[Callable[[Pair], int]], StepPrices]:
    """For a static market: from what each pair adds, to prices that no pair of an allowed step stays below."""
    worth = _worth(played, 0)
    prices = ceilings(played, worth)
    usable = [pair for pair in worth if not played.rules.max_weight or worth[pair] == prices.of(*pair)]

    def floors(rise: Callable[[Pair], int]) -> StepPrices:
        left, right, step = ceilings(played, {pair: -rise(pair) for pair in usable})
        return StepPrices([-price for price in left], [-price for price in right], step)

    return floors
