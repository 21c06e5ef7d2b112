"""Sheets that nothing cross-checks are read rightly, refused with the cell and the cause, or read with a warning."""

import io
import json
import re
import shlex

import pytest

from ef1.market import InputError, Market, read_market, read_schedule

from support import EXAMPLES, ROOT

EXPORTS = ROOT / "tests/cases/exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_an_export(name, ef1):
    right, flags = EXPECTED[name]["right"], [EXPORTS / a if a.endswith(".csv") else a for a in EXPECTED[name]["args"]]
    code, shown, err = ef1("show", EXPORTS / name, *flags, "--json")
    if "refuse" in right:
        assert code == 2 and all(word in err for word in right["refuse"])
    elif "doubt" in right:
        assert all(any(words in note for note in shown["notes"]) for words in right["doubt"])
    elif "says" in right:
        (flag,) = right["says"]
        assert flag in err and flag in shown["notes"][0] and flag in ef1("solve", EXPORTS / name, *flags)[1]
        assert "notes" not in ef1("show", EXPORTS / name, *flags, flag, "--json")[1]
    elif "rows" in right:
        assert list(map(list, Market.from_json(shown["market"]).left)) == right["rows"]
    else:
        assert shown["market"] == {side: right[side] for side in ("left", "right")} and "; if " not in err, err


def read(text, right=None, **options):
    usual = {} if right or "columns" in options else {"one_sided": True}
    return read_market(io.StringIO(text), right=right and io.StringIO(right), **usual | options)


MATRIX = Market(
    {"Ann": {"Xia": 3, "Yan": 1}, "Bo": {"Xia": 2, "Yan": 5}}, {k: {"Ann": 0, "Bo": 0} for k in ("Xia", "Yan")}
)


