"""Algorithm 1: EF1 over rounds for dynamic, symmetric, binary values (Theorem 3.1)."""

from collections.abc import Iterator, Sequence

from ..market.model.profile import Pair
from .history import envy_after_round
from .max_matchings import MaxWeightMatchings
from .state import EndlessLoop, Promises, State


@Promises(anonymous=True, memoryless=True, blind_to_credit=True)
def symmetric_binary(state: State) -> list[Pair]:
    """Algorithm 1. Start from a maximum weight matching, and swap until envy is bounded by 1 - a."""
    x = TentativeRound(state, state.pick(MaxWeightMatchings(state._profile)))
    while x.has_unbounded_pair():
        side, i, j = state.pick(x.unbounded_pairs())
        x.swap(side, i, j)
    return x.pairs()


class TentativeRound:
    """x^t, and the pairs (i, j) with v_i(X_j^t) - v_i(X_i^t) > 1 - a. A swap takes O(n) time."""

    def __init__(self, state: State, partners: Sequence[int]) -> None:
        import numpy as np

        self.values, self.envy, scale = state._scaled
        # 1 - a is the gap between this step's values. Where all are equal, no swap changes any envy.
        gap = int((max(state._profile.values) - min(state._profile.values)) * scale)
        self.bound = gap or max(int(side.max()) for side in self.envy)
        self.partner = [np.array(partners), np.argsort(partners)]
        self.unbounded = [envy_after_round(*both) > self.bound for both in zip(self.envy, self.values, self.partner)]
        self.count = [side.sum(axis=1) for side in self.unbounded]
        self.seen = {self.partner[0].tobytes()}

    def has_unbounded_pair(self) -> bool:
        return bool(self.count[0].any() or self.count[1].any())

    def unbounded_pairs(self) -> Iterator[tuple[int, int, int]]:
        for side in (0, 1):
            for i in self.count[side].nonzero()[0].tolist():
                yield from ((side, i, j) for j in self.unbounded[side][i].nonzero()[0].tolist())

    def swap(self, side: int, i: int, j: int) -> None:
        ours, theirs = self.partner[side], self.partner[1 - side]
        k, ell = int(ours[i]), int(ours[j])
        ours[i], ours[j], theirs[k], theirs[ell] = ell, k, j, i
        if (tentative := self.partner[0].tobytes()) in self.seen:
            raise EndlessLoop
        self.seen.add(tentative)
        self._refresh(side, [i, j])
        self._refresh(1 - side, [k, ell])

    def _refresh(self, side: int, agents: list[int]) -> None:
        import numpy as np

        values, envy, partner = self.values[side], self.envy[side], self.partner[side]
        unbounded, count = self.unbounded[side], self.count[side]
        own = values[np.arange(len(partner)), partner]
        for agent in agents:
            column = envy[:, agent] + values[:, partner[agent]] - own > self.bound
            count += column
            count -= unbounded[:, agent]
            unbounded[:, agent] = column
            unbounded[agent] = envy[agent] + values[agent].take(partner) - own[agent] > self.bound
            count[agent] = np.count_nonzero(unbounded[agent])

    def pairs(self) -> list[Pair]:
        return list(enumerate(self.partner[0].tolist()))
