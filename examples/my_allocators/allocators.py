"""Three allocators. `v[i][g]` is agent i's value for item g, and `X[i]` lists the items of agent i."""


def round_robin(v):
    """The agents take turns, and each takes its favourite of the items that are left."""
    left, X = list(range(len(v[0]))), [[] for _ in v]
    for turn in range(len(left)):
        i = turn % len(v)
        X[i].append(max(left, key=lambda g: v[i][g]))
        left.remove(X[i][-1])
    return X


def poorest_picks(v):
    """Whoever has least so far takes its favourite of the items that are left."""
    left, X = list(range(len(v[0]))), [[] for _ in v]
    while left:
        i = min(range(len(X)), key=lambda i: sum(v[i][g] for g in X[i]))
        X[i].append(max(left, key=lambda g: v[i][g]))
        left.remove(X[i][-1])
    return X


def to_the_poorest(v, X):
    """An online rule: the item that arrives goes to the agent who has least so far."""
    return min(range(len(X)), key=lambda i: sum(v[i][g] for g in X[i]))
