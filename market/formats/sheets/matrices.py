"""A sheet with a row for each agent of one side: a matrix with the partners across, or lists of choices."""

import re
from collections.abc import Sequence

from ...model.names import as_name, essence
from ...support.errors import OUTSIDE_THE_MODEL, InputError, first_few, shown
from ..cells import is_value
from ..labels import by_name
from .grid import Grid, Sheet, column, folded
from .headers import Stray, choice_columns, choice_number, is_of_names, question_in, says_choice, stray
from .layouts import partner_columns, require_ranks
from .ratings import Rating, Ratings
from .reading import Reading, Unread

_SUMMARIES = ("total", "totals", "grandtotal", "sum", "average", "mean")


def _by_its_shape(grid: Grid) -> tuple[Sheet, int]:
    """The table, and its first column. Its header is the first line that is as wide as the data."""
    delimiter, lines, _ = grid.regular_opening()
    filled = [(number, [at for at, cell in enumerate(cells) if cell.strip()], cells) for number, cells in lines]
    filled = [each for each in filled if len(each[1]) > 1 or each[1][0] > 0]  # a title has one cell, at the left
    if len(filled) < 2:
        raise InputError("a matrix needs a header with the partners' names, and below it a row for each agent")
    first, last = min(used[0] for _, used, _ in filled[1:]), max(used[-1] for _, used, _ in filled)
    wide = [at for at, (_, used, _) in enumerate(filled) if set(range(first + 1, last + 1)) <= set(used)] or [0]
    at = wide[0]
    while (
        at + 2 < len(filled)
        and filled[at][1][0] <= first
        and _is_text(filled[at + 1][2][first + 1 :])
        and not _is_text(filled[at + 2][2][first + 1 :])
    ):
        at += 1  # that was a title with as many commas
    number, _, cells = filled[at]
    corner = cells[first].strip()
    is_data = is_value(corner) or (at and wide[0]) or _is_like_the_rest(corner, cells[first + 1 :], filled[at + 1 :])
    if corner and all(map(is_value, cells[first + 1 :])) and is_data:
        raise InputError(
            f"line {number} looks like values, and no line above it has a name for each column. A matrix has the "
            "partners' names across the top, after a first cell that is empty or a label, "
            "and the agents' names down the side"
        )
    return grid.sheet_at(number, delimiter, lines), first


def _is_like_the_rest(corner: str, numbers: list[str], below: list[tuple[int, list[int], list[str]]]) -> bool:
    """Partners that are numbered stand in order, or have other numbers than the values."""
    values, given = {cell.strip() for _, _, cells in below for cell in cells}, [each.strip() for each in numbers]
    in_order = sorted(set(given), key=lambda text: (len(text), text)) == given
    return not in_order and not is_of_names(corner) and not values.isdisjoint(filter(None, given))


def _is_text(cells: list[str]) -> bool:
    return any(cell.strip() for cell in cells) and not any(is_value(cell) for cell in cells if cell.strip())


