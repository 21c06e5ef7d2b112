"""Baseline: fairness after every step, written straight into OR-Tools' CP-SAT, with the flags of `ef1 solve`.

Without a horizon it asks for a loop that makes every allowed pair once. Finding none settles nothing, unless a fair
start is missing too: so with `--horizon` one past `longest` it can confirm an impossibility.
"""

import argparse
import json
from itertools import permutations, product
from pathlib import Path

from ortools.sat.python import cp_model

parser = argparse.ArgumentParser()
parser.add_argument("market", type=Path)
parser.add_argument("--mode", default="rounds")
parser.add_argument("--fairness", default="ef")
parser.add_argument("--horizon", type=int)
parser.add_argument("--no-repeats", action="store_true")
parser.add_argument("--forbid", nargs=2, type=int, action="append", default=[])
flags = parser.parse_args()

given = json.loads(flags.market.read_text())
n, m = len(given["left"]), len(given["right"])
forbidden = [(i // 2, k // 2 - 1) for i, k in flags.forbid]  # left agents are 1, 3, ..., and right ones 2, 4, ...
if flags.mode == "rounds":
    n = m = max(n, m)


def padded(rows, agents, partners):
    return [row + [0] * (partners - len(row)) for row in rows] + [[0] * partners] * (agents - len(rows))


model, pairs = cp_model.CpModel(), list(product(range(n), range(m)))
horizon = flags.horizon or (n if flags.mode == "rounds" else n * m)
most = 1 if flags.no_repeats or not (flags.horizon or forbidden) else horizon


def require_fair(i, values, bundles, holds, worth):
    others = [j for j in range(len(bundles)) if j != i]

    def best_match(holders):
        best = model.new_int_var(0, max(values), "")
        model.add_max_equality(best, [value * holds[j][k] for j in holders for k, value in enumerate(values)])
        return best

    if flags.fairness == "prop1":
        model.add(len(bundles) * (worth[i] + best_match(others)) >= sum(worth))
    for j in others:
        if flags.fairness == "ef":
            model.add(worth[j] - best_match([j]) <= worth[i])
        for k, value in enumerate(values) if flags.fairness == "efx" else ():
            if value:
                model.add(worth[j] - value <= worth[i]).only_enforce_if(holds[j][k])
        for least in set(values) if flags.fairness == "sd-ef" else ():
            model.add(sum(bundles[j][k] - bundles[i][k] for k, value in enumerate(values) if value >= least) <= 1)


counts = dict.fromkeys(pairs, 0)
for _ in range(horizon):
    step = {pair: model.new_bool_var("") for pair in pairs}
    groups = [[(i, k) for k in range(m)] for i in range(n)] + [[(i, k) for i in range(n)] for k in range(m)]
    for group in groups if flags.mode == "rounds" else [pairs]:
        model.add_exactly_one(step[pair] for pair in group)
    made = {pair: model.new_bool_var("") for pair in pairs}
    for pair in pairs:
        count = model.new_int_var(0, 0 if pair in forbidden else most, "")
        model.add(count == counts[pair] + step[pair])
        model.add(count >= made[pair])
        model.add(count <= most * made[pair])
        counts[pair] = count
    for sides, rows in ((groups[:n], padded(given["left"], n, m)), (groups[n:], padded(given["right"], m, n))):
        bundles, holds = ([[each[pair] for pair in group] for group in sides] for each in (counts, made))
        for i, values in enumerate(rows):
            worth = [cp_model.LinearExpr.weighted_sum(bundle, values) for bundle in bundles]
            require_fair(i, values, bundles, holds, worth)
if not flags.horizon:  # a loop must end without envy
    for sides, rows in ((groups[:n], padded(given["left"], n, m)), (groups[n:], padded(given["right"], m, n))):
        for i, j in permutations(range(len(rows)), 2):
            model.add(sum(v * (counts[a] - counts[b]) for v, a, b in zip(rows[i], sides[i], sides[j])) >= 0)

solver = cp_model.CpSolver()
solver.parameters.num_workers = 2
status = solver.solve(model)
if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
    print("feasible" if flags.horizon else "forever")
else:
    print("impossible" if status == cp_model.INFEASIBLE and flags.horizon else "unknown")
