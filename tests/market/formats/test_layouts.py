"""Every layout of a table, in every container, gives the market that the long form gives."""

import csv
import io
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, read_market, read_schedule, write_schedule
from ef1.verify import solve

from support import ROOT
from tables import CONTAINERS, LAYOUTS, named_markets, one_matrix, symmetric_pairs

CASES = ROOT / "tests/cases/files"


@pytest.mark.slow_after(21)
@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=15)
@given(data=st.data())
def test_a_layout_gives_the_same_market(layout, container, data):
    market = data.draw(named_markets(layout in (one_matrix, symmetric_pairs)))
    tables, options = layout(market)
    first, *second = (io.BytesIO(CONTAINERS[container](rows)) for rows in tables)
    assert read_market(first, right=second[0] if second else None, **options) == market


def read(text, right=None, **options):
    return read_market(io.StringIO(text), right=right and io.StringIO(right), **options)


@pytest.mark.parametrize(
    ("words", "code", "told"),
    [
        ("solve float-ids.csv --missing 0", 0, "this 2x1 market"),
        ("solve ranked.json", 0, "add --ranks"),
        ("solve ranked.json --ranks", 0, "market (ranks read as Borda scores) can"),
        ("solve lettered-names.csv --missing 0", 0, "note: line 2: right agent 'Project A'"),
        ("solve nan.csv --missing 0", 0, "forever"),
        ("solve blank-partner.csv", 2, "line 3: the column 'partner'"),
        ("solve blank-partner.csv --missing 0", 0, "skipped"),
        ("solve two-events.csv", 2, "2 separate groups, with none between them; if the file holds several events"),
        ("solve two-events.csv --missing 0", 0, "--where event=1"),
        ("solve two-events.csv --where event=2", 0, "Bo - Di"),
        ("solve two-events.csv --where event=3", 2, "the file has '1, 2'"),
        ("solve quoted-title.csv", 0, "forever"),
        ("solve transposed.json", 2, '"right" looks transposed'),
        ("solve wide.csv", 2, "--right FILE with the other side's, or --symmetric"),
        ("solve wide.csv --symmetric", 0, "Ada - algebra"),
        ("solve wide.csv --right wide.csv", 2, "looks transposed"),
        ("solve pairs.csv --symmetric", 2, "a row per pair"),
        ("audit named.json schedule.csv", 0, "fair"),
        ("audit four-by-two.json sit-out.json", 0, "fair: EF1 over rounds for the 2 steps given\n"),
    ],
)
def test_the_cases(ef1, words, code, told):
    actual, out, err = ef1(*(CASES / word if "." in word else word for word in words.split()))
    assert actual == code and told in out + err


