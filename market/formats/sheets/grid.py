"""The cells of a CSV or TSV file or of a sheet, and the header among them, however a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, islice, zip_longest

from ...model.names import suggestion, without_point_zero
from ...support.deadline import check_limits
from ...support.errors import InputError, counted, shown
from ..cells import is_value
from ..pasted.rows import Pasted
from .reading import Reading

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 100  # in which a header is looked for; far more than a title takes
_IMPORT_IDS = '{"ImportId"'  # Qualtrics' third header row. The first has codes, and the second the questions
_NO_SUBHEADER = ("Response", "Open-Ended Response")  # in SurveyMonkey's second header row, under a plain question
_ERROR = re.compile(r"#(DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!)|Err:\d{3}")
NEVER_COMPUTED = "#FORMULA!"

Line = tuple[int, list[str]]  # its number in the file, and its cells


def folded(header: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFC", header)).casefold()


def cell_name(line: int, place: int) -> str:
    """As a spreadsheet has it."""
    return f"{column_name(place)}{line}"


def column_name(place: int) -> str:
    return ("" if place < 26 else column_name(place // 26 - 1)) + chr(ord("A") + place % 26)


class Grid(ABC):
    label = ""  # of its file
    remarks: Sequence[str] = ()  # for whoever reads it
    pasted: Pasted | None = None  # what its notation says, unless it is a sheet

    @abstractmethod
    def openings(self) -> Iterator[tuple[str, list[Line]]]:
        """The first lines, under each delimiter that the file may have."""

    @abstractmethod
    def below(self, line: int, delimiter: str) -> Iterator[Line]:
        """The lines after a header."""

    def find(self, is_header: Callable[[list[str]], bool]) -> "Sheet | None":
        """The table under the first such header. A title may stand above it."""
        for delimiter, lines in self.openings():
            for number, cells in lines:
                if is_header(cells):
                    return self.sheet_at(number, delimiter, lines)
        return None

    def sheet_at(self, line: int, delimiter: str, opening: list[Line]) -> "Sheet":
        """The table whose header is on that line, or among three lines of which that is one."""
        lines = [(number, [cell.strip() for cell in cells]) for number, cells in opening if any(cells)]
        at = next(at for at, (number, _) in enumerate(lines) if number == line)
        for last in range(max(at, 1), min(at + 3, len(lines))):
            if any(cell.startswith(_IMPORT_IDS) for cell in lines[last][1]):
                return Sheet(self, delimiter, lines[last][0], lines[last - 1][1], codes=lines[max(last - 2, 0)][1])
        for last in range(max(at, 1), min(at + 2, len(lines))):
            if not lines[last][1][0] and not set(lines[last][1]).isdisjoint(_NO_SUBHEADER):
                return Sheet(
                    self, delimiter, lines[last][0], _under_their_questions(lines[last - 1][1], lines[last][1])
                )
        return Sheet(self, delimiter, *lines[at])

    def with_columns(self, headers: Iterable[str]) -> "Sheet | None":
        wanted = set(map(folded, headers))
        return self.find(lambda cells: wanted <= set(map(folded, cells)))

    def regular_opening(self) -> tuple[str, list[Line], int]:
        """For where no header is known: the delimiter that splits the most lines alike, the lines, and that width."""

        def regularity(opening: tuple[str, list[Line]]) -> tuple[int, int, int]:
            widths = Counter(len(cells) for _, cells in opening[1] if len(cells) > 1)
            width = max(widths, key=lambda width: (widths[width], width), default=1)
            return widths[width], opening[0] != ",", width  # commas may be decimal ones

        delimiter, lines = best = max(self.openings(), key=regularity)
        return delimiter, [line for line in lines if any(map(str.strip, line[1]))], regularity(best)[2]


def _under_their_questions(questions: list[str], parts: list[str]) -> list[str]:
    """One header from two rows. A question stands only above the first of its parts."""
    header, question = [], ""
    for above, part in zip_longest(questions, parts, fillvalue=""):
        question = above or question
        header.append(f"{question} [{part}]" if part and part not in _NO_SUBHEADER else above)
    return header


class ListedGrid(Grid):
    """Of lines that are split already. Rows that begin on one line are numbered on from it."""

    def __init__(self, lines: Sequence[Line], delimiter: str = "", pasted: Pasted | None = None) -> None:
        numbers = accumulate((number for number, _ in lines), lambda before, number: max(before + 1, number))
        self.lines = [(number, cells) for number, (_, cells) in zip(numbers, lines)]
        self.delimiter, self.pasted = delimiter, pasted

    def openings(self) -> Iterator[tuple[str, list[Line]]]:
        yield self.delimiter, self.lines[:_TITLE_ROWS]

    def below(self, line: int, delimiter: str) -> Iterator[Line]:
        return (each for each in self.lines if each[0] > line)


class TextGrid(Grid):
    def __init__(self, text: str, *, keep_line_ends: bool = False) -> None:
        self.text, self._newline = text, "" if keep_line_ends else None
        self._openings: dict[str, list[Line]] = {}

    def openings(self) -> Iterator[tuple[str, list[Line]]]:
        for delimiter in _DELIMITERS:
            if delimiter not in self._openings:
                self._openings[delimiter] = lines = list[Line]()
                with suppress(InputError):  # under the wrong delimiter a line may be one overlong cell
                    lines += islice(self._lines(delimiter, 0, strict=False), _TITLE_ROWS)
            yield delimiter, [line for line in self._openings[delimiter] if "".join(line[1])[:4] != "sep="]

    def below(self, line: int, delimiter: str) -> Iterator[Line]:
        # The header's cells may have line breaks, and the title above it may have quotes of any kind.
        after = next((number for number, _ in self._lines(delimiter, 0, strict=False) if number > line), None)
        return iter(()) if after is None else self._lines(delimiter, after - 1, strict=True)

    def _lines(self, delimiter: str, skipped: int, strict: bool) -> Iterator[Line]:
        text = islice(io.StringIO(self.text, newline=self._newline), skipped, None)
        reader, line = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=strict), skipped + 1
        try:
            for cells in reader:
                yield line, cells
                line = skipped + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {line}: broken quotes or an overlong cell ({error})") from None


@dataclass
class Sheet:
    """A table: its header, and the rows below it that pass the filters."""

    grid: Grid
    delimiter: str  # empty for a workbook, whose numbers are no text
    line: int
    header: list[str]
    filters: dict[int, set[str]] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)
    codes: Sequence[str] = ()  # further headers of the same columns
    filter_flag: str = "--where"
    passed_over: int = 0  # rows, by the filters
    headers_again: int = 0  # as in files that were put end to end

    def place(self, name: str) -> int:
        places = [at for at, header in enumerate(self.header) if folded(header) == folded(name)]
        places = places or [at for at, code in enumerate(self.codes) if folded(code) == folded(name)]
        if len(places) > 1:
            raise InputError(f"line {self.line}: the column {shown(name)} appears twice")
        if not places:
            raise InputError(f"line {self.line}: there is no column {shown(name)}{suggestion(name, self.header)}")
        return places[0]

    def has(self, name: str) -> bool:
        return folded(name) in map(folded, [*self.header, *self.codes])

    def narrow(self, reading: Reading) -> None:
        """To the rows and columns that are wanted."""
        self.filter_flag = reading.where_flag
        for header, values in reading.where.items():
            self.filters.setdefault(self.place(header), set()).update(map(_plain, values))
        unwanted = set(map(folded, reading.ignore))
        self.ignored = {
            at for names in (self.header, self.codes) for at, name in enumerate(names) if folded(name) in unwanted
        }

    def free(self, taken: Collection[int]) -> list[int]:
        """The columns that have a header, and no part yet."""
        busy = {*taken, *self.filters, *self.ignored}
        return [at for at, name in enumerate(self.header) if name and at not in busy]

    def refuse_errors(self, rows: list[Line], places: Collection[int]) -> None:
        for line, cells in [(self.line, self.header), *rows]:
            for at in places if "#" in (text := "".join(cells)) or "Err:" in text else ():
                if at < len(cells) and cells[at] == NEVER_COMPUTED:
                    raise InputError(
                        f"line {line}: the formula in cell {cell_name(line, at)} was never computed; "
                        "open the workbook in a spreadsheet, and save it"
                    )
                if at < len(cells) and _ERROR.fullmatch(cells[at]):
                    raise InputError(
                        f"line {line}: {shown(cells[at])} is not a finite number or a name, "
                        f"but an error in cell {cell_name(line, at)}"
                    )

    def left_out(self, rows: list[Line], used: Collection[int]) -> dict[int, str]:
        """The other columns that have a header or any content, each with a name for it."""
        others = (at for at in range(len(self.header)) if at not in used and at not in self.filters)
        return {
            at: self.header[at] or f"column {column_name(at)}"
            for at in others
            if self.header[at] or any(cells[at].strip() for _, cells in rows if at < len(cells))
        }

    def rows_left_out(self) -> list[str]:
        counts = {f"by {self.filter_flag}": self.passed_over, "with the header again": self.headers_again}
        return [f"{counted(count, 'row')} {why}" for why, count in counts.items() if count]

    def rows(self, needed: int, last_value: int | None = None, *, raw: bool = False) -> list[Line]:
        """Those that are not empty. Each has at least the cells needed, and is filled up to the header's width."""
        rows, others, has_words = [], dict[str, None](), not all(map(is_value, self.header[1:]))
        self.passed_over = self.headers_again = 0
        for line, given in self.grid.below(self.line, self.delimiter):
            if not line % 4096:
                check_limits()
            cells = [cell.strip() for cell in given]
            if has_words and cells == self.header:
                self.headers_again += 1
            elif any(cells):
                self._check_width(line, cells, needed, last_value)
                cells += [""] * (len(self.header) - len(cells))
                refused = [cells[at] for at, values in self.filters.items() if _plain(cells[at]) not in values]
                others.update(dict.fromkeys(refused))
                self.passed_over += bool(refused)
                rows += [] if refused else [(line, given if raw else cells)]
        if others and not rows:
            raise InputError(
                f"no row passes {self.filter_flag}; the file has {shown(', '.join(others))}. "
                "The flag takes one value; repeat it to keep several"
            )
        return rows

    @cached_property
    def width(self) -> int:
        return max(at for at, name in enumerate(self.header) if name) + 1

    def _check_width(self, line: int, cells: list[str], needed: int, last_value: int | None) -> None:
        # An unquoted 0,5 shifts the cells after it, which may be empty.
        split_number = (
            last_value is not None and self.delimiter == "," and "".join(cells[last_value + 1 :][:1]).isdigit()
        )
        too_many = any(cells[len(self.header) :]) or (
            split_number and (len(cells) > len(self.header) or last_value == self.width - 1)
        )
        if too_many or len(cells) < needed:
            hint = f"; a cell that contains {shown(self.delimiter)} needs quotes" if too_many else ""
            raise InputError(f"line {line} has {len(cells)} cells, but the header has {self.width}{hint}")


def _plain(cell: str) -> str:
    return without_point_zero(unicodedata.normalize("NFC", cell.strip()))


def column(rows: list[Line], place: int) -> list[str]:
    return [cells[place] for _, cells in rows]
