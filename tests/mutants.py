"""The paper's algorithms written again on the public `state`, each with switches that plant one fault."""

from functools import partial
from itertools import permutations, product


def algorithm_1(state, fault=None):
    values, envy, n = (state.left, state.right), (state.left_envy, state.right_envy), len(state.left)
    weights = {x: sum(state.left[i][k] for i, k in enumerate(x)) for x in permutations(range(n))}
    options = [x for x in weights if weights[x] == max(weights.values())]
    if fault == "only maximal":
        options = [
            x
            for x in weights
            if not any(
                state.left[i][x[j]] > state.left[i][x[i]] + state.left[j][x[j]] for i, j in permutations(range(n), 2)
            )
        ]
    x = list(state.pick(options))
    bound = {"bound too high": 2, "bound too low": 0}.get(fault, 1)
    sides = {"right side forgotten": [0], "left side forgotten": [1]}.get(fault, [0, 1])
    while not (fault == "no swaps after six steps" and len(state.past) >= 6):
        partners = x, [x.index(k) for k in range(n)]
        unbounded = [
            (side, i, j)
            for side in sides
            for i, j in permutations(range(n), 2)
            if envy[side][i][j] + values[side][i][partners[side][j]] - values[side][i][partners[side][i]] > bound
        ]
        if not unbounded:
            break
        side, i, j = state.pick(unbounded)
        i, j = (i, j) if side == 0 else (partners[1][i], partners[1][j])
        x[i], x[j] = x[j], x[j if fault == "half a swap" else i]
        if fault == "one swap only":
            break
    return list(enumerate(x))


def algorithm_2(state, fault=None):
    values, envy = (state.left, state.right), (state.left_envy, state.right_envy)
    pairs = list(product(range(len(state.left)), range(len(state.right))))
    desired = [(i, k) for i, k in pairs if state.left[i][k] + state.right[k][i] >= 1]
    x = list(state.pick(desired if fault == "empty desire graph" else desired or pairs))
    sides = [0] if fault == "right side forgotten" else [0, 1]
    while thieves := [
        (side, i)
        for side in sides
        for i, row in enumerate(values[side])
        if envy[side][i][x[side]] + row[x[1 - side]] > (2 if fault == "bound too high" else 1)
    ]:
        side, thief = state.pick(thieves)
        x[side] = thief
        if fault == "one theft only":
            break
    return [tuple(x)]


def algorithm_4(state, fault=None):
    m = len(state.right)
    phase, turn = divmod(len(state.past) % (2 * m), m)
    began = len(state.past) - phase * m - turn
    sigma = [step[0][1] for step in state.past[began : began + m]]
    i = (turn + phase * (fault != "agent 1 starts phase two")) % 2
    if phase:
        return [(i, sigma[::-1][turn] if fault == "phase two reversed" else sigma[turn])]
    pool = [k for k in range(m) if k not in sigma or fault == "pool never shrinks"]
    row = state.left[1 - i if fault == "the other's favourite" else i]
    best = (min if fault == "least favourite" else max)(row[k] for k in pool)
    return [(i, state.pick([k for k in pool if row[k] == best]))]


def mutant(algorithm, fault):
    return partial(algorithm, fault=fault)
