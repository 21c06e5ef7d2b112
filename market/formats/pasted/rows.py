"""What every kind of pasted table is split into."""

from typing import NamedTuple


class Pasted(NamedTuple):
    rows: list[tuple[int, list[str]]]  # each with the line on which it begins
    marks_a_header: bool = False  # a rule under the first row, or keys, set that row apart
    is_bare: bool = False  # the notation has no place for names, so numbers are values wherever they stand
    has_names: bool | None = None  # in its first column, if the notation says so
