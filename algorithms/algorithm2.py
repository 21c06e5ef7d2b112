"""Algorithm 2: EF1 over time for 0/1 values with only symmetric cycles (Theorem 5.1)."""

from collections.abc import Iterator
from itertools import chain, product

from ..market.model.profile import Pair
from .promises import Promises
from .state import State


@Promises(anonymous=True, memoryless=True, guided_only_by_positive_envy=True)
def symmetric_cycles(state: State) -> list[Pair]:
    """Algorithm 2, one match a call. Propose a desired pair; whoever would then envy by more than 1 takes the match.

    >>> from ef1.algorithms import run, symmetric_cycles
    >>> from ef1.market import Market
    >>> run(symmetric_cycles, Market([[1, 0], [1, 0]], [[0, 0], [1, 0]]), 4).verdict
    'fair'
    """
    x = state.tentative([state.pick(_desired_pairs(state))], must_progress=True)  # line 3
    while x.has_envy_above(1):  # line 4
        side, i, j = state.pick(x.envy_above(1))
        x.swap(side, i, j)  # line 5: i takes j's place
    return x.pairs  # MakeMatch


def _desired_pairs(state: State) -> Iterator[Pair]:
    """The edges of the desire graph. The paper has no pairing if there are none; any will then do."""
    left, right = state.left, state.right
    pairs = product(range(len(left)), range(len(right)))
    desired = ((i, k) for i, k in pairs if left[i][k] + right[k][i] >= 1)
    if first := next(desired, None):
        return chain([first], desired)
    return product(range(len(left)), range(len(right)))
