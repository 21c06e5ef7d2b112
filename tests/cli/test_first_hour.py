"""The tutorial, and what a newcomer sees in a notebook, on a page and in LaTeX."""

import html
import json
import re
import subprocess
from pathlib import Path

import pytest

from ef1.algorithms import run
from ef1.cli.report import write_report
from ef1.market import InputError, Market, MarketClass, audit, generate, read_market, read_schedule
from ef1.search import census, search
from ef1.verify import check, solve

from support import EXAMPLES, FIGURE_4, ROOT, needs

CERTIFICATES = ROOT / "docs/certificates"
MENTORING = read_market(EXAMPLES / "mentoring.csv", columns="agent=Name,side=Role")
CHORES = read_market(EXAMPLES / "nine-chores.csv", one_sided=True, in_order=True, signed=True)


def rota():
    return solve(MENTORING, no_repeats=True, forbid=[("Bo", "Wu")], after=read_schedule(EXAMPLES / "first-week.csv"))


def rows_of(page):
    """The text of each row of each table."""
    rows = (re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in re.findall(r"<tr>(.*?)</tr>", page, re.DOTALL))
    return [[html.unescape(re.sub("<[^>]*>", "", cell)) for cell in row] for row in rows]


def svg_texts(source, folder):
    write_report(source, folder / "f.svg")
    return re.findall(r">([^<>]+)</text>", (folder / "f.svg").read_text())


@pytest.mark.slow
def test_the_tutorial_runs_and_shows_what_is_stored(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    def shown(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        return [output.get("text") or output.data.get("text/html") or sorted(output.data) for output in outputs]

    stored, fresh = (nbformat.read(ROOT / "docs/tutorial.ipynb", as_version=4) for _ in range(2))
    (tmp_path / "docs").mkdir()
    (tmp_path / "examples").symlink_to(EXAMPLES)
    NotebookClient(fresh, resources={"metadata": {"path": tmp_path / "docs"}}).execute()
    assert shown(fresh) == shown(stored) and ["image/png", "text/plain"] in shown(stored)


def test_a_verdict_gives_the_answer_before_the_conditions():
    assert rota().summary() == (
        "feasible: this 4x4 market can be kept EF1 over rounds for 2 steps, after a history of 1 step, "
        "given no pair made twice and the pair Bo - Wu forbidden"
    )


def test_a_rota_is_a_grid_in_the_sheet_s_own_words(tmp_path):
    solution = rota()
    write_report(solution, tmp_path / "r.html")
    for page in (solution._repr_html_(), (tmp_path / "r.html").read_text()):
        rows = rows_of(page)
        assert rows[:3] == [
            ["", "history", "new steps", ""],
            ["mentor", "1", "2", "3", "total"],
            ["Ann", "Wu (worth 5)", "Zed (worth 2)", "Xia (worth 3)", "10"],
        ]
        assert ["student", "1", "2", "3", "total"] in rows
    assert {"whom each mentor meets, shaded by value", "Zed"} <= set(svg_texts(solution, tmp_path))
    assert solve(MENTORING).certificate()["format"] == 1


def test_a_sequence_of_chores_is_one_red_table():
    page = CHORES._repr_html_()
    assert page.count("<table") == 1 and [len(row) for row in rows_of(page)] == [10] * 4
    assert "198, 40, 40" in page and "31, 95, 168" not in page


def test_names_stay_text_in_a_notebook():
    market = Market({"<b>$x$": {"&": 1}, "y": {"&": 2}}, symmetric=True)
    for page in (market._repr_html_(), solve(market, mode="time")._repr_html_()):
        assert "<b>$" not in page and "mathjax_ignore" in page and "<b>$x$" in [row[0] for row in rows_of(page)]


def test_a_report_is_made_of_a_result(tmp_path):
    two = MarketClass("2x2")
    for result in (solve(FIGURE_4), search(two, max_weight=True), run("symmetric-binary", FIGURE_4, 2, force=True)):
        assert write_report(result, tmp_path / "r.tex").verdict == "written"
    for other in (FIGURE_4, audit(FIGURE_4, []), check(solve(FIGURE_4).certificate()), 3):
        with pytest.raises(InputError, match="a report cannot be made of"):
            write_report(other, tmp_path / "r.tex")
    with pytest.raises(InputError, match="unknown verdict"):
        write_report(solve(generate("binary", "9x9"), timeout=0), tmp_path / "r.tex")


@pytest.mark.slow
def test_figures_and_captions(tmp_path):
    texts = svg_texts(census(MarketClass("3x3"), max_weight=True), tmp_path)
    assert {"2,051", "1,298", "4", "6"} <= set(texts) and texts.index("forever") > texts.index("13")
    assert sum(" - " in text for text in svg_texts(CERTIFICATES / "time-2x2-online.json", tmp_path)) > 40
    write_report(CERTIFICATES / "time-3x3-any.json", tmp_path / "cover.html")
    assert "renamed: 1 as 3, 3 as 5, 5 as 1" in (tmp_path / "cover.html").read_text()
    write_report(solve(MENTORING, fairness="efx", horizon=1), tmp_path / "efx.html")
    assert "the smallest match that it values above 0 in the envied bundle" in (tmp_path / "efx.html").read_text()


def test_a_case_in_latex_says_who_envies_whom_and_by_how_much(tmp_path):
    write_report(solve(Market([[4, 1], [4, 1]], [[1, 1], [1, 1]]), mode="time", require=["EFX"]), tmp_path / "r.tex")
    plain = re.sub(r"\\text(sf|bf|it)|[{}$]", "", (tmp_path / "r.tex").read_text())
    # After the match 1 - 2, a second one would give agent 1 twice what agent 3 values at 4.
    first_row = plain.split("Case 1.1")[1].splitlines()[2:4]
    assert first_row[0].startswith("a_1 & a_3 envies a_1 &") and first_row[1].startswith(r" & \bullet 8>4 &")


def test_the_adversary_in_latex_has_every_position(tmp_path):
    source = CERTIFICATES / "time-2x2-online.json"
    write_report(source, tmp_path / "r.tex")
    picks = re.findall(r"\\strut no\.~(\d+)\\strut", (tmp_path / "r.tex").read_text())
    assert [int(pick) - 1 for pick in picks] == json.loads(source.read_text())["picks"]


@needs("pdflatex")
@pytest.mark.slow
def test_the_latex_compiles_within_the_margins(tmp_path):
    stored = [CERTIFICATES / f"{name}.json" for name in ("time-4x4-124", "time-2x2-online", "rounds-2x2-efx")]
    for source in (*stored, solve(CHORES, mode="time", signed=True), rota()):
        write_report(source, tmp_path / "part.tex")
        Path(tmp_path, "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{part}\end{document}")
        command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


def test_the_paper_gives_each_statement_whole(ef1, monkeypatch):
    from ef1.search.paper import table

    monkeypatch.setattr(table, "ROWS", [row for row in table.ROWS if row.id in ("lemma-3.2", "lemma-5.3")])
    monkeypatch.setenv("COLUMNS", "40")
    brief, full = (ef1("paper", *flags)[1] for flags in ([], ["--details"]))
    for claim in ef1("paper", "--json")[1]["claims"]:
        assert f"{claim['id']} repaired {claim['statement']}" in " ".join(brief.split()) and "scope:" not in brief
    assert "--details" in brief and full.count("scope:") == 2
