"""Read a requirement from its text.

[A-]NOTION [for left | for right] [every K | at T1,T2,... | at end] [separately]
"""

import re
from typing import NoReturn, cast

from ..support import limits
from ..support.errors import InputError, shown
from .profile import SIDES, Side
from .requirements import NOTION_NAMES, ONLY_SOLVE_FINDS_THE_BEST, WITHOUT_A_FACTOR, Requirement, checked_factor

_WHOLE = "1/2-EFX for left every 2 separately"


def requirement_from(given: object) -> Requirement:
    """One with a named notion, or its text."""
    if isinstance(given, Requirement) and not callable(given.fairness):
        return given
    if not isinstance(given, str):
        raise InputError(f"a requirement is a text such as {_WHOLE!r}, not {shown(given)}")
    return _Text(given).requirement()


class _Text:
    def __init__(self, text: str) -> None:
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
        )

    def _notion(self) -> tuple[str, str, int]:
        word = self._next()
        parts = re.fullmatch(r"(?:([-+.\d].*?|best)-)?([a-z].*)", word or "", re.IGNORECASE | re.ASCII)
        factor, name = (parts[1] or "1", parts[2].upper()) if parts else ("1", "")
        for fairness, pattern in NOTION_NAMES.items():
            if notion := re.fullmatch(pattern.format(k=r"([1-9]\d*)"), "EF" if name == "EF0" else name, re.ASCII):
                up_to = self._number(notion[1], "a smaller k", "EF2", limits.UP_TO) if notion.groups() else 1
                return self._factor(factor, fairness, name), fairness, up_to
        names = ", ".join(sorted(pattern.format(k="k") for pattern in NOTION_NAMES.values()))
        self._refuse(
            word, f"one of the notions {names}, where k is a number and a factor may stand in front", "1/2-EF1"
        )

    def _factor(self, factor: str, fairness: str, name: str) -> str:
        if factor.lower() == "best":
            raise InputError(ONLY_SOLVE_FINDS_THE_BEST)
        try:
            is_one = checked_factor(factor) == 1
        except InputError:
            self._refuse(factor, "a factor above 0", "2/3-EF1")
        if fairness in WITHOUT_A_FACTOR and not is_one:
            self._refuse(factor, f"no factor, since {name} has no meaning with one", name)
        return factor

    def _side(self) -> Side:
        if ((word := self._next()) or "").lower() not in SIDES:
            self._refuse(word, "'left' or 'right' after 'for'", "EF1 for left")
        return cast(Side, str(word).lower())

    def _number(self, word: str | None, expected: str, example: str, most: int = limits.STEPS) -> int:
        if word is None or not re.fullmatch(r"[0-9]{1,9}", word) or not 1 <= int(word) <= most:
            self._refuse(word, expected, example)
        return int(word)