@pytest.mark.parametrize(
    ("name", "left", "right"),
    [("pairs.csv", [[3, 1], [2, 0]], [[1, 2], [2, 1]]), ("form.csv", [[3, 1], [2, 2]], [[1, 5], [4, 2]])],
)
def test_the_advice_reads_the_file(ef1, name, left, right):
    flags = shlex.split(ef1("solve", CASES / name)[2].partition(": try ")[2])
    assert ef1("solve", CASES / name, *flags, "--certificate", "c.json")[0] == 0
    assert read_market("c.json").profiles == Market(left, right).profiles


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("3,1\n2,2\n", {"symmetric": True}, "looks like values"),
        ("x,y\nAda,3,1\nBo,2,2\n", {"symmetric": True}, "looks like values"),
        (",x,x\nAda,3,1\n", {"symmetric": True}, "'x' appears twice"),
        (",x,y\nAda,3,1\nAda,2,2\n", {"symmetric": True}, "line 3: 'Ada' has a second row"),
        (",x,y\nAda,3,\nBo,1,1\n", {"symmetric": True}, "line 2: .*'Ada' for 'y' is missing"),
        ("name,x,y\na,#DIV/0!,2\nb,0,1\n", {"symmetric": True}, "line 2: '#DIV/0!' is not a finite number"),
        (",x,y\nAda,3,0,5\nBo,1,1\n", {"symmetric": True}, "line 2"),
        (",x,y\nAda,1,2\n", {"right": ",Ada\nx,1\nY,2\n"}, "did you mean"),
        (",x,y\nAda,1,2\n", {"right": ",Ada\nx,1\ny,z\n"}, "line 3 of the right matrix: 'z'"),
        ("left,right,value\na,x,1\na,x,2\n", {}, "line 3: 'a' rates 'x' twice"),
        ("e,left,right,value\n1,a,x,1\n2,a,x,2\n", {}, "--where e=1"),
        ("left,right,value\nAda,x,1\nada,y,2\nAda,z,1\nada,w,1\nBo,x,1\nBo,y,1\n", {"missing": 0}, "two ways"),
        ("n,s,a,b\na,1,,2\nb,2,1,\na,1,,3\n", {"columns": "agent=n,side=s"}, "line 4: 'a' has a second row"),
        ("n,s,a,b\na,1,5,2\nb,2,1,\n", {"columns": "agent=n,side=s"}, "same side"),
        ("n,s,Q [a],Q [b],Q [c]\na,1,,2,3\nb,2,1,,\n", {"columns": "agent=n,side=s"}, "'c' is rated but rates nobody"),
        ("n,s,Q [a],Q [b],R [b]\na,1,,2,3\nb,2,1,,\n", {"columns": "agent=n,side=s"}, "value=QUESTION"),
        ("side,agent,partner,value\nm,Jonathan,x,1\nw,x,Jonathon,1\n", {"missing": 0}, "did you mean"),
        ("side,agent,partner,value\nm,7,x,1\nw,x,007,1\n", {"missing": 0}, "did you mean"),
        ("side,agent,partner,value\nm,a,x,1\nw,x,a,2\n", {"symmetric": True}, "declared symmetric"),
        (",x,y\nAda,0,1\n", {"symmetric": True, "ranks": True}, "a place from 1 to 2"),
        ('{"left": [[1]], "right": [[1]]}', {"where": "a=1"}, "applies to CSV"),
        ('{"left": {"a": ["x"]}, "right": {"x": ["a"]}}', {}, "add --ranks"),
        ('{"left": {"a": ["x", "x"]}, "right": {"x": ["a"]}}', {"ranks": True}, "'x' is ranked twice"),
    ],
)
def test_nothing_is_misread(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_one_question_of_a_survey_and_one_event_of_a_matrix():
    assert read("n,s,Q [a],Q [b],R [b]\na,1,,2,3\nb,2,1,,\n", columns="agent=n,side=s,value=Q").left == ((2,),)
    assert read("event,who,x\n1,a,5\n2.0,a,6\n", symmetric=True, where={"event": 2}).left == ((6,),)


def test_the_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"x": [0.1 + 0.2], "y": [2]}, index=["a"]).to_excel(book, sheet_name="Mentors")
        pd.DataFrame({"a": [3, 4]}, index=["y", "x"]).to_excel(book, sheet_name="Mentees")
    market = read_market(path, sheet="mentors", right_sheet="Mentees")
    assert market == Market({"a": {"x": 0.3, "y": 2}}, {"y": {"a": 3}, "x": {"a": 4}})
    with pytest.raises(InputError, match="one of 'Mentors', 'Mentees' with --sheet"):
        read_market(path, symmetric=True)


BORDA = Market({"a": {"x": 1, "y": 2, "z": 0}}, {k: {"a": 0} for k in "xyz"})


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ('{"left": {"a": ["y", "x", "z"]}, "right": {"x": ["a"], "y": ["a"], "z": ["a"]}}', None),
        ('{"left": {"a": ["y", "x"]}, "right": {"x": ["a"], "y": [], "z": {"a": 1}}}', None),
        ("left,right,left_value,right_value\na,x,2,1\na,y,1,1\na,z,3,1\n", None),
        (",x,y,z\na,2,1,3\n", ",a\nx,1\ny,1\nz,1\n"),
        ("who,1st,2nd,3rd\na,y,x,\n", "who,1st\nx,a\ny,a\nz,a\n"),
    ],
)
def test_rankings_become_borda_scores_and_the_certificate_needs_no_flag(text, right):
    market = read(text, right, ranks=True)
    solution = solve(market, mode="time")
    assert market == BORDA and "Borda" in solution.summary() and "Borda" in solution.to_json()["notes"][0]
    assert solution.certificate() == solve(BORDA, mode="time").certificate()
    assert read(json.dumps(solution.certificate()), ranks=True) == BORDA


