"""The ratings that a layout has found in a sheet, as text, with what it has left out."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

from ...model.names import essence
from ...model.step_labels import StepLabels
from ...support.errors import InputError, counted, first_few, shown
from ..cells import is_gap
from .dates import is_a_date
from .grid import Line, Sheet, column, folded
from .headers import may_be_a_remark
from .lists import parts_of, ranking_separator
from .reading import Reading, Remedy, Unread, as_flags
from .step_columns import STEP_HEADERS, steps_from, times_of_ratings

SEVERAL_EVENTS = "if the file holds several events, choose one"
_NAMED = 3  # rows that were left out
Key = tuple[int, int, str, str]  # step, side, agent, partner


class Rating(NamedTuple):
    line: int
    step: int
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
        self.labels: StepLabels | None = None
        self.twice_hint = ""
        self.side_words: dict[str, str] = {}
        self.where = ""  # the file, if there are two
        self.separator: str | None = None  # between the choices, if one cell has them all
        self.doubts: list[str] = []  # for each other reading that is plausible too: what it is, and its flag
        self.numbered: set[int] = set()  # the sides that the sheet does not name, and that got the paper's names

    def steps_of(self, rows: list[Line], rated: Sequence[Hashable], reading: Reading) -> list[int]:
        """For each of these rows. `rated` has what no other row of the same step may have."""
        if not (times := times_of_ratings(self.sheet, rows, self.used, rated, reading)):
            return [0] * len(rows)
        steps, self.labels = steps_from(times, "has no ratings")
        self.used.update(*times.places.values())
        self.doubts += [*times.doubts(), *filter(None, [self.labels.doubt])]
        return steps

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

    def add_choices(self, line: int, step: int, side: int, agent: str, cells: list[str]) -> None:
        self.is_lists = True
        chosen = [cells[at] for at in self.values if not is_gap(cells[at])]
        chosen = parts_of(chosen[0], self.separator) if chosen and self.separator else chosen
        self.given += [Rating(line, step, side, agent, partner, str(place)) for place, partner in enumerate(chosen, 1)]

    def one_row_each(self, rows: list[Line], who: Sequence[tuple[object, str]], latest: bool) -> list[Line]:
        """`who` has each row's person, and before that whatever else tells rows apart."""
        kept: dict[tuple[object, str], Line] = {}
        for key, (line, cells) in zip(who, rows):
            if earlier := kept.get(key):
                if not latest:
                    message = f"line {line}: {shown(key[1])} has a second row, after line {earlier[0]}"
                    raise self.repeated(message, earlier[0], line, len(set(who)) / len(who))
                self.passed_over.append(f"line {earlier[0]}, an earlier answer of {shown(key[1])}")
            kept[key] = line, cells
        return list(kept.values())

    def repeated(self, fault: str, first: int, again: int, share_of_new: float) -> Unread:
        """The advice to keep only the latest rows is given only if few rows repeat others."""
        fault += self.about_steps(self.columns_apart([[first], [again]]))
        if event := self.event([[first], [again]]):
            return Unread(fault, event, SEVERAL_EVENTS)
        return Unread(
            fault, {"latest": True} if 2 * share_of_new > 1 else None, "if later answers replace earlier ones"
        )

    def about_steps(self, columns: Iterable[int]) -> str:
        """Advice, if one of these columns could give the steps."""
        for at in columns if not self.labels and self.layout != "a matrix" else ():
            if folded(header := self.sheet.header[at]) in STEP_HEADERS or is_a_date(self.rows[0][1][at]):
                return f"; if each {shown(header)} has values of its own, add {as_flags({'columns': {'step': header}})}"
        return ""

    def columns_apart(self, groups: Sequence[Iterable[int]]) -> dict[int, set[str]]:
        """Those that are not in use and have one value within each group of lines, each with that of the first."""
        cells = dict(self.rows)
        values = {at: [{cells[line][at] for line in lines} for lines in groups] for at in self.sheet.free(self.used)}
        return {at: each[0] for at, each in values.items() if max(map(len, each)) == 1 < len(set.union(*each))}

    def event(self, groups: Sequence[Iterable[int]]) -> Remedy | None:
        """`--where`, on a column that tells the groups apart."""
        for at, values in self.columns_apart(groups).items():
            header = self.sheet.header[at]
            if folded(header) not in STEP_HEADERS and not may_be_a_remark(header, column(self.rows, at)):
                return {"where": {header: values}}
        return None

    def left_out(self) -> list[str]:
        """The columns and rows that play no part, in words."""
        left_out = [shown(name) for name in self.sheet.left_out(self.rows, self.used).values()]
        left_out += self.passed_over[:_NAMED]
        if len(self.passed_over) > _NAMED:
            left_out.append(counted(len(self.passed_over) - _NAMED, "further row"))
        return left_out + self.sheet.rows_left_out()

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
