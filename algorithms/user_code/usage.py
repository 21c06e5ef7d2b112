"""What a user's function does with names.

The answer begins from the worst: every name in the function's code may be a global that is read and stored. The
function's source text then shows which names are more harmless than that. Source counts only if it compiles to the very
code that is running. Without it, a verdict may be slower or weaker, and is never wrong.
"""

import ast
import linecache
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from types import CodeType
from typing import Literal

ADDERS = {"append", "appendleft", "add", "extend", "update"}
Path = tuple[str, ...]  # a global or a variable of a closure, and the attributes that are looked up from there
_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_Use = Literal["global", "read", "stored"]
_WORST: frozenset[_Use] = frozenset(["global", "read", "stored"])


@dataclass
class Usage:
    """Of a function's code, with the code inside it."""

    names: set[str]  # of globals, attributes, modules and variables of closures
    maybe_global: set[str]
    read: set[str]  # not those that are only stored or added to, as a log is
    stored: set[str]
    texts: set[str]
    builds_sets: bool
    imports: bool
    global_lines: dict[str, int]  # where each is first used
    only_called: set[str]  # the globals whose every use is a call with one argument
    identity_tests: list[tuple[int, list[Path]]]  # the line of each `is` that may be between values, and its operands


def usage_of(code: CodeType) -> Usage:
    parts = list(with_inner_code(code))
    maybe_global = {name for part in parts for name in part.co_names}
    names = maybe_global.union(*(part.co_freevars for part in parts))
    constants = [constant for part in parts for constant in part.co_consts]
    usage = Usage(
        names,
        maybe_global,
        read=names.copy(),
        stored=names.union(*(part.co_cellvars for part in parts)),
        texts={constant for constant in constants if isinstance(constant, str)},
        builds_sets=_may_do(parts, "a = {b}", "a = [b]") or any(isinstance(each, frozenset) for each in constants),
        imports=_may_do(parts, "import a", "a = 0; a = None"),
        global_lines=dict.fromkeys(maybe_global, code.co_firstlineno),
        only_called=set(),
        identity_tests=[(code.co_firstlineno, [])] * _may_do(parts, "a = b is c", "a = b in c"),
    )
    if code.co_name == "__annotate__":  # from Python 3.14. It has no definition in the source, and cannot assign
        usage.stored = set()
    elif definitions := _definitions(code):
        nodes = [node for each in definitions for statement in _body(each) for node in ast.walk(statement)]
        _clear_harmless_names(usage, nodes)
        variables = {name for part in parts for name in (*part.co_varnames, *part.co_cellvars)}
        usage.identity_tests = list(_identity_tests(nodes, variables))
    return usage


def with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner_code(constant)


def _may_do(parts: list[CodeType], example: str, counterexample: str) -> bool:
    """Whether the code has an operation that tells the two statements apart. No version of Python need be known."""
    telling = _operations_of(example) - _operations_of(counterexample)
    return not telling or any(not telling.isdisjoint(part.co_code[::2]) for part in parts)


@cache
def _operations_of(statement: str) -> frozenset[int]:
    return frozenset(compile(statement, "", "exec").co_code[::2])


def _definitions(code: CodeType) -> list[_Definition]:
    """Those that begin on the first line of the code. There are none if the source is missing or has changed."""
    linecache.checkcache(code.co_filename)
    text = "".join(linecache.getlines(code.co_filename))
    if not (parsed := _parsed(text)):
        return []
    tree, by_line, compiled = parsed
    line = code.co_firstlineno
    # A notebook compiles each statement of a cell on its own, which can give other code than the whole does.
    alone = (ast.Module([each], []) for each in tree.body if _first_line(each) <= line <= (each.end_lineno or 0))
    return by_line[line] if code in compiled or any(code in _compiled(each) for each in alone) else []


@lru_cache(16)
def _parsed(text: str) -> tuple[ast.Module, defaultdict[int, list[_Definition]], set[CodeType]] | None:
    with suppress(SyntaxError, ValueError, RecursionError), warnings.catch_warnings(action="ignore"):
        tree, by_line = ast.parse(text), defaultdict[int, list[_Definition]](list)
        for node in ast.walk(tree):
            if isinstance(node, _Definition):
                by_line[_first_line(node)].append(node)
        return tree, by_line, _compiled(tree)
    return None


