"""Get the text of definitions from a file, or from the functions of a program or a notebook. Nothing is run."""

import ast
import builtins
import inspect
import itertools
import os
import tokenize
from collections.abc import Iterator
from fractions import Fraction
from textwrap import dedent
from types import FunctionType

from ..model.values import shortest_decimal
from ..support.errors import InputError, shown
from .source import FROM_ITERTOOLS, MOST_CHARACTERS, Statement, statements_in

_LONGEST_DECIMAL = 12  # characters. A longer float is likely to be a fraction that Python has rounded


def statements_of(given: object) -> Iterator[Statement]:
    if isinstance(given, str) and "\n" in given:
        return statements_in(given, "the text of define=")
    if isinstance(given, str | os.PathLike):
        return statements_in(_text_in(os.fsdecode(given)), os.fsdecode(given))
    if isinstance(given, FunctionType):
        return _with_what_it_needs(given, given.__name__, set())
    raise InputError(f"define= takes the path of a file, plain functions, or a list of those, not {shown(given)}")


def _text_in(path: str) -> str:
    try:
        with tokenize.open(path) as file:
            return file.read(MOST_CHARACTERS + 1)
    except OSError as error:
        is_with_a_name = ":" in path and os.path.isfile(path.rpartition(":")[0])
        advice = "; give the file alone, and the name in --require or --such-that" if is_with_a_name else ""
        raise InputError(f"cannot read {path}: {error.strerror or error}{advice}") from None
    except (SyntaxError, ValueError):
        raise InputError(f"cannot read {path}: it is not text in UTF-8") from None


def _with_what_it_needs(function: FunctionType, name: str, seen: set[tuple[str, int]]) -> Iterator[Statement]:
    """The constants are written down with the values that they have now."""
    if function.__name__ == "<lambda>":
        raise InputError(
            "a lambda cannot be a definition; write it with def, or give such_that= its expression as text"
        )
    try:
        lines, line = inspect.getsourcelines(function.__code__)
    except OSError:
        raise InputError(
            f"Python has not kept the source of {name}; put it in a file, and give that to define="
        ) from None
    own = Statement(name, dedent("".join(lines)), os.path.basename(function.__code__.co_filename), line)
    node = own.parsed()[0]
    if not isinstance(node, ast.FunctionDef) or node.name != name or node.decorator_list:
        yield Statement(
            name, "", own.file, line, f"{name} must be a function that was made by def {name}, with no decorator"
        )
        return
    yield Statement(name, own.text_of(node), own.file, line, _about_its_defaults(function, node))
    cells = dict(zip(function.__code__.co_freevars, function.__closure__ or ()))
    for used in dict.fromkeys(part.id for part in ast.walk(node) if isinstance(part, ast.Name)):
        try:
            value = cells[used].cell_contents if used in cells else function.__globals__[used]
        except (KeyError, ValueError):
            continue
        if (used, id(value)) in seen or _has_its_usual_meaning(used, value):
            continue
        seen.add((used, id(value)))
        if isinstance(value, FunctionType) and value.__module__ == function.__module__:
            yield from _outside(_with_what_it_needs(value, used, seen), used, own)
        else:
            yield _constant(used, value, own)


def _about_its_defaults(function: FunctionType, node: ast.FunctionDef) -> str | None:
    """Python has worked them out when the function was made, and the names in them may have changed since."""
    for written, value in zip(node.args.defaults, function.__defaults__ or ()):
        is_current = isinstance(written, ast.Name) and function.__globals__.get(written.id, ...) is value
        if not is_current and any(isinstance(part, ast.Name) for part in ast.walk(written)):
            return f"the default {ast.unparse(written)} of {node.name} may have changed since; write its value there"
    return None


def _outside(statements: Iterator[Statement], name: str, user: Statement) -> Iterator[Statement]:
    """The name may be only that of a local variable, so whatever is wrong with it must wait until it is used."""
    try:
        yield from statements
    except InputError as error:
        yield Statement(name, "", user.file, user.line, str(error))


def _has_its_usual_meaning(name: str, value: object) -> bool:
    usual = itertools if name == "itertools" else getattr(itertools if name in FROM_ITERTOOLS else builtins, name, ...)
    return value is usual


def _constant(name: str, value: object, user: Statement) -> Statement:
    try:
        return Statement(name, f"{name} = {_written(value)}", f"the value of {name}", None)
    except (ValueError, RecursionError) as error:
        return Statement(name, "", user.file, user.line, f"{name} cannot be used in a definition, since {error}")


def _written(value: object) -> str:
    if isinstance(value, list | tuple):
        elements = ", ".join(map(_written, value))
        return f"[{elements}]" if isinstance(value, list) else f"({elements}{',' if len(value) == 1 else ''})"
    if isinstance(value, float) and len(shortest_decimal(value)) > _LONGEST_DECIMAL:
        raise ValueError(f"the float {value} may have been rounded; make it a Fraction")
    if isinstance(value, int | float | Fraction | range):
        return shortest_decimal(value)
    raise ValueError("it is no number, list of numbers, or function of the same file or notebook")
