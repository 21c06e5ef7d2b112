import json
import os
import unicodedata
from fractions import Fraction

import pytest

from ef1.market import InputError, Market, read_market
from ef1.market.formats.json_files import read_json
from ef1.market.formats.output_files import write_file, write_json
from ef1.market.support import limits

MARKET = Market({"Zoë": {"x": 1}, "bo": {"x": 0.5}}, {"x": {"Zoë": 0, "bo": 1}})
CSV = "side,agent,partner,value\nleft,Zoë,x,1\nleft,bo,x,0.5\nright,x,Zoë,0\nright,x,bo,1\n"
JSON = json.dumps(MARKET.to_json(), ensure_ascii=False)
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, name="market.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_market(tmp_path / name, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("text", "name"), [(CSV, "m.csv"), (JSON, "m.json"), (CSV.replace(",", "\t"), "m.tsv")])
def test_encodings(read, encoding, text, name):
    assert read(text.encode(encoding), name) == MARKET


FORMS = {
    "windows line ends": CSV.replace("\n", "\r\n"),
    "old mac line ends": CSV.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "a separator line": "sep=;\n" + SEMICOLONS,
    "quoted decimal comma": CSV.replace("0.5", '"0,5"'),
    "headers in any case": CSV.replace("side,agent,partner,value", " Side ,AGENT, Partner,Value "),
    "a title": "Ratings, spring term\n\n" + CSV,
    "empty rows": CSV.replace("\n", "\n,,,\n\n"),
    "extra columns": CSV.replace("\n", ",note,\n"),
    "yes and no": CSV.replace(",1\n", ",Yes\n").replace(",0\n", ",no\n"),
    "spaces": CSV.replace(",", " , "),
    "decomposed accents": CSV.replace("Zoë", unicodedata.normalize("NFD", "Zoë"), 1),
    "other side labels": CSV.replace("left", "Tutor").replace("right", "pupil"),
    "accented side labels": CSV.replace("left", "é", 1).replace("left", unicodedata.normalize("NFD", "é")),
    "right first": "side,agent,partner,value\nright,x,Zoë,0\nright,x,bo,1\nleft,Zoë,x,1\nLeft,bo,x,1/2",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(read, form):
    assert read(FORMS[form]) == MARKET


def test_mapped_columns_steps_and_shared_names(read):
    text = "Round No,g,who,whom,like\n2,0,a,a,3\n2,1,a,a,4\n1,0,a,a,1\n1,1,a,a,2\n"
    market = read(text, columns="step=round no,side=g,agent=who,partner=whom,value=like")
    assert [profile.sides for profile in market.profiles] == [(((1,),), ((2,),)), (((3,),), ((4,),))]


def test_missing_ratings_are_filled_only_on_request(read):
    for text in (CSV.replace("0.5", ""), CSV.replace("0.5", "NA")):
        with pytest.raises(InputError, match=r"line 3: the value of left agent 'bo' for 'x' is missing"):
            read(text)
        assert read(text, missing="1/2") == MARKET


def test_other_values_settle_what_a_comma_means(read):
    assert read(SEMICOLONS.replace("x;1", "x;1,250")).left[0][0] == Fraction(5, 4)
    assert read(CSV.replace("0.5", "1.250")).left[1][0] == Fraction(5, 4)


def test_another_code_page_can_be_named(read):
    assert read(CSV.replace("Zoë", "Řek").encode("cp1250"), encoding="cp1250").names[0][0] == "Řek"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV + "left,bo,x,1\n", "line 6: 'bo' rates 'x' twice, first on line 3"),
        (CSV.replace("x,bo", "x,Bo"), "line 5: left agent 'Bo' .* .did you mean 'bo'"),
        (CSV.replace("0.5", "0,5"), "line 3 has 5 cells"),
        (CSV.replace("\n", ",\n").replace("0.5,", "0,5"), "line 3 has 5 cells"),
        (CSV.replace("x,0.5", "0.5"), "line 3 has 3 cells"),
        (CSV.replace("0.5", "NaN"), "line 3: 'NaN' is not a finite number"),
        (CSV.replace("0.5", '"1,234"'), "line 3: '1,234' is ambiguous"),
        (SEMICOLONS.replace("x;1", "x;1.234"), "line 2: '1.234' is ambiguous"),
        (CSV.replace("0.5", "-1"), "symmetric market; the first is on line 3"),
        (CSV.replace("left,bo", "lfet,bo"), "third side"),
        (CSV.replace("bo,x", '"bo,x'), "line 3: broken quotes"),
        (CSV.replace("value", "score"), "no header has the columns value"),
        (CSV.replace("value", "value,Value"), "'value' appears twice"),
        ("side,agent,partner,value,step\nleft,a,x,1,1\nright,x,a,1,1\nleft,a,x,1,3\n", "step 2 has no ratings"),
        (CSV.encode().replace("Zoë".encode(), "Zoë".encode("cp1252"), 1), "line 2 is not valid UTF-8"),
        (b"PK\x03\x04", "save it as CSV"),
        ("", "empty"),
    ],
)
def test_no_silent_misreads(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_typo_is_no_new_agent_even_when_gaps_are_filled(read):
    with pytest.raises(InputError, match="did you mean 'bo'"):
        read(CSV.replace("x,bo", "x,Bo"), missing=0)
    assert read("side,agent,partner,value\nleft,a10,x10,1\nright,x11,a11,1\n", missing=0).size == (2, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"left": {"a": [1],\n"a": [2]}, "symmetric": true}', "'a' appears twice in one object .line 2"),
        ('{"left": [[NaN]], "symmetric": true}', "'NaN' is not a finite number"),
        ('{"left": [[1]]\n]', "line 2, column 1"),
        ('{"left": [[1e999999999]], "symmetric": true}', "exponent"),
        ('{"left": [[' + "9" * 1001 + ']], "symmetric": true}', "digits"),
        ('{"left": [[' + "9" * 100_000 + ']], "symmetric": true}', "digits"),
        ("[" * 40 + "]" * 40, "nested"),
        ("[" * 100_000, "nested"),
    ],
    ids=range(8),
)
def test_bad_json(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "market.json")


def test_json_decimals_keep_every_digit(read):
    market = read('{"left": [[0.10000000000000000001]], "symmetric": true}', "market.json")
    assert market.left[0][0] == Fraction(10**19 + 1, 10**20)


def test_the_size_limit_holds_for_packed_files_too(tmp_path, monkeypatch):
    for name in ("large.json", "large.json.xz"):
        write_json(tmp_path / name, {"key": "x" * 5000})
    assert read_json(tmp_path / "large.json.xz") == {"key": "x" * 5000}
    monkeypatch.setattr(limits, "FILE_BYTES", 4000)
    for name in ("large.json", "large.json.xz"):
        with pytest.raises(InputError, match="larger than the limit"):
            read_json(tmp_path / name)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "kept", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "kept", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept", "old")]
