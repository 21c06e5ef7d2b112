"""A user's definition in Coq, from its text: function by function, and with the same names."""

import ast
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import count, pairwise
from textwrap import fill
from typing import cast

from .....market.language.definition import Definition
from .....market.language.interpreter import SIGNS, OwnFunction, Program
from .....market.language.source import Statement, is_docstring
from .....market.model.values import exact
from ..effort import Refused
from ..terms import comment
from . import operations
from .operations import Binder, as_truth, negated, operated, under_name
from .typed_terms import (
    NUMBER,
    UNKNOWN_NUMBER,
    UNKNOWN_TRUTH,
    Kind,
    ListOf,
    Pair,
    Scalar,
    Term,
    Untranslatable,
    as_number,
    list_kind,
    list_of,
    number,
    relation,
    truth,
    type_of,
    widened,
)

MODULE = "User"
_KEYWORDS = """_ Axiom CoFixpoint Definition Fixpoint Hypothesis IF Parameter Prop SProp Set Theorem Type Variable at by
cofix end exists exists2 fix forall fun let match mod of then using where"""
_IN_USE = """Q Qmax Qmin abs all any as_number bool combinations combine false filter flat_map floor_quotient fst len
list map maximum minimum negb permutations power product range range_by remainder repeated rev slice snd sum true"""
_RESERVED = frozenset([*_KEYWORDS.split(), *_IN_USE.split()])
_PARAMETERS: list[Kind] = [ListOf(ListOf(UNKNOWN_NUMBER)), ListOf(ListOf(NUMBER)), UNKNOWN_NUMBER]  # v, X, the factor


def _in_coq(name: str) -> str:
    """No name of Python's has a prime, so one that is changed meets no other."""
    spelled = "".join(letter if letter.isascii() else f"u{ord(letter):04X}'" for letter in name)
    return f"{spelled}'" if name in _RESERVED else spelled


@dataclass
class Translation:
    """All definitions of one file. `texts` are for its statement, and `lemmas` for its proof."""

    texts: dict[str, str] = field(default_factory=dict)  # by their names in Coq, each after those that it needs
    lemmas: dict[str, str] = field(default_factory=dict)

    def name_of(self, definition: Definition) -> str:
        """Also of its formula, with `_twin`, and of the lemma that they agree, with `_agrees`."""
        program, function = definition.read
        reader = _Reader(self, program, function.statement, {}, count())
        binders = [reader.variable("", kind) for kind in _PARAMETERS[: definition.parameters]]
        name, result = reader.defined(function, [each.variable for each in binders])
        result = widened(result, UNKNOWN_TRUTH)
        twins, numbers = " ".join(each.variable.twin for each in binders), range(len(binders))
        premises = "".join(f"forall x{k} y{k}, {relation(_PARAMETERS[k])} x{k} y{k} -> " for k in numbers)
        real, names = " ".join(f"y{k}" for k in numbers), " ".join(f"{MODULE}.{each}" for each in self.texts)
        self.lemmas[name] = (
            f"Definition {name}_twin := fun {' '.join(map(_typed_twin, numbers))} => {result.twin}.\n"
            f"Lemma {name}_agrees env : {premises}agrees env ({name}_twin {twins}) ({MODULE}.{name} {real}).\n"
            f"Proof. {'. '.join(each.intros for each in binders)}. cbv beta zeta delta [{name}_twin {names}].\n"
            f"{result.proof}. Qed."
        )
        return name

    def tactic(self) -> str:
        """It finds the formula that says that one of the definitions is true."""
        holes = {name: " _" * 3 * lemma.count("forall x") for name, lemma in self.lemmas.items()}
        lemmas = " | ".join(f"refine (says_agrees _ _ _ ({name}_agrees _{each}))" for name, each in holes.items())
        return f"first [{lemmas}]; an_argument single_value" if lemmas else "fail"

    def add(self, name: str, about: str | None, rest: str) -> str:
        """A function that is called on things of different types is written once for each."""
        for each in (name if k == 1 else f"{name}'{k}" for k in count(1)):
            lines = [fill(line, 116, subsequent_indent="      ", break_long_words=False, break_on_hyphens=False)
                     for line in f"  Definition {each}{rest}.".split("\n")]  # fmt: skip
            text = "\n".join([*([f"  {comment(about)}"] if about else []), *lines])
            if self.texts.setdefault(each, text) == text:
                return each
        raise AssertionError

    def module(self) -> str:
        opening = "(* The user's own definitions, translated from Python. *)"
        return "\n".join(
            [opening, f"Module {MODULE}.", "  Local Open Scope Q_scope.", *self.texts.values(), f"End {MODULE}."]
        )


