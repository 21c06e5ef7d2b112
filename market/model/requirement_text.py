"""Read a requirement from its text.

[A-]NOTION [for left | for right] [every K | at T1,T2,... | at end] [separately]

In the certificate of a best factor, the name of a user's definition may be followed by `with a factor in (A,1]`,
or `[1,A)`.
"""

import re
from math import inf
from typing import NoReturn, cast

from ..language.definition import Definition, Definitions, Namespace, namespace_from
from ..support import limits
from ..support.errors import InputError, shown
from .names import suggestion
from .profile import SIDES, Side
from .requirements import NOTION_NAMES, ONLY_SOLVE_FINDS_THE_BEST, WITHOUT_A_FACTOR, Factor, Requirement, checked_factor

_WHOLE = "1/2-EFX for left every 2 separately"


def defined_names(define: Definitions) -> Namespace:
    """No function may hide a built-in notion, whose names are read in either case."""
    namespace = namespace_from(define)
    for name in (name for name in namespace.functions if _built_in(name)):
        raise namespace.statements[name].error(f"{name} is the name of a built-in notion; rename it, as in my_{name}")
    return namespace


def _built_in(name: str) -> tuple[str, str | None] | None:
    """The notion, and its k if it has one."""
    for fairness, pattern in NOTION_NAMES.items():
        if notion := re.fullmatch(pattern.format(k=r"([1-9]\d*)"), re.sub("^EF0$", "EF", name.upper()), re.ASCII):
            return fairness, notion[1] if notion.groups() else None
    return None


def requirement_from(given: object, define: Definitions = ()) -> Requirement:
    """One with a named notion, or its text."""
    if isinstance(given, Requirement) and not callable(given.fairness):
        return given
    if callable(given):
        raise InputError("a requirement is a text; give the function to define=, and its name to require=")
    if not isinstance(given, str):
        raise InputError(f"a requirement is a text such as {_WHOLE!r}, not {shown(given)}")
    return _Text(given, defined_names(define)).requirement()


class _Text:
    def __init__(self, text: str, defined: Namespace) -> None:
        self.defined = defined
        self.text, self.words = text, re.sub(r"(?<=\d)\s*,\s*(?=\d|end\b)", ",", text, flags=re.IGNORECASE).split()

    def _refuse(self, word: str | None, expected: str, example: str) -> NoReturn:
        where = "it ends too soon" if word is None else f"{shown(word)} is not understood"
        raise InputError(f"in the requirement {shown(self.text)}, {where}: expected {expected}, as in {example!r}")

    def _next(self) -> str | None:
        return self.words.pop(0) if self.words else None

    def _takes(self, word: str) -> bool:
        return bool(self.words and self.words[0].lower() == word and self._next())

    def requirement(self) -> Requirement:
        factor, fairness, up_to = self._notion()
        takes_a_factor = isinstance(fairness, Definition) and fairness.parameters == 3 and factor == "1"
        better_than = self._bound() if takes_a_factor and self._takes("with") else None
        side = self._side() if self._takes("for") else None
        every, times = 1, list[str]()
        if self._takes("every"):
            every = self._number(self._next(), "a number of steps after 'every'", "EF1 every 2")
        elif self._takes("at"):
            times = (self._next() or self._refuse(None, "steps after 'at'", "EF1 at 3,5,9")).split(",")
        expected = "step numbers from 1, or 'end', after 'at'"
        at = {self._number(time, expected, "EF1 at 3,5,9") for time in times if time.lower() != "end"}
        separately = self._takes("separately")
        if self.words:
            order = "'for', then 'every' or 'at', then 'separately', each at most once"
            if (word := self.words[0]).lower() in ("for", "every", "at", "separately"):
                where = f"in the requirement {shown(self.text)}, {shown(word)} is out of place"
                raise InputError(f"{where}: the order is {order}, as in {_WHOLE!r}")
            self._refuse(word, f"{order} (give each requirement by itself)", _WHOLE)
        return Requirement(
            fairness=fairness,
            up_to=up_to,
            factor=factor,
            side=side,
            every=every,
            at=tuple(sorted(at)),
            at_end="end" in map(str.lower, times),
            separately=separately,
            better_than=better_than,
        )

    def _notion(self) -> tuple[str, str | Definition, int]:
        word = self._next()
        parts = re.fullmatch(r"(?:([-+.\d].*?|best)-)?([^\W\d].*)", word or "", re.IGNORECASE)
        factor, name = (parts[1] or "1", parts[2]) if parts else ("1", "")
        if name.isascii() and (built_in := _built_in(name)):
            fairness, k = built_in
            up_to = self._number(k, "a smaller k", "EF2", limits.UP_TO) if k else 1
            return self._factor(factor, fairness not in WITHOUT_A_FACTOR, name.upper()), fairness, up_to
        if name in self.defined.statements:
            definition = self.defined.notion(name)
            if definition.parameters == 2 and (factor.lower() == "best" or self._factor(factor, True, name) != "1"):
                raise definition.error(f"{name} takes no factor; give it a third parameter, as in {name}(v, X, factor)")
            return self._factor(factor, True, name), definition, 1
        names = ", ".join(sorted(pattern.format(k="k") for pattern in NOTION_NAMES.values()))
        own = f", or a function of --define{suggestion(name, self.defined.functions)}"
        self._refuse(
            word, f"one of the notions {names}{own}, where k is a number and a factor may stand in front", "1/2-EF1"
        )

    def _bound(self) -> Factor:
        word = self._next() if all(map(self._takes, ("a", "factor", "in"))) else None
        if word in ("(0,1]", "[1,inf)"):
            return 0 if word == "(0,1]" else inf
        ends = re.fullmatch(r"\((.+),1\]|\[1,(.+)\)", word or "")
        bound = checked_factor(self._factor(ends[1] or ends[2], True, "")) if ends else 1
        if not ends or bound == 1 or (bound < 1) != bool(ends[1]):
            self._refuse(word, "a range of factors that ends at 1", "efficient with a factor in (1/2,1]")
        return bound

    def _factor(self, factor: str, is_allowed: bool, name: str) -> str:
        if factor.lower() == "best":
            raise InputError(ONLY_SOLVE_FINDS_THE_BEST)
        try:
            is_one = checked_factor(factor) == 1
        except InputError:
            self._refuse(factor, "a factor above 0", "2/3-EF1")
        if not (is_allowed or is_one):
            self._refuse(factor, f"no factor, since {name} has no meaning with one", name)
        return "1" if is_one else factor

    def _side(self) -> Side:
        if ((word := self._next()) or "").lower() not in SIDES:
            self._refuse(word, "'left' or 'right' after 'for'", "EF1 for left")
        return cast(Side, str(word).lower())

    def _number(self, word: str | None, expected: str, example: str, most: int = limits.STEPS) -> int:
        if word is None or not re.fullmatch(r"[0-9]{1,9}", word) or not 1 <= int(word) <= most:
            self._refuse(word, expected, example)
        return int(word)
