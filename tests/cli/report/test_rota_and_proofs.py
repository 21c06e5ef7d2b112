"""A rota that can be sent round, LaTeX that proves what it claims, and one panel of a figure."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from ef1.cli.report import write_report
from ef1.market import Market, Rules, generate
from ef1.market.model.played import as_played
from ef1.verify import solve
from ef1.verify.solving.explanations.three_groups import short_proof

from support import EXAMPLES, FIGURE_4, ROOT

SURVEY = (
    "Name,Role,Ann,Bo,Wu,<b>Xia\nAnn,mentor,,,{},7351\nBo,mentor,,,7919,{}\n"
    "Wu,student,7211,7333,,\n<b>Xia,student,7451,7789,,\n"
)
FLAGS = "--columns", "agent=Name,side=Role"


def test_a_rota_has_no_rating_and_does_not_depend_on_any(ef1):
    Path("rota.csv").write_text(
        "date,left,right\n" + "".join(f"2027-01-{d:02},Ann,Wu\n2027-01-{d:02},Bo,<b>Xia\n" for d in range(1, 8))
    )
    pages, told = [], []
    for ratings in ((1, 2), (9001, 9003)):
        Path("survey.csv").write_text(SURVEY.format(*ratings))
        told.append(ef1("report", "survey.csv", "rota.csv", *FLAGS, "--rota", "-o", "r.html")[1])
        pages.append(Path("r.html").read_text())
    assert pages[0] == pages[1] and not re.search(r"(?i)[79]\d\d\d|envy|fair|total|base64|<b>", pages[0])
    assert "Whom each mentor meets" in pages[0] and pages[0].count("2027-01-07") == 2 and pages[0].count("<table") == 4
    assert "The audit says unfair" in told[0] and "unfair" not in told[1]


def test_a_rota_from_a_certificate_or_a_bare_schedule(ef1):
    Path("survey.csv").write_text(SURVEY.format(7001, 7003))
    ef1("solve", "survey.csv", *FLAGS, "--certificate", "c.json", "--schedule", "s.csv")
    for source, name in (("c.json", "r.html"), ("s.csv", "r.html"), ("c.json", "r.tex")):
        assert ef1("report", source, "--rota", "-o", name)[0] == 0
        text = Path(name).read_text()
        assert "go on from Step 1 again" in text and "Wu" in text and not re.search(r"7\d\d\d", text)
    ef1("report", "c.json", "-o", "full.html")
    assert Path("full.html").read_text().split("<body>")[1].lstrip().startswith('<p class="private">This page shows')


def test_what_has_no_rota_is_refused(ef1):
    ef1("solve", EXAMPLES / "figure-4.json", "--max-weight", "--certificate", "c.json")
    assert "no fair schedule exists" in ef1("report", "c.json", "--rota", "-o", "r.html")[2]
    ef1("solve", EXAMPLES / "figure-4.json", "--horizon", 2, "--certificate", "c.json")
    assert "print the page" in ef1("report", "c.json", "--rota", "-o", "r.pdf")[2]
    Path("c.json").write_text(json.dumps(json.loads(Path("c.json").read_text()) | {"horizon": 3}))
    assert ef1("report", "c.json", "--rota", "-o", "r.html")[0] == 1 and not Path("r.html").exists()


def latex_of(source, folder):
    write_report(source, folder / "r.tex")
    return (folder / "r.tex").read_text()


@pytest.mark.parametrize("options", [{}, {"fairness": "efx"}, {"fairness": "prop1", "mode": "time"}], ids=str)
def test_for_ever_has_an_argument_whose_table_bears_it_out(options, tmp_path):
    text = latex_of(solve(FIGURE_4, **options), tmp_path)
    cells = re.findall(r"\$(-?[\d/]+)\\le(-?[\d/]+)\$", text)
    assert len(cells) >= 36 and all(Fraction(envy) <= Fraction(allowance) for envy, allowance in cells)
    assert all(
        word in text
        for word in ("{theorem}", "{definition}", "{bundle}", "allowance is", "{proof}", "each further pass")
    )


def test_an_envy_that_grows_is_named_with_what_each_step_adds(tmp_path):
    text = latex_of(solve(FIGURE_4, max_weight=True), tmp_path)
    added = re.findall(r"\) & \$(\d+)\$", text)
    assert "the envy of left agent 5 for agent 1" in text and "adds at least $1$" in text
    assert len(added) == 4 and min(map(int, added)) == 1


def test_a_step_that_breaks_pareto_optimality_gets_its_witness(ef1):
    ef1("search", "--agents", 2, "--require", "EF1", "--require", "PO at end", "--certificate", "c.json")
    text = latex_of("c.json", Path())
    assert r"not PO: $\{3,4\}$ $\{1,2\}$" in text and "a repeat" not in text and "[Pareto optimality]" in text
    assert "A computer verified the claim about shorter instances" in text


def test_only_three_against_many_gets_its_short_proof():
    def proof(market, **rules):
        return short_proof(as_played(market, Rules(**{"mode": "time"} | rules)), lambda side, i: market.names[side][i])

    market = generate("groups", "3x9")
    assert "that of 3 is 8, 10, 12" in proof(market) and "more than 9 matches" in proof(market)
    assert proof(Market(market.right, market.left)) and "more than 12" in proof(generate("groups", "3x12"))
    other = Market(market.left, [[1, 1, 1], *market.right[1:]])
    assert not any([proof(other), proof(generate("groups", "3x6")), proof(market, up_to=2), proof(market, side="left")])


@pytest.mark.slow
def test_three_against_nine_has_an_argument_in_every_form(tmp_path):
    source = ROOT / "docs/certificates/time-3x9-01.json"
    write_report(source, tmp_path / "r.html")
    assert all(part in (tmp_path / "r.html").read_text() for part in ("A short proof", "The sets of twins are"))
    assert "Hence no member ever gets a second match" in latex_of(source, tmp_path)


def test_one_panel_with_its_dead_ends_labelled(ef1):
    ef1(
        "solve",
        EXAMPLES / "three-goods.csv",
        "--one-sided",
        "--in-order",
        "--require",
        "EFX",
        "--certificate",
        "c.json",
    )
    assert ef1("report", "c.json", "--panel", "cases", "-o", "r.svg")[0] == 0
    texts = re.findall(r">([^<>]+)</text>", Path("r.svg").read_text())
    assert {"2.1", "Ann or Bo"} <= set(texts) and "mug" not in texts
    assert "it has market, schedule, envy, cases" in ef1("report", "c.json", "--panel", "x", "-o", "r.pdf")[2]
    assert "--panel" in ef1("report", "c.json", "--panel", "cases", "-o", "r.html")[2]


def test_a_meeting_can_be_cancelled_in_a_rota_that_has_dummies(ef1):
    Path("m.json").write_text('{"left": [[1, 2]], "right": [[1], [1]]}')
    ef1("solve", "m.json", "--horizon", 2, "--schedule", "s.csv")
    header, first, *rows = Path("s.csv").read_text().splitlines()
    assert "dummy1" not in first and "dummy1" in rows[0]
    Path("s.csv").write_text("\n".join([header, *rows]))
    assert ef1("report", "m.json", "s.csv", "--mode", "any", "--rota", "-o", "r.html")[0] == 0
    assert ef1("audit", "m.json", "s.csv", "--mode", "any")[1].startswith("fair")
    for wrong in ("dummy2,2", "dummy1,9"):
        Path("s.csv").write_text(f"step,left,right\n1,{wrong}\n")
        assert "is no left agent" in ef1("audit", "m.json", "s.csv", "--mode", "any")[2]


def test_a_rota_without_an_audit_warns_of_a_double_booking(ef1):
    for second, is_warned in (("Max", True), ("Oz", False)):
        Path("s.csv").write_text(f"step,left,right\n1,Ida,Max\n1,Jo,{second}\n")
        assert (
            "'Max' is matched 2 times on step 1" in ef1("report", "s.csv", "--rota", "-o", "r.html")[2]
        ) == is_warned


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        (["--agents", 2, "--items", 3, "--require", "EFX at end"], "be non-negative real numbers"),
        (["--agents", 2, "--items", 3, "--values", "chores"], "be non-positive real numbers"),
        (["--size", "2x2"], "has a left and a right side"),
    ],
)
def test_the_latex_about_a_class_defines_its_words(ef1, flags, model):
    ef1("search", *flags, "--certificate", "c.json")
    ef1("report", "c.json", "-o", "r.tex")
    assert model in Path("r.tex").read_text() and r"\begin{definition}[envy-freeness" in Path("r.tex").read_text()
