"""Algorithm 1: EF1 over rounds for dynamic, symmetric, binary values (Theorem 3.1)."""

from ..market.model.profile import Pair
from .promises import Promises
from .state import State


@Promises(anonymous=True, memoryless=True, guided_only_by_positive_envy=True)
def symmetric_binary(state: State) -> list[Pair]:
    """Algorithm 1, one round a call. Start from a maximum weight matching, and swap until envy is at most 1 - a.

    >>> from ef1.algorithms import run, symmetric_binary
    >>> from ef1.market import Market
    >>> run(symmetric_binary, Market([[1, 0], [1, 0]], symmetric=True), 4).verdict
    'fair'
    """
    one_minus_a = max(state.values) - min(state.values)  # 0 if only one occurs, and then no round changes any envy

    x = state.tentative(state.pick(state.max_weight_matchings()), must_progress=True)  # line 3
    while one_minus_a and x.has_envy_above(one_minus_a):  # line 4
        side, i, j = state.pick(x.envy_above(one_minus_a))
        x.swap(side, i, j)  # line 5
    return x.pairs  # MakeMatch