def _compiled(tree: ast.Module) -> set[CodeType]:
    with suppress(SyntaxError, ValueError, RecursionError), warnings.catch_warnings(action="ignore"):
        return set(with_inner_code(compile(tree, "", "exec", dont_inherit=True)))
    return set()


def _first_line(node: ast.stmt | ast.expr) -> int:
    return min(each.lineno for each in [node, *getattr(node, "decorator_list", ())])


def _body(definition: _Definition) -> list[ast.stmt] | list[ast.expr]:
    return [definition.body] if isinstance(definition, ast.Lambda) else definition.body


def _clear_harmless_names(usage: Usage, nodes: list[ast.AST]) -> None:
    uses, lines = defaultdict[str, set[_Use]](set), defaultdict[str, list[int]](list)
    added_to = {id(target) for node in nodes if (target := _only_added_to(node))}
    read_too = {id(node.target) for node in nodes if isinstance(node, ast.AugAssign)}
    called = {id(node.func) for node in nodes if isinstance(node, ast.Call) and len(node.args) == 1}
    not_only_called = {node.id for node in nodes if isinstance(node, ast.Name) and id(node) not in called}
    for node in nodes:
        if not isinstance(node, ast.Name | ast.Attribute):
            for name in _other_names(node):
                uses[name] |= _WORST
                not_only_called.add(name)
            continue
        use = uses[node.id if isinstance(node, ast.Name) else node.attr]
        if not isinstance(node.ctx, ast.Load):
            use.add("stored")
        if (isinstance(node.ctx, ast.Load) or id(node) in read_too) and id(node) not in added_to:
            use.add("read")
        if isinstance(node, ast.Name):
            use.add("global")
            lines[node.id].append(node.lineno)
    for name in usage.names & uses.keys():
        if "__" in name[1:] and not name.startswith("__"):  # in a class, `__x` is another way to write `_Class__x`
            continue
        kinds: dict[_Use, set[str]] = {"global": usage.maybe_global, "read": usage.read, "stored": usage.stored}
        for kind in _WORST - uses[name]:
            kinds[kind].discard(name)
        if usage.global_lines.pop(name, None) and lines[name]:
            usage.global_lines[name] = min(lines[name])
    usage.only_called = usage.global_lines.keys() & uses.keys() - not_only_called


def _other_names(node: ast.AST) -> Iterator[str]:
    """Those in a definition, an import, a pattern, or whatever else Python may gain."""
    if not isinstance(node, ast.Constant | ast.keyword | ast.Global | ast.Nonlocal):
        for _, value in ast.iter_fields(node):
            for each in value if isinstance(value, list) else [value]:
                yield from each.split(".") if isinstance(each, str) else ()


def _only_added_to(node: ast.AST) -> ast.expr | None:
    """The x in `x.append`, in `next(x)` as a statement, in `x += 1` and in `x[0] += 1`."""
    match node:
        case ast.Attribute(value=target, attr=name) if name in ADDERS:
            return target
        case ast.Expr(value=ast.Call(func=ast.Name(id="next"), args=[target])):
            return target
        case ast.AugAssign(target=changed, op=ast.Add(), value=ast.Constant()):
            is_item = isinstance(changed, ast.Subscript) and isinstance(changed.slice, ast.Constant)
            return changed.value if isinstance(changed, ast.Subscript) and is_item else changed
    return None


def _identity_tests(nodes: list[ast.AST], variables: set[str]) -> Iterator[tuple[int, list[Path]]]:
    for node in nodes:
        if isinstance(node, ast.Compare):
            for operator, operands in zip(node.ops, pairwise([node.left, *node.comparators])):
                if isinstance(operator, ast.Is | ast.IsNot) and not any(map(_is_no_value, operands)):
                    paths = (path for each in operands if (path := _path(each)))
                    yield node.lineno, [path for path in paths if path[0] not in variables]


def _is_no_value(operand: ast.expr) -> bool:
    if isinstance(operand, ast.Constant):
        return type(operand.value) is not int
    return _path(operand) == ("self",) or (isinstance(operand, ast.Attribute) and operand.attr == "__class__")


def _path(node: ast.expr) -> Path | None:
    """None also for a name that a class would rewrite."""
    if not isinstance(node, ast.Name | ast.Attribute):
        return None
    name = node.id if isinstance(node, ast.Name) else node.attr
    if name.startswith("__") and not name.endswith("__"):
        return None
    start = _path(node.value) if isinstance(node, ast.Attribute) else ()
    return None if start is None else (*start, name)