@pytest.mark.parametrize(
    "text",
    [
        ",mentor,Xia,Yan\n0,Ann,3,1\n1,Bo,2,5\n",
        "Unnamed: 0,mentor,Xia,Yan\n7,Ann,3,1\n2,Bo,2,5\n",
        ",name,Xia,Yan\n3,Ann,3,1\n7,Bo,2,5\n",
        "ID,Name,Your name,Xia,Yan\nab,,Ann,3,1\ncd,,Bo,2,5\n",
        "Unnamed: 0,Xia,Yan\nAnn,3,1\nBo,2,5\n",
        "No.,Name,Xia,Yan\n1,Ann,3,1\n2,Bo,2,5\n",
        "Timestamp,,Xia,Yan\n2027-01-04 9:00,Ann,3,1\n2027-01-04 9:05,Bo,2,5\n",
        "Xia,Yan,Name\n3,1,Ann\n2,5,Bo\n",
        "ID,Start time,Completion time,Name,Xia,Yan\n4,9:00,9:05,Ann,3,1\n7,9:30,9:31,Bo,2,5\n",
        "Name,Xia,Yan,Ending,Start Date (UTC),Network ID\nAnn,3,1,1,,9f3a\nBo,2,5,2,,77aa\n",
        "Name,Xia,Yan\nAnn,3,1\nName,Xia,Yan\nBo,2,5\n",
        "Name,Xia,Yan,Tags,Network ID,Why this rating?\nAnn,3,1,,9f3a,I know her\nBo,2,5,,77aa,\n",
        "Ratings, spring, all\nName,Xia,Yan\nAnn,3,1\nBo,2,5\n",
    ],
)
def test_what_stands_beside_a_matrix_is_left_out(text):
    assert (market := read(text)) == MATRIX and not market.notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Name,Xia,Yan\nAnn,Perhaps,Seldom\nBo,Yes,No\nCy,No,Yes\n", {}, "'Perhaps' is not a finite number.*--scale"),
        ("Name,Choice 1,More on choice 1\nAnn,Kites,Fun\nBo,Maps,Hiking\n", {"ranks": True}, "both headed as choice 1"),
        ("Name,Xia,Yan,Zed\nAnn,3,1,\nBo,2,5,\n", {}, "the column 'Zed' is empty.*try --ignore Zed"),
        (",Car,House\n0,5O,3\n1,2,4\n2,7,1\n", {}, "'5O' is not a finite number"),
        ("Name,Erst,Zweit\nAnn,Kites,Maps\nBo,Maps,Kites\n", {"ranks": True}, r"headed Choice 1, Choice 2, \.\.\.$"),
        ("Ann 1 000\nBo 3 000\n", {}, "group thousands"),
        ("rbind(c(5,3,1),\nc(2,4,6))\n", {}, "^(?!.*try )"),
        ("3,1\n2,5\n", {}, "looks like values.*try --no-header --no-names$"),
        ("Ann,3,1\nBo,1,3\n", {}, "looks like values.*try --no-header$"),
        ("3,1\n2\n", {"no_header": True, "no_names": True}, "line 2 has 1 cell, but the first row has 2"),
        ("3,1,2\n2,5,1\n", {"right": "1,2\n3,4\n", "no_header": True, "no_names": True}, "needs as many rows"),
        ("n,x\nAnn,1\n", {"no_header": True, "ignore": "x"}, "not with --no-header"),
    ],
)
def test_a_sheet_whose_structure_does_not_fit_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "other"),
    [
        ("Ann,1,2,3\nBo,3,1,2\n", {}, "add --no-header"),
        ("Student,7,5,3\nTeacher,9,2,4\n", {}, "add --no-header"),
        ("Name,Xia,Consent\nAnn,5,Yes\nBo,2,Yes\n", {}, "add --ignore Consent"),
        ("Name,Xia,Yan\nAnn,5,3\nBo,2,9\nCount,2,2\n", {}, "'Count' was read as an agent"),
        ("Item,Ann,Bo\nCar,5,3\nBoat,2,9\n", {}, "transpose"),
        ("{1: [2, 3, 1], 2: [3, 1, 2]}", {"ranks": True}, "if the rows list partners"),
        ("Name,Xia\nAnn,5\nExported on 3 March,\n", {"missing": 0}, "if it is a remark"),
        ("cup,mug,pot\n1,1,2\n3,1,2\n", {}, "add --no-names"),
        ("Name,Xia,Yan\nAnn,3,1\nBo,2,5\nCy,5,6\n", {}, "'Cy' was read as an agent; .* remove its row"),
        ("Name,Xia,Yan,Zed\nAnn,3,1,\nBo,2,4,\n", {"missing": 0}, "add --ignore Zed"),
        ("Room,Name,Xia\n12,Ann,3\n14,Bo,2\n", {"columns": "agent=Name", "one_sided": True}, "add --ignore Room"),
        ("Item,Agent 1,Agent 2\ng1,3,1\ng2,2,4\n", {}, "transpose"),
        ("n,Xia,Yan\nAnn,3,1\nBo,2,5\nGesamt,5,6\n", {}, "'Gesamt' .* sums up the others, remove its row, on line 4"),
        ("n,Xia,Yan\nClass average,2.5,3\nAnn,3,1\nBo,2,5\n", {}, "'Class average' .* sums up .* line 2"),
        ("Name,Xia,Yan\nAnn,5,3\nBo,2,4\nAvg.,3.5,3.5\n", {}, "'Avg.' .* sums up"),
        ("n,Xia,Yan,All\nAnn,3,1,4\nBo,2,5,7\n", {}, "sums up the others, add --ignore All"),
        ("left,right,value\nAnn,x,1\nAnn,y,2\nBo,x,3\nBo,y,1\nTotal,x,4\nTotal,y,3\n", {}, "'Total' .* line 6"),
        ("Ann,Maybe,Yes\nBo,Yes,No\n", {}, "if those are values, add --no-header"),
        ("Name,Choice 1,Choice 2\nAnn,Kites,none\nBo,Maps,Kites\n", {"ranks": True}, "'none' .* from line 2"),
        ("Name,Choice 1,Choice 2\nAnn,Kites,I like them all\nBo,Maps,Kites\n", {"ranks": True}, "'I like them all'"),
        ("Name,Choice 1,Choice 2\nAnn,Kites;Maps,Bees\nBo,Maps,Bees\n", {"ranks": True}, "'Kites;Maps'"),
        ("Name,Choice 1,Choice 2\nAnn,Kites,Don't care\nBo,Maps,Kites\n", {"ranks": True}, "Don't care"),
        ("Name,Ranking\nAnn,Kites > Maps = Bees\nBo,Maps > Bees > Kites\n", {"ranks": True}, "'Maps = Bees'"),
        ("Name,Xia,Yan,How many hours do you have?\nAnn,3,1,8\nBo,2,5,6\n", {}, "add --ignore 'How many"),
        ("Name,Xia,Any questions?\nAnn,5,No\nBo,2,No\n", {}, "add --ignore 'Any questions"),
        ("Name,Xia,---\nAnn,3,1\nBo,2,5\n", {}, "add --ignore=---"),
        ("Name,Student ID,Xia\nAnn,20231,5\nBo,20417,2\n", {}, "add --ignore 'Student ID'"),
        ("Name,Choice 1,Choice 2\nAnn,3,1\nBo,2,3\n", {}, "add --ranks"),
    ],
)
def test_a_second_plausible_reading_is_named(text, options, other, caplog):
    (note,) = set(read(text, **options).notes) - {"ranks read as Borda scores"}
    assert note in caplog.text and re.search(other, note)


