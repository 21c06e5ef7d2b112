"""Why a definition is false on known values: the comparisons that decide it, with their two sides."""

import ast
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Literal, NamedTuple, cast

from ..model.values import Value, simplest
from .definition import Allocation, Definition, ValueTable
from .interpreter import SIGNS, OwnFunction, Scope
from .operations import compared, truth_of
from .source import DefinitionError, Statement
from .unknowns import Unworkable

MOST_REASONS = 3
Role = Literal["agent", "item"] | None


class Binding(NamedTuple):
    """A variable of a loop."""

    name: str
    value: object
    role: Role


class FailingPart(NamedTuple):
    """A part of the text that would have to be otherwise. `sides` is set if it is a comparison."""

    text: str
    value: object
    where: tuple[Binding, ...]
    sides: tuple[object, str, object] | None = None


def failing_parts(definition: Definition, v: ValueTable, X: Allocation, factor: Value) -> list[FailingPart]:
    """Where several would each have done, such as the cases of an `any`, there is one more than are to be told."""
    explainer = _Explainer(definition, [list(map(simplest, row)) for row in v], X, simplest(factor))
    try:
        parts = list(islice(explainer.within(definition.read[1], explainer.start, False, ()), 50))
    except (DefinitionError, Unworkable):  # such as an iterator that the first look has used up
        return []
    return ([each for each in parts if each.sides] or parts)[: MOST_REASONS + 1]


class _Explainer:
    def __init__(self, definition: Definition, v: ValueTable, X: Allocation, factor: Value) -> None:
        self.program, self.start, self.budget = (
            definition.read[0],
            definition.arguments(v, X, factor),
            definition.budget(v),
        )
        self.budget.left *= 10  # each level of the text is worked out once more
        self.v, self.X = (cast(list[object], each) for each in list(self.start.values())[:2])

    def _value(self, node: ast.expr, scope: Scope) -> object:
        return self.program.codes[node](scope, self.budget)

    def _is(self, truth: bool, node: ast.expr, scope: Scope) -> bool:
        return truth_of(self._value(node, scope), self.budget) is truth

    def within(
        self, function: OwnFunction, scope: Scope, truth: bool, where: tuple[Binding, ...]
    ) -> Iterator[FailingPart]:
        return self._why(function.statement, function.result, function.assign(scope, self.budget), truth, where)

    def _why(
        self, source: Statement, node: ast.expr, scope: Scope, truth: bool, where: tuple[Binding, ...]
    ) -> Iterator[FailingPart]:
        """The node has this truth value."""
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            yield from self._why(source, node.operand, scope, not truth, where)
        elif isinstance(node, ast.BoolOp):
            deciding = (each for each in node.values if self._is(truth, each, scope))
            for each in deciding if isinstance(node.op, ast.And) == truth else islice(deciding, 1):
                yield from self._why(source, each, scope, truth, where)
        elif isinstance(node, ast.IfExp):
            yield from self._why(
                source, node.body if self._is(True, node.test, scope) else node.orelse, scope, truth, where
            )
        elif node in self.program.calls:
            function, arguments = self.program.calls[node]
            yield from self.within(function, arguments(scope, self.budget), truth, where)
        else:
            cases = self._cases(source, node, scope, truth, where)
            yield next(cases, None) or self._part(source, node, scope, truth, where)
            yield from cases

    def _cases(
        self, source: Statement, node: ast.expr, outer: Scope, truth: bool, where: tuple[Binding, ...]
    ) -> Iterator[FailingPart]:
        """Of an `all` or an `any`."""
        if not isinstance(node, ast.Call) or (name := getattr(node.func, "id", None)) not in ("all", "any"):
            return
        if not isinstance(loop := node.args[0], ast.GeneratorExp | ast.ListComp):
            return
        scope = outer.copy()
        for _ in self.program.rounds[loop](scope, self.budget, True):
            if self._is(truth, loop.elt, scope):
                names = (
                    each.id for part in loop.generators for each in ast.walk(part.target) if isinstance(each, ast.Name)
                )
                bindings = (Binding(name, scope[name], self._role(name, loop, scope)) for name in names)
                yield from self._why(source, loop.elt, scope, truth, (*where, *bindings))
                if (name == "all") != truth:
                    return

    def _role(self, name: str, within: ast.AST, scope: Scope, depth: int = 0) -> Role:
        """By what the name is an index of, or is taken from."""
        for part in ast.walk(within) if type(scope.get(name)) is int else ():
            if isinstance(part, ast.Subscript) and getattr(part.slice, "id", None) == name:
                if self._names(part.value, scope, self.v) or self._names(part.value, scope, self.X):
                    return "agent"
                if self._is_an_element(part.value, scope, self.v):
                    return "item"
            if isinstance(part, ast.comprehension) and name in (
                getattr(each, "id", "") for each in ast.walk(part.target)
            ):
                if self._is_an_element(part.iter, scope, self.X):
                    return "item"
                if self._goes_through_the_agents(part.iter, scope):
                    return "agent"
            if isinstance(part, ast.Call) and part in self.program.calls and depth < MOST_REASONS:
                function = self.program.calls[part][0]
                given = {own: getattr(each, "id", "") for own, each in zip(function.parameters, part.args)}
                inner = {own: scope[outer] for own, outer in given.items() if outer in scope}
                for own in (own for own, outer in given.items() if outer == name):
                    if role := self._role(own, function.result, inner, depth + 1):
                        return role
        return None

    def _goes_through_the_agents(self, node: ast.expr, scope: Scope) -> bool:
        """As `range(len(X))` does, or the pairs that are made of that."""
        if not isinstance(node, ast.Call) or not node.args:
            return False
        function, first = getattr(node.func, "id", None), node.args[0]
        if function in ("permutations", "combinations"):
            return self._goes_through_the_agents(first, scope)
        lengths = (f"len({name})" for name, value in scope.items() if value is self.v or value is self.X)
        return function == "range" and len(node.args) == 1 and ast.unparse(first) in lengths

    @staticmethod
    def _names(node: ast.expr, scope: Scope, thing: object) -> bool:
        return isinstance(node, ast.Name) and scope.get(node.id) is thing

    def _is_an_element(self, node: ast.expr, scope: Scope, lists: list[object]) -> bool:
        if isinstance(node, ast.Subscript):
            return self._names(node.value, scope, lists) and not isinstance(node.slice, ast.Slice)
        return any(self._names(node, scope, each) for each in lists)

    def _part(
        self, source: Statement, node: ast.expr, scope: Scope, truth: bool, where: tuple[Binding, ...]
    ) -> FailingPart:
        part = FailingPart(" ".join(source.text_of(node).split()), self._value(node, scope), where)
        if not isinstance(node, ast.Compare):
            return part
        values = (self._value(each, scope) for each in (node.left, *node.comparators))
        left = next(values)
        for sign, right in zip((SIGNS[type(each)] for each in node.ops), values):
            if compared(sign, left, right, self.budget) is truth:
                return part._replace(sides=(left, sign, right))
            left = right
        return part


def is_a_number(thing: object) -> bool:
    return type(thing) in (int, Fraction)
