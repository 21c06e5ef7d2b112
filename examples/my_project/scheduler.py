"""Two matching algorithms that an engineer might write."""

from itertools import permutations

from ef1.algorithms import declare


@declare(remembers=lambda state: len(state.past) % len(state.left))
def rotate(state):
    """Everyone moves on by one partner in each round."""
    n = len(state.left)
    return [(i, (i + len(state.past)) % n) for i in range(n)]


def greedy(state):
    """Any round of greatest total value, with no thought for envy."""
    rounds = [list(enumerate(partners)) for partners in permutations(range(len(state.left)))]
    totals = [sum(state.left[i][k] + state.right[k][i] for i, k in pairs) for pairs in rounds]
    return state.pick([pairs for pairs, total in zip(rounds, totals) if total == max(totals)])
