"""Turn the text of a definition into functions of ours, one for each part of it. Python never runs that text.

Each gets the values of the local names and a budget. All that can be refused without values is refused here, before
any is worked out. Only the functions and constants that are needed are read at all.

The same functions run on unknown values, and then yield a formula of linear inequalities, as `unknowns` explains. That
formula is worked out once for each allocation. The prover, the hunt and the tests on symbols each put their own values
into it.
"""

import ast
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import NamedTuple, NoReturn, cast

from ..model.values import exact
from ..support.errors import InputError, counted
from . import operations
from .advice import about_an_unknown_name, instead_of
from .operations import FUNCTIONS, RELATIONS, Once, calculated, compared, elements_of, members_of, truth_of
from .source import FROM_ITERTOOLS, Statement, TooCostly, is_docstring, names_assigned
from .unknowns import Budget, Formula, OverTheLimit, Truth, Unworkable, joined, negated

STEPS = 10_000_000  # for one answer about a small table, which is a second or two
_DEEPEST = 100  # parts within parts, through all calls
Scope = dict[str, object]
Code = Callable[[Scope, Budget], object]
Check = Callable[[Scope, Budget], Truth]
Binder = Callable[[Scope, object, Budget], None]
Rounds = Callable[[Scope, Budget, Truth], Iterator[Truth]]  # sets a loop's names, and gives the condition for each
Comprehension = ast.ListComp | ast.GeneratorExp
SIGNS: dict[type[ast.AST], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.In: "in", ast.NotIn: "not in"},
}
_ON_WHOLE_NUMBERS: dict[str, Callable[[int, int], int]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}


@dataclass(frozen=True)
class OwnFunction:
    statement: Statement
    parameters: Sequence[str]
    defaults: Mapping[str, object]
    assignments: Sequence[tuple[Binder, Code]]
    result: ast.expr
    code: Code  # of the result
    steps: int  # of one call, but for its loops

    def assign(self, scope: Scope, budget: Budget) -> Scope:
        """The scope holds the arguments, and gets the other local names."""
        budget.spend(self.steps)
        for bind, code in self.assignments:
            bind(scope, code(scope, budget), budget)
        return scope

    def __call__(self, scope: Scope, budget: Budget) -> object:
        return self.code(self.assign(scope, budget), budget)


class Program:
    """`used` has the statements that were read, each after those that it needs.

    `codes`, `rounds` and `calls` keep what each part of the text has become, for the explanation of a fault.
    """

    def __init__(self, statement_of: Callable[[str], Statement | None], names: Sequence[str] = ()) -> None:
        self.statement_of, self.names, self.used = statement_of, names, list[Statement]()
        self.codes: dict[ast.AST, Code] = {}
        self.rounds: dict[ast.AST, Rounds] = {}
        self.calls: dict[ast.AST, tuple[OwnFunction, Callable[[Scope, Budget], Scope]]] = {}
        self.depth = self.deepest = 0
        self._meanings: dict[str, tuple[object, int]] = {}  # each with how deep it is
        self._being_read: set[str] = set()
        self._budget = Budget(STEPS)  # of all constants together

    def meaning(self, statement: Statement) -> object:
        """An `OwnFunction`, or the value of a constant."""
        if (name := statement.name) not in self._meanings:
            if name in self._being_read:
                raise statement.error(
                    f"{name} is defined through itself, and there is no recursion; use a comprehension"
                )
            if statement.objection or name in (*FUNCTIONS, "itertools"):
                raise statement.error(statement.objection or f"{name} has its usual meaning here; choose another name")
            statement.require_visible()
            self._being_read.add(name)
            outer, self.deepest = self.deepest, self.depth
            self._meanings[name] = self._read(statement), self.deepest - self.depth
            self.deepest = outer
            self.used.append(statement)
        meaning, depth = self._meanings[name]
        self.reach(self.depth + depth, statement)
        return meaning

    def reach(self, depth: int, statement: Statement, node: ast.expr | None = None) -> None:
        self.deepest = max(self.deepest, depth)
        if depth > _DEEPEST:
            raise statement.error(f"this is nested more than {_DEEPEST} deep; make it flatter, as with sum(...)", node)

    def expression(self, statement: Statement) -> OwnFunction:
        """A function of `v`, from the text of its result."""
        statement.require_visible()
        if len(body := statement.parsed()) != 1 or not isinstance(body[0], ast.Expr):
            raise statement.error("give the name of a function, or one expression in v such as 'sum(v[0]) == 1'")
        code = _Reader(self, statement, _Names(frozenset("v"))).value(body[0].value)
        return OwnFunction(statement, ["v"], {}, [], body[0].value, code, _steps_of(body[0]))

    def _read(self, statement: Statement) -> object:
        (node,), reader = statement.parsed(), _Reader(self, statement, _Names())
        if isinstance(node, ast.FunctionDef):
            return self._function(statement, node)
        bind, code = reader.assignment(node)
        scope: Scope = {}
        bind(scope, self._constant(code, statement), self._budget)
        return scope[statement.name]

    def _constant(self, code: Code, statement: Statement) -> object:
        if isinstance(value := code({}, self._budget), Once):
            raise statement.error("a constant cannot be an iterator; make it a list, with [ ... for ... ]")
        return value

    def _function(self, statement: Statement, node: ast.FunctionDef) -> OwnFunction:
        given, body = node.args, [each for each in node.body if not is_docstring(each)]
        parameters = [each.arg for each in given.args]
        if given.vararg or given.kwarg or given.kwonlyargs or given.posonlyargs or len({*parameters}) < len(parameters):
            raise statement.error(f"give {node.name} plain parameters with different names, as in (v, X)")
        outside = _Reader(self, statement, _Names())
        defaults = [self._constant(outside.value(each), statement) for each in given.defaults]
        later = frozenset(name for each in body for name in names_assigned(each))
        reader = _Reader(self, statement, _Names(frozenset(parameters), later - {*parameters}))
        last = body[-1] if body else node
        assignments = [reader.assignment(each) for each in (body[:-1] if isinstance(last, ast.Return) else body)]
        if not isinstance(last, ast.Return) or last.value is None:
            raise statement.error(f"{node.name} must end with a return that has a value", last)
        by_name, code = dict(zip(parameters[::-1], defaults[::-1])), reader.value(last.value)
        return OwnFunction(statement, parameters, by_name, assignments, last.value, code, sum(map(_steps_of, body)))