class Table:
    """Of one side. `names_at` is the column of its agents' names."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        named = [header for role, header in reading.columns.items() if role != "value"]
        found = grid.with_columns(named) if named else None
        self.sheet, first = (found, 0) if found else _by_its_shape(grid)
        self.sheet.narrow(reading)
        self.rows, self.reading = self.sheet.rows(first + 1, self.sheet.width - 1), reading
        self.given = [self.sheet.place(header) for header in named] if found else []
        busy = {*self.sheet.filters, *self.sheet.ignored}
        self.places = [at for at in range(first, len(self.sheet.header)) if at not in busy]
        if len(self.places) < 2:
            raise InputError(f"line {self.sheet.line}: a matrix needs a column of names, and one for each partner")
        self.names_at = self.sheet.place(reading.columns["agent"]) if found else self.places[0]

    def stray(self, at: int) -> Stray | None:
        return stray(self.sheet.header[at], column(self.rows, at))

    def has_values(self, at: int) -> bool:
        return all(map(self.reading.is_value, set(column(self.rows, at))))

    @property
    def agents(self) -> list[str]:
        return [as_name(name) for name in column(self.rows, self.names_at) if name]

    def mentions(self) -> tuple[set[str], set[str]]:
        """Whatever may be a name, in its header and in its cells."""
        asked = [question[1] for header in self.sheet.header if (question := question_in(header, after_a_dash=True))]
        cells = {cell for _, row in self.rows for cell in row}
        return set(map(essence, filter(None, [*self.sheet.header, *asked]))), set(map(essence, filter(None, cells)))

    def find_names(self, other: "Table | None") -> None:
        """The first column, unless it is plainly something else, or the other sheet knows nobody in it."""
        if self.given:
            return
        header, first = self.sheet.header, self.places[0]
        in_header, in_cells = other.mentions() if other else (set(), set())

        def is_among(at: int, mentioned: set[str]) -> bool:
            return not mentioned.isdisjoint(map(essence, column(self.rows, at)))

        plain = [at for at in self.places if not self.stray(at)]
        labelled = [at for at in plain if (at == plain[0] and not header[at]) or is_of_names(header[at])]
        if len(labelled) == 1 and first in plain and says_choice(header[first]):
            self.names_at = labelled[0]
        elif other and first in plain and not is_among(first, in_header | in_cells):
            known = [at for at in plain if is_among(at, in_header) and not self.has_values(at)] or labelled
            self.names_at = known[0] if len(known) == 1 else first
        elif first in plain:
            return
        elif labelled and (labelled[0] == plain[0] or not self.has_values(labelled[0])):
            self.names_at = labelled[0]
        elif self.stray(first) in ("an id", "an address") and is_among(first, in_header | in_cells):
            return
        elif plain and not self.has_values(plain[0]) and choice_number(header[plain[0]]) is None:
            self.names_at = plain[0]
        elif self.stray(first) not in ("an id", "an address") and folded(header[first]) != "date":
            raise InputError(
                f"line {self.sheet.line}: {shown(header[first])} looks like {self.stray(first)}; "
                "say which column has the names, with --columns agent=HEADER"
            )

    def ratings(self, side: int, people: set[str] | None) -> Ratings:
        """`people` are those of the other sheet, if there is one."""
        sheet, reading, free = self.sheet, self.reading, self.sheet.free([self.names_at, *self.given])
        sheet.refuse_errors(self.rows, [self.names_at])
        self._check_names()
        partners = {} if people is None else self._partners_among(people, free)
        choices = [] if partners else choice_columns(sheet, self.rows, free, people)
        if choices and people is None and not (reading.ranks and reading.needs_only_left):
            headers = first_few([sheet.header[at] for at in choices])
            raise Unread(
                f"line {sheet.line}: the columns {headers} hold one side's choices",
                {"ranks": True, "one_sided": True, "symmetric": False},
            )
        require_ranks(sheet, choices, reading)
        chosen = {essence(cells[at]) for _, cells in self.rows for at in choices}
        if people is not None and not partners and chosen.isdisjoint(map(essence, people)):
            raise InputError(
                "the two sheets do not agree on who the people are: the other has rows for "
                f"{first_few(sorted(people))}, and no column here names any of them"
            )
        ratings = Ratings(sheet, self.rows, [self.names_at, *self.given])
        rows = ratings.one_row_each(self.rows, lambda cells: (None, as_name(cells[self.names_at])), reading.latest)
        partners = partners or ({} if choices else self._partners(free))
        by_name(partners.values(), partners, f"line {sheet.line}")
        ratings.take("lists of choices" if choices else "a matrix", partners or choices)
        for line, cells in rows:
            ratings.agents.append((line, side, agent := as_name(cells[self.names_at])))
            if choices:
                ratings.add_choices(line, None, side, agent, cells)
            ratings.given += [Rating(line, None, side, agent, name, cells[at]) for at, name in partners.items()]
        return ratings

    def _check_names(self) -> None:
        unnamed = [at for at in self.places if at != self.names_at and not self.sheet.header[at]]
        for line, cells in self.rows:
            if not (name := cells[self.names_at]):
                raise InputError(f"line {line}: the row has no name")
            for at in (at for at in unnamed if cells[at] and at > self.names_at):
                raise InputError(f"line {line}: column {at + 1} has a value, and no name in the header")
            if re.fullmatch(r"[0-9]+[.,/][0-9]*[1-9][0-9]*", name):
                raise InputError(f"line {line}: {shown(name)} looks like a value, where the agent's name belongs")
            if folded(name).rstrip(":") in _SUMMARIES or folded(name) == "capacity":
                raise InputError(_no_agent(line, name) + "; remove it, or rename it")

    def _partners_among(self, people: set[str], free: list[int]) -> dict[int, str]:
        """A further column of values is somebody who has no row, and the check of the names deals with that."""
        header = self.sheet.header
        found = partner_columns(self.sheet, free, people, self.reading.columns.get("value"))
        if any(essence(name) != essence(header[at]) for at, name in found.items()):
            return found  # a form's questions
        others = [at for at in free if at not in found and self.has_values(at) and not self.stray(at)] if found else []
        return {at: as_name(header[at]) for at in sorted([*found, *others])}

    def _partners(self, free: list[int]) -> dict[int, str]:
        """Of a sheet that stands alone, where nothing but a column itself says whether it is a partner."""
        header, wanted = self.sheet.header, self.reading.columns.get("value")
        asked = {at: parts for at in free if (parts := question_in(header[at], after_a_dash=bool(self.sheet.codes)))}
        if wanted:
            asked = {at: parts for at, parts in asked.items() if parts[0] == folded(wanted)}
            if not asked:
                raise InputError(f"line {self.sheet.line}: no column is headed {shown(wanted + ' [Name]')}")
        is_form = wanted or all(self.stray(at) or not self.has_values(at) for at in free if at not in asked)
        if asked and is_form:
            if len(questions := {question for question, _ in asked.values()}) > 1:
                raise InputError(
                    f"line {self.sheet.line}: the sheet has {len(questions)} questions; "
                    "choose one with --columns value=QUESTION"
                )
            return {at: name for at, (_, name) in asked.items()}
        self.sheet.refuse_errors(self.rows, [at for at in free if not self.stray(at)])
        rated = [at for at in free if self.has_values(at) and any(column(self.rows, at))]
        for at in (at for at in rated if self.stray(at)):
            raise Unread(_no_agent(self.sheet.line, header[at], column(self.rows, at)), {"ignore": [header[at]]})
        partners = {at: as_name(header[at]) for at in free if not self.stray(at)}
        has_numbers = any(re.search(r"\d", cell) for at in rated for cell in column(self.rows, at))
        for at in partners if has_numbers else ():
            filled = [(line, cells[at]) for line, cells in self.rows if cells[at]]
            if filled and not any(self.reading.is_value(text) for _, text in filled):
                line, text = filled[0]
                message = (
                    f"line {line}: {shown(text)} is not a finite number, nor is any other under {shown(header[at])}"
                )
                raise Unread(message, {"ignore": [header[at]]})
        return partners


def _no_agent(line: int, name: str, cells: Sequence[str] = ()) -> str:
    kind = stray(name, cells) or "a summary"
    outside = f" (that is not modelled; {OUTSIDE_THE_MODEL})" if kind == "a capacity or absence" else ""
    return f"line {line}: {shown(name)} looks like {kind} and no agent{outside}"


def refuse_if_transposed(left: Table, right: Table) -> None:
    down, across = set(left.agents), {left.sheet.header[at] for at in left.sheet.free([left.names_at])}
    theirs = {right.sheet.header[at] for at in right.sheet.free([right.names_at])}
    if (
        down != across
        and not any(map(choice_number, filter(says_choice, across)))
        and (set(right.agents), theirs) == (down, across)
    ):
        raise InputError(
            "the --right file looks transposed: it has the left agents down. It needs a row for each right agent, "
            "with that agent's values for the left ones"
        )
