"""How to say in the language of definitions what it refuses."""

import ast

from ..model.names import suggestion

_COMPREHENSION = "write a comprehension, as in all(... for i in range(len(X)))"
_LISTS = "use a list, as in [g for g in X[i] if g != h]"
_OF_SYNTAX: dict[tuple[type[ast.AST], ...], str] = {
    (ast.For, ast.While): f"a definition has no loops; {_COMPREHENSION}",
    (ast.If, ast.Match): "a definition has no if statements; write return a if condition else b",
    (ast.AugAssign,): "a definition cannot change a value; write total = sum(... for ...)",
    (ast.FunctionDef, ast.Lambda): "a function cannot stand inside another; write it with def, at the top level",
    (ast.Import, ast.ImportFrom): "leave out this import; combinations, permutations and product are always known",
    (ast.Return,): "a function has one return, with a value, as its last line",
    (ast.Expr, ast.Assert, ast.Pass): "this line gives no value to a name; leave it out",
    (ast.Set, ast.SetComp): f"a definition has no sets; {_LISTS}",
    (ast.Dict, ast.DictComp): "a definition has no dicts; use a list with an element for each agent or item",
    (ast.Attribute,): "a definition has no attributes or methods; write len(X), sum(row) or v[i][g]",
    (ast.NamedExpr,): "write := as an assignment on a line of its own, or as for x in [value]",
    (
        ast.Constant,
        ast.JoinedStr,
    ): "a definition has only numbers, True and False as its constants, and no text or None",
    (ast.BinOp, ast.UnaryOp): "the operators are + - * / // % **; write `a and b` for a & b, and `a or b` for a | b",
    (ast.Compare,): "write == or != in the place of is",
    (ast.Starred,): "* can stand only in a list, or in the call of a built-in function such as zip(*v)",
    (ast.Subscript,): "a definition cannot change a list; make a new one with [ ... for ... ]",
}
_OF_FUNCTIONS = {
    "sorted": "for the two best items of a bundle B, write max(sum(row[g] for g in S) for S in combinations(B, 2))",
    "list": "write [x for x in ...]",
    "tuple": "write [x for x in ...]",
    "set": _LISTS,
    "map": "write [f(x) for x in ...]",
    "filter": "write [x for x in ... if ...]",
    "reversed": "write row[::-1]",
    "float": "numbers are exact here, and 1/3 is a third. For infinity, test whether the list is empty",
    "Fraction": "write 1/3, which is exact here",
    "int": "write x // 1",
    "round": "numbers are exact here, so leave it out",
    "bool": "write x != 0",
    "pow": "write x ** 2",
}


def instead_of(node: ast.AST) -> str:
    fitting = (advice for kinds, advice in _OF_SYNTAX.items() if isinstance(node, kinds))
    return next(fitting, "a function is made of assignments and one return, with comprehensions for its loops")


def about_an_unknown_name(name: str, known: list[str]) -> str:
    if name in _OF_FUNCTIONS:
        return f"a definition cannot use {name}; {_OF_FUNCTIONS[name]}"
    return f"{name} is not defined{suggestion(name, known)}"
