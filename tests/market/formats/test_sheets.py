"""What forms and spreadsheets write is read as it was meant, or is refused with advice."""

import io
import shlex
from contextlib import suppress
from fractions import Fraction

import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text

from ef1.market import InputError, Market, read_market, read_schedule

from support import EXAMPLES, ROOT
from tables import CONTAINERS, LAYOUTS, named_markets, one_matrix, symmetric_pairs

SHEETS = ROOT / "tests/cases/sheets"
SURVEY = "--columns agent=Name,side=Role"
RANKED = [[1, 0], [0, 1]], [[0, 1], [1, 0]]


@pytest.fixture
def command(ef1):
    def run(words):
        return ef1(*(SHEETS / word if word.endswith((".csv", ".xlsx")) else word for word in shlex.split(words)))

    return run


def values_of(command, words):
    code, _, err = command(f"solve {words} --horizon 0 --certificate c.json")
    assert code == 0 and err.count("note: read ") >= 1, err
    return read_market("c.json").profiles


@pytest.mark.parametrize(
    ("words", "left", "right"),
    [
        *((f"{name}-mentors.csv --right {name}-students.csv --ranks", *RANKED) for name in ("form", "year", "grid")),
        ("form-mentors.csv --right form-students.csv --ranks --columns agent=Name", *RANKED),
        (f"one-form-choices.csv {SURVEY} --ranks", *RANKED),
        (f"ordinals.csv {SURVEY} --ranks", [[1, 0], [0, 1]], [[1, 0], [1, 0]]),
        (f"likert.csv {SURVEY} --scale 'Very keen=2,Keen=1,Not keen=0'", [[2, 0], [1, 1]], [[1, 2], [0, 1]]),
        (f"qualtrics.csv {SURVEY}", [[3, 1], [2, 2]], [[1, 3], [2, 1]]),
        ("qualtrics.csv --columns agent=Q1,side=Q2", [[3, 1], [2, 2]], [[1, 3], [2, 1]]),
        (f"twice.csv {SURVEY} --latest", [[1, 3], [2, 2]], [[1, 3], [2, 1]]),
        ("total-score.csv --symmetric --ignore 'Total score'", [[3, 1], [1, 2], [2, 2]], None),
        ("numbered-tables.csv --symmetric", [[1, 5, 3], [2, 5, 1], [4, 3, 2]], None),
        ("pandas-matrix.csv --symmetric", [[1, 0, 1], [0, 1, 1], [1, 1, 0]], None),
        ("percent.csv --symmetric", [[0.3, 0.5, 0.333333333333333], [0.07, 0.6, 0.3], [0.3, 1, 0]], None),
        ("veryhidden.xlsx --symmetric", [[1, 2], [3, 4]], None),
        ("merged-names.xlsx --columns left=Mentor,right=Student,value=Score", [[3, 5], [2, 4], [4, 1]], None),
        ("numbered-choices.csv --ranks --one-sided", [[2, 1, 0], [1, 0, 2], [0, 2, 1]], [[0] * 3] * 3),
        ("grid-mentors.csv --side left", [[1, 2], [2, 1]], [[0, 0]] * 2),
        (
            "book.xlsx --sheet Mentors --right-sheet Students --after book.xlsx --after-sheet Rota",
            [[3, 1], [1, 2]],
            [[1, 0], [1, 0]],
        ),
    ],
)
def test_a_sheet_is_read(command, words, left, right):
    assert values_of(command, words) == Market(left, right, symmetric=right is None).profiles


@pytest.mark.parametrize(
    ("words", "code", "told"),
    [
        ("solve nick-mentors.csv --right nick-students.csv --ranks", 2, ["'Ann'", "'Ann Lee'"]),
        ("solve nick-mentors.csv --right nick-students.csv --ranks --missing 0", 2, ["'Ann'", "'Ann Lee'"]),
        ("solve case-name.csv --missing 0", 2, ["'ann'", "'Ann'"]),
        ("solve form-mentors.csv --right form-mentors.csv --ranks", 2, ["do not agree on who the people are"]),
        (
            "solve form-mentors.csv --right form-students.csv --ranks",
            0,
            ["2 left agents ('Ann', 'Bo')", "left out: 'Timestamp'"],
        ),
        ("solve one-pool.csv --symmetric", 0, ["market (the same people stand on both sides", "Outside the model"]),
        ("solve errors.xlsx --symmetric --missing 0", 2, ["cell B2"]),
        ("solve formula.xlsx --symmetric --missing 0", 2, ["cell C3 was never computed"]),
        ("solve errorrow.xlsx --symmetric --missing 0", 2, ["cell A4"]),
        ("solve hugedur.xlsx --symmetric", 2, ["cell C3"]),
        ("solve hidden.xlsx --symmetric", 0, ["3x3", "row 3 ('Left in May'), column D ('Old')"]),
        ("solve three.csv --symmetric --ignore Totl", 2, ["no column 'Totl'"]),
        ("solve three.csv --side left --max-weight", 2, ["--right FILE"]),
        ("solve three.csv --side left", 0, ["right side that were not given count as 0"]),
        ("solve three.csv --one-sided --in-order --mode rounds", 2, ["--mode time"]),
        (f"solve twice.csv {SURVEY} --one-sided --latest", 2, ["both sides rate"]),
        ("solve book.xlsx --sheet Mentors --right-sheet Students --after book.xlsx", 2, ["with --after-sheet"]),
        ("solve three.csv --symmetric --after before-joiners.csv", 2, ["join or leave", "--mode any"]),
        ("solve three.csv --symmetric --after with-leavers.csv", 2, ["join or leave", "--mode any"]),
        ("audit three.csv week.csv --symmetric", 0, ["the 1 step"]),
        ("audit three.csv wide-rota.csv --symmetric", 0, ["the 2 steps"]),
        ("audit grid-mentors.csv rota-dates.xlsx --symmetric", 0, ["the 2 steps"]),
        ("audit grid-mentors.csv rota-merged.xlsx --symmetric", 0, ["the 2 steps"]),
    ],
)
def test_what_is_said(command, words, code, told):
    actual, out, err = command(words)
    assert actual == code and all(each in out + err for each in told), out + err


