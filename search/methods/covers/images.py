"""Among tens of thousands of renamings of the known lassos, find those that suit a market.

With five agents a side, a lasso has too many renamings for all of them to enter the formula. So when the solver
proposes a market, all renamings of the known lassos are tested against it at once, in arrays, and only some that suit
it are added.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ....market.model.renaming import Renaming
from ....market.support.array_types import Flags
from ....verify.checker.classes.conditions import Condition, moved
from ....verify.checker.classes.cover_formula import Agent, Domain
from .pool import Choice, Lasso


def suited(domain: Domain, demands: list[tuple[Agent, Condition]]) -> dict[int, Flags]:
    """For each side, `[agent, valuation]`: whether the lasso is fair to that agent with that valuation."""
    result = {s: np.ones((domain.markets.size[s], len(v.all)), dtype=bool) for s, v in domain.sides.items()}
    for (side, i), condition in demands:
        result[side][i] &= ~domain.sides[side].violators(condition)
    return result


class ImageFinder:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.orders = [list(permutations(range(n))) for n in domain.markets.size]
        self.numbers = {side: {v: n for n, v in enumerate(valuations.all)} for side, valuations in domain.sides.items()}
        self.lassos: list[tuple[Lasso, dict[int, Flags]]] = []
        self._arrays = [np.array(orders) for orders in self.orders]
        self._inverse = [[tuple(np.argsort(order).tolist()) for order in orders] for orders in self.orders]

    def add(self, lasso: Lasso) -> None:
        self.lassos.append((lasso, suited(self.domain, lasso.demands)))

    def covering(self, choice: Choice) -> Iterator[tuple[Lasso, list[Renaming]]]:
        """Each lasso that has images fair for the choice, with those images; the oldest lassos first."""
        size = self.domain.markets.size
        swaps = (False, True) if size[0] == size[1] else (False,)
        # [agent, order]: the agent's valuation as the lasso sees it, if its partners are renamed by that order.
        seen = {
            side: np.array(
                [[numbers[moved(choice[side, i], back)] for back in self._inverse[1 - side]] for i in range(size[side])]
            )
            for side, numbers in self.numbers.items()
        }
        for lasso, fair in self.lassos:
            images = []
            for swap in swaps:
                both = np.ones([len(orders) for orders in self.orders], dtype=bool)
                for side in fair:
                    fits = fair[side][:, seen[side ^ swap]]  # [role, agent, order of the partners]
                    table = fits[np.arange(size[side]), self._arrays[side]].all(axis=1)
                    both &= table if side == 0 else table.T
                images += [Renaming(self.orders[0][a], self.orders[1][b], swap) for a, b in zip(*both.nonzero())]
            if images:
                yield lasso, images
