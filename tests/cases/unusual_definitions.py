"""Definitions that between them use each part of the language that Coq is given."""

from itertools import combinations, permutations, product

WEIGHTS = (1, 2.5, 3)
LOW, HIGH = 1 / 2, 2


def value(row, bundle, removed=()):
    return sum(row[g] for g in bundle if g not in removed)


def spread(v, X):
    """Two extremes in one comparison."""
    return all(
        value(v[i], X[j]) - max((v[i][g] for g in X[j]), default=0) <= value(v[i], X[i]) + min(v[i])
        for i, j in permutations(range(len(X)), 2)
    )


def nested(v, X):
    worths = [value(row, bundle) for row, bundle in zip(v, X)]
    top = max(max(row) for row in v)
    return max(worths) - min(worths) <= 2 * top - top + min(0, min(worths))


def counted(v, X):
    liked = [[g for g in bundle if v[i][g] > 0] for i, bundle in enumerate(X)]
    return all(len(mine) + 1 >= len(theirs) for mine in liked for theirs in liked)


def guarded(v, X):
    return all(
        sum(x for g, x in enumerate(row) if g in X[j] and x > 0) - max([row[g] for g in X[j] if row[g] > 0], default=0)
        <= sum((row[g] > 0) * row[g] for g in X[i])
        for i, row in enumerate(v)
        for j in range(len(X))
    )


def apart(v, X):
    end, fun = value(v[0], X[0]), value(v[-1], X[-1])
    return abs(end - fun) <= (max(v[0]) if end > fun else max(v[-1])) or not (X[0] and X[-1])


def sliced(v, X, factor):
    last = [row[-2:] for row in v]
    return all(
        WEIGHTS[i] * (value(v[i], X[i]) + sum(last[i][::-1][:1]) + max(v[i])) >= factor * LOW * sum(v[i], 0)
        for i in range(0, len(v), 1)
    ) and all(len(B) % 7 < 2**3 // 1 + HIGH for B in X)


def columns(v, X):
    best = [max(column) for column in zip(*v)]
    return any(X[i] != [] and v[i][X[i][0]] == best[X[i][0]] for i in range(len(X))) or X[0] == X[1]


def pairs(v, X):
    return all(
        any(value(v[i], X[j], R) <= value(v[i], X[i]) for k in [0, 1] for R in combinations(X[j], k))
        for i, j in product(range(len(X)), repeat=2)
    ) and all(-1 < a + b >= 0 or a < 0 or b < 0 for a, b in product(*v[:2]))


def close(v):
    return all(max(row) - min(row) <= max(v[0]) for row in v)
