"""The definitions by brute force. This shares no code with the package: a profile is (left rows, right rows)."""

from itertools import combinations, permutations, product


def profiles_of(market, mode):
    profiles = [(p.left, p.right) for p in market.profiles]
    if mode != "rounds":
        return profiles
    n = max(market.size)
    return [
        tuple([[*row, *[0] * (n - len(row))] for row in side] + [[0] * n] * (n - len(side)) for side in profile)
        for profile in profiles
    ]


def steps(profile, mode, max_weight):
    left, right = profile
    if mode == "time":
        options = [((i, k),) for i in range(len(left)) for k in range(len(right))]
    else:
        options = [tuple(enumerate(order)) for order in permutations(range(len(left)))]
    weights = [sum(left[i][k] + right[k][i] for i, k in step) for step in options]
    return [step for step, weight in zip(options, weights) if not max_weight or weight == max(weights)]


def is_fair(history, up_to):
    """Whether the matching after a history of (profile, step) is EF`up_to`."""
    for side in (0, 1):
        for i, j in permutations(range(len(history[0][0][side])), 2):
            mine, theirs = (
                [profile[side][i][pair[1 - side]] for profile, step in history for pair in step if pair[side] == who]
                for who in (i, j)
            )
            if all(sum(kept) > sum(mine) for kept in combinations(theirs, max(len(theirs) - up_to, 0))):
                return False
    return True


def longest(market, horizon, mode="rounds", max_weight=False, up_to=1):
    """The longest fair schedule, up to the horizon. On a menu, against the best adversary."""
    profiles = profiles_of(market, mode)

    def extend(history):
        if len(history) == horizon:
            return horizon
        offered = {"static": profiles, "menu": profiles, "steps": profiles[len(history) :][:1]}[market.kind]
        return min(best_reply(history, profile) for profile in offered)

    def best_reply(history, profile):
        best = len(history)
        for step in steps(profile, mode, max_weight):
            if best < horizon and is_fair([*history, (profile, step)], up_to):
                best = max(best, extend([*history, (profile, step)]))
        return best

    return extend([])


def first_bad_step(market, schedule, mode="rounds", max_weight=False, up_to=1):
    """For a schedule of indices; counted from 1."""
    profiles, history = profiles_of(market, mode), []
    for t, step in enumerate(schedule):
        profile = profiles[t if market.kind == "steps" else 0]
        history.append((profile, tuple(sorted(step))))
        if history[-1][1] not in steps(profile, mode, max_weight) or not is_fair(history, up_to):
            return t + 1
    return None


def all_tables(size, values, symmetric=False):
    n, m = size
    for left in product(product(values, repeat=m), repeat=n):
        for right in [tuple(zip(*left))] if symmetric else product(product(values, repeat=n), repeat=m):
            yield left, right


def orbit(left, right):
    """All renamings of a static market."""
    return {
        (tuple(tuple(a[i][k] for k in columns) for i in rows), tuple(tuple(b[k][i] for i in rows) for k in columns))
        for a, b in [(left, right), (right, left)][: 1 + (len(left) == len(right))]
        for rows in permutations(range(len(left)))
        for columns in permutations(range(len(right)))
    }
