"""Clauses, gates and binary numbers, from which the formulas are built.

A gate is a new variable, with clauses that make it equal to a function of earlier ones. Any values of those can be
extended to the gate, so a gate never takes a model away. One counter hands out all variables, so that none can collide.
Stored proofs refer to the variables by number: their order is part of the certificate format.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, zip_longest

from ....market.support.deadline import check_limits

TRUE, FALSE = 1, -1
Number = list[int]  # literals, least significant first
Matches = list[list[list[int]]]  # `[t][i][k]` is a literal that is true when left i meets right k on step t + 1


class Cnf:
    """`on_growth` is told now and then how many variables and literals there are."""

    def __init__(self, on_growth: Callable[[int], None] | None = None) -> None:
        self._on_growth, self.size, self._next_look = on_growth, 0, 0
        self.variables = 1
        self.clauses: list[list[int]] = [[TRUE]]
        self._gates: dict[tuple[object, ...], int] = {}

    def variable(self) -> int:
        self.variables += 1
        self._grow(1)
        return self.variables

    def add(self, *literals: int) -> None:
        self._grow(len(literals))
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != FALSE] or [FALSE])

    def _grow(self, amount: int) -> None:
        self.size += amount
        if self.size > self._next_look:
            self._next_look = self.size + 50_000
            check_limits()
            if self._on_growth:
                self._on_growth(self.size)

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.add(*literals)
        if len(literals) <= 16:
            for one, other in combinations(literals, 2):
                self.add(-one, -other)
            return
        earlier = literals[0]
        for literal in literals[1:]:
            self.add(-earlier, -literal)
            earlier = self.any_of((earlier, literal))

    def any_of(self, literals: Iterable[int]) -> int:
        inputs = tuple(literal for literal in literals if literal != FALSE)
        if TRUE in inputs or len(inputs) < 2:
            return TRUE if TRUE in inputs else inputs[0] if inputs else FALSE
        if inputs not in self._gates:
            gate = self._gates[inputs] = self.variable()
            self.add(-gate, *inputs)
            for literal in inputs:
                self.add(gate, -literal)
        return self._gates[inputs]

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if abs(condition) == TRUE or then == otherwise:
            return otherwise if condition == FALSE else then
        if abs(then) == abs(otherwise) == TRUE:
            return condition * then
        key = ("if", condition, then, otherwise)
        if key not in self._gates:
            gate = self._gates[key] = self.variable()
            for guard, value in ((condition, then), (-condition, otherwise)):
                self.add(-guard, -value, gate)
                self.add(-guard, value, -gate)
        return self._gates[key]

    def differ(self, one: int, other: int) -> int:
        return -one * other if TRUE in (abs(one), abs(other)) else self.choose(one, -other, other)

    def selected(self, options: Sequence[tuple[int, int]]) -> Number:
        """The value beside the one true literal among (literal, value) options, or 0 if none is true."""
        width = max((value.bit_length() for _, value in options), default=0)
        return [self.any_of(literal for literal, value in options if value >> bit & 1) for bit in range(width)]

    def plus(self, one: Number, other: Number, most: int) -> Number:
        """The sum, which the caller knows to be at most `most`."""
        total, carry = [], FALSE
        for _, a, b in zip_longest(range(most.bit_length()), one, other, fillvalue=FALSE):
            odd = self.differ(a, b)
            total.append(self.differ(odd, carry))
            carry = self.choose(odd, carry, a)
        return total[: most.bit_length()]

    def at_most(self, one: Number, other: Number) -> int:
        result = TRUE
        for a, b in zip_longest(one, other, fillvalue=FALSE):
            result = self.choose(self.differ(a, b), b, result)
        return result
