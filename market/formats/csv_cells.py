"""Find the table in a CSV or TSV file, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import islice

from ..support.errors import InputError, shown

REQUIRED = ("side", "agent", "partner", "value")
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 100

Row = tuple[int, dict[str, str]]  # its line, and its cells by role


def parse_columns(columns: str | Mapping[str, str] | None) -> dict[str, str]:
    """The header of each role, from text such as `side=gender,agent=iid`."""
    if isinstance(columns, str):
        parts = [part.partition("=") for part in columns.split(",")]
        columns = {role.strip().lower(): header for role, _, header in parts}
        if len(columns) < len(parts):
            raise InputError("--columns names a role twice")
    for role, header in (columns or {}).items():
        if role not in (*REQUIRED, "step") or not header.strip():
            raise InputError(
                f"--columns takes ROLE=HEADER for the roles side, agent, partner, value and step; "
                f"{shown(role)} is not that"
            )
    headers = {role: role for role in REQUIRED} | dict(columns or {})
    if len({_folded(header) for header in headers.values()}) < len(headers):
        raise InputError("--columns gives one header two roles")
    return headers


def read_rows(text: str, headers: dict[str, str]) -> tuple[str, list[Row]]:
    """The delimiter, and the non-empty rows below the header."""
    delimiter, first_line, header = _find_header(text, headers)
    if "step" not in headers and "step" in header and "step" not in map(_folded, headers.values()):
        headers = headers | {"step": "step"}
    for name in headers.values():
        if header.count(_folded(name)) > 1:
            raise InputError(f"line {first_line}: the column {shown(name)} appears twice")
    places = {role: header.index(_folded(name)) for role, name in headers.items()}
    width = len(header)
    while not header[width - 1]:
        width -= 1
    rows = []
    for line, cells in _records(text, delimiter):
        cells = [cell.strip() for cell in cells]
        if line <= first_line or not any(cells):
            continue
        # An unquoted 0,5 shifts the cells after it, which may be empty.
        after_value = "".join(cells[places["value"] + 1 :][:1])
        split_number = delimiter == "," and after_value.isdigit()
        if any(cells[len(header) :]) or (split_number and (len(cells) > len(header) or places["value"] == width - 1)):
            raise InputError(
                f"line {line} has {len(cells)} cells, but the header has {width}; "
                f"a cell that contains {shown(delimiter)} needs quotes"
            )
        if len(cells) <= max(places.values()):
            raise InputError(f"line {line} has {len(cells)} cells, but the header has {width}")
        rows.append((line, {role: cells[place] for role, place in places.items()}))
    if not rows:
        raise InputError(f"there are no ratings below the header on line {first_line}")
    return delimiter, rows


def decimal_points(rows: list[Row], delimiter: str) -> None:
    """Rewrite decimal commas in the values as points, or refuse where they could group thousands."""
    marked = [
        (line, cells, match[1], re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cells["value"]))
        for line, cells in rows
        if (match := re.fullmatch(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?", cells["value"]))
    ]
    certain = {mark for _, _, mark, could_group in marked if not could_group}
    if not certain and delimiter != ";" and all(mark == "." for _, _, mark, _ in marked):
        certain = {"."}
    for line, cells, mark, could_group in marked:
        if could_group and certain != {mark}:
            number = cells["value"]
            raise InputError(
                f"line {line}: {shown(number)} is ambiguous; "
                f"write {number.replace(mark, '')} or {number.replace(mark, '.')}0"
            )
        cells["value"] = cells["value"].replace(",", ".")


def _folded(header: str) -> str:
    return re.sub(r"[\s_-]+", "", header).casefold()


def _records(text: str, delimiter: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: broken quotes or an overlong cell ({error})") from None


def _find_header(text: str, headers: dict[str, str]) -> tuple[str, int, list[str]]:
    wanted = {_folded(header) for header in headers.values()}
    closest: tuple[tuple[int, int], int, list[str]] = ((-1, 0), 1, [])
    for delimiter in _DELIMITERS:
        for line, cells in islice(_records(text[:100_000], delimiter, strict=False), _TITLE_ROWS):
            header = [_folded(cell) for cell in cells]
            if wanted <= set(header):
                return delimiter, line, header
            score = (len(wanted & set(header)), len(cells))
            if score > closest[0]:
                closest = (score, line, cells)
    _, line, cells = closest
    absent = [header for header in headers.values() if _folded(header) not in map(_folded, cells)]
    raise InputError(
        f"no header has the columns {', '.join(absent)}; line {line} has {shown(', '.join(cells))}. "
        "Map yours with --columns side=...,agent=...,partner=...,value=..."
    )
