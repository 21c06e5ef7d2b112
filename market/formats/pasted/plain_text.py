"""A table in Markdown, or one whose columns are separated by spaces, as pandas and R print them."""

import re
from itertools import groupby

from ...support.errors import InputError, counted, shown
from ..cells import counts_up, is_value
from .latex import plain_cell
from .rows import Pasted

_RULE = re.compile(r"[\s|+:=-]*")
_WORD = re.compile(r'"[^"]*"|\S+')
_R_LABEL = re.compile(r"\[,\d+\]|\[\d+,\]")
_LABELLED = re.compile(r"([^:=,;\t]{1,60})[:=]\s*[(\[{]?([^()\[\]{}]*)[)\]}]?")
_AROUND = re.compile(r"# .*|\w+ =|\[\d+ rows x \d+ columns\]")  # a comment, and what MATLAB and pandas print
_ESCAPED = re.compile(r"\\([!-/:-@\[-`{-~])")  # in Markdown, any punctuation may be
_ONE_MATRIX = "keep one matrix in each file, with each row on one line and its values written out"
_LOOKED_AT = 100  # lines, to tell whether spaces separate the columns


def _is_a_rule(line: str) -> bool:
    return ("-" in line or "=" in line) and bool(_RULE.fullmatch(line))


def markdown_table(text: str) -> Pasted | None:
    """The text around it is passed over."""
    if "|" not in text:
        return None
    lines = enumerate(text.split("\n"), 1)
    blocks = [
        list(block) for is_in, block in groupby(lines, lambda each: bool(re.search(r"\||\+[-=]", each[1]))) if is_in
    ]
    tables = [block for block in blocks if len(block) > 2 and any(_is_a_rule(line) for _, line in block[:3])]
    if len(tables) > 1:
        raise InputError(f"line {tables[1][0][0]}: a second table begins; keep one table in each file")
    if not tables:
        return None
    for number, line in (each for block in blocks if block is not tables[0] for each in block):
        if line.lstrip().startswith("|"):
            raise InputError(f"line {number}: this row stands apart from the table; join it to the table, or remove it")
    rows = [(number, _cells(line)) for number, line in tables[0] if not _is_a_rule(line)]
    return Pasted([row for row in rows if any(row[1])], marks_a_header=bool(rows) and any(rows[0][1]))


def _cells(line: str) -> list[str]:
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
    plain = (re.sub(r"^(\*{1,3}|_{1,3}|`)(.+)\1$", r"\2", cell.strip()) for cell in cells)
    return [
        plain_cell(cell) if len(re.findall(r"(?<!\\)\$", cell)) > 1 else _ESCAPED.sub(r"\1", cell) for cell in plain
    ]


def labelled_rows(text: str) -> Pasted | None:
    """Lines such as `Ann: 5, 3, 1` and `v_1 = (5, 3, 1)`."""
    rows = []
    for number, line in _filled_lines(text.split("\n")):
        match = _LABELLED.fullmatch(line.strip().rstrip(",;."))
        values = re.split(r"\s*,\s+|\s+" if " " in match[2] else ",", match[2]) if match else []
        if not (match and len(values) > 1 and all(map(_is_a_number, values))):
            return None
        rows.append((number, [match[1].strip(), *values]))
    if rows:
        _refuse_a_second_part(text.split("\n"))
    return Pasted(rows, is_bare=True, has_names=True) if rows else None


def spaced_table(text: str) -> Pasted | None:
    """None if a comma, a semicolon, a bar or a tab may be what separates the cells."""
    if not _is_spaced([line for _, line in _filled_lines(text.split("\n", _LOOKED_AT)[:_LOOKED_AT])]):
        return None
    _refuse_a_second_part(text.split("\n"))
    lines = _filled_lines(text.split("\n"))
    if len(lines) > 2 and lines[0][1][0].isspace() and len(_words(lines[1][1])) == 1 < len(_words(lines[2][1])):
        del lines[1]  # pandas prints the name of its index on a line of its own
    top, rows = lines[0][1], [_words(line) for _, line in lines]
    if counts_up([row[0][:-1] for row in rows]) and all(row[0][-1] in ".)" and row[-1][-1:] != "." for row in rows):
        return Pasted([(n, [row[0][:-1], *row[1:]]) for (n, _), row in zip(lines, rows)], has_names=True)  # a list
    # A header that begins to the right of every row's first word has no cell above those.
    ends = [line.index(word := line.split()[0]) + len(word) for _, line in lines[1:]]
    lacks_a_corner = bool(ends) and top[: max(ends)].isspace() and not all(map(is_value, rows[0]))
    numbers_them = counts_up(rows[0]) and all(len(row) == len(rows[0]) + 1 for row in rows[1:])
    begins_with_values = is_value(rows[0][-1]) and rows[0][-1] not in "yYnN" and not _numbered_names(rows[0])
    if begins_with_values and not top[0].isspace() and not (numbers_them and rows[1:] and not is_value(rows[1][0])):
        rows = _with_whole_names(rows)
    elif rows[1:]:
        body = _with_whole_names(rows[1:])
        is_as_it_stands = {len(rows[0])} == set(map(len, rows)) and not _numbered_names(rows[0]) and body != rows[1:]
        rows = rows if is_as_it_stands and not top[0].isspace() else [_header(top, body), *body]
        rows[0] = ["", *rows[0]] if lacks_a_corner and rows[0][0] else rows[0]
    for (number, _), row in zip(lines, rows):
        if any(re.fullmatch(r"0\d\d", cell) for cell in row[1:]) and number != lines[0][0]:
            raise InputError(f"line {number} seems to group thousands by spaces, which here separate the cells")
        if len(row) != len(rows[0]):
            raise InputError(
                f"line {number} has {counted(len(row), 'cell')} between spaces, and line {lines[0][0]} has "
                f"{len(rows[0]):,}; put a name with spaces in quotes, write NA for an empty cell, and leave out titles"
            )
    return Pasted([(number, row) for (number, _), row in zip(lines, rows)])


