"""Algorithm 2: EF1 over time for 0/1 values with only symmetric cycles (Theorem 5.1)."""

from collections.abc import Iterator
from itertools import chain, product

from ..market.model.profile import Pair
from .state import EndlessLoop, Promises, State


@Promises(anonymous=True, memoryless=True, blind_to_credit=True)
def symmetric_cycles(state: State) -> list[Pair]:
    """Algorithm 2. Propose a desired pair; whoever would then envy by more than 1 takes the match."""
    x = state.pick(_desired_pairs(state))
    seen = {x}
    while thieves := _unbounded_enviers(state, x):
        side, i = state.pick(thieves)
        x = (i, x[1]) if side == 0 else (x[0], i)
        if x in seen:
            raise EndlessLoop
        seen.add(x)
    return [x]


def _desired_pairs(state: State) -> Iterator[Pair]:
    """The edges of the desire graph. The paper has no pairing if there are none; any will then do."""
    left, right = state.left, state.right
    pairs = product(range(len(left)), range(len(right)))
    desired = ((i, k) for i, k in pairs if left[i][k] + right[k][i] >= 1)
    if first := next(desired, None):
        return chain([first], desired)
    return product(range(len(left)), range(len(right)))


def _unbounded_enviers(state: State, x: Pair) -> list[tuple[int, int]]:
    """Each (side, i) with v_i(X_j^t) - v_i(X_i^t) > 1. Only an agent j in x^t can be so envied."""
    values, envy, one = state._scaled
    return [
        (side, i)
        for side, (j, k) in enumerate((x, x[::-1]))
        for i, (before, gain) in enumerate(zip(envy[side][:, j].tolist(), values[side][:, k].tolist()))
        if before + gain > one and i != j
    ]
