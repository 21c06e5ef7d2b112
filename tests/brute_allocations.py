"""Tables and allocations by brute force, from the definitions. This shares no code with the package."""

from fractions import Fraction
from itertools import combinations, product

from brute_requirements import TEXT, ends_within, is_met


def tables(agents, items, values, identical=False, same_order=False, distinct=None, period=None):
    for v in product(product(values, repeat=items), repeat=agents):
        if is_structured(v, identical, same_order, distinct, period):
            yield v


def is_structured(v, identical=False, same_order=False, distinct=None, period=None):
    pairs = list(combinations(range(len(v[0])), 2))
    return not (
        (identical and len(set(map(tuple, v))) > 1)
        or (same_order and any(a[g] < a[h] and b[g] > b[h] for a in v for b in v for g, h in pairs))
        or (distinct and any(len(set(row)) > distinct for row in v))
        or (period and any(row[g] != row[h] for row in v for g, h in pairs if h - g == period))
    )


def is_met_by(text, v, X, on_chores):
    factor, notion, _, _, every, at, separately = TEXT.fullmatch(text).groups()
    items, agents, step = len(v[0]), range(len(v)), int(every or 1)
    times = sorted({int(t) for t in at.replace("end", str(items)).split(",")}) if at else range(step, items + 1, step)
    for before, t in zip([0, *times], times):
        judged = range(before if separately else 0, t)
        seen = [[[row[g] for g in bundle if g in judged] for bundle in X] for row in v]
        own = [seen[i][i] for i in agents]
        if notion == "PO":
            now = [sum(bundle) for bundle in own]
            for owners in product(agents, repeat=len(judged)):
                other = [sum(v[i][g] for g, owner in zip(judged, owners) if owner == i) for i in agents]
                if other != now and all(a >= b for a, b in zip(other, now)):
                    return False
        elif notion == "EQ1":
            if not all(ends_within(mine, theirs, 1, 1) for mine in own for theirs in own):
                return False
        elif not all(is_met(notion, Fraction(factor or 1), i, seen[i], on_chores) for i in agents):
            return False
    return True


def failures(allocate, v, require, on_chores=False):
    """The requirements that are broken, or else "exception" or "illegal-step"."""
    try:
        X = allocate([list(row) for row in v])
    except Exception:
        return {"exception"}
    if len(X) != len(v) or sorted(g for bundle in X for g in bundle) != list(range(len(v[0]))):
        return {"illegal-step"}
    return {text for text in require if not is_met_by(text, v, X, on_chores)}


def one_at_a_time(give):
    def allocate(v):
        X = [[] for _ in v]
        for g in range(len(v[0])):
            X[give([row[: g + 1] for row in v], [list(bundle) for bundle in X])].append(g)
        return X

    return allocate
