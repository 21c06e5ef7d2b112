"""A matrix as it is written in Python, numpy, MATLAB or Mathematica, or as numpy prints it.

It is parsed and never run. So it may hold only numbers, fractions and quoted names, and anything that would have to be
calculated is refused, be it in a cell or around the matrix.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from ...support.errors import InputError, counted, shown
from ..cells import is_value
from .rows import Pasted

_ASIDE = re.compile(
    r"""("[^"\n]*"|'[^'\n]*')|\(\*[^*]*\*\)|#.*|(?<!\d)%.*|^[ \t]*(?:import|from) [\w., ]+$"""
    r"""|^(?:>>>?|In ?\[\d+\]:) \w+$|^(?:>>>?|\.\.\.) """
    r"|^(?:In|Out) ?\[\d+\]:?=?",
    re.MULTILINE,
)
_OPENING = re.compile(
    r"""\s*(?:[\w.]+(?:: ?[\w.\[\]]+)?\s*:?=\s*)?(?P<call>[-\w.*/ ]{0,40}?\(\s*|Transpose\[|[-\d.*/ ]{1,40})?"""
    r"""(?=\[\s*[-+.\d\[("'\N{MINUS SIGN}]|\(\s*[\[(]|\{\s*(?:[{"']|\d+\s*:))"""
)
_CALLS = re.compile(r"(?:(?:\w+\.)*(?:array|asarray|matrix|Matrix|tensor|DataFrame)\(\s*)?")
_CLOSING = re.compile(r"(?:,?\s*(?:dtype\s*=\s*(?P<type>[\w.'\"]+)\s*)?\))?\s*(?://\s*\w+Form)?[\s;]*")
_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+|\.\.\.[^\S\n]*\n)|(?P<mark>[][(){},;:\n])|"(?P<name>[^"\n]*)"|'(?P<quoted>[^'\n]*)'"""
    r"|(?P<sign>-?)(?:Fraction|Rational|F)[(\[]\s*(?P<above>-?\d+)\s*,\s*(?P<below>\d+)\s*[)\]]"
    r"""|(?P<word>[^][(){},;:\s"']+(?:(?<=\d) / \d+)?)|(?P<other>.)"""
)
_CLOSERS = {"[": "]", "(": ")", "{": "}"}


class _Token(NamedTuple):
    line: int
    text: str
    kind: str  # "mark", "name" or "value"
    end: int


class _List(NamedTuple):
    line: int
    entries: "list[_List | _Token]"
    keys: list[str]


def literal_table(text: str) -> Pasted | None:
    text = re.sub(r"\bnp\.(?:int|float)\d+\(([^()\n]*)\)", r"\1", text)  # as numpy prints its numbers in a list
    text = _ASIDE.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)
    if not (opening := _OPENING.match(text)):
        return None
    if not _CALLS.fullmatch(call := opening["call"] or ""):
        _refuse(text.count("\n", 0, opening.end()) + 1, call.strip())
    if "DataFrame" in call and text[opening.end()] == "{":
        raise InputError("the keys of this DataFrame are its columns, and not its rows; paste what print() shows of it")
    tokens = _tokens(text, opening.end())
    matrix, last = _listed(next(tokens), tokens, 1)
    closing = _CLOSING.match(text, last.end)
    if closing and (rest := text[closing.end() :]):
        line = text.count("\n", 0, closing.end()) + 1
        raise InputError(
            f"line {line}: {shown(rest.splitlines()[0])} follows the matrix, and nothing is run or calculated here; "
            "keep one matrix in each file, with its values written out"
        )
    table = _table(matrix)
    if closing and re.search("int|bool", kind := closing["type"] or ""):
        kept = r"[01]|True|False" if "bool" in kind else r"\d+" if "uint" in kind else r"-?\d+"
        if not all(re.fullmatch(kept, cell) for _, cells in table.rows for cell in cells):
            _refuse(last.line, f"dtype={kind}")
    return table


