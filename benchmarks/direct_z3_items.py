"""Baseline: has a class of arriving items a counterexample? By z3, on the plain tree of allocations.

Arguments: a row as in tests/data/thresholds.jsonl or definitions.jsonl, and the numbers of items to decide.
"""

import ast
import json
import re
import sys
from functools import cache, reduce
from itertools import combinations, permutations, product
from pathlib import Path

import z3

REQUIREMENT = re.compile(r"(?:([\d./]+)-)?([\w-]+)(?: every (\d+))?( at end)?( separately)?")


def joined(join, decisive):
    def of(parts):
        unknown = []
        for part in parts:
            if z3.is_expr(part):
                unknown.append(part)
            elif bool(part) is decisive:
                return decisive
        return join(unknown) if unknown else not decisive

    return of


def extreme(is_better):
    def better(one, other):
        return z3.If(is_better(one, other), one, other) if z3.is_expr(one) else max(one, other, key=is_better.key)

    return lambda values, default=None: reduce(better, listed) if (listed := list(values)) else default


def above(one, other):
    return one > other


def below(one, other):
    return one < other


above.key, below.key = (lambda value: value), (lambda value: -value)
every, some = joined(z3.And, False), joined(z3.Or, True)


class AsTerms(ast.NodeTransformer):
    """Python's `and`, `or`, `not` and `if` would ask a term for its truth."""

    def visit_BoolOp(self, node):
        parts = ", ".join(f"lambda: {ast.unparse(self.visit(value))}" for value in node.values)
        return ast.parse(f"{'all' if isinstance(node.op, ast.And) else 'any'}(f() for f in [{parts}])").body[0].value

    def visit_Call(self, node):
        if getattr(node.func, "id", "") == "all" and (tests := node.args[0].generators[-1].ifs):
            negated = ast.Call(ast.Name("negated"), [tests.pop()], [])
            node.args[0].elt = ast.BoolOp(ast.Or(), [negated, node.args[0].elt])
        return self.generic_visit(node)


def own_definitions():
    tree = AsTerms().visit(ast.parse((Path(__file__).parents[1] / "tests/cases/definitions.py").read_text()))
    names = {"all": every, "any": some, "max": extreme(above), "min": extreme(below), "negated": z3.Not}
    exec(ast.unparse(tree), names)
    return names


row, own = json.loads(sys.argv[1]), own_definitions()
agents, kind = range(row["agents"]), row.get("values", "any")


def value(i, g):
    return z3.Real(f"v{i * ('identical' not in row)}_{g % row.get('period', g + 1)}")


@cache
def worth(i, items):
    return z3.Sum([z3.RealVal(0), *(value(i, g) for g in items)])


def allocations(items):
    for owners in product(agents, repeat=len(items)):
        yield [tuple(g for g, owner in zip(items, owners) if owner == i) for i in agents]


@cache
def towards(name, factor, i, j, mine, theirs):
    """j is whose values count for the other bundle."""
    envy = factor * worth(j, theirs) - worth(i, mine)
    reliefs = [factor * value(j, g) for g in theirs if kind != "chores"] + [-value(i, g) for g in mine if kind != "any"]
    if name == "SD-EF1":
        more = ([z3.If(value(i, g) >= value(i, h), 1, 0) for g in each] for h in theirs for each in (theirs, mine))
        return every(z3.Sum(one) <= z3.Sum([1, *other]) for one, other in zip(more, more))
    if name.startswith("EFX"):
        return every(envy <= each if name == "EFX0" else z3.Or(each <= 0, envy <= each) for each in reliefs)
    return some(envy <= each for each in [0, *reliefs])


def is_met(name, factor, items, X):
    if name in own:
        table, factors = [[value(i, g) for g in items] for i in agents], [z3.RealVal(factor)] if factor else []
        return own[name](table, X, *factors)
    factor, mine = z3.RealVal(factor or 1), [worth(i, X[i]) for i in agents]
    if name == "PO":
        others = ([worth(i, Y[i]) - mine[i] for i in agents] for Y in allocations(items))
        return z3.Not(some(z3.And(z3.Sum(gains) > 0, *(gain >= 0 for gain in gains)) for gains in others))
    if name == "MMS":
        return every(some(mine[i] >= factor * worth(i, part) for part in Y) for Y in allocations(items) for i in agents)
    if name == "PROP1":
        added = [[0, *(value(i, g) for g in items if g not in X[i])] for i in agents]
        return every(some(len(X) * (mine[i] + one) >= worth(i, items) for one in added[i]) for i in agents)
    return every(towards(name, factor, i, j if name == "EQ1" else i, X[i], X[j]) for i, j in permutations(agents, 2))


def lasts(owners, length):
    parts, t = [], len(owners)
    for text in row["require"] if t else ():
        factor, name, period, at_end, separately = REQUIREMENT.fullmatch(text).groups()
        if t == length if at_end else t % int(period or 1) == 0:
            items = tuple(range(t - int(period) if separately else 0, t))
            parts.append(is_met(name, factor, items, [tuple(g for g in items if owners[g] == i) for i in agents]))
    return every([*parts, some(lasts((*owners, i), length) for i in agents) if t < length else True])


def of_the_class(v):
    yield from ({"any": x >= 0, "chores": x <= 0}.get(kind, True) for values in v for x in values)
    yield from (own[name](v) for name in row.get("such_that", ()))
    for (one, other), (g, h) in product(combinations(v, 2), permutations(range(len(v[0])), 2)):
        yield z3.Not(z3.And(one[g] > one[h], other[g] < other[h])) if "same_order" in row else True
    for i, values in enumerate(v if "distinct" in row else ()):
        yield from (some(x == z3.Real(f"level{i}_{k}") for k in range(row["distinct"])) for x in values)


for length in map(int, sys.argv[2:]):
    solver = z3.Solver()
    solver.add(every(of_the_class([[value(i, g) for g in range(length)] for i in agents])), z3.Not(lasts((), length)))
    print(solver.check())
