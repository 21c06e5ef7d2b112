"""Theorems for a paper: what they say, that their tables are right, and the supplement that checks them."""

import json
import os
import re
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import brute_requirements
import pytest

from ef1.cli.report import write_report, write_supplement
from ef1.market import InputError, Market
from ef1.search import search_items, search_lengths
from ef1.verify import solve

from certificates import MAKERS, genuine
from support import EXAMPLES, ROOT, needs

GOODS = ROOT / "docs/certificates/items-3-goods.json.xz"


def latex_of(source, folder, **options):
    assert write_report(source, folder / "r.tex", **options).verdict == "written"
    return (folder / "r.tex").read_text()


def rows_of(text):
    """Of the tables that are set row by row."""
    lines = (line for line in text.splitlines() if r"\parbox" in line)
    return [re.findall(r"\\raggedright\\strut (.*?)\\strut}", line) for line in lines]


def is_ef1(values, bundles):
    worths = ([[row[g] for g in bundle] for bundle in bundles] for row in values)
    return all(brute_requirements.is_met("EF1", 1, i, each, False) for i, each in enumerate(worths))


def test_the_table_of_the_eight_goods_has_every_fair_beginning_with_the_right_numbers(tmp_path):
    values = [[3, 2, 1, 3, 15, 10, 5, 15], [2, 1, 3, 3, 6, 11, 8, 11], [5, 0, 4, 4, 5, 2, 7, 7]]
    rows = [row for row in rows_of(latex_of(solve(Market.from_items(values)), tmp_path)) if row[0] != "case"]
    cases = {row[0]: [[int(g) - 1 for g in re.findall(r"\d+", each)] for each in row[1].split()] for row in rows}
    assert cases["0.1"] == [[], [], []] and len(cases) == 51
    for label, _, *cells in rows:
        for holder, cell in enumerate(cells):
            bundles = [[*each, int(label[0])] if i == holder else each for i, each in enumerate(cases[label])]
            if is_ef1(values, bundles):
                assert cases[cell.removeprefix("case ")] == bundles
                continue
            envier, envied, envy, allowance = re.fullmatch(r"(\w+)\$\\to\$(\w+): \$(\d+)>(\d+)\$", cell).groups()
            row, (i, j) = values["135".index(envier)], map("135".index, (envier, envied))
            assert int(envy) == sum(row[g] for g in bundles[j]) - sum(row[g] for g in bundles[i])
            assert int(allowance) == max(row[g] for g in bundles[j]) < int(envy)


@pytest.mark.slow
def test_a_strategy_can_be_played_from_its_table(tmp_path):
    rows = rows_of(latex_of(genuine("class with lookahead"), tmp_path))[1:]
    states = {row[0].rstrip("*"): row for row in rows}
    menu = dict(zip((f"no.~{k}" for k in range(1, 5)), product((1, 2), repeat=2)))
    first = {row[1]: row for row in rows if row[0].endswith("*")}
    for shown, *picks in product(menu, repeat=6):
        state, items, bundles = first[shown], [], [[], []]
        for pick in picks:
            owner, following = state[2 + list(menu).index(pick)].split(", ")
            bundles["AB".index(owner)].append(len(items))
            items.append(menu[state[1]])
            state = states[following]
            assert is_ef1(list(zip(*items)), bundles) and state[1] == pick


def test_several_theorems_share_their_definitions(tmp_path):
    others = [genuine("factors"), search_items(2, 3, require=["EF1", "1/2-MMS at end"]), genuine("smallest")]
    text = latex_of(genuine("inequalities"), tmp_path, also=others)
    titles = re.findall(r"\\begin{definition}\[(.*?)\]", text)
    assert titles == ["envy-freeness up to one good", "the maximin share", "envy-freeness up to any good"]
    assert text.count(r"\begin{theorem}") == text.count(r"\begin{proof}") == 4 and text.count("which arrive") == 1
    assert r"v_i(X_i)\ge v_i(X_j\setminus S)" in text and r"\ge\alpha\,\max_Y\min_j v_i(Y_j)" in text


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("kind", "claims"),
    [
        ("smallest", ["Every such instance with at most 2 goods has a", "with 3 goods, has no fair allocation"]),
        (
            "factors",
            ["3 goods has a $1/2$-fair", r"If $1/2<\alpha\le1$, then the instance below, with 3 goods, has no"],
        ),
        ("a member without a factor", [r"If $0<\alpha\le1$, then the instance below has no"]),
        ("class with lookahead", ["a lookahead of $1$ that is fair for ever", "no strategy with a shorter lookahead"]),
        ("positions of two values", ["at most 2 different values", "with any number of goods has a fair"]),
    ],
)
def test_a_theorem_has_each_part_of_the_claim(kind, claims, tmp_path):
    (theorem,) = re.findall(r"\\begin{theorem}(.*?)\\end{theorem}", latex_of(genuine(kind), tmp_path), re.DOTALL)
    assert all(claim in theorem for claim in claims)


@pytest.mark.slow
def test_a_long_case_analysis_cites_the_certificate_and_the_coq_file(tmp_path):
    text = latex_of(ROOT / "docs/certificates/time-4x4-124.json", tmp_path).replace(r"\allowbreak{}", "")
    assert "Case" not in text and r"\texttt{time-4x4-124.json}" in text and r"\texttt{Time\_4x4\_124.v}" in text
    assert ".v}" not in latex_of(genuine("table"), tmp_path)  # which Coq is not given
    assert "which leaves out what the certificate says of welfare" in latex_of(genuine("schedule, EF2"), tmp_path)