def _refuse(line: int, text: str) -> NoReturn:
    raise InputError(
        f"line {line}: {shown(text)} is not a number, and nothing is run or calculated here; "
        "write each value out, as 2, 0.5 or 1/3"
    )


def _tokens(text: str, start: int) -> Iterator[_Token]:
    line = text.count("\n", 0, start) + 1
    for match in _TOKEN.finditer(text, start):
        if match["mark"]:
            yield _Token(line, match[0], "mark", match.end())
        elif match.lastgroup in ("name", "quoted"):
            yield _Token(line, match[0][1:-1], "name", match.end())
        elif not match["skip"]:
            word = f"{match['sign']}{match['above']}/{match['below']}" if match["below"] else match[0]
            if not is_value(word := "" if word == "None" else word):
                _refuse(line, match[0])
            yield _Token(line, word, "value", match.end())
        line += match[0].count("\n")


def _listed(opener: _Token, tokens: Iterator[_Token], depth: int) -> tuple[_List, _Token]:
    """Up to its closing bracket. In MATLAB's flat list a semicolon or a new line ends a row."""
    if depth > 2:
        raise InputError(f"line {opener.line}: a matrix has rows of numbers, and this list is nested more deeply")
    rows, keys, separators, last = [list[_List | _Token]()], list[str](), set[str](), opener
    for token in tokens:
        if token.kind != "mark" or token.text in _CLOSERS:
            separators.add(last.text if last.kind == "mark" and last.text not in _CLOSERS.values() else " ")
            if {",", " "} <= separators:  # in Python, [1, 2 -3] has two entries
                raise InputError(f"line {token.line}: a comma is missing before {shown(token.text)}")
            entry, token = _listed(token, tokens, depth + 1) if token.kind == "mark" else (token, token)
            rows[-1].append(entry)
        elif token.text == _CLOSERS[opener.text]:
            entries = [entry for row in rows for entry in row]
            if sum(map(bool, rows)) > 1 and all(isinstance(entry, _Token) for entry in entries):
                entries = [_List(row[0].line, row, []) for row in rows if row]
            return _List(opener.line, entries, keys), token
        elif token.text == ":" and opener.text == "{" and rows[-1] and rows[-1][-1] is last:
            keys.append(last.text)
            rows[-1].pop()
        elif token.text == ";" or (token.text == "\n" and depth == 1 and opener.text == "[" and last.kind != "mark"):
            rows.append([])
        elif token.text == "\n":
            continue
        elif token.text != "," or (last.kind == "mark" and last.text in (",", *_CLOSERS)):
            _refuse(token.line, token.text)
        last = token
    raise InputError(f"line {opener.line}: the bracket {opener.text} is never closed")


def _table(matrix: _List) -> Pasted:
    lists = [row for row in matrix.entries if isinstance(row, _List)]
    if not lists or len(lists) < len(matrix.entries) or any(isinstance(e, _List) for row in lists for e in row.entries):
        raise InputError(f"line {matrix.line}: expected a matrix, with a row of numbers for each agent")
    for each in (each for each in (matrix, *lists) if len(each.keys) not in (0, len(each.entries))):
        raise InputError(f"line {each.line}: some entries have a key, and others have none")
    rows, header = list[tuple[int, list[str]]](), lists[0].keys
    for number, row in enumerate(lists):
        cells = [entry.text for entry in row.entries if isinstance(entry, _Token)]
        if len(cells) != len(lists[0].entries):
            raise InputError(
                f"line {row.line}: row {number + 1} has {counted(len(cells), 'value')}, "
                f"and the first row has {len(lists[0].entries):,}"
            )
        if sorted(row.keys) != sorted(header):
            raise InputError(f"line {row.line}: row {number + 1} has other keys than the first row")
        cells = list(map(dict(zip(row.keys, cells)).__getitem__, header)) if header else cells
        rows.append((row.line, [*matrix.keys[number : number + 1], *cells]))
    if header:
        return Pasted([(matrix.line, [*[""] * bool(matrix.keys), *header]), *rows], marks_a_header=True)
    return Pasted(rows, is_bare=True, has_names=bool(matrix.keys) or None)