def _steps_of(node: ast.AST) -> int:
    return sum(isinstance(part, ast.expr) for part in ast.walk(node))


def _names_in(node: ast.AST) -> frozenset[str]:
    return frozenset(part.id for part in ast.walk(node) if isinstance(part, ast.Name))


class _Names(NamedTuple):
    bound: frozenset[str] = frozenset()
    later: frozenset[str] = frozenset()  # local ones that have no value yet. As in Python, they hide the outer ones

    def with_values_for(self, names: frozenset[str]) -> "_Names":
        return _Names(self.bound | names, self.later - names)


@dataclass
class _Reader:
    program: Program
    statement: Statement
    names: _Names
    in_generators: set[str] = field(default_factory=set)  # Python would look these names up late

    def _refuse(self, node: ast.expr | ast.stmt, message: str | None = None) -> NoReturn:
        raise self.statement.error(message or instead_of(node), node)

    def _fail(self, node: ast.expr, why: Unworkable) -> NoReturn:
        if isinstance(why, OverTheLimit):
            raise TooCostly(f"{self.statement.place(node.lineno)}: this is too costly, since {why}") from None
        raise self.statement.error(str(why), node) from None

    def assignment(self, node: ast.stmt) -> tuple[Binder, Code]:
        if not isinstance(node, ast.Assign | ast.AnnAssign) or node.value is None:
            self._refuse(node)
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        if len(targets) > 1:
            self._refuse(node, "write each assignment on a line of its own")
        code, bind = self.value(node.value), self._binder(targets[0])
        for name in sorted(_names_in(targets[0]) & self.in_generators & self.names.bound):
            self._refuse(node, f"{name} is assigned again after a generator has used it; choose another name")
        self.names = self.names.with_values_for(_names_in(targets[0]))
        return bind, code

    def _binder(self, target: ast.expr, depth: int = 0) -> Binder:
        self.program.reach(self.program.depth + depth, self.statement, target)
        if isinstance(target, ast.Name):
            return lambda scope, value, _: scope.__setitem__(target.id, value)
        if not isinstance(target, ast.Tuple | ast.List):
            self._refuse(target)
        binders = [self._binder(each, depth + 1) for each in target.elts]

        def bind(scope: Scope, value: object, budget: Budget) -> None:
            try:
                parts = value if type(value) is tuple else tuple(islice(elements_of(value, budget), len(binders) + 1))
                if len(parts) != len(binders):
                    raise Unworkable(f"this does not have exactly {counted(len(binders), 'element')}")
            except Unworkable as why:
                self._fail(target, why)
            for binder, part in zip(binders, parts):
                binder(scope, part, budget)

        return bind

    def value(self, node: ast.expr) -> Code:
        program, read = self.program, _READERS.get(type(node)) or self._refuse(node)
        program.depth += 1
        program.reach(program.depth, self.statement, node)
        code = program.codes[node] = read(self, node)
        program.depth -= 1
        return code

    def _placed(self, node: ast.expr, code: Code) -> Code:
        def placed(scope: Scope, budget: Budget) -> object:
            try:
                return code(scope, budget)
            except Unworkable as why:
                self._fail(node, why)

        return placed

    def check(self, node: ast.expr) -> Check:
        """Where only the truth of a value matters, `and` and `or` need not say which operand they come to."""
        self.value(node)
        return self._truth(node)

    def _truth(self, node: ast.expr) -> Check:
        """Of a part that has been read."""
        code = self.program.codes[node]
        if isinstance(node, ast.BoolOp):
            checks, needs_all = list(map(self._truth, node.values)), isinstance(node.op, ast.And)
            truth = self._placed(
                node, lambda scope, budget: joined(needs_all, (c(scope, budget) for c in checks), budget)
            )
        else:
            truth = self._placed(node, lambda scope, budget: truth_of(code(scope, budget), budget))
        return cast(Check, code if isinstance(node, ast.Compare) else truth)

    def _constant(self, node: ast.Constant) -> Code:
        if type(node.value) not in (bool, int, float):
            self._refuse(node)
        try:
            text = self.statement.text_of(node).replace("_", "")
            number = (
                node.value if type(node.value) is bool else exact(text if type(node.value) is float else node.value)
            )
        except InputError as error:
            self._refuse(node, str(error))
        return lambda _, __: number

    def _global(self, node: ast.Name) -> object:
        if node.id in self.names.later:
            self._refuse(node, f"{node.id} is used before it has a value")
        if statement := self.program.statement_of(node.id):
            if statement.objection:
                self._refuse(node, statement.objection)
            return self.program.meaning(statement)
        known = [*self.names.bound, *self.program.names, *FUNCTIONS]
        return (
            FUNCTIONS[node.id][0] if node.id in FUNCTIONS else self._refuse(node, about_an_unknown_name(node.id, known))
        )

    def _name(self, node: ast.Name) -> Code:
        if (name := node.id) in self.names.bound:
            return lambda scope, _: scope[name]
        if callable(value := self._global(node)):
            self._refuse(node, f"{name} is a function, and can only be called; write [{name}(x) for x in ...]")
        return lambda _, __: value

    def _elements(self, nodes: Sequence[ast.expr]) -> Callable[[Scope, Budget], list[object]]:
        parts = [
            (True, self.value(each.value)) if isinstance(each, ast.Starred) else (False, self.value(each))
            for each in nodes
        ]
        if not any(is_starred for is_starred, _ in parts):
            return lambda scope, budget: [code(scope, budget) for _, code in parts]
        return lambda scope, budget: [
            element
            for is_starred, code in parts
            for element in (elements_of(code(scope, budget), budget) if is_starred else [code(scope, budget)])
        ]

    def _display(self, node: ast.List | ast.Tuple) -> Code:
        elements, kind = self._elements(node.elts), list if isinstance(node, ast.List) else tuple
        return self._placed(node, lambda scope, budget: kind(operations.kept(elements(scope, budget))))

    def _subscript(self, node: ast.Subscript) -> Code:
        whole, index = self.value(node.value), self.value(node.slice)

        def code(scope: Scope, budget: Budget) -> object:
            thing, place = whole(scope, budget), index(scope, budget)
            if type(thing) is list and type(place) is int and 0 <= place < len(thing):
                return thing[place]
            try:
                return operations.element_at(thing, place, budget)
            except Unworkable as why:
                self._fail(node, why)

        return code

    def _slice(self, node: ast.Slice) -> Code:
        ends = [each and self.value(each) for each in (node.lower, node.upper, node.step)]
        return self._placed(
            node, lambda scope, budget: slice(*(e and operations.whole(e(scope, budget)) for e in ends))
        )

    def _unary(self, node: ast.UnaryOp) -> Code:
        if isinstance(node.op, ast.Not):
            check = self.check(node.operand)
            return lambda scope, budget: negated(check(scope, budget))
        sign = {ast.USub: "-", ast.UAdd: "+"}.get(type(node.op)) or self._refuse(node)
        operand = self.value(node.operand)
        return self._placed(node, lambda scope, budget: calculated(sign, 0, operand(scope, budget), budget))

    def _binary(self, node: ast.BinOp) -> Code:
        sign = SIGNS.get(type(node.op)) or self._refuse(node)
        left, right, quick = self.value(node.left), self.value(node.right), _ON_WHOLE_NUMBERS.get(sign)

        def code(scope: Scope, budget: Budget) -> object:
            one, other = left(scope, budget), right(scope, budget)
            if quick and type(one) is int and type(other) is int and abs(result := quick(one, other)) < 2**200:
                return result
            try:
                return calculated(sign, one, other, budget)
            except Unworkable as why:
                self._fail(node, why)

        return code

    def _comparison(self, node: ast.Compare) -> Code:
        signs = [SIGNS.get(type(each)) or self._refuse(node) for each in node.ops]
        first, *others = map(self.value, [node.left, *node.comparators])

        def links(scope: Scope, budget: Budget) -> Iterator[Truth]:
            one = first(scope, budget)
            for sign, code in zip(signs, others):
                other = code(scope, budget)
                is_plain = sign in RELATIONS and type(one) is int and type(other) is int
                yield (
                    RELATIONS[sign](cast(int, one), cast(int, other))
                    if is_plain
                    else compared(sign, one, other, budget)
                )
                one = other

        return self._placed(node, lambda scope, budget: joined(True, links(scope, budget), budget))

    def _and_or(self, node: ast.BoolOp) -> Code:
        (*earlier, last), goes_on_if = map(self.value, node.values), isinstance(node.op, ast.And)

        def code(scope: Scope, budget: Budget) -> object:
            undecided: list[tuple[Formula, object]] = []  # when it goes on, and what it comes to otherwise
            for operand in earlier:
                if isinstance(truth := truth_of(result := operand(scope, budget), budget), Formula):
                    goes_on = truth if goes_on_if else cast(Formula, negated(truth))
                    undecided.append((goes_on, not goes_on_if if result is truth else result))
                elif truth is not goes_on_if:
                    break
            else:
                result = last(scope, budget)
            for goes_on, otherwise in reversed(undecided):
                result = operations.chosen(goes_on, result, otherwise, budget)
            return result

        return self._placed(node, code)

    def _conditional(self, node: ast.IfExp) -> Code:
        check, if_true, if_false = self.check(node.test), self.value(node.body), self.value(node.orelse)

        def code(scope: Scope, budget: Budget) -> object:
            if isinstance(truth := check(scope, budget), Formula):
                return operations.chosen(truth, if_true(scope, budget), if_false(scope, budget), budget)
            return (if_true if truth else if_false)(scope, budget)

        return self._placed(node, code)

    def _loops(self, node: Comprehension) -> tuple[Rounds, "_Reader"]:
        """With the reader for its element. The rounds must be given a scope of their own."""
        own = frozenset[str]().union(*(_names_in(each.target) for each in node.generators))
        inner, loops = replace(self, names=_Names(self.names.bound - own, self.names.later | own)), []
        self.in_generators |= _names_in(node) if isinstance(node, ast.GeneratorExp) else set()
        self.program.reach(self.program.depth + len(node.generators), self.statement, node)
        for number, each in enumerate(node.generators):
            if each.is_async:
                self._refuse(node, "leave out async")
            source = (inner if number else self).value(each.iter)
            inner.names = inner.names.with_values_for(_names_in(each.target))
            within = node.elt if each is node.generators[-1] else node.generators[number + 1].iter
            steps = sum(map(_steps_of, [each.target, *each.ifs, within]))
            loops.append((source, inner._binder(each.target), list(map(inner.check, each.ifs)), 3 + steps))
        rounds: Rounds | None = None
        for loop in reversed(loops):
            rounds = partial(_rounds, *loop, rounds)
        assert rounds
        self.program.rounds[node] = rounds
        return rounds, inner

    def _comprehension(self, node: Comprehension) -> Code:
        rounds, inner = self._loops(node)
        element, is_a_list = inner.value(node.elt), isinstance(node, ast.ListComp)

        def code(outer: Scope, budget: Budget) -> object:
            scope = outer.copy()
            budget.left -= len(scope) // 8
            members = [(when, element(scope, budget)) for when in rounds(scope, budget, True)]
            elements = operations.listed(members)
            return elements if is_a_list else Once(members)

        return self._placed(node, code)

    def _all_or_any(self, node: ast.Call, needs_all: bool, generator: ast.GeneratorExp) -> Code:
        """It stops as early as Python does, since later elements may have no value."""
        rounds, inner = self._loops(generator)
        check = inner.check(generator.elt)

        def code(outer: Scope, budget: Budget) -> object:
            scope = outer.copy()
            budget.left -= len(scope) // 8
            cases = ((when, check(scope, budget)) for when in rounds(scope, budget, True))
            return operations.quantified(needs_all, cases, budget)

        return self._placed(node, code)

    def _call(self, node: ast.Call) -> Code:
        called = node.func
        if isinstance(called, ast.Attribute) and self._is_from_itertools(called):
            return self._built_in(node, called.attr)
        if isinstance(called, ast.Attribute) and isinstance(called.value, ast.Name):
            self.value(called.value)  # a module has a better reason
        if not isinstance(called, ast.Name):
            self._refuse(
                called, None if isinstance(called, ast.Attribute | ast.Lambda) else "call a function by its name"
            )
        if called.id in self.names.bound or not callable(meaning := self._global(called)):
            self._refuse(node, f"{called.id} is a value here, and no function")
        return self._own(node, meaning) if isinstance(meaning, OwnFunction) else self._built_in(node, called.id)

    def _is_from_itertools(self, node: ast.Attribute) -> bool:
        is_hidden = "itertools" in self.names.bound | self.names.later or self.program.statement_of("itertools")
        return getattr(node.value, "id", None) == "itertools" and node.attr in FROM_ITERTOOLS and not is_hidden

    def _built_in(self, node: ast.Call, name: str) -> Code:
        function, least, most, allowed = FUNCTIONS[name]
        for each in (each for each in node.keywords if each.arg not in allowed):
            instead = f"; write {name}(f(x) for x in ...) for the {name} itself" if each.arg == "key" else ""
            self._refuse(node, f"{name} takes no {each.arg + '=' if each.arg else '**'} here{instead}")
        if name in ("all", "any") and len(node.args) == 1 and isinstance(node.args[0], ast.GeneratorExp):
            return self._all_or_any(node, name == "all", node.args[0])
        arguments, keywords = (
            self._elements(node.args),
            {str(each.arg): self.value(each.value) for each in node.keywords},
        )

        def code(scope: Scope, budget: Budget) -> object:
            given = arguments(scope, budget)
            if len(given) < least or (most is not None and len(given) + len(keywords) > most):
                raise Unworkable(f"{name} cannot be called with {counted(len(given) + len(keywords), 'argument')}")
            if not keywords:
                return function(budget, *given)
            return function(budget, *given, **{key: each(scope, budget) for key, each in keywords.items()})

        return self._placed(node, code)

    def _own(self, node: ast.Call, function: OwnFunction) -> Code:
        names = [*function.parameters[: len(node.args)], *(str(each.arg) for each in node.keywords)]
        codes = list(map(self.value, [*node.args, *(each.value for each in node.keywords)]))
        if len({*names}) != len(codes) or {*names, *function.defaults} != {*function.parameters}:
            self._refuse(node, f"{function.statement.name} takes the arguments {', '.join(function.parameters)}")
        given, defaults = list(zip(names, codes)), dict(function.defaults)

        def arguments(scope: Scope, budget: Budget) -> Scope:
            inner = defaults.copy()
            for name, code in given:
                inner[name] = code(scope, budget)
            return inner

        self.program.calls[node] = function, arguments
        return self._placed(node, lambda scope, budget: function(arguments(scope, budget), budget))