@pytest.mark.parametrize(
    "text",
    [
        "Agent,cup,mug,pot\nAnn,1,1,2\nBo,1,1,2\nCy,1,1,2\n",
        "Name,Jaws,I Am Legend,Total Recall\nMax,3,1,2\nNan,2,5,1\n",
        "Name,Total Recall,Mean Girls,All Stars\nAnn,3,1,9\nBo,2,8,1\n",
        'Name,x,y\n"Lee, Ann",1,2\n"Kim, Lee",2,1\n"Ray, Bo",0,0\n',
        "Student,1.1,1.2,2.1\n101,3,1,2\n102,1,1,1\n",
        "Agent,g1,g2,g3\na1,1,2,3\na2,2,3,5\na3,3,5,8\n",
    ],
)
def test_names_that_only_look_odd_are_read_without_a_word(text):
    assert not read(text).notes


def test_a_row_and_a_column_may_be_sums_by_chance():
    assert read("Name,Xia,Yan,Zed\nAnn,1,2,3\nBo,2,1,3\nCy,3,3,6\n").size == (3, 3)


def test_a_top_choice_a_last_choice_and_a_short_ranking():
    assert read("n,Top choice,Second choice,Last choice\nAnn,x,y,z\n", ranks=True).left == ((2, 1, 0),)
    assert read("Name,Ranking\nAnn,Kites;Maps;Bees\nBo,Maps\n", ranks=True).left == ((2, 1, 0), (0, 2, 0))


@pytest.mark.parametrize("cells", ["Kites;Maps|Maps;Kites", "Kites > Maps|Maps > Kites", '"Kites, Maps"|"Maps, Kites"'])
def test_a_ranking_in_one_cell(cells):
    text = "Name,Your order\nAnn,{}\nBo,{}\n".format(*cells.split("|"))
    assert read(text, ranks=True).to_json()["left"] == {"Ann": {"Kites": 1, "Maps": 0}, "Bo": {"Kites": 0, "Maps": 1}}
    assert read(text, "Name,Order\nKites,Bo;Ann\nMaps,Bo;Ann\n", ranks=True).right == ((0, 1), (0, 1))


def test_one_of_two_matrices_may_have_the_names():
    market = read("Name Xia Yan Zed\nAnn 3 1 0\nBo 2 5 1\n", "[[4, 1], [2, 3], [0, 7]]")
    assert market.to_json()["right"]["Zed"] == {"Ann": 0, "Bo": 7}
    assert read("3 1\n2 5\n", "[4 1; 2 3]") == Market([[3, 1], [2, 5]], [[4, 1], [2, 3]])


def test_show_prints_the_tables_and_saves_the_market(ef1):
    code, out, _ = ef1("show", EXPORTS / "10-unnamed-index.csv", "--one-sided", "-o", "m.json")
    assert code == 0 and "       Xia  Yan\n  Ann    3    1\n" in out and out.endswith("Left out: 'Unnamed: 0'.\n")
    assert read_market("m.json") == MATRIX
    assert "1.1" in ef1("show", EXAMPLES / "four-goods.csv", "--one-sided", "--in-order")[1]
    assert ef1("show", "m.json", "-o", "m.json")[0] == ef1("show", "m.json", "-o", "m.csv")[0] == 2


def test_advice_is_not_a_matrix_of_words_taken_for_pairs(ef1):
    err = ef1("show", EXPORTS / "16-maybe-advice.csv", "--one-sided")[2]
    flags = shlex.split(err.partition(": try ")[2])
    assert ef1("show", EXPORTS / "16-maybe-advice.csv", "--one-sided", *flags, "--json")[1]["market"]["left"][
        "Ann"
    ] == {
        "Xia": 1,
        "Yan": 2,
    }


@pytest.mark.parametrize("mode", [None, "any"])
def test_weeks_that_start_again(mode):
    rota = "week,left,right\n" + "".join(f"{week},Ann,Xia\n" for week in (51, 52, 1, 2))
    with pytest.raises(InputError, match="the step 52 is followed by 1, as if a new year began"):
        read_schedule(io.StringIO(rota), mode=mode)


def test_a_cell_with_two_names():
    pairs = read_schedule(io.StringIO("Week,Table 1,Table 2\n1,Ann & Xia,Bo & Yan\n"), market=MATRIX)
    assert pairs == [[["Ann", "Xia"], ["Bo", "Yan"]]]
    with pytest.raises(InputError, match="line 2: the cell 'Xia & Yan' names several people"):
        read_schedule(io.StringIO("Week,left,right\n1,Ann,Xia & Yan\n"), market=MATRIX)
