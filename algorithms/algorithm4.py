"""Algorithm 4: EF1 over time for any values, when one side has two agents (Theorem 6.1)."""

from collections.abc import Sequence

from ..market.model.profile import Pair, Step
from .promises import Promises
from .state import State


def _stage_so_far(state: State) -> Sequence[Step]:
    """A stage makes every pair once, and the next begins afresh."""
    return state.past[len(state.past) - len(state.past) % (len(state.left) * len(state.right)) :]


@Promises(remembers=_stage_so_far)
def two_agents(state: State) -> list[Pair]:
    """Algorithm 4, one match a call. N is the side with two agents, and M the other.

    If neither side has two, the smaller one takes turns in the same way, with a phase for each agent.

    >>> from ef1.algorithms import run, two_agents
    >>> from ef1.market import Market
    >>> run(two_agents, Market([[3, 1], [2, 2]], [[1, 0], [5, 4]]), 4).verdict
    'fair'
    """
    sizes = len(state.left), len(state.right)
    side = sizes.index(2 if 2 in sizes else min(sizes))
    n, m = sizes[side], sizes[1 - side]
    # The pseudocode keeps its place in two loops. Here that is read off the past: a stage makes every pair once.
    phase, turn = divmod(len(state.past) % (n * m), m)
    stage_began = len(state.past) - phase * m - turn
    sigma = [step[0][1 - side] for step in state.past[stage_began : stage_began + m]]

    i = (phase + turn) % n  # agent 1 starts the first loop (line 6), agent 2 the second (line 16), and they alternate
    if phase == 0:  # the while loop
        v_i = (state.left, state.right)[side][i]
        pool = sorted(set(range(m)) - set(sigma))
        favourite = max(v_i[k] for k in pool)
        j = state.pick([k for k in pool if v_i[k] == favourite])  # line 8
    else:  # the for loop
        j = sigma[turn]  # line 18
    return [(i, j) if side == 0 else (j, i)]  # MakeMatch