def _typed_twin(number: int) -> str:
    return f"(x{number} : {('list (list expr)', 'list (list Q)', 'expr')[number]})"


@dataclass(frozen=True)
class _Reader:
    translation: Translation
    program: Program
    statement: Statement
    scope: Mapping[str, Term]
    serials: Iterator[int]
    is_ours: bool = False  # the text is a template of this file's, whose names must not hide the user's

    def variable(self, name: str, kind: Kind) -> Binder:
        return operations.variable(name, kind, next(self.serials))

    def _name(self, name: str) -> str:
        return f"{name}''" if self.is_ours else _in_coq(name)

    def defined(self, function: OwnFunction, arguments: list[Term]) -> tuple[str, Term]:
        """The function's name in Coq, and its result on these arguments."""
        statement, (node,) = function.statement, function.statement.parsed()
        scope = {name: under_name(_in_coq(name), each) for name, each in zip(function.parameters, arguments)}
        reader, lines = _Reader(self.translation, self.program, statement, scope, self.serials), []
        body = [each for each in node.body if not is_docstring(each)] if isinstance(node, ast.FunctionDef) else [node]
        for line in cast(list[ast.Assign | ast.AnnAssign], body[:-1]):  # the language allows nothing else
            assert line.value
            target = line.targets[0] if isinstance(line, ast.Assign) else line.target
            reader, lets = reader._assigned(target, reader.term(line.value))
            lines.append(lets)
        last = cast(ast.Return | ast.Expr, body[-1])
        assert last.value
        result = reader.term(last.value)
        header = "".join(f" ({each.text} : {type_of(each.kind)})" for each in scope.values())
        rest = "\n    ".join([f"{header} : {type_of(result.kind)} :=", *lines, result.text])
        if not isinstance(node, ast.FunctionDef):
            return self.translation.add("condition'", None, rest), result
        return self.translation.add(_in_coq(node.name), ast.get_docstring(node), rest), result

    def _assigned(self, target: ast.expr, term: Term) -> tuple["_Reader", str]:
        """With the new names, and the `let`s that give them."""
        name = self._whole_name(target)
        reader, lets = self._unpacked(target, under_name(name, term))
        return reader, f"let {name} := {term.text} in {lets}".strip()

    def _whole_name(self, target: ast.expr) -> str:
        if isinstance(target, ast.Name):
            return self._name(target.id)
        names = (each.id for each in ast.walk(target) if isinstance(each, ast.Name))
        return "pair''" if self.is_ours else "_and_".join(map(_in_coq, names)) + "'"

    def _unpacked(self, target: ast.expr, whole: Term) -> tuple["_Reader", str]:
        if isinstance(target, ast.Name):
            return replace(self, scope={**self.scope, target.id: whole}), ""
        reader, lets = self, []
        for place, each in enumerate(cast(ast.Tuple | ast.List, target).elts):
            reader, more = reader._assigned(each, _at(whole, place))
            lets.append(more)
        return reader, " ".join(lets)

    def term(self, node: ast.expr) -> Term:
        try:
            return self._term(node)
        except Untranslatable as why:
            if self.is_ours:
                raise
            raise Refused(f"a definition cannot be translated ({self.statement.place(node.lineno)}): {why}") from None

    def _like(self, template: str, **terms: Term) -> Term:
        return replace(self, scope=terms, is_ours=True).term(ast.parse(template, mode="eval").body)

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Name(id=name):
                return self.scope.get(name) or self._constant(name)
            case ast.Constant(value=value):
                return _literal(exact(self.statement.text_of(node).replace("_", "")) if type(value) is float else value)
            case ast.List(elts=elements) | ast.Tuple(elts=elements):
                return self._display(elements)
            case ast.Subscript(value=whole, slice=place):
                return self._subscript(self.term(whole), place)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self._falsehood(operand)
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(value))):
                return number(-value)
            case ast.UnaryOp(op=sign, operand=operand):
                return operated("-" if isinstance(sign, ast.USub) else "+", number(0), self.term(operand))
            case ast.BinOp(left=left, op=sign, right=right):
                return operated(SIGNS[type(sign)], self.term(left), self.term(right))
            case ast.Compare(left=first, ops=signs, comparators=others):
                links = zip(signs, pairwise(map(self.term, [first, *others])))
                return reduce(partial(operated, "and"), (self._compared(SIGNS[type(s)], *two) for s, two in links))
            case ast.BoolOp(op=sign, values=operands):
                return reduce(partial(_and_or, isinstance(sign, ast.And)), map(self.term, operands))
            case ast.IfExp(test=test, body=if_true, orelse=if_false):
                return operations.chosen(self._truth(test), self.term(if_true), self.term(if_false))
            case ast.ListComp(elt=element, generators=loops) | ast.GeneratorExp(elt=element, generators=loops):
                return self._loops(loops, lambda reader: reader.term(element))
            case ast.Call():
                return self._call(node)
        raise Untranslatable("the export does not take this part of Python")

    def _truth(self, node: ast.expr) -> Term:
        """Where only its truth matters, `and` and `or` need not say which operand they come to."""
        if isinstance(node, ast.BoolOp):
            return reduce(
                partial(operated, "and" if isinstance(node.op, ast.And) else "or"), map(self._truth, node.values)
            )
        return as_truth(self.term(node))

    def _falsehood(self, node: ast.expr) -> Term:
        return negated(self._truth(node)) if isinstance(node, ast.BoolOp) else operations.as_falsehood(self.term(node))

    def _meaning(self, name: str) -> object:
        statement = None if self.is_ours else self.program.statement_of(name)
        return statement and self.program.meaning(statement)

    def _constant(self, name: str) -> Term:
        term = _literal(self._meaning(name))
        return under_name(self.translation.add(_in_coq(name), None, f" : {type_of(term.kind)} := {term.text}"), term)

    def _display(self, nodes: list[ast.expr]) -> Term:
        if not any(isinstance(each, ast.Starred) for each in nodes):
            return list_of(list(map(self.term, nodes)))
        parts = (
            self.term(each.value) if isinstance(each, ast.Starred) else list_of([self.term(each)]) for each in nodes
        )
        return reduce(partial(operated, "+"), parts)

    def _subscript(self, whole: Term, place: ast.expr) -> Term:
        if isinstance(place, ast.Slice):
            if place.step is None:
                return operations.sliced(
                    whole, *(self.term(each) if each else None for each in (place.lower, place.upper))
                )
            if ast.unparse(place) != "::-1":
                raise Untranslatable("the export takes no slice with a step, except for [::-1]")
            return operations.reversed_list(whole)
        if isinstance(place, ast.Constant) and isinstance(place.value, int):
            return _at(whole, place.value)
        return operations.element_at(whole, self.term(place))

    def _compared(self, sign: str, left: Term, right: Term) -> Term:
        if sign in ("!=", "not in"):
            return negated(self._compared("==" if sign == "!=" else "in", left, right))
        if sign == "in":
            return self._like("any(a == member for member in b)", a=left, b=right)
        if isinstance(left.kind, Scalar):
            return operated(sign, left, right)
        if sign != "==":
            raise Untranslatable("the export does not take the dictionary order of lists")
        if right == list_of([]):
            return operations.as_falsehood(left)
        return self._like("len(a) == len(b) and all(one == other for one, other in zip(a, b))", a=left, b=right)

    def _loops(self, loops: list[ast.comprehension], element: Callable[["_Reader"], Term]) -> Term:
        (loop, *inner), source = loops, self.term(loops[0].iter)
        binder = self.variable(self._whole_name(loop.target), list_kind(source).element)
        reader, lets = self._unpacked(loop.target, binder.variable)
        binder = binder._replace(opening=f"{binder.opening} {lets}".strip())
        if loop.ifs:
            source = operations.filtered(binder, reduce(partial(operated, "and"), map(reader._truth, loop.ifs)), source)
        if inner:
            return operations.flat_mapped(binder, reader._loops(inner, element), source)
        return operations.mapped(binder, element(reader), source)

    def _each(self, elements: Term, are_truths: bool) -> Term:
        """As a list of truth values, or of numbers."""
        kind = list_kind(elements).element
        if isinstance(kind, Scalar) and kind.is_a_truth == are_truths:
            return elements
        binder = self.variable("each''", kind)
        return operations.mapped(binder, (as_truth if are_truths else as_number)(binder.variable), elements)

    def _call(self, node: ast.Call) -> Term:
        name = node.func.id if isinstance(node.func, ast.Name) else ast.unparse(node.func).removeprefix("itertools.")
        keywords = {str(each.arg): self.term(each.value) for each in node.keywords}
        if isinstance(node.func, ast.Name) and isinstance(function := self._meaning(name), OwnFunction):
            given = dict(zip(function.parameters, map(self.term, node.args))) | keywords
            arguments = [given.get(each) or _literal(function.defaults[each]) for each in function.parameters]
            return under_name(*self.defined(function, arguments), *arguments)
        if any(isinstance(each, ast.Starred) for each in node.args):
            return self._with_a_star(name, self._display(node.args), keywords)
        if name in ("all", "any") and isinstance(loop := node.args[0], ast.GeneratorExp | ast.ListComp):
            return operations.of_truths(name, self._loops(loop.generators, lambda reader: reader._truth(loop.elt)))
        arguments = list(map(self.term, node.args))
        if name in ("all", "any"):
            return operations.of_truths(name, self._each(arguments[0], True))
        if name == "sum":
            total = operations.summed(self._each(arguments[0], False))
            return reduce(partial(operated, "+"), [*arguments[1:], *keywords.values(), total])
        if name in ("max", "min") and arguments[1:]:
            return reduce(partial(operations.extreme_of_two, name == "max"), arguments)
        if name in ("max", "min"):
            return operations.extreme(
                name == "max", self._each(arguments[0], False), keywords.get("default", number(0))
            )
        return operations.FUNCTIONS[name](*arguments, **keywords)

    def _with_a_star(self, name: str, arguments: Term, keywords: dict[str, Term]) -> Term:
        if name == "product":
            return operations.product_of(arguments, **keywords)
        if name == "zip":
            return self._like("[[row[k] for row in a] for k in range(min(len(row) for row in a))]", a=arguments)
        raise Untranslatable(f"the export takes no * in a call of {name}")


def _at(whole: Term, place: int) -> Term:
    if isinstance(whole.kind, Pair):
        return operations.part_of(whole, whole.kind, place == 0)
    return operations.element_at(whole, number(place))


def _and_or(needs_both: bool, left: Term, right: Term) -> Term:
    if all(isinstance(each.kind, Scalar) and each.kind.is_a_truth for each in (left, right)):
        return operated("and" if needs_both else "or", left, right)
    return operations.chosen(as_truth(left), *((right, left) if needs_both else (left, right)))


def _literal(value: object) -> Term:
    if isinstance(value, list | tuple | range):
        return list_of(list(map(_literal, value)))
    return truth(value) if isinstance(value, bool) else number(exact(value))
