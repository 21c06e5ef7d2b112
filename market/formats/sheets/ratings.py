"""The ratings that a layout has found in a sheet, as text, with what it has left out."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ...model.names import essence
from ...support.errors import InputError, counted, first_few, shown
from ..cells import is_gap, is_value
from .grid import Line, Sheet, column
from .headers import Stray, stray
from .lists import parts_of, ranking_separator
from .reading import Remedy, Unread

_NAMED = 3  # rows that were left out
Key = tuple[int, int, str, str]  # step, side, agent, partner


class Rating(NamedTuple):
    line: int
    step: str | None
    side: int
    agent: str
    partner: str
    value: str


class Ratings:
    """What a layout has found in a sheet."""

    def __init__(self, sheet: Sheet, rows: list[Line], roles: Iterable[int]) -> None:
        if not rows:
            raise InputError(f"there are no ratings below the header on line {sheet.line}")
        self.sheet, self.rows, self.used = sheet, rows, set(roles)
        self.layout, self.values = "", list[int]()
        self.given: list[Rating] = []
        self.agents: list[tuple[int, int, str]] = []  # line, side and name of those who have a row, even an empty one
        self.holds_for_both = False  # one value for a pair
        self.is_lists = False  # of choices, which need not name everyone
        self.passed_over: list[str] = []  # rows, in words
        self.has_skipped = False  # a row for want of a name
        self.twice_hint = ""
        self.side_words: dict[str, str] = {}
        self.where = ""  # the file, if there are two
        self.separator: str | None = None  # between the choices, if one cell has them all
        self.doubts: list[str] = []  # for each other reading that is plausible too: what it is, and its flag
        self.numbered: set[int] = set()  # the sides that the sheet does not name, and that got the paper's names

    def take(self, layout: str, values: Iterable[int]) -> None:
        """These columns have the values or the choices."""
        self.layout, self.values = layout, list(values)
        self.used.update(self.values)
        for at in self.used & self.sheet.ignored:
            raise InputError(f"the column {shown(self.sheet.header[at])} is both needed and given to --ignore")
        self.sheet.refuse_errors(self.rows, sorted(self.used))

    def take_choices(self, layout: str, columns: Sequence[int], people: Collection[str]) -> None:
        """These columns have a name in each cell, or the only one has a whole ranking."""
        self.take(layout, columns)
        if len(columns) == 1:
            cells = {cell for cell in column(self.rows, columns[0]) if not is_gap(cell)}
            self.separator = ranking_separator(cells, set(map(essence, people)))

    def add_choices(self, line: int, step: str | None, side: int, agent: str, cells: list[str]) -> None:
        self.is_lists = True
        chosen = [cells[at] for at in self.values if not is_gap(cells[at])]
        chosen = parts_of(chosen[0], self.separator) if chosen and self.separator else chosen
        self.given += [Rating(line, step, side, agent, partner, str(place)) for place, partner in enumerate(chosen, 1)]

    def one_row_each(
        self, rows: list[Line], who: Callable[[list[str]], tuple[object, str]], latest: bool
    ) -> list[Line]:
        """`who` gives a row's person, and before that whatever else tells rows apart."""
        kept: dict[tuple[object, str], Line] = {}
        for line, cells in rows:
            if earlier := kept.get(key := who(cells)):
                if not latest:
                    message = f"line {line}: {shown(key[1])} has a second row, after line {earlier[0]}"
                    raise Unread(message, *self.events([[earlier[0]], [line]]), {"latest": True})
                self.passed_over.append(f"line {earlier[0]}, an earlier answer of {shown(key[1])}")
            kept[key] = line, cells
        return list(kept.values())

    def events(self, groups: Sequence[Iterable[int]]) -> list[Remedy]:
        """`--where`, on each column that is not in use, and that has one value within each group of lines."""
        cells, found = dict(self.rows), []
        for at in self.sheet.free(self.used):
            header, values = self.sheet.header[at], [{cells[line][at] for line in lines} for lines in groups]
            if all(len(each) == 1 for each in values) and len(set.union(*values)) > 1:
                found += [] if stray(header, column(self.rows, at)) else [{"where": {header: values[0]}}]
        return found

    def left_out(self) -> list[str]:
        """The columns and rows that play no part, in words."""
        left_out = [shown(name) for name in self.sheet.left_out(self.rows, self.used).values()]
        left_out += self.passed_over[:_NAMED]
        if len(self.passed_over) > _NAMED:
            left_out.append(counted(len(self.passed_over) - _NAMED, "further row"))
        if self.sheet.passed_over:
            left_out.append(f"{counted(self.sheet.passed_over, 'row')} by --where")
        return left_out

    def account(self) -> str:
        """Where the values came from, and what was left out."""
        source = f"with values in {first_few([self.sheet.header[at] for at in self.values])}"
        if self.numbered:
            unnamed = " and ".join(("rows", "columns")[side != self.agents[0][1]] for side in sorted(self.numbered))
            source = (
                f"whose {unnamed} have no names, and so are numbered: 1, 3, 5, ... on the left and 2, 4, 6, ... "
                "on the right"
            )
        return f"from {self.layout}, {source}; left out: {', '.join(self.left_out()) or 'nothing'}"

    def strays(self) -> dict[str, Stray | None]:
        """What each column that was left out is, if that is known. Unknown text is passed over here."""
        found = {}
        for at, name in self.sheet.left_out(self.rows, self.used).items():
            cells = column(self.rows, at)
            if (kind := stray(name, cells)) or (
                any(cells) and all(map(is_value, cells)) and at not in self.sheet.ignored
            ):
                found[name] = kind
        return found
