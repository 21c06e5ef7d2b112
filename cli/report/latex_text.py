"""Users' text and plain tables in LaTeX, with no package."""

import re
from collections.abc import Iterable, Sequence

from ...market.support.result import printable

_SPECIAL = str.maketrans(
    {letter: "\\" + letter for letter in "#$%&_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*`"}  # or a row's \\ would take them as its argument
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
_LATIN_THAT_NEEDS_MORE = "Ð×Þð÷þĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ"  # noqa: RUF001


def _is_plain_latex(letter: str) -> bool:
    """Whether pdfLaTeX can set it with no package."""
    return letter.isascii() or ("\xc0" <= letter <= "\u017f" and letter not in _LATIN_THAT_NEEDS_MORE)


def text(given: object) -> str:
    """A letter that would stop pdfLaTeX stands as its number there, and as itself under XeLaTeX and LuaLaTeX."""
    escaped = printable(str(given)).translate(_SPECIAL).replace("--", "-{}-").replace("\N{EN DASH}", "{--}")
    return "".join(
        c if _is_plain_latex(c) else rf"\ifdefined\Umathcode {c}\else{{[}}U+{ord(c):04X}{{]}}\fi{{}}" for c in escaped
    )


def tabular(columns: str, rows: Iterable[Sequence[str]]) -> str:
    """Of cells that are LaTeX already. The first row is the header."""
    top, *body = (" & ".join(row) + r" \\" for row in rows)
    return "\n".join([rf"\begin{{tabular}}[t]{{{columns}}}", top, r"\hline", *body, r"\end{tabular}"])


def table(columns: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    return tabular(columns, (list(map(text, row)) for row in [header, *rows]))


def paragraph(line: str) -> str:
    return rf"\noindent {prose(line)}\par"


def math(name: str) -> str:
    """A name such as g_1, which came from a formula, is set as one again. Any other stays text."""
    match = re.fullmatch(r"([A-Za-z])_([A-Za-z]|[0-9]+)", name)
    return f"${match[1]}_{{{match[2]}}}$" if match else text(name)


def prose(line: str) -> str:
    """A sentence of ef1's own, with its sizes and quotation marks as a paper sets them."""
    quoted = re.sub(r'"([^"]*)"', r"``\1''", text(line))
    return re.sub(r"\b(\d+)x(\d+)\b", r"$\1\\times\2$", quoted)


def program(source: str) -> str:
    """Python, line by line. It is escaped and not verbatim, which the text itself could end."""
    lines = (line.expandtabs() for line in source.split("\n"))
    indented = (
        r"\noindent\hangindent=6em\mbox{}" + "~" * (len(line) - len(line.lstrip())) + text(line.strip())
        for line in lines
    )
    return "\n".join(
        [r"{\footnotesize\ttfamily\raggedright\frenchspacing", *(rf"{line}\par" for line in indented), "}"]
    )


def programs(definitions: Iterable[tuple[str, str]]) -> list[str]:
    """Each with the sentence before it."""
    return [f"{paragraph(opening)}\\nobreak\n{program(source)}" for opening, source in definitions]
