"""One market in every layout of a table, and in every kind of file."""

import csv
import gzip
import io
import lzma
from fractions import Fraction

import pandas as pd
import xlwt
from hypothesis import strategies as st

from ef1.market import Market

NAMES = [["Ada", "Zoë O'Neil", "7", "x, jr"], ["algebra", "Project A", "Project B", "12"]]
VALUES = [0, 1, 3, Fraction(1, 2), Fraction(9, 4), 1500]


@st.composite
def named_markets(draw, symmetric=False):
    left, right = (draw(st.permutations(side))[: draw(st.integers(1, 4))] for side in NAMES)
    one, other = (
        {i: {k: draw(st.sampled_from(VALUES)) for k in b} for i in a} for a, b in ((left, right), (right, left))
    )
    return Market(one, symmetric=True) if symmetric else Market(one, other)


def ratings(market):
    for side, rows in enumerate(market.profiles[0].sides):
        yield [(i, dict(zip(market.names[1 - side], row))) for i, row in zip(market.names[side], rows)]


def long_form(market):
    rows = [[side, i, k, v] for side, table in zip("mw", ratings(market)) for i, row in table for k, v in row.items()]
    return [[["side", "agent", "partner", "value"], *rows]], {}


def two_matrices(market):
    """The right one has its columns in another order."""
    left, right = ratings(market)
    return [
        [["", *market.names[1]], *([i, *row.values()] for i, row in left)],
        [["who", *market.names[0][::-1]], *([i, *list(row.values())[::-1]] for i, row in right)],
    ], {}


def one_matrix(market):
    return two_matrices(market)[0][:1], {"symmetric": True}


def pairs(market):
    left, right = map(dict, ratings(market))
    rows = [[i, k, right[k][i], v] for i, row in left.items() for k, v in row.items()]
    return [[["A", "B", "B, on A", "A on B"], *rows]], {
        "columns": "left=A,right=B,left_value=A on B,right_value=B, on A"
    }


def symmetric_pairs(market):
    return pairs(market)[0], {"columns": "left=A,right=B,value=A on B"}


def survey(market, question="Rate each [{}]"):
    everyone = [*market.names[1], *market.names[0]]
    rows = [
        ["2026-01-05", i, side, *(row.get(k, "") for k in everyone)]
        for side, table in zip("mw", ratings(market))
        for i, row in table
    ]
    return [[["Time", "Name", "I am", *map(question.format, everyone)], *rows]], {"columns": "agent=Name,side=I am"}


def as_text(delimiter=",", encoding="utf-8", mark=".", title=(), pack=bytes, newline="\n"):
    def write(rows):
        text = io.StringIO()
        spelled = ([str(float(c)).replace(".", mark) if isinstance(c, Fraction) else c for c in row] for row in rows)
        csv.writer(text, delimiter=delimiter, lineterminator=newline).writerows([*title, *spelled])
        return pack(text.getvalue().encode(encoding))

    return write


def numbers(rows):
    """As a spreadsheet holds them, ids too."""
    return [[float(c) if not isinstance(c, str) or c.isdigit() else c for c in row] for row in rows]


def as_workbook(engine):
    def write(rows):
        pd.DataFrame(numbers(rows)).to_excel(
            file := io.BytesIO(), engine=engine, header=False, index=False, startrow=2, startcol=1
        )
        return file.getvalue()

    return write


def as_xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("ratings")
    for y, row in enumerate(numbers(rows)):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell)
    book.save(file := io.BytesIO())
    return file.getvalue()


CONTAINERS = {
    "csv": as_text(),
    "semicolons": as_text(";", "cp1252", ",", [["sep=;"]], newline="\r\n"),
    "tabs": as_text("\t", "utf-16", title=[["Ratings, spring term"], []]),
    "titled": as_text(encoding="utf-8-sig", title=[['"Ratings" for term 1'], []], newline="\r"),
    "gzip": as_text("|", pack=gzip.compress),
    "xz": as_text(pack=lzma.compress),
    "xlsx": as_workbook("openpyxl"),
    "ods": as_workbook("odf"),
    "xls": as_xls,
}
LAYOUTS = [long_form, two_matrices, one_matrix, pairs, symmetric_pairs, survey, lambda market: survey(market, "{}")]