@pytest.mark.parametrize(
    ("words", "advised"),
    [
        ("bids.csv", "--columns left=Reviewer,right=Paper,value=Bid --scale yes=2,maybe=1,no=0 --missing 0"),
        (f"twice.csv {SURVEY}", "--latest"),
        ("twice.csv", f"{SURVEY} --latest"),
        ("likert.csv", f"{SURVEY} --scale 'Very keen=2,Keen=1,Not keen=0'"),
        ("ordinals.csv", f"{SURVEY} --ranks"),
        ("one-form-choices.csv", f"{SURVEY} --ranks"),
        ("qualtrics.csv", SURVEY),
        ("form-mentors.csv --right form-students.csv", "--ranks"),
    ],
)
def test_advice_that_is_followed_reads_the_file(command, words, advised):
    flags = ""
    for _ in range(advised.count("--")):
        code, _, err = command(f"solve {words} {flags}")
        assert code == 2
        flags += " " + err.partition(": try ")[2].strip()
    assert flags.strip() == advised and values_of(command, f"{words} {advised}")


def read(rows, right=None, **options):
    return read_market(io.StringIO(rows), right=right and io.StringIO(right), **options)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("mentor,student,a,b,c\nAnn,Wu,1,2,3\nAnn,Xia,1,2,3\n", {}),  # two of three columns of values
        ("left,right,value\nAnn,Wu,3\n,Xia,5\n", {}),  # --missing would skip the row
        ("left,right,value\nAnn,Wu,3\nBo,Wu,1\nAnn,Wu,5\nBo,Wu,2\n", {}),  # --latest would drop half of the rows
        ("date,left,right,value\n15 Mar,Ann,Wu,3\n15 Mar,Bo,Wu,1\n16 Mar,Ann,Wu,5\n", {}),
    ],
)
def test_no_advice_that_loses_ratings(rows, options):
    with pytest.raises(InputError) as raised:
        read(rows, **options)
    assert ": try " not in str(raised.value) and "--missing" not in str(raised.value)


def test_chores_as_a_table(ef1):
    flags = "--one-sided", "--in-order", "--signed", "--count", "--json"
    assert ef1("solve", EXAMPLES / "nine-chores.csv", *flags)[1]["counts"] == [3, 6, 6, 6, 6, 5, 5, 3, 0]
    as_json = read('{"left": [[1, 2], [3, 4]]}', one_sided=True, in_order=True)
    assert [profile.sides for profile in as_json.profiles] == [(((1,), (3,)), ((0, 0),)), (((2,), (4,)), ((0, 0),))]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("side,agent,partner,value\nm,a,x,1\nm,a,y,2\n", {}),
        ("agent,partner,value\na,x,1\na,y,2\n", {}),
        ("left,right,left_value\na,x,1\na,y,2\n", {}),
        ("n,s,Q [x],Q [y]\na,m,1,2\n", {"columns": "agent=n,side=s"}),
        ('{"left": {"a": {"x": 1, "y": 2}}}', {}),
    ],
)
@pytest.mark.parametrize("flag", [{"side": "left"}, {"one_sided": True}])
def test_one_side_s_ratings_in_any_layout(rows, options, flag):
    assert read(rows, **options, **flag) == Market({"a": {"x": 1, "y": 2}}, {"x": {"a": 0}, "y": {"a": 0}})


def test_names_that_are_alike_are_never_silently_two(caplog):
    assert read(",x\nAnn,1\nAnn Lee,2\n", symmetric=True).size == (2, 1) and "'Ann' and 'Ann Lee'" in caplog.text
    with pytest.raises(InputError, match=r"'Wu Li'.*'WuLi'|'WuLi'.*'Wu Li'"):
        read("n,Choice 1\nAnn,Wu Li\nBo,WuLi\n", ranks=True, one_sided=True)


