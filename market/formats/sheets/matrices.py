"""A sheet with a row for each agent of one side: a matrix with the partners across, or lists of choices."""

import re
from collections.abc import Collection, Iterator

from ...model.names import as_name, essence
from ...model.values import NUMBER
from ...support.errors import InputError, counted, first_few, shown
from ..cells import is_a_formula, is_value
from ..labels import by_name
from .dates import is_a_date
from .doubts import is_called_oddly
from .grid import Grid, column, folded
from .headers import (
    are_of_one_series,
    choice_columns,
    choice_number,
    is_a_label,
    is_added_by_a_form,
    is_headed_by_a_form,
    is_of_names,
    may_be_a_remark,
    numbers_the_rows,
    question_in,
    says_choice,
)
from .layouts import partner_columns, require_ranks
from .ratings import Rating, Ratings
from .reading import Reading, Unread, as_flags
from .shapes import Shape, shape_of

_OF_ITEMS = re.compile(r"(?i)(item|good|chore)s?")
_FIRST_NAME, _SURNAME = re.compile(r"(?i)(first|given|fore)[ _]?name"), re.compile(r"(?i)(last|family|sur)[ _]?name")


class Table:
    """Of one side. `names_at` is the column of its agents' names."""

    def __init__(self, grid: Grid, reading: Reading, side: int = 0) -> None:
        named = [header for role, header in reading.columns.items() if role != "value"]
        found = grid.with_columns(named) if named else None
        self.shape = Shape(found, 0) if found else shape_of(grid, reading, side)
        self.sheet, first, self.doubts = self.shape.sheet, self.shape.first, list(self.shape.doubts)
        self.sheet.narrow(reading)
        self.is_pasted = bool(grid.pasted)  # then it has shown whether it has names
        self.rows, self.reading = self.sheet.rows(first + 1, self.sheet.width - 1), reading
        self.given = [self.sheet.place(header) for header in named] if found else []
        busy = {*self.sheet.filters, *self.sheet.ignored}
        self.places = [at for at in range(first, len(self.sheet.header)) if at not in busy]
        if len(self.places) < 2:
            raise InputError(f"line {self.sheet.line}: a matrix needs a column of names, and one for each partner")
        self.names_at = self.sheet.place(reading.columns["agent"]) if found else self.places[-self.shape.no_names]

    def may_be_a_remark(self, at: int) -> bool:
        return may_be_a_remark(self.sheet.header[at], column(self.rows, at)) or is_added_by_a_form(self.sheet, at)

    def _is_added_by_software(self, at: int) -> bool:
        """Only such a column of numbers is left out of a sheet that stands alone."""
        header, is_before = self.sheet.header[at], at < self.names_at < self.places[-1]
        is_an_index = (is_before or not header.isalpha()) and numbers_the_rows(header, column(self.rows, at))
        return is_an_index or is_added_by_a_form(self.sheet, at) or (is_before and is_headed_by_a_form(header))

    def has_values(self, at: int) -> bool:
        return all(map(self.reading.is_value, set(column(self.rows, at))))

    def _has_only_words(self, at: int) -> bool:
        cells = column(self.rows, at)
        is_a_partner = are_of_one_series([self.sheet.header[place] for place in self.places if place >= at])
        return not (is_a_partner or any(map(is_a_formula, cells))) and 2 * sum(map(is_value, cells)) < len(cells)

    def _is_mostly_numbers(self, at: int) -> bool:
        """Then the other cells are slips, whatever the header says."""
        cells = column(self.rows, at)
        return len(cells) < 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) and not self.has_values(at)

    def _has_no_names(self, at: int) -> bool:
        return self.has_values(at) or self.may_be_a_remark(at)

    def _has_ratings(self, at: int) -> bool:
        return self.has_values(at) and any(column(self.rows, at))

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
        if not (self.given or self.shape.no_names or self.shape.no_header):
            self._choose_names(other)
            self._add_surnames(other)

    def _choose_names(self, other: "Table | None") -> None:
        header, first = self.sheet.header, self.places[0]
        in_header, in_cells = other.mentions() if other else (set(), set())

        def is_among(at: int, mentioned: set[str]) -> bool:
            return not mentioned.isdisjoint(map(essence, column(self.rows, at)))

        plain = [
            at
            for at in self.places
            if not self.may_be_a_remark(at)
            or (at == first and is_of_names(header[at]) and not may_be_a_remark(header[at], []))
        ]
        plain = [at for at in plain if any(column(self.rows, at)) or not is_of_names(header[at])] or plain
        labelled = [at for at in plain if (at == plain[0] and not header[at]) or is_of_names(header[at])]
        # A column of numbers with a slip in one cell is no column of names.
        texts = [at for at in plain if not self.has_values(at) and (at in labelled or self._has_only_words(at))]
        has_an_index = not header[first] and self.has_values(first) and labelled[1:] == texts == plain[1:2]
        firsts, are_known = column(self.rows, first), any(is_among(at, in_header) for at in texts)
        are_distinct = len(set(firsts)) == len(firsts)
        is_known = is_among(first, in_header) or (are_distinct and not are_known and is_among(first, in_cells))
        is_last = len(texts) == 1 and texts == plain[-1:] and (labelled == texts or not header[texts[0]])
        if (
            len(labelled) == 1
            and first in plain
            and (says_choice(header[first]) or not (are_distinct or self.has_values(first)))
        ):
            self.names_at = labelled[0]
        elif has_an_index and texts:
            self.names_at = texts[0]
            self.sheet.ignored.add(first)
        elif is_last and first in plain and not is_a_label(header[first]):
            self.names_at = texts[0]
        elif other and first in plain and not is_among(first, in_header | in_cells):
            known = [at for at in plain if is_among(at, in_header) and not self.has_values(at)] or labelled
            self.names_at = known[0] if len(known) == 1 else first
        elif first in plain:
            return
        elif labelled and ((labelled[0] == plain[0] and header[first]) or not self.has_values(labelled[0])):
            self.names_at = labelled[0]
        elif (is_known and not any(map(is_a_date, firsts))) or (
            numbers_the_rows(header[first], firsts) and len(texts) != 1
        ):
            return
        elif plain and plain[0] in texts and choice_number(header[plain[0]]) is None:
            self.names_at = plain[0]
        elif not other and not re.search(r"(?i)^$|id$|mail|^date$", header[first]):
            self.doubts.append(
                f"the column {shown(header[first])} was read as the names; if not, add --columns agent=HEADER"
            )

    def _add_surnames(self, other: "Table | None") -> None:
        """Unless the first names are enough, and are what the other sheet or an earlier release goes by."""
        header, free = self.sheet.header, self.sheet.free([self.names_at])
        filled = [at for at in (self.names_at, *free) if any(column(self.rows, at))]
        both = [next((at for at in filled if part.fullmatch(header[at])), -1) for part in (_FIRST_NAME, _SURNAME)]
        if -1 in both or self.names_at not in both:
            return
        whole = [" ".join(cells[at] for at in both).strip() for _, cells in self.rows]
        if other:
            are_needed = not set.union(*other.mentions()).isdisjoint(map(essence, whole))
        else:
            are_needed = not any(question_in(header[at], after_a_dash=True) for at in free)
        if are_needed or len(set(whole)) > len(set(self.agents)):
            self.given = both
            for (_, cells), name in zip(self.rows, whole):
                cells[self.names_at] = name

    def name_partners_after(self, other: "Table") -> None:
        """Of two matrices, one may have the names that the other lacks. They are then taken in order."""
        columns = self.sheet.free([self.names_at])
        if not (self.shape.no_header or other.shape.no_names) or any(
            says_choice(self.sheet.header[at]) for at in columns
        ):
            return
        if len(columns) != len(other.rows):
            raise InputError(
                f"this matrix has {counted(len(columns), 'column')} of values, so the other needs as many rows, "
                f"and it has {len(other.rows):,}; each has a row for each agent of its own side"
            )
        for at, (_, cells) in zip(columns, other.rows):
            if self.shape.no_header:
                self.sheet.header[at] = cells[other.names_at]
            else:
                cells[other.names_at] = self.sheet.header[at]

    def ratings(self, side: int, people: set[str] | None) -> Ratings:
        """`people` are those of the other sheet, if there is one."""
        sheet, reading, free = self.sheet, self.reading, self.sheet.free([self.names_at, *self.given])
        sheet.refuse_errors(self.rows, [self.names_at])
        self._check_names()
        if (
            people is None
            and self._may_lack_names()
            and len(set(self.agents)) < len(self.agents)
            and not reading.latest
        ):
            message = f"the first column, {shown(sheet.header[self.names_at])}, repeats a number, as no names would"
            raise Unread(f"line {sheet.line}: {message}", {"no_names": True})
        partners = {} if people is None else self._partners_among(people, free)
        is_a_matrix = partners or (people is None and not reading.ranks and all(map(self._has_no_names, free)))
        choices = [] if is_a_matrix else choice_columns(sheet, self.rows, free, people)
        if choices and people is None and not (reading.ranks and reading.needs_only_left):
            headers = first_few([sheet.header[at] for at in choices])
            raise Unread(
                f"line {sheet.line}: the columns {headers} hold one side's choices",
                {name: True for name in ("ranks", "one_sided") if not getattr(reading, name)},
                ("leave out --symmetric" if reading.symmetric else ""),
            )
        require_ranks(sheet, choices, reading)
        cells = {row[at] for _, row in self.rows for at in choices}
        chosen = {essence(part) for cell in cells for part in (cell, *re.split(r"[;>|,\n\N{SUCCEEDS}]", cell))}
        if people is not None and not partners and chosen.isdisjoint(map(essence, people)):
            raise InputError(
                "the two sheets do not agree on who the people are: the other has rows for "
                f"{first_few(sorted(people))}, and no column here names any of them"
            )
        ratings = Ratings(sheet, self.rows, [self.names_at, *self.given])
        ratings.layout = "a matrix"
        rows = ratings.one_row_each(self.rows, [(None, name) for name in self.agents], reading.latest)
        partners = partners or ({} if choices else self._partners(free))
        by_name(partners.values(), partners, f"line {sheet.line}")
        if choices:
            ratings.take_choices("lists of choices", choices, people or ())
        else:
            ratings.take("a matrix", partners)
        ratings.numbered = {side} if self.shape.no_names else set()
        ratings.numbered |= {1 - side} if self.shape.no_header and not choices else set()
        ratings.doubts = [*self.doubts, *(self._doubts_about_columns(partners) if people is None else ())]
        for line, row in rows:
            ratings.agents.append((line, side, agent := as_name(row[self.names_at])))
            if choices:
                ratings.add_choices(line, 0, side, agent, row)
            ratings.given += [Rating(line, 0, side, agent, name, row[at]) for at, name in partners.items()]
        return ratings

    def _check_names(self) -> None:
        unnamed = [at for at in self.places if at != self.names_at and not self.sheet.header[at]]
        for line, cells in self.rows:
            if not cells[self.names_at]:
                raise InputError(f"line {line}: the row has no name")
            for at in (at for at in unnamed if cells[at] and at > self.names_at):
                raise InputError(f"line {line}: column {at + 1} has a value, and no name in the header")

    def _may_lack_names(self) -> bool:
        """Whether the column that is taken for them has only numbers, and nothing says that it has names."""
        at = self.names_at
        is_labelled = not self.shape.no_header and (self.may_be_a_remark(at) or is_a_label(self.sheet.header[at]))
        is_by_default = not (self.given or self.shape.no_names or is_labelled or self.is_pasted)
        return is_by_default and all(NUMBER.fullmatch(name.replace(",", ".")) for name in self.agents)

    def _doubts_about_columns(self, partners: Collection[int]) -> Iterator[str]:
        """Of a sheet that stands alone."""
        header, at = self.sheet.header, self.names_at
        if self._may_lack_names():
            yield "the first column was read as the agents' names; if it has values, add --no-names"
        if (
            self.reading.one_sided
            and _OF_ITEMS.fullmatch(header[at])
            and not are_of_one_series([header[k] for k in partners])
        ):
            yield f"the rows under {shown(header[at])} were read as agents; if they are the items, transpose the table"
        if self.reading.ranks and self.shape.no_header and partners:
            yield "each number was read as its column's place; if the rows list partners, add a header Choice 1, ..."
        for line, cells in self.rows if partners and self.reading.missing is not None else ():
            if not any(cells[k] for k in partners) and len(cells[at].split()) > 2:
                yield f"line {line}, which has no values, was read as an agent; if it is a remark, remove it"
        has_numbers = any(NUMBER.fullmatch(cells[k]) for _, cells in self.rows[:1] for k in partners)
        for place in (place for place in partners if not is_called_oddly(header[place])):
            ignoring = f"if that is wrong, add {as_flags({'ignore': [header[place]]})}"
            if not any(column(self.rows, place)):
                yield f"the empty column {shown(header[place])} was read as a partner; {ignoring}"
            elif has_numbers and all(cell.isalpha() for cell in column(self.rows, place)) and not self.reading.scale:
                yield f"the column {shown(header[place])}, which has only words, was read as a partner; {ignoring}"
            elif self.may_be_a_remark(place):
                yield f"the column {shown(header[place])} was read as a partner; {ignoring}"
            elif says_choice(header[place]) and choice_number(header[place]) == 1 and not self.reading.ranks:
                yield f"the column {shown(header[place])} was read as a partner; if it holds choices, add --ranks"
            elif place < at < max(partners):
                yield f"the column {shown(header[place])}, before the names, was read as a partner; {ignoring}"

    def _partners_among(self, people: set[str], free: list[int]) -> dict[int, str]:
        """A further column of values is somebody who has no row, and the check of the names deals with that."""
        header = self.sheet.header
        found = partner_columns(self.sheet, free, people, self.reading.columns.get("value"))
        if any(essence(name) != essence(header[at]) for at, name in found.items()):
            return found  # a form's questions
        others = (
            [at for at in free if at not in found and self._has_ratings(at) and not self.may_be_a_remark(at)]
            if found
            else []
        )
        return {at: as_name(header[at]) for at in sorted([*found, *others])}

    def _partners(self, free: list[int]) -> dict[int, str]:
        """Of a sheet that stands alone, where nothing but a column itself says whether it is a partner."""
        header, wanted = self.sheet.header, self.reading.columns.get("value")
        asked = {at: parts for at in free if (parts := question_in(header[at], after_a_dash=bool(self.sheet.codes)))}
        if wanted:
            asked = {at: parts for at, parts in asked.items() if parts[0] == folded(wanted)}
            if not asked:
                raise InputError(f"line {self.sheet.line}: no column is headed {shown(wanted + ' [Name]')}")
        numbers = [
            at for at in free if at not in asked and self._has_ratings(at) and not self._is_added_by_software(at)
        ]
        if asked and (wanted or not numbers or (len(asked) > 1 and all(map(self.may_be_a_remark, numbers)))):
            if len(questions := {question for question, _ in asked.values()}) > 1:
                raise InputError(
                    f"line {self.sheet.line}: the sheet has {len(questions)} questions; "
                    "choose one with --columns value=QUESTION"
                )
            return {at: name for at, (_, name) in asked.items()}
        rated = [at for at in free if self._has_ratings(at) and not self._is_added_by_software(at)]
        unused = [at for at in free if is_of_names(header[at]) and not any(column(self.rows, at))]
        kept = (
            at
            for at in free
            if at in rated or self._is_mostly_numbers(at) or not (self.may_be_a_remark(at) or at in unused)
        )
        partners = {at: as_name(header[at]) for at in kept}
        self.sheet.refuse_errors(self.rows, partners)
        for at in (at for at in partners if self.reading.missing is None and not any(column(self.rows, at))):
            message = (
                f"line {self.sheet.line}: the column {shown(header[at])} is empty, so every value for it is missing"
            )
            raise Unread(message, {"ignore": [header[at]]})
        has_numbers = any(re.search(r"\d", cell) for at in rated for cell in column(self.rows, at))
        for at in partners if has_numbers else ():
            filled = [(line, cells[at]) for line, cells in self.rows if cells[at]]
            if filled and not any(self.reading.is_value(text) for _, text in filled):
                line, text = filled[0]
                if self.shape.no_header or re.match(r"-?\d", text) or is_a_formula(text):
                    raise InputError(f"line {line}: {shown(text)} is not a finite number (write it as 2, 0.5 or 1/3)")
                message = f"{shown(text)} is not a finite number, nor is any other under {shown(header[at])}"
                remedy = {"columns": {"agent": header[at]}} if is_of_names(header[at]) else {"ignore": [header[at]]}
                raise Unread(f"line {line}: {message}", remedy)
        return partners


def refuse_if_transposed(left: Table, right: Table) -> None:
    down, across = set(left.agents), {left.sheet.header[at] for at in left.sheet.free([left.names_at])}
    theirs = {right.sheet.header[at] for at in right.sheet.free([right.names_at])}
    if (
        down != across
        and not any(map(choice_number, filter(says_choice, across)))
        and (set(right.agents), theirs) == (down, across)
    ):
        if all(map(are_of_one_series, (down, across))):
            raise InputError(
                f"both sheets call their rows {first_few(left.agents, 2)} and their columns "
                f"{first_few(sorted(across), 2)}, so these names do not say who is who. Either the --right file is "
                "transposed, or they are default names: then give each agent one name in both sheets, or delete "
                "the header and the first column of both, and add --no-header --no-names"
            )
        raise InputError(
            "the --right file looks transposed: it has the left agents down. It needs a row for each right agent, "
            "with that agent's values for the left ones"
        )