def _refuse_a_second_part(lines: list[str]) -> None:
    """A second matrix, or the further columns of a wide one, would pass for more rows; and a factor for a header."""
    rows = [number for number, _ in _filled_lines(lines)]
    for number, line in enumerate(lines, 1):
        begins_a_part = number > rows[0] and re.fullmatch(r"\w+ =|(\s*\[,\d+\])+|\[1,\].*", line.strip())
        if begins_a_part or re.fullmatch(r"\S+ \*|Columns? \d+( (through|and) \d+)?:?", line.strip()):
            raise InputError(f"line {number}: {shown(line.strip())} is not understood; {_ONE_MATRIX}")
    parts = [list(part) for _, part in groupby(enumerate(rows), lambda each: each[1] - each[0])]
    for part in [part for part in parts if len(part) > 1][1:]:
        if not lines[part[0][1] - 2].strip():
            raise InputError(f"line {part[0][1]}: a second table begins; {_ONE_MATRIX}")


def _filled_lines(lines: list[str]) -> list[tuple[int, str]]:
    plain = ((number, _R_LABEL.sub("", line)) for number, line in enumerate(lines, 1))
    return [
        (number, line)
        for number, line in plain
        if line.strip() and not _is_a_rule(line) and not _AROUND.fullmatch(line)
    ]


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _is_spaced(lines: list[str]) -> bool:
    rows = [_WORD.findall(line) for line in lines]
    words = {word for row in rows for word in row if word[0] != '"' or word[-1] != '"' or word.count('"') != 2}
    if max(map(len, rows), default=0) < 2 or any(re.search("[,;|]", word) and not _is_a_number(word) for word in words):
        return False
    # With tabs it is a sheet, which may have empty cells, unless it is a full matrix of numbers.
    is_bare = len(set(map(len, rows))) == 1 and all(map(_is_a_number, words))
    return not any(re.search(r"^\t|\t\t|\t$" if is_bare else r"\t", line) for line in lines)


def _is_a_number(word: str) -> bool:
    return is_value(word) and word == word.strip(",") != "" and not word.isalpha()


def _with_whole_names(rows: list[list[str]]) -> list[list[str]]:
    """A name may have spaces, as in `Ann Lee 5 3`, and as in `Agent 1 5 3` if all rows begin with that word."""
    is_numbered = len(rows) > 1 == len({row[0] for row in rows}) and not is_value(rows[0][0])
    cuts = [next((at for at in range(1 + is_numbered, len(row)) if is_value(row[at])), 0) for row in rows]
    cuts = [1 if is_value(row[0]) else cut for row, cut in zip(rows, cuts)]
    whole = [[" ".join(row[:cut]), *row[cut:]] for row, cut in zip(rows, cuts)]
    return whole if all(cuts) and len(set(map(len, whole))) == 1 else rows


def _numbered_names(words: list[str]) -> list[str]:
    """The cells of a header such as `Good 1 Good 2`, or none if it is not like that."""
    corner, pairs = words[: len(words) % 2], words[len(words) % 2 :]
    is_so = len(pairs) > 2 and len(set(pairs[::2])) == 1 and not is_value(pairs[0])
    return [*corner, *map(" ".join, zip(pairs[::2], pairs[1::2]))] if is_so else []


def _header(line: str, body: list[list[str]]) -> list[str]:
    """It may lack the cell above the names. Its names may have spaces, if wider gaps stand between them."""
    width, words, firsts = len(body[-1]), _words(line), [row[0] for row in body]
    by_gaps = [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]
    has_names = not all(map(is_value, firsts)) or counts_up(firsts)
    for cells in (_numbered_names(words), by_gaps if len(by_gaps) == width - line[0].isspace() else [], words):
        if len(cells) == width or (cells and len(cells) == width - 1 and has_names):
            return ["", *cells][-width:]
    return words
