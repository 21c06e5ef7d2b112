"""The built-in notions, written as definitions of one's own."""

from itertools import combinations, permutations, product


def value(row, bundle, removed=()):
    return sum(row[g] for g in bundle if g not in removed)


def pairs(X):
    return permutations(range(len(X)), 2)


def removals(X, i, j, k):
    return [removed for size in range(k + 1) for removed in combinations(X[i] + X[j], size)]


def is_content(v, X, i, j, factor, removed=()):
    return value(v[i], X[i], removed) >= factor * value(v[i], X[j], removed)


def my_EF(v, X, factor):
    return all(is_content(v, X, i, j, factor) for i, j in pairs(X))


def my_EF1(v, X, factor):
    return all(any(is_content(v, X, i, j, factor, S) for S in removals(X, i, j, 1)) for i, j in pairs(X))


def my_EF2(v, X, factor):
    return all(any(is_content(v, X, i, j, factor, S) for S in removals(X, i, j, 2)) for i, j in pairs(X))


def my_EFX(v, X, factor):
    return all(
        is_content(v, X, i, j, factor, [g])
        for i, j in pairs(X)
        for g in X[i] + X[j]
        if (v[i][g] > 0 if g in X[j] else v[i][g] < 0)
    )


def my_EFX0_for_goods(v, X, factor):
    return all(is_content(v, X, i, j, factor, [g]) for i, j in pairs(X) for g in X[j])


def my_EFX0_for_chores(v, X, factor):
    return all(is_content(v, X, i, j, factor, [g]) for i, j in pairs(X) for g in X[i])


def my_PROP(v, X, factor):
    return all(value(v[i], X[i]) >= factor * sum(v[i]) / len(X) for i in range(len(X)))


def my_PROP1(v, X, factor):
    return all(
        value(v[i], X[i]) + max([0] + [-x if g in X[i] else x for g, x in enumerate(v[i])])
        >= factor * sum(v[i]) / len(X)
        for i in range(len(X))
    )


def my_SD_EF1(v, X):
    return all(
        sum(v[i][g] >= v[i][h] for g in X[j]) <= 1 + sum(v[i][g] >= v[i][h] for g in X[i])
        for i, j in pairs(X)
        for h in X[j]
    )


def my_EQ1(v, X):
    """It is for a side without dummies, since a definition cannot tell those from agents."""
    return all(any(value(v[i], X[i], S) >= value(v[j], X[j], S) for S in removals(X, i, j, 1)) for i, j in pairs(X))


def allocations(v):
    agents, items = range(len(v)), range(len(v[0]))
    return [[[g for g in items if owner[g] == i] for i in agents] for owner in product(agents, repeat=len(items))]


def my_MMS(v, X, factor):
    splits = allocations(v)
    return all(value(v[i], X[i]) >= factor * min(value(v[i], B) for B in Y) for i in range(len(X)) for Y in splits)


def my_PO(v, X):
    """It is for items. In a two-sided market, PO compares schedules, which a definition does not see."""
    gains = [[value(v[i], Y[i]) - value(v[i], X[i]) for i in range(len(X))] for Y in allocations(v)]
    return not any(min(gain) >= 0 and max(gain) > 0 for gain in gains)