def theorems_in(text):
    return re.findall(r"\\begin{theorem}(.*?)\\end{theorem}", text, re.DOTALL)


def test_a_range_against_an_adversary_names_the_adversary_and_the_lookahead(tmp_path):
    blind, ahead = (search_lengths(2, "4..6", values="1,2", dynamic="online", lookahead=each) for each in (0, 1))
    blind, ahead = (theorems_in(latex_of(each, tmp_path)) for each in (blind, ahead))
    assert len(blind) == 2 and "no strategy with no lookahead that is fair for 5 goods" in blind[1]
    assert ahead and all("adversary" in each and "a strategy with a lookahead of $1$" in each for each in ahead)


def test_notions_that_share_a_name_are_told_apart(tmp_path):
    own = "W = {}\ndef few(v, X):\n    return max(len(B) for B in X) <= W"
    first, second = (search_items(2, 3, require=["few"], define=own.format(most)) for most in (1, 2))
    text = latex_of(first, tmp_path, also=[second, first])
    assert re.findall(r"W = \d|begin{theorem}", text) == [
        part for w in "121" for part in (f"W = {w}", "begin{theorem}")
    ]
    goods, chores = (search_items(2, 2, values=each, require=["EFX0"]) for each in ("any", "chores"))
    text = latex_of(goods, tmp_path, also=[chores])
    for form, theorem in zip(("EFX0 (for goods)", "EFX0 (for chores)"), theorems_in(text), strict=True):
        assert f"is {form}" in theorem and rf"\emph{{{form}}}" in text


def test_a_history_is_in_the_bundles_and_not_in_the_length(tmp_path):
    market = Market.from_items([[1, 1, 2], [1, 1, 2]])
    text = latex_of(solve(market, require=["EFX"], after=[[("1", "item")]]), tmp_path)
    assert "no fair allocation of its next 2 goods" in text and "good 1 to agent 1" in text
    assert rows_of(text)[1][:2] == ["0.1", r"$\{1\}$ $\emptyset$"]


def test_a_theorem_speaks_of_no_envy_that_its_notion_lacks(tmp_path):
    market = Market([[2, 0], [0, 1]], [[1, 0], [0, 1]])
    (theorem,) = theorems_in(latex_of(solve(market, max_weight=True, require=["EQ1"]), tmp_path))
    assert "has no fair schedule" in theorem and "envy" not in theorem


def compiled(folder, preamble=""):
    Path(folder, "paper.tex").write_text(
        rf"\documentclass{{article}}{preamble}\begin{{document}}\input{{r}}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper.tex"], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
    return int(re.search(r"\((\d+) pages?", done.stdout)[1])


@needs("pdflatex")
@pytest.mark.slow
def test_every_kind_compiles_within_the_margins(tmp_path):
    first, *others = map(genuine, MAKERS)
    latex_of(first, tmp_path, also=others)
    assert compiled(tmp_path) and compiled(tmp_path, r"\usepackage{amsthm}\newtheorem{theorem}{Theorem}[section]")
    latex_of(GOODS, tmp_path)
    assert compiled(tmp_path) == 2


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(EXAMPLES / "theorems", tmp_path / "certificates")
    return tmp_path / "certificates"


def checked(supplement, path):
    done = subprocess.run(
        [sys.executable, supplement / "check.py"], capture_output=True, text=True, env=os.environ | {"PATH": path}
    )
    return done.returncode, done.stdout


@needs("coqc")
@pytest.mark.slow
def test_the_script_accepts_a_supplement_and_rejects_a_changed_one(folder, tmp_path):
    (folder / "2-two-values.json").write_text(json.dumps(genuine("table")))
    result, path = (
        write_supplement(folder, made := tmp_path / "made"),
        f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    )
    assert [bool(each.coq) for each in result.theorems] == [True, False]
    code, output = checked(made, path)
    assert code == 0 and all(each.claim in output for each in result.theorems) and output.count("accepted by") == 3
    assert checked(made, "")[0] == 3
    (made / "contents.json").write_text((listing := (made / "contents.json").read_text()).replace("All s", "No s"))
    assert checked(made, str(Path(sys.executable).parent))[0] == 1
    (made / "contents.json").write_text(listing)
    (made / "theorems.tex").write_text((latex := (made / "theorems.tex").read_text()).replace("2 goods", "20 goods"))
    assert checked(made, "")[0] == 1
    (made / "theorems.tex").write_text(latex)
    (made / "certificates/2-two-values.json").write_text(
        json.dumps(genuine("inequalities"))
    )  # valid, but another claim
    assert checked(made, "")[0] == 1


def test_nothing_is_written_from_an_invalid_certificate_and_nothing_is_replaced(folder, ef1):
    (folder / "notes.txt").write_text("mine")
    code, result, notes = ef1("supplement", folder, "-o", "made", "--json")
    assert code == 0 and "notes.txt" in notes and [each["leaves_out"] for each in result["theorems"]] == [[], []]
    assert all(Path("made", each[key]).is_file() for each in result["theorems"] for key in ("certificate", "coq"))
    assert "exists already" in ef1("supplement", folder, "-o", "made")[2]
    (folder / "3-false.json").write_text(json.dumps(genuine("smallest") | {"longest": 1}))
    code, out, _ = ef1("supplement", folder, "-o", "other")
    assert code == 1 and out.startswith("invalid: 3-false.json: ") and not Path("other").exists()
    assert ef1("report", folder, "-o", "r.tex")[0] == 1 and not Path("r.tex").exists()
    with pytest.raises(InputError, match="holds no certificate"):
        write_supplement("made/coq", "other")
