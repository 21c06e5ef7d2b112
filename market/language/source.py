"""Split the text of some definitions into its functions and constants. Nothing is worked out here."""

import ast
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ..support.errors import InputError

MOST_CHARACTERS = 50_000
FROM_ITERTOOLS = "combinations", "permutations", "product"
_MAIN_GUARD = ast.dump(ast.parse("__name__ == '__main__'", mode="eval").body)


class DefinitionError(InputError):
    """A definition cannot be read, or cannot be worked out. The message begins with the place."""


class TooCostly(DefinitionError):
    """A definition has passed the limit on its steps or on its numbers."""


@dataclass(frozen=True)
class Statement:
    """One function or constant. Where it came from plays no part in equality."""

    name: str
    text: str
    file: str = field(compare=False)
    line: int | None = field(default=1, compare=False)  # None if the text is no part of a file
    objection: str | None = field(default=None, compare=False)  # which is raised only if the name is used
    may_change_others: bool = field(default=False, compare=False)  # as `Z = W.append(2)` would, so it is always read

    def place(self, line: int = 1) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line + line - 1}"

    def error(self, message: str, node: ast.expr | ast.stmt | None = None) -> DefinitionError:
        return DefinitionError(f"{self.place(node.lineno if node else 1)}: {message}")

    def parsed(self) -> list[ast.stmt]:
        if len(self.text) > MOST_CHARACTERS:
            raise DefinitionError(f"{self.file} is too long: the limit is {MOST_CHARACTERS:,} characters")
        try:
            with warnings.catch_warnings(action="ignore"):  # such as for LaTeX in a docstring
                return ast.parse(self.text).body
        except SyntaxError as error:
            raise DefinitionError(f"{self.place(error.lineno or 1)}: this is not Python ({error.msg})") from None
        except ValueError as error:
            raise self.error(f"this is not Python ({error})") from None
        except (RecursionError, MemoryError):
            raise DefinitionError(f"{self.file} is nested too deeply; split it into several assignments") from None

    def require_visible(self) -> None:
        """A reader of a certificate must see the same text as the interpreter does."""
        for number, line in enumerate(self.text.split("\n"), 1):
            for character in line:
                if character != "\t" and unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp"):
                    raise DefinitionError(f"{self.place(number)}: remove the invisible character {character!a}")

    @cached_property
    def _lines(self) -> list[bytes]:
        return self.text.encode().split(b"\n")

    def text_of(self, node: ast.expr | ast.stmt) -> str:
        lines = self._lines[node.lineno - 1 : node.end_lineno]
        lines[-1] = lines[-1][: node.end_col_offset]
        lines[0] = lines[0][node.col_offset :]
        return b"\n".join(lines).decode()


def is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)


def statements_in(text: str, file: str) -> Iterator[Statement]:
    """One for each name that the text binds. Other code at the top level could change them, so it is refused."""
    whole = Statement("", text.replace("\r\n", "\n").replace("\r", "\n"), file)
    nodes = whole.parsed()
    own = {
        name for node in nodes for name in ([node.name] if isinstance(node, ast.FunctionDef) else names_assigned(node))
    }
    for node in nodes:
        if isinstance(node, ast.FunctionDef):
            objection = f"{node.name} has a decorator; leave that out" if node.decorator_list else None
            yield Statement(node.name, whole.text_of(node), file, node.lineno, objection)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            yield from _imported(whole, node)
        elif isinstance(node, ast.ClassDef | ast.AsyncFunctionDef):
            yield Statement(node.name, "", file, node.lineno, f"write {node.name} as a plain function, with def")
        elif names := names_assigned(node):
            mentioned = [part.id for part in ast.walk(node) if isinstance(part, ast.Name) and part.id in own]
            text = whole.text_of(node)
            yield from (Statement(name, text, file, node.lineno, None, len(mentioned) > len(names)) for name in names)
        elif not is_docstring(node) and not _is_for_a_script(node):
            raise whole.error(
                "the file is read and never run, so its top level may hold only imports, functions, and constants "
                "such as WEIGHTS = [2, 3]. Move other code under if __name__ == '__main__':",
                node,
            )


def _is_for_a_script(node: ast.stmt) -> bool:
    is_a_plain_test = isinstance(node, ast.If) and not node.orelse and len(list(ast.walk(node.test))) < 10
    return is_a_plain_test and isinstance(node, ast.If) and ast.dump(node.test) == _MAIN_GUARD


def names_assigned(node: ast.stmt) -> list[str]:
    targets: list[ast.expr] = node.targets if isinstance(node, ast.Assign) else []
    targets = [node.target] if isinstance(node, ast.AnnAssign) and node.value else targets
    parts = [part for target in targets for part in ast.walk(target)]
    is_plain = all(isinstance(part, ast.Name | ast.Tuple | ast.List | ast.Store) for part in parts)
    return [part.id for part in parts if isinstance(part, ast.Name)] if is_plain else []


def _imported(whole: Statement, node: ast.Import | ast.ImportFrom) -> Iterator[Statement]:
    """The functions of itertools are known in any case. Any other imported name is an error where it is used."""
    module = node.module if isinstance(node, ast.ImportFrom) else None
    for each in node.names:
        is_known = (
            each.name in (*FROM_ITERTOOLS, "*") if module == "itertools" else not module and each.name == "itertools"
        )
        if is_known and not each.asname:
            continue
        if each.name == "*":
            raise whole.error("import * could hide any name; import the names one by one", node)
        name = each.asname or each.name.partition(".")[0]
        advice = "write 1/3, which is exact here" if (module or name) == "fractions" else "write out what it does"
        objection = (
            f"{name} is imported, and a definition can import only combinations, permutations and product from "
            f"itertools, under those names; {advice}"
        )
        yield Statement(name, "", whole.file, node.lineno, objection)
