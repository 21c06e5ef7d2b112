"""The table of a range of lengths in LaTeX. It needs no package."""

from collections.abc import Sequence

from ...market.statements.length_rows import LengthRow, header_of
from .latex_text import paragraph, tabular, text


def length_table(claim: str, rows: Sequence[LengthRow]) -> str:
    sentence = paragraph(f"{claim[0].upper()}{claim[1:].removesuffix('.')}.")
    return f"{sentence}\n\n\\medskip\n\\noindent{length_tabular(rows)}\\par\n"


def length_tabular(rows: Sequence[LengthRow]) -> str:
    header = [_in_two_lines(words) for words in header_of(rows)]
    body = ([*map(text, row.cells), _matrix(row.instance)] for row in rows)
    return tabular("r" + "l" * (len(header) - 1), [header, *body])


def _in_two_lines(heading: str) -> str:
    words = heading.split()
    halves = filter(None, (" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])))
    return r"\begin{tabular}[b]{@{}l@{}}" + r"\\".join(map(text, halves)) + r"\end{tabular}"


def _matrix(values: list[list[str]]) -> str:
    if not values:
        return ""
    rows = r" \\ ".join(" & ".join(row) for row in values)
    array = rf"\begin{{array}}{{@{{}}{'r' * len(values[0])}@{{}}}}{rows}\end{{array}}"
    return rf"$\left({array}\right)$\rule{{0pt}}{{{len(values) + 2}ex}}"