def _rounds(
    source: Code,
    bind: Binder,
    checks: list[Check],
    steps: int,
    inner: Rounds | None,
    scope: Scope,
    budget: Budget,
    outer: Truth,
) -> Iterator[Truth]:
    for when, element in members_of(source(scope, budget)):
        budget.spend(steps)
        bind(scope, element, budget)
        if checks or outer is not True:
            when = joined(True, (outer, when, joined(True, (check(scope, budget) for check in checks), budget)), budget)
        if when is not False and inner:
            yield from inner(scope, budget, when)
        elif when is not False:
            yield when


_READERS: dict[type[ast.expr], Callable[..., Code]] = {
    ast.Name: _Reader._name,
    ast.Constant: _Reader._constant,
    ast.List: _Reader._display,
    ast.Tuple: _Reader._display,
    ast.Subscript: _Reader._subscript,
    ast.Slice: _Reader._slice,
    ast.UnaryOp: _Reader._unary,
    ast.BinOp: _Reader._binary,
    ast.Compare: _Reader._comparison,
    ast.BoolOp: _Reader._and_or,
    ast.IfExp: _Reader._conditional,
    ast.ListComp: _Reader._comprehension,
    ast.GeneratorExp: _Reader._comprehension,
    ast.Call: _Reader._call,
}
