"""What python-calamine does not tell of a sheet: errors and formulas without a result, and what is hidden or merged."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from ...support import limits
from ...support.errors import InputError
from .grid import NEVER_COMPUTED

Cell = tuple[int, int]  # row and column, from 0
_MOST_REPEATS = 10_000  # a file marks all the empty rest of a sheet in one go
_LONGEST_DURATION = 10**9  # days


@dataclass
class Marks:
    errors: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # the first and the last cell, in an ods file
    too_long: list[Cell] = field(default_factory=list)  # numbers that overflow if they are formatted as durations


def marks_in(data: bytes, sheet: str) -> Marks:
    if not data.startswith(b"PK"):
        return _in_xls(data, sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _in_ods(archive, sheet)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("an error cell cannot be told from an empty one in this kind of workbook; save it as xlsx")
        return _in_xlsx(archive, sheet)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > limits.FILE_BYTES:
        raise InputError(f"once unpacked, the sheet is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return archive.read(name)


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Marks:
    sheets = map(_attributes, ElementTree.fromstring(_part(archive, "xl/workbook.xml")).iterfind(".//{*}sheet"))
    number = next(each["id"] for each in sheets if each["name"] == sheet)
    links = ElementTree.fromstring(_part(archive, "xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == number)
    text, marks = _part(archive, posixpath.normpath(posixpath.join("/xl", target))[1:]), Marks()
    if not re.search(rb"""t=["']e["']|[<:]f[ >/]|hidden=["'][1t]|v>-?(\d{10}|[\d.]+[eE]\+?\d)""", text):
        return marks  # parsing takes longer than all the rest
    root, y = ElementTree.fromstring(text), -1
    for span in root.iterfind("{*}cols/{*}col"):
        if span.get("hidden") in ("1", "true"):
            marks.hidden_columns.update(range(int(span.attrib["min"]) - 1, int(span.attrib["max"]))[:_MOST_REPEATS])
    for row in root.iterfind("{*}sheetData/{*}row"):
        y, x = int(row.get("r", y + 2)) - 1, -1
        if row.get("hidden") in ("1", "true"):
            marks.hidden_rows.add(y)
        for cell in row:
            x = _place(cell.attrib["r"]) if "r" in cell.attrib else x + 1
            kind, result = cell.get("t", "n"), cell.findtext("{*}v")
            if kind == "e":
                marks.errors[y, x] = result or "#ERROR!"
            elif cell.find("{*}f") is not None and (result is None or (not result and kind != "str")):
                marks.errors[y, x] = NEVER_COMPUTED
            elif kind == "n" and result and "s" in cell.attrib and abs(float(result)) >= _LONGEST_DURATION:
                marks.too_long.append((y, x))
    return marks


def _place(name: str) -> int:
    place = 0
    for letter in name.rstrip("0123456789"):
        place = 26 * place + ord(letter) - ord("A") + 1
    return place - 1


def _in_ods(archive: zipfile.ZipFile, sheet: str) -> Marks:
    tables = ElementTree.fromstring(_part(archive, "content.xml")).iterfind(".//{*}table")
    table, marks = next(each for each in tables if _attributes(each).get("name") == sheet), Marks()
    for kind, hidden in (("column", marks.hidden_columns), ("row", marks.hidden_rows)):
        at = 0
        for element in table.iterfind(f".//{{*}}table-{kind}"):
            known = _attributes(element)
            places = range(at, at := at + int(known.get(f"number-{kind}s-repeated", 1)))[:_MOST_REPEATS]
            hidden.update(places if known.get("visibility") in ("collapse", "filter") else ())
            if kind == "row":
                _in_ods_row(element, places, marks)
    return marks


def _in_ods_row(row: ElementTree.Element, ys: range, marks: Marks) -> None:
    x = 0
    for cell in row:
        known, text = _attributes(cell), "".join(cell.itertext())
        xs = range(x, x := x + int(known.get("number-columns-repeated", 1)))[:_MOST_REPEATS]
        if any(name.endswith("value-type") and kind == "error" for name, kind in cell.items()):
            marks.errors |= {(y, each): "#N/A" if text == "#N/A" else "#ERROR!" for y in ys for each in xs}
        elif "formula" in known and "value-type" not in known and not len(cell):
            marks.errors[ys[0], xs[0]] = NEVER_COMPUTED
        height, width = (int(known.get(f"number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
        if height * width > 1:
            marks.merged.append(((ys[0], xs[0]), (ys[0] + height - 1, xs[0] + width - 1)))


def _in_xls(data: bytes, sheet: str) -> Marks:
    import xlrd

    table = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO()).sheet_by_name(sheet)
    errors = {
        (y, x): xlrd.error_text_from_code.get(table.cell_value(y, x), "#ERROR!")
        for y in range(table.nrows)
        for x, kind in enumerate(table.row_types(y))
        if kind == xlrd.XL_CELL_ERROR
    }
    rows, columns = (
        {at for at, each in kind.items() if each.hidden} for kind in (table.rowinfo_map, table.colinfo_map)
    )
    return Marks(errors, rows, columns)
