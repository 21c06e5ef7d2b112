"""Random expressions: the interpreter against Python itself, and its formulas against its own answers."""

from collections import Counter
from fractions import Fraction
from itertools import chain
from random import Random

import pytest

from ef1.market.language import operations, unknowns
from ef1.market.language.definition import NeedsKnownValues, namespace_from
from ef1.market.language.source import DefinitionError, TooCostly
from ef1.market.language.unknowns import is_true_at

import brute_definitions

# N is a number, T a truth value, L a list of numbers, A an agent, G a list of items, and K a known number.
GRAMMAR = {
    "N": [
        *("v[A][I]", "v[A][I]", "K", "x", "x", "factor"),
        *("(N + N)", "(N - N)", "(K * N)", "(N / 3)", "(N * N)", "(N / N)", "(-N)", "(+N)", "abs(N)"),
        *("(K // K)", "(N % 2)", "(K ** 2)", "(2 ** -I)", "(N if T else N)", "(T * N)", "(T + T)", "(N or N)"),
        *("(N and N)", "max(N, N)", "min(N, N, N)", "max(L, default=N)", "min(L, default=K)", "max(L)", "len(L)"),
        *("sum(L)", "sum(L, N)", "sum(N for x in L)", "sum(N for x in L if T)", "L[I]", "helper(N, L)"),
        *("min((N for x in L if T), default=N)", "helper(row=L, x=N)", "helper(N)", "sum(1 for x in L if T)"),
        *("sum(x * k for k, x in enumerate(L, 1))", "sum(x - y for x, y in zip(L, L))"),
        "sum(max(column) for column in zip(*v))",
    ],
    "T": [
        *("(N >= N)", "(N > N)", "(N <= N)", "(N == N)", "(I in G)", "True"),
        *("(N < N)", "(N != N)", "(N < N <= N)", "(not T)", "(not N)", "(not L)", "(T and T)", "(T or T or T)"),
        *("(T if T else T)", "(T == T)", "(N in L)", "(N not in L)", "(L == L)", "(L != L)", "all(L)", "any(L)"),
        *("all(T for x in L)", "any(T for x in L)", "all(T for x in L if T)", "any([T for x in L if T])"),
        *("all(T for x in L if T for y in [x, N] if y >= N)", "any(x > y for x, y in combinations(L, 2))"),
        *("all(x + 1 >= y for x, y in permutations(L, 2))", "any(x == y for x, y in product(L, L))"),
        *("any(sum(p) > N for p in product(L, repeat=2))", "all(p[0] <= N for p in permutations(L[:3]) if p)"),
        *(
            "(not (L and T))",
            "(L < L)",
            "(L >= L)",
            "((N, N) <= (N, N))",
            "(max([K, N], [K, N])[1] > N)",
            "all(G or T for x in L)",
        ),
    ],
    "L": [
        *("v[A]", "[v[A][g] for g in G]", "G", "WEIGHTS", "[]", "[N, N]"),
        *("[N for x in L]", "[x for x in L if T]", "(L + L)", "([N] * I)", "L[I:]", "L[::-1]", "L[:I]", "[*L, N]"),
        *("[x for row in v for x in row]", "(L or L)", "(L if T else L)", "[k for k in range(I, 3)]"),
    ],
    "G": ["X[A]", "X[0]", "X[-1]", "(X[0] + X[1])", "X[A][1:]", "[0, 2]"],
    "A": ["0", "1", "-1"] * 2,
    "I": ["0", "1", "2", "-1", "0", "1", "3"],
    "K": ["0", "1", "2", "3", "0.5", "(1/3)", "0.1", "-1", "len(G)"],
}
TEXT = """
WEIGHTS = [2, 1 / 2, 0.1]
def helper(x, row=[1, 2]):
    total, count = sum(row), len(row)
    return total - x * count
def asked(v, X, factor):
    x = v[1][1]
    return %s
"""
VALUES = [0, 0, 1, 1, 2, 3, -1, -2, Fraction(1, 2), Fraction(1, 3), Fraction(1, 10)]


def drawn(kind, random, depth):
    """The first six of each kind are the shallow ones."""
    text = random.choice(GRAMMAR[kind] if depth > 0 else GRAMMAR[kind][:6])
    parts = [
        drawn(letter, random, depth - 1)
        if letter in GRAMMAR and not before.isalpha() and not after.isalpha()
        else letter
        for before, letter, after in zip(" " + text, text, text[1:] + " ")
    ]
    return "".join(parts)


def agree(count):
    seen = Counter()
    for seed in range(count):
        random = Random(seed)
        text = TEXT % drawn("T", random, 1 + seed % 3)
        definition, factor = namespace_from(text).notion("asked"), random.choice([1, Fraction(2, 3)])
        owners = random.choices([0, 1], k=3)
        X = tuple(tuple(g for g in range(3) if owners[g] == i) for i in range(2))
        try:
            formula = definition.formula(2, 3, X, factor)
        except (NeedsKnownValues, TooCostly):
            formula = None
        seen["formula" if isinstance(formula, unknowns.Formula) else "no formula"] += 1
        for _ in range(8):
            v = [random.choices(VALUES, k=3) for _ in range(2)]
            try:
                expected = brute_definitions.holds(text, "asked", v, list(map(list, X)), factor)
            except (ArithmeticError, LookupError, ValueError, TypeError):
                expected = None
            try:
                answer = definition.holds(v, X, factor)
            except DefinitionError:
                answer = None
            assert answer is None or answer is expected, (text, v, X)
            assert formula is None or is_true_at(formula, list(chain(*v))) is answer, (text, v, X)
            seen["refused, but Python answers" if answer is not expected else answer] += 1
    return seen


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("count", [200, 2500])
def test_random_expressions(count):
    seen = agree(count)
    assert min(seen[True], seen[False]) > 2 * count and seen[None] and seen["formula"] > count / 3, seen
    assert seen["refused, but Python answers"] < count / 20, seen


@pytest.mark.parametrize(
    ("module", "name", "slip"),
    [
        (operations, "negated", lambda truth: truth),
        (operations, "above_zero", lambda amount, _, budget: unknowns.above_zero(amount, True, budget)),
        (operations, "extreme", lambda _, options: unknowns.extreme(True, options)),
        (unknowns.Extreme, "exclusive_options", lambda each, _: each.options[:1]),
    ],
)
def test_a_slip_is_noticed(module, name, slip, monkeypatch):
    monkeypatch.setattr(module, name, slip)
    with pytest.raises((AssertionError, ValueError)):
        agree(300)