@pytest.mark.parametrize(
    ("ending", "line", "scores"),
    [
        ("soc", "3,1,2", (1, 0, 2)),
        ("soi", "3", (0, 0, 2)),
        ("toc", "{1,3},2", (1, 0, 1)),
        ("toi", "{2, 3}", (0, 1, 1)),
        ("cat", "2,{},{1,3}", (0, 2, 0)),
    ],
)
def test_preflib(tmp_path, ending, line, scores):
    names = "".join(f"# ALTERNATIVE NAME {n}: item: {n}\n" for n in (1, 2, 3))
    (path := tmp_path / f"votes.{ending}").write_text(
        f"# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 2\n{names}2: {line}\n"
    )
    market = read_market(path, ranks=True)
    assert (market.left, market.right, market.names[1][0]) == ((scores,) * 2, ((0, 0),) * 3, "item: 1")
    with pytest.raises(InputError, match="add --ranks"):
        read_market(path)
    for damage, message in (
        (("2: ", "999999999: "), "limit"),
        (("VOTERS: 2", "VOTERS: 3"), "announces"),
        ((line, "4"), "no alternative"),
    ):
        (broken := tmp_path / f"broken.{ending}").write_text(damage[1].join(path.read_text().rsplit(damage[0], 1)))
        with pytest.raises(InputError, match=message):
            read_market(broken, ranks=True)


HOSTILE = [
    "=1+1",
    "+x",
    "-x",
    "@x",
    "007",
    "1e5",
    "1/2",
    "MAR1",
    "true",
    " x ",
    "'x",
    "'=x",
    'a"b',
    "a,b",
    "a\r\nb",
    "李",
    "7",
]


@pytest.mark.parametrize("name", ["s.csv", "s.tsv", "s.csv.gz", "s.json"])
def test_a_written_schedule_is_text_and_reads_back_the_same(tmp_path, name):
    schedule = tuple(((one, other),) for one, other in zip(HOSTILE, HOSTILE[::-1]))
    write_schedule(tmp_path / name, schedule[:3], loop=schedule[3:])
    back = read_schedule(tmp_path / name)
    assert (back, back.loop_from) == ([[list(pair) for pair in step] for step in schedule], 3)
    if name == "s.csv":
        rows = csv.DictReader(io.StringIO((tmp_path / name).read_bytes().decode("utf-8-sig"), newline=""))
        assert [row["left"] for row in rows] == [
            n if n in ('a"b', "a,b", "a\r\nb", "李", "7") else f"'{n}" for n in HOSTILE
        ]


def test_solve_and_run_write_schedules_that_audit_reads(ef1):
    tutors = ROOT / "examples/tutors.csv"
    ef1("solve", tutors, "--schedule", "loop.csv")
    ef1("run", "two-agents", tutors, "--steps", 5, "--schedule", "run.csv")
    assert ef1("audit", tutors, "loop.csv", "--json")[1]["forever"] is True
    assert "for the 5 steps" in ef1("audit", tutors, "run.csv", "--mode", "time")[1]
    Path("turned.csv").write_text("Round;subject;tutor\n2;biology;Zoë\n1;algebra;Ada\n")
    assert ef1("audit", tutors, "turned.csv", "--mode", "time")[0] == 0
    Path("late.csv").write_text("step,left,right\n1,Ada,algebra\n3,Ada,algebra\n")
    assert "step 2 has no matches" in ef1("audit", tutors, "late.csv", "--mode", "time")[2]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("name,x,y\na,1,2\nb,0,1\nTotal,1,3\n", "remove its row, on line 4"),
        ("name,x,y,Sum\na,1,2,3\nb,0,1,1\n", "add --ignore Sum"),
        ("x,y\n1.5,2\n0,1\n", "add --no-names"),
    ],
)
def test_what_is_no_part_of_a_matrix_is_named(text, told):
    assert told in read_market(io.StringIO(text), symmetric=True).notes[-1]


def test_a_survey_s_headers_may_spell_names_in_another_case():
    market = read_market(io.StringIO("who,side,ANN,BO\nAnn,a,,2\nBo,b,3,\n"), columns="agent=who")
    assert market.to_json() == {"left": {"Ann": {"Bo": 2}}, "right": {"Bo": {"Ann": 3}}}
