r"""A LaTeX `tabular`, `array` or matrix, or only its rows. `\frac{1}{2}` and `$-3$` are values."""

import re

from ...support.errors import InputError, shown
from ..cells import counts_up, is_value
from .rows import Pasted

_BRACES = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"  # as deep as in {l*{3}{>{$}c<{$}}}
_BEGIN = re.compile(
    rf"\\begin\{{(?:(?:tabular\*|tabularx)\}}{_BRACES}\s*{_BRACES}|(?:tabular|array|longtable)\}}(?:\[\w\])?\s*{_BRACES}"
    r"|(?P<matrix>[pbBvV]?(?:small)?matrix)(?:\*\}(?:\[\w\])?|\}))"
)
_RULES = re.compile(
    rf"\\(?:hline|hdashline|toprule|midrule|bottomrule|addlinespace|endhead|morecmidrules)\b(?:\[[^\]]*\])?"
    rf"|\\(?:cline|cmidrule|hhline|Xhline|noalign|rowcolor|arrayrulecolor)(?:\([^()]*\)|\[[^\]]*\])*{_BRACES}"
    rf"|\\(?:specialrule{_BRACES}|rule(?:\[[^\]]*\])?){_BRACES}{_BRACES}"
)
_ROW_END = re.compile(r"\\\\\*?(?:\[[^\]\n]*\])?|\\(?:tabularnewline|cr)\b")
_SPANS = re.compile(rf"\s*\\multicolumn\{{(\d{{1,3}})\}}{_BRACES}")
_FRACTION = re.compile(r"\\(?:[dts]|nice)?frac\s*(?:\{([^{}]*)\}|(\d))\s*(?:\{([^{}]*)\}|(\d))")
_STYLES = re.compile(
    rf"\\(?:textcolor|cellcolor|color|colorbox|phantom|hphantom)(?:\[\w*\])?{_BRACES}"
    r"|\\(?:text(?:bf|it|rm|sf|tt|sc)?|math(?:bf|it|rm|sf|tt)|emph|bm|boldsymbol|boxed|fbox|underline|circled|mbox|num"
    r"|bf|it|bfseries|itshape|displaystyle|small)(?![a-zA-Z])|\\[()]|(?<!\\)\$"
)
# What may stand in a formula beside its matrix. A factor, a sign or a transposition would change what that says.
_SPACE = r"\s|~|\\[,;:! ]|\\(?:q?quad|displaystyle|small|left|right|[bB]igg?[lr]?)(?![a-zA-Z])"
_OPENS, _CLOSES = re.compile(rf"(?:{_SPACE}|\\?\{{|[(\[&])*$"), re.compile(rf"(?:{_SPACE}|\\?\}}|[)\]])*")
_EDGE = re.compile(r"(?<!\\)\$\$?|\\[][()]|\\(?:begin|end)\{[^{}]*\}|\\\\|\n\s*\n")
_BEFORE = re.compile(
    r"(?:.*(?:[:.,;]\s|\\q?quad|\\label\{[^{}]*\}))?\s*"
    r"(?:[(\\]*[a-zA-Z](?:[\w\s\\{}(),]|\^[{(]*\d)*&?\s*(?::?=|\\coloneqq)"  # a name
    r"|(?:[^=]*\s)?[a-zA-Z]{3,}|.*:)?",  # or the end of a sentence
    re.DOTALL,
)
_AFTER = re.compile(r"$|[,.;](?!\d)|\\(?:label|tag|nonumber|in|text|end)\b|[a-zA-Z]{2,}\s")
_NEAR = 100  # characters beside a matrix that are looked at
_ADDED_TO_CELLS = re.compile(rf"[@<>!]({_BRACES})")
_ONLY_LAYOUT = re.compile(
    rf"\\(?:hspace|extracolsep|columncolor|vrule width)\S*?(?:{_BRACES}|[\d.]+pt)|\\[a-zA-Z]+|{_SPACE}|[{{}}$]"
)
_IN_A_NAME = "hat|bar|tilde|vec|overline|mathcal|mathbb|diagbox|backslashbox|[dts]?frac|[a-zA-Z]"
_UNKNOWN = re.compile(rf"\\(?!(?:{_IN_A_NAME})(?![a-zA-Z]))[a-zA-Z]+(?=\s*[{{\[(]|\s+[a-zA-Z])|\\[clvd]?dots[a-z]?")