def test_what_only_looks_stray_is_read_and_a_capacity_points_to_the_manual(caplog):
    assert read("who,Total Recall,Year 7,Room [A]\na,1,2,3\n", symmetric=True).size == (1, 3)
    assert read("who,Year\na,1\n", right="who,a\nYear,2\n").names[1] == ("Year",)
    assert read("who,x,Capacity\na,1,2\n", right="who,a\nx,2\n").size == (1, 1) and "Outside the model" in caplog.text
    with pytest.raises(InputError, match="names people"):
        read("n,Choice 1,Avoid\na,x,y\n", right="n,Choice 1\nx,a\ny,a\n", ranks=True)


def test_errors_and_hidden_rows_in_other_workbooks(caplog):
    sheet = (book := xlwt.Workbook()).add_sheet("s")
    for y, row in enumerate([["", "x", "y"], ["a", 1, 2], ["b", 3]]):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell)
    sheet.row(1).hidden = True
    book.save(file := io.BytesIO())
    assert read_market(io.BytesIO(file.getvalue()), symmetric=True, missing=0) and "row 2 ('a')" in caplog.text
    sheet.row(2).set_cell_error(2, 0x07)
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match="cell C3"):
        read_market(io.BytesIO(file.getvalue()), symmetric=True, missing=0)
    (document := opendocument.OpenDocumentSpreadsheet()).spreadsheet.addElement(grid := table.Table(name="s"))
    for cells in (["who", "x", "y"], ["a", "1", None]):
        grid.addElement(row := table.TableRow())
        for cell in cells:
            row.addElement(made := table.TableCell(valuetype="string") if cell else table.TableCell(formula="of:=1/0"))
            made.addElement(text.P(text=cell)) if cell else None
    document.save(file := io.BytesIO())
    with pytest.raises(InputError, match="cell C2"):
        read_market(io.BytesIO(file.getvalue()), symmetric=True, missing=0)


@pytest.mark.parametrize(
    "rota",
    [
        "Date,Room,Student,Mentor\n11/01/2027,A,Xia,Ann\n04/01/2027,A,Wu,Ann\n",
        "Week,Date,Ann\nWeek 1,2027-01-04,Wu\nWeek 2,2027-01-11,Xia\n",
        "Mentor,Week 1,Week 2,Notes\nAnn,Wu,Xia,late\n",
        "Student,4 Jan 2027,11 Jan 2027\nWu,Ann,\nXia,,Ann\n",
    ],
)
def test_rotas(rota):
    market = Market({"Ann": {"Wu": 1, "Xia": Fraction(1, 2)}}, symmetric=True)
    assert read_schedule(io.StringIO(rota), market=market) == [[["Ann", "Wu"]], [["Ann", "Xia"]]]


def test_dates_whose_order_is_ambiguous():
    with pytest.raises(InputError, match="ambiguous"):
        read_schedule(io.StringIO("date,left,right\n02/01/2027,a,x\n03/03/2027,a,x\n01/02/2027,a,x\n"))


def choices(market):
    """Those of a strict ranking by value. The values that they stand for are whatever the clean sheets give."""
    tables = []
    for side, rows in enumerate(market.profiles[0].sides):
        partners = market.names[1 - side]
        ranked = ([name, *(k for _, k in sorted(zip(row, partners)))] for name, row in zip(market.names[side], rows))
        tables.append([["Name", *(f"Choice {place + 1}" for place in range(len(partners)))], *ranked])
    return tables, {"ranks": True}


def one_side_s_choices(market):
    return choices(market)[0][:1], {"ranks": True, "one_sided": True}


def form(market):
    (header, *rows), options = one_matrix(market)[0][0], {"one_sided": True}
    return [[["Name", *(f"Rate [{name}]" for name in header[1:])], *rows]], options


STRAYS = {
    "Timestamp": lambda t, row: f"2027/01/04 9:{t:02}:00",
    "Email Address": lambda t, row: f"person{t}@example.org",
    "Year": lambda t, row: 2025 + t % 2,
    "Year of study": lambda t, row: 1 + t % 3,
    "Any comments?": lambda t, row: ["", "see you", "7"][t % 3],
    "Total": lambda t, row: sum(cell for cell in row if isinstance(cell, int)),
}


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("layout", [*LAYOUTS, choices, one_side_s_choices, form])
@settings(max_examples=50)
@given(data=st.data(), missing=st.sampled_from([None, 0]))
def test_stray_columns_give_the_clean_market_or_a_message(layout, data, missing):
    tables, options = layout(data.draw(named_markets(layout in (one_matrix, symmetric_pairs))))

    def market_of(tables):
        first, *second = (io.BytesIO(CONTAINERS["csv"](rows)) for rows in tables)
        return read_market(first, right=second[0] if second else None, missing=missing, **options)

    clean = market_of(tables)
    for rows in tables:
        for header in data.draw(st.lists(st.sampled_from(list(STRAYS)), unique=True, max_size=3)):
            at = data.draw(st.integers(0, len(rows[0])))
            for t, row in enumerate(rows):
                row.insert(at, STRAYS[header](t, row) if t else header)
    with suppress(InputError):
        market = market_of(tables)
        extra = STRAYS.keys() & set(market.names[1])
        assert market == clean or (extra and all(any(name in note for note in market.notes) for name in extra))
