"""Baseline: is there a counterexample to EF1 for three agents? By z3, on the plain tree of allocations.

Arguments: the number of items, and 1 for goods or -1 for chores.
"""

import sys
from functools import cache
from itertools import permutations

import z3

items, sign = map(int, sys.argv[1:])
size = [[z3.Real(f"v{i}_{t}") for t in range(items)] for i in range(3)]


@cache
def is_unfair(i, smaller, larger):
    gap = z3.Sum([size[i][t] for t in larger]) - z3.Sum([size[i][t] for t in smaller])
    return z3.And([gap > size[i][t] for t in larger]) if larger else z3.BoolVal(False)


def fails(bundles, t):
    pairs = [is_unfair(i, *(bundles[i], bundles[j])[::sign]) for i, j in permutations(range(3), 2)]
    onward = [
        fails(tuple((*b, t) if j == i else b for j, b in enumerate(bundles)), t + 1) for i in range(3 * (t < items))
    ]
    return z3.Or(*pairs, z3.And(onward) if onward else False)


solver = z3.Solver()
solver.add([value >= 0 for row in size for value in row])
print(solver.check(fails(((), (), ()), 0)))
