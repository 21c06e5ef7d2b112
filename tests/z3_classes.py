"""Whether a class of real values has a counterexample, by z3 on the plain tree of schedules."""

from fractions import Fraction
from itertools import combinations, permutations, product

import z3
from brute_requirements import TEXT


def total(values):
    return z3.Sum([z3.RealVal(0), *values])


def ends_within(mine, theirs, factor, k):
    reliefs = [*(factor * value for value in theirs), *(-value for value in mine)]
    gone = (some for count in range(k + 1) for some in combinations(reliefs, count))
    return z3.Or([total(mine) + total(some) >= factor * total(theirs) for some in gone])


def is_met(notion, factor, i, bundles, on_chores):
    mine, others, everything = bundles[i], bundles[:i] + bundles[i + 1 :], [v for bundle in bundles for v in bundle]
    if notion == "MMS":
        agents = range(len(bundles))
        return z3.And(
            [
                z3.Or([total(mine) >= factor * total(v for v, o in zip(everything, owners) if o == j) for j in agents])
                for owners in product(agents, repeat=len(everything))
            ]
        )
    if notion.startswith("PROP"):
        gains = [*(v for theirs in others for v in theirs), *(-v for v in mine)] if notion == "PROP1" else []
        return z3.Or([len(bundles) * (total(mine) + gain) >= factor * total(everything) for gain in [0, *gains]])
    parts = []
    for theirs in others:
        envy = factor * total(theirs) - total(mine)
        if notion.startswith("EFX"):
            parts += (
                z3.Implies(v >= 0 if notion == "EFX0" and not on_chores else v > 0, envy <= factor * v) for v in theirs
            )
            parts += (z3.Implies(v <= 0 if notion == "EFX0" and on_chores else v < 0, envy <= -v) for v in mine)
        elif notion.startswith("SD-EF"):
            counts = ([total(z3.If(v >= c, 1.0, 0.0) for v in bundle) for bundle in (theirs, mine)] for c in theirs)
            parts += (more <= fewer + int(notion[5:]) for more, fewer in counts)
        else:
            parts.append(ends_within(mine, theirs, factor, int(notion[2:] or 0)))
    return z3.And(parts)


def has_a_counterexample(markets, require, horizon, mode="time", max_weight=False, no_repeats=False):
    (n, m), solver = markets.size, z3.Solver()
    size = (max(n, m),) * 2 if mode == "rounds" else (n, m)

    def value(t, side, i, k):
        if i >= markets.size[side] or k >= markets.size[1 - side] or (markets.one_sided and side):
            return z3.RealVal(0)
        if markets.symmetric and side:
            return value(t, 0, k, i)
        t = t % (markets.period or horizon) if markets.dynamic else 0
        i, k = (0, k * (not markets.symmetric)) if markets.identical else (i, k)
        return z3.Real(f"v{t}_{side}_{i}_{k}")

    for t, side, i, k in product(range(horizon), (0, 1), range(max(size)), range(max(size))):
        solver.add({"any": value(t, side, i, k) >= 0, "chores": value(t, side, i, k) <= 0}.get(markets.reals, True))
    rows = [[value(t, 0, i, 0) for t in range(horizon)] for i in range(n)]
    for (one, other), (s, t) in product(combinations(rows, 2), permutations(range(horizon), 2)):
        solver.add(z3.Not(z3.And(one[s] > one[t], other[s] < other[t])) if markets.same_order else True)
    for i, row in enumerate(rows if markets.distinct else ()):
        solver.add([z3.Or([v == z3.Real(f"level{i}_{c}") for c in range(markets.distinct)]) for v in row])

    if mode == "rounds":
        moves = [tuple(enumerate(order)) for order in permutations(range(size[0]))]
    else:
        moves = [(pair,) for pair in product(range(n), range(m))]

    def bundle(steps, first, side, valuer, holder):
        return [
            value(t, side, valuer, p[1 - side])
            for t, step in enumerate(steps)
            for p in step
            if p[side] == holder and t >= first
        ]

    def is_allowed(steps):
        def weight(t, step):
            return total(value(t, 0, i, k) + value(t, 1, k, i) for i, k in step)

        pairs = [pair for step in steps for pair in step]
        heaviest = [
            weight(t, step) >= weight(t, other) for t, step in enumerate(steps) for other in moves if max_weight
        ]
        return z3.And(*heaviest, not no_repeats or len(set(pairs)) == len(pairs))

    def is_fair(steps):
        for text in require:
            factor, notion, _, only, every, at, separately = TEXT.fullmatch(text).groups()
            times = (
                [int(t) for t in at.replace("end", str(horizon)).split(",")] if at else range(0, 99, int(every or 1))
            )
            if len(steps) not in times:
                continue
            first = max(t for t in [0, *times] if t < len(steps)) if separately else 0
            agents = [(s, i) for s in (0, 1) if only in (None, ("left", "right")[s]) for i in range(size[s])]
            for rest in product(moves, repeat=len(steps) - first) if notion == "PO" else ():
                other = steps[:first] + rest
                gains = [total(bundle(other, 0, s, i, i)) - total(bundle(steps, 0, s, i, i)) for s, i in agents]
                yield z3.Not(z3.And(is_allowed(other), total(gains) > 0, *(gain >= 0 for gain in gains)))
            for s, i in agents if notion != "PO" else ():
                if notion != "EQ1":
                    bundles = [bundle(steps, first, s, i, j) for j in range(size[s])]
                    yield is_met(notion, z3.RealVal(Fraction(factor or 1)), i, bundles, markets.reals == "chores")
                elif i < markets.size[s]:
                    own = [bundle(steps, first, s, j, j) for j in range(markets.size[s])]
                    yield is_met("EF1", 1, i, own, False)

    def lasts(steps):
        onward = [z3.Or([lasts((*steps, move)) for move in moves])] if len(steps) < horizon else [is_allowed(steps)]
        return z3.And(*onward, *(is_fair(steps) if steps else ()))

    return {"sat": True, "unsat": False}[str(solver.check(z3.Not(lasts(()))))]
