"""Users' definitions as Python itself runs them, in exact fractions. This shares no code with the package."""

import ast
import itertools
from fractions import Fraction
from functools import cache
from pathlib import Path

CASES = Path(__file__).parent / "cases/definitions.py"
# They tell agents, items or the scale of the values apart, so that no shortcut may assume otherwise.
UNEVEN = """
def first_is_ahead(v, X):
    return sum(v[0][g] for g in X[0]) >= sum(v[0][g] for g in X[-1]) - max(v[0], default=0)

def not_twice_running(v, X):
    return all(g + 1 not in X[i] or v[i][g] > v[i][g + 1] for i in range(len(X)) for g in X[i])

def odd_items_count_double(v, X, factor):
    worths = [[sum(row[g] * (1 + g % 2) for g in bundle) for bundle in X] for row in v]
    return all(worths[i][i] + 2 * max(abs(x) for x in [0] + v[i]) >= factor * max(worths[i]) for i in range(len(X)))

def within_two(v, X):
    totals = [sum(row[g] for g in bundle) for row, bundle in zip(v, X)]
    return max(totals) - min(totals) <= 2

def someone_is_content(v, X):
    return any(all(sum(row[g] for g in own) >= sum(row[g] for g in other) for other in X) for row, own in zip(v, X))

def products_are_close(v, X):
    return all(sum(v[i][g] for g in X[i]) * v[0][0] <= 9 for i in range(len(X)) if X[i])

def starts_high(v):
    return v[0][0] >= max(v[-1])

def is_small(v):
    return sum(abs(x) for x in v[0]) <= 2 * len(v[0]) + 1
"""
TEXT = CASES.read_text() + UNEVEN
NOTIONS = ["WEF1", "balanced", "EQX", "PROPX", "swap_EF", "plain_EF1", "efficient", "first_is_ahead"]
NOTIONS += ["not_twice_running", "odd_items_count_double", "within_two", "someone_is_content", "products_are_close"]
WITH_A_FACTOR = "efficient", "odd_items_count_double"
CONDITIONS = ["decreasing", "two_types", "starts_high", "is_small", "v[0][-1] != v[1][0]", "v[0][0] * v[1][0] <= 4"]


def _whole(number):
    return int(number) if isinstance(number, Fraction) and number.denominator == 1 else number


class _Exact(ast.NodeTransformer):
    def visit_Constant(self, node):
        return ast.parse(f"_fraction('{node.value}')", mode="eval").body if type(node.value) is float else node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div | ast.Pow):
            node.left = ast.Call(ast.Name("Fraction", ast.Load()), [node.left], [])
        return ast.Call(ast.Name("_whole", ast.Load()), [node], [])


@cache
def names_in(text):
    names = vars(itertools) | {"itertools": itertools, "Fraction": Fraction, "_whole": _whole}
    names["_fraction"] = lambda text: _whole(Fraction(text))
    exec(compile(ast.fix_missing_locations(_Exact().visit(ast.parse(text))), "definitions", "exec"), names)
    return names


def meets(text, condition, v):
    names = names_in(text)
    function = names.get(condition) or names_in(f"{text}\ndef _condition(v):\n    return {condition}")["_condition"]
    return function([list(map(_whole, row)) for row in v])


def holds(text, name, v, X, factor=1):
    function = names_in(text)[name]
    return function(*([list(map(_whole, row)) for row in v], X, _whole(factor))[: function.__code__.co_argcount])