def latex_table(text: str) -> Pasted | None:
    if "\\" not in text:
        return None
    text = re.sub(r"(?<!\\)%.*", "", text)
    if not (begin := _BEGIN.search(text)):
        if unknown := re.search(r"\\begin\{\w+\*?\}|\\bordermatrix", text):
            raise InputError(
                f"line {_line(text, unknown.start())}: {unknown[0]} is not a table that can be read; "
                "keep only its rows, with & between the cells and \\\\ after each"
            )
        lines = [line for line in _RULES.sub("", text).splitlines() if line.strip()]
        has_only_rows = all("&" in line for line in lines) and any(line.rstrip().endswith("\\\\") for line in lines)
        return _rows(text, 1) if has_only_rows else None
    if other := _BEGIN.search(text, begin.end()):
        raise InputError(f"line {_line(text, other.start())}: a second table begins; keep one table in each file")
    if not (end := re.compile(r"\\end\{[^{}]*\}").search(text, begin.end())):
        raise InputError(f"line {_line(text, begin.start())}: this table has no \\end")
    if "tab" not in begin[0]:
        _refuse_what_stands_beside(text[: begin.start()], text[end.end() :])
    for added in (each for each in _ADDED_TO_CELLS.finditer(begin[0]) if _ONLY_LAYOUT.sub("", plain_cell(each[1]))):
        raise InputError(
            f"line {_line(text, begin.start())}: {shown(added[0])} adds text to the cells, and nothing is put together "
            "here; write each value in one cell"
        )
    table = _rows(text[begin.end() : end.start()], _line(text, begin.end()))
    sets_one_apart = re.search(r"\{(?:@\{\})?\|?[lcr]\|+[lcr]{2,}\|?(?:@\{\})?\}$|\{l(?:rr+|cc+)\}$", begin[0])
    firsts = [cells[0] for _, cells in table.rows]
    return table._replace(is_bare=bool(begin["matrix"]), has_names=bool(sets_one_apart and counts_up(firsts)) or None)


def _refuse_what_stands_beside(before: str, after: str) -> None:
    """Within the same formula there may only be brackets, spaces, a name for the matrix, and punctuation."""
    left = _OPENS.sub("", _EDGE.split(before[-_NEAR:])[-1])
    right = _CLOSES.sub("", _EDGE.split(after[:_NEAR])[0], count=1)
    if odd := left * (not _BEFORE.fullmatch(left)) or right * (not _AFTER.match(right)):
        raise InputError(
            f"line {_line(before, len(before))}: {shown(odd.strip())} beside the matrix changes its values, or is not "
            "understood, and nothing is calculated here; remove it, and write the values out"
        )


def _line(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1


def _rows(body: str, line: int) -> Pasted:
    rows, ruled = list[tuple[int, list[str]]](), set[int]()
    for part in _ROW_END.split(body):
        if rows and _RULES.search(part):
            ruled.add(len(rows))
        if (row := _RULES.sub("", part)).strip():
            cells = [cell for given in re.split(r"(?<!\\)&", row) for cell in _spanned(given)]
            rows.append((line + row[: len(row) - len(row.lstrip())].count("\n"), cells))
        line += part.count("\n")
    for number, unknown in ((n, match) for n, cells in rows for match in map(_UNKNOWN.search, cells) if match):
        raise InputError(f"line {number}: {unknown[0]} is not understood; remove it, or write out what it stands for")
    if len(rows) > 2 and rows[1][1][0] and not any(rows[1][1][1:]) and 2 in ruled:
        return Pasted(
            [(rows[0][0], ["", *rows[0][1][1:]]), *rows[2:]], marks_a_header=True
        )  # pandas gives the name of its index a row
    return Pasted(rows, marks_a_header=ruled - {len(rows)} == {1} and len(rows) > 2)


def _spanned(cell: str) -> list[str]:
    if span := _SPANS.match(cell):
        content = plain_cell(cell[span.end() :])  # a value holds for all that it spans, and a title does not
        return [content, *[content * is_value(content)] * (int(span[1]) - 1)]
    return [plain_cell(cell)]


def plain_cell(cell: str) -> str:
    """Without what only styles it. Whatever else it has stays, so that it is never taken for a number."""

    def fraction(match: re.Match[str]) -> str:
        follows_a_digit = re.search(r"\d", match.string[: match.start()])  # 1\frac{1}{2} is not 11/2
        return match[0] if follows_a_digit else f"{match[1] or match[2]}/{match[3] or match[4]} "

    # A decimal comma is written 5{,}1, and 5,1 is a pair.
    cell = re.sub(r"\\[,;:! ]|~", " ", re.sub(r"(?<=\d),(?=\d)", ", ", cell))
    cell = _FRACTION.sub(fraction, _STYLES.sub("", cell))
    cell = cell if re.search(r"\\[a-zA-Z]+\{", cell) else re.sub(r"(?<!\\)[{}]", "", cell)
    cell = " ".join(re.sub(r"\\([%&#_${}])", r"\1", cell).split())
    return re.sub(r"^(?:--?|\N{EN DASH}) ?(?=[\d.])", "-", cell)
