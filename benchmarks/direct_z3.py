"""Baseline: EF1 over time written straight into z3, as sums of `If`. Arguments: a certificate and a horizon."""

import json
import sys
from itertools import permutations
from pathlib import Path

import z3

market, horizon = json.loads(Path(sys.argv[1]).read_text())["market"], int(sys.argv[2])
agents = range(len(market["left"]))
x = [[[z3.Bool(f"x_{t}_{i}_{k}") for k in agents] for i in agents] for t in range(horizon)]
solver = z3.Solver()
for t in range(horizon):
    solver.add(z3.Sum([z3.If(match, 1, 0) for row in x[t] for match in row]) == 1)
    for side, values in enumerate((market["left"], market["right"])):
        for i, j in permutations(agents, 2):
            mine, theirs = (
                [(x[s][k][a] if side else x[s][a][k], values[i][k]) for s in range(t + 1) for k in agents]
                for a in (i, j)
            )
            own, other = (z3.Sum([z3.If(match, value, 0) for match, value in bundle]) for bundle in (mine, theirs))
            solver.add(z3.Or(own >= other, *(z3.And(match, own >= other - value) for match, value in theirs)))
print(solver.check())
