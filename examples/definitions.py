"""Notions and classes to copy. v[i][g] is agent i's value for item g, and X[i] lists the items of agent i."""

from itertools import combinations, permutations, product

WEIGHTS = [2, 3, 4]


def value(row, bundle):
    return sum(row[g] for g in bundle)


# Notions, for --require.


def WEF1(v, X):
    """Weighted envy-freeness up to one good."""
    return all(
        value(v[i], X[i]) / WEIGHTS[i] >= (value(v[i], X[j]) - max([v[i][g] for g in X[j]], default=0)) / WEIGHTS[j]
        for i, j in permutations(range(len(X)), 2)
    )


def EQX(v, X):
    """Equitability up to any good that is worth something to its holder."""
    utility = [value(row, bundle) for row, bundle in zip(v, X)]
    return all(
        utility[i] >= utility[j] - v[j][g] for i, j in permutations(range(len(X)), 2) for g in X[j] if v[j][g] > 0
    )


def PROPX(v, X):
    """Proportionality up to any chore."""
    return all(len(X) * (value(v[i], X[i]) - v[i][g]) >= sum(v[i]) for i in range(len(X)) for g in X[i])


def swap_EF(v, X):
    """Swap envy-freeness: one exchange of items ends an envy. An agent with no item gives nothing in exchange."""
    return all(
        value(v[i], X[i]) >= value(v[i], X[j])
        or any(
            value(v[i], X[i]) + got - given >= value(v[i], X[j]) - got + given
            for got in [v[i][g] for g in X[j]]
            for given in [v[i][h] for h in X[i]] or [0]
        )
        for i, j in permutations(range(len(X)), 2)
    )


def balanced(v, X):
    """No bundle has two items more than another."""
    return all(len(X[i]) + 1 >= len(X[j]) for i, j in permutations(range(len(X)), 2))


def efficient(v, X, factor):
    """The welfare is at least the factor times the greatest possible."""
    greatest = sum(max(column) for column in zip(*v))
    return sum(value(row, bundle) for row, bundle in zip(v, X)) >= factor * greatest


# Classes, for --such-that.


def normalised(v):
    """Each agent's values add up to 1."""
    return all(sum(v[i]) == 1 for i in range(len(v)))


def positive(v):
    return all(min(row) > 0 for row in v)


def within_twice(v):
    """To each agent, any item is worth at least half of any other."""
    return all(2 * one >= other for row in v for one, other in product(row, row))


def decreasing(v):
    """To each agent, no item is worth more than the one before it."""
    return all(row[g - 1] >= row[g] for row in v for g in range(1, len(row)))


def two_types(v):
    """There are at most two kinds of item."""
    return all(a in (b, c) or b == c for a, b, c in combinations(zip(*v), 3))
