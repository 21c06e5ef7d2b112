"""A user's definition as a value: its name, and the text of all that it needs. Two are equal if those are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from os import PathLike
from typing import TYPE_CHECKING

from ..model.values import Value, simplest, to_json
from ..support.deadline import check_limits
from ..support.errors import InputError, counted, shown
from .source import MOST_CHARACTERS, DefinitionError, Statement, TooCostly, statements_in

if TYPE_CHECKING:
    from .interpreter import OwnFunction, Program
    from .unknowns import Budget, Truth

ValueTable = Sequence[Sequence[Value]]  # `[i][g]` is agent i's value for item g
Allocation = tuple[tuple[int, ...], ...]  # each agent's items
_STEPS_OF_AN_ENTRY = 100  # of the table, on top of the usual limit, so that a large log can be audited
_FORMULAS_KEPT, _ENTRIES_SHOWN = 50_000, 60


class NeedsKnownValues(DefinitionError):
    """A definition makes no formula of linear inequalities. It may still have an answer on known values."""


class AlwaysUndefined(NeedsKnownValues):
    """The error is one that has nothing to do with the values being unknown."""


@dataclass(frozen=True)
class Definition:
    """`name` is that of one of the `statements`, or else an expression in `v`."""

    name: str
    statements: tuple[Statement, ...]
    is_for_items: bool = False  # it is then not asked of the right side, which stands for the items

    def __reduce__(self) -> tuple[type["Definition"], tuple[object, ...]]:
        return Definition, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def read(self) -> "tuple[Program, OwnFunction]":
        return _read(self.name, {each.name: each for each in self.statements}.get)

    @property
    def parameters(self) -> int:
        return len(self.read[1].parameters)

    def error(self, message: str) -> DefinitionError:
        return self.read[1].statement.error(message)

    def arguments(self, v: Iterable[Iterable[object]], X: Allocation | None, factor: object) -> dict[str, object]:
        given = [list(map(list, v)), list(map(list, X or ())), factor]
        return dict(zip(self.read[1].parameters, given))

    def budget(self, v: Sequence[Sequence[object]]) -> "Budget":
        from .interpreter import STEPS
        from .unknowns import Budget

        return Budget(STEPS + _STEPS_OF_AN_ENTRY * len(v) * len(v[0]))

    def holds(
        self, v: ValueTable, X: Allocation | None = None, factor: Value = 1, budget: "Budget | None" = None
    ) -> bool:
        """Without `X` it is a definition of a class."""
        try:
            return self._truth([list(map(simplest, row)) for row in v], X, simplest(factor), budget) is True
        except DefinitionError as error:
            raise type(error)(f"{error}{_on(v, X)}") from None

    def formula(self, agents: int, items: int, X: Allocation | None = None, factor: Value = 1) -> "Truth":
        """For all tables of that size. `v[i][g]` is the unknown with the number `i * items + g`."""
        return self._formulas(agents, items, X, simplest(factor))

    @cached_property
    def _formulas(self) -> "Callable[[int, int, Allocation | None, Value], Truth]":
        from .unknowns import Amount

        def formula(agents: int, items: int, X: Allocation | None, factor: Value) -> "Truth":
            return self._on_unknowns(
                [[Amount({i * items + g: 1}) for g in range(items)] for i in range(agents)], X, factor
            )

        return lru_cache(_FORMULAS_KEPT)(formula)

    def formula_in_the_factor(self, v: ValueTable, X: Allocation, budget: "Budget | None" = None) -> "Truth":
        """The factor is the unknown with the number 0."""
        from .unknowns import Amount

        try:
            return self._on_unknowns([list(map(simplest, row)) for row in v], X, Amount({0: 1}), budget)
        except AlwaysUndefined:
            raise
        except NeedsKnownValues as error:
            raise NeedsKnownValues(f"{error}. For the best factor, the factor is the unknown value") from None

    def _on_unknowns(
        self, v: Sequence[Sequence[object]], X: Allocation | None, factor: object, budget: "Budget | None" = None
    ) -> "Truth":
        try:
            return self._truth(v, X, factor, budget)
        except TooCostly:
            raise
        except DefinitionError as error:
            why = str(error)
        try:
            self._truth([[1] * len(row) for row in v], X, 1, None)
        except DefinitionError as error:
            if str(error) == why:
                raise AlwaysUndefined(
                    f"{why} (with {counted(len(v), 'agent')} and {counted(len(v[0]), 'item')})"
                ) from None
        raise NeedsKnownValues(why)

    def _truth(
        self, v: Sequence[Sequence[object]], X: Allocation | None, factor: object, budget: "Budget | None"
    ) -> "Truth":
        from .operations import kind_of
        from .unknowns import Formula

        check_limits()
        function = self.read[1]
        try:
            result = function(self.arguments(v, X, factor), budget or self.budget(v))
        except RecursionError:
            raise TooCostly(f"{function.statement.place()}: the lists of {self.name} are nested too deeply") from None
        if not isinstance(result, bool | Formula):
            wrong = f"{self.name} must give True or False, and it gives {kind_of(result)}; end it with a comparison"
            raise function.statement.error(wrong, function.result)
        return result


def _on(v: ValueTable, X: Allocation | None) -> str:
    if len(v) * len(v[0]) > _ENTRIES_SHOWN:
        return ""
    table = str([list(map(to_json, row)) for row in v]).replace("'", "")
    return f" (on v = {table}{'' if X is None else f' and X = {list(map(list, X))}'})" if len(table) < 400 else ""


def _read(
    name: str, statement_of: Callable[[str], Statement | None], names: Sequence[str] = ()
) -> "tuple[Program, OwnFunction]":
    from .interpreter import OwnFunction, Program

    program = Program(statement_of, names)
    if not (statement := statement_of(name)):
        return program, program.expression(Statement(name, name, f"in {shown(name)}", None))
    if not isinstance(function := program.meaning(statement), OwnFunction):
        raise statement.error(f"{name} is a constant, and a function is needed")
    return program, function


class Namespace:
    """All the functions and constants that were given. A name is an error only once it is used."""

    def __init__(self, statements: Iterable[Statement], is_for_items: bool) -> None:
        self.statements, self.is_for_items = dict[str, Statement](), is_for_items
        for each in statements:
            earlier = self.statements.setdefault(each.name, each)
            if earlier != each:
                objection = f"{each.name} is defined twice ({earlier.place()}, and {each.place()}); rename one of them"
                may_change_others = earlier.may_change_others or each.may_change_others
                self.statements[each.name] = replace(each, objection=objection, may_change_others=may_change_others)

    @property
    def functions(self) -> list[str]:
        return [name for name, each in self.statements.items() if each.text.startswith("def")]

    def _definition(self, name: str) -> Definition:
        """With only the statements that it needs."""
        program, _ = _read(name, self.statements.get, list(self.statements))
        read = list(program.used)
        for each in (each for each in self.statements.values() if each.may_change_others):
            program.meaning(each)  # in the language, nothing can
        return Definition(name, tuple(read), self.is_for_items)

    def notion(self, name: str) -> Definition:
        function = (definition := self._definition(name)).read[1]
        if definition.parameters not in (2, 3):
            other = "; a function of v alone is for --such-that" if definition.parameters == 1 else ""
            raise definition.error(f"to be required, {name} must take (v, X), or (v, X, factor){other}")
        if definition.parameters == 3 and function.defaults.get(function.parameters[2], 1) != 1:
            raise definition.error(
                f"the factor of {name} has a default value other than 1. Remove it, and put the factor in front of "
                f"the name instead, as in 1/2-{name}"
            )
        return definition

    def condition(self, text: str) -> Definition:
        """On the table of values: the name of a function, or an expression."""
        if (definition := self._definition(" ".join(text.split()))).parameters != 1:
            other = "; a function of v and X is for --require" if definition.parameters else ""
            raise definition.error(f"for --such-that, {definition.name} must take v alone{other}")
        return definition


Definitions = Namespace | Definition | str | PathLike[str] | Callable[..., object] | Iterable[object] | None


def namespace_from(given: Definitions) -> Namespace:
    """What `define=` takes: files, their text, functions, or the definitions of other rules."""
    if isinstance(given, Namespace):
        return given
    sources = list(given) if isinstance(given, list | tuple | set) else [] if given is None else [given]
    statements: list[Statement] = []
    for source in sources:
        if isinstance(source, Definition):
            statements += source.statements
        else:
            from .loading import statements_of

            statements += statements_of(source)
    return Namespace(statements, any(isinstance(each, Definition) and each.is_for_items for each in sources))


def text_of(definitions: Iterable[Definition]) -> str:
    """Each function and constant once, after those that it needs."""
    text = "\n\n".join(dict.fromkeys(each.text for definition in definitions for each in definition.statements))
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"the definitions are too long together: the limit is {MOST_CHARACTERS:,} characters")
    return text


def stored_namespace(text: object, is_for_items: bool = False) -> Namespace:
    """From a file of ef1's. The text is never taken for the name of another file."""
    if not isinstance(text, str):
        raise InputError('"definitions" is a text')
    return Namespace(statements_in(text, "the stored definitions"), is_for_items)


def require_all_used(text: object, definitions: Iterable[Definition]) -> None:
    """What is printed with a claim is then all that the file holds."""
    if text != text_of(definitions):
        raise InputError('"definitions" must hold just the functions and constants that are used, as ef1 writes them')
