import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from ef1.cli.report import write_report
from ef1.market import Market, Rules, audit
from ef1.market.model.played import as_played
from ef1.verify.solving.explanations.timeline import tightest_pairs, timeline

from support import EXAMPLES, ROOT

NAMES = ["<script>document.title='run'</script>", "[/b]", "$^$", "a_b%"]
SOURCES = {
    "lasso": ["solve", EXAMPLES / "tutors.csv", "--certificate"],
    "schedule": ["solve", EXAMPLES / "tutors.csv", "--mode", "time", "--horizon", 70, "--certificate"],
    "empty": ["solve", EXAMPLES / "figure-4.json", "--horizon", 0, "--certificate"],
    "proof": ["solve", EXAMPLES / "figure-3.json", "--engine", "sat", "--certificate"],
    "run": ["run", "symmetric-binary", EXAMPLES / "figure-3.json", "--force", "--save"],
    "failure": ["test", "symmetric-cycles", "--size", "2x2", "--save"],
    "adversary": ["search", "--size", "2x2", "--dynamic", "online", "--certificate"],
    "strategy": ["search", "--size", "2x2", "--dynamic", "online", "--symmetric", "--certificate"],
    "cover": ["search", "--size", "2x3", "--certificate"],
    "table": ["search", "--size", "2x2", "--symmetric", "--max-weight", "--certificate"],
    "census": ["census", "--size", "2x2", "--max-weight", "--out"],
}


@pytest.fixture
def hostile(ef1):
    a, b, x, y = NAMES
    market = {"left": {a: {x: 1, y: 0}, b: {x: 1, y: 0}}, "right": {x: {a: 0, b: 1}, y: {a: 0, b: 0}}}
    Path("market.json").write_text(json.dumps(market))
    assert ef1("solve", "market.json", "--max-weight", "--certificate", "c.json")[0] == 1

    def report(name):
        assert ef1("report", "c.json", "-o", name)[0] == 0
        return Path(name)

    return report


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("source", SOURCES)
def test_every_kind_of_source_in_every_form(ef1, source):
    ef1(*SOURCES[source], "source")
    for name, start in (("r.html", b"<!doctype"), ("r.tex", b"% "), ("r.png", b"\x89PNG")):
        assert ef1("report", "source", "-o", name)[0] == 0 and Path(name).read_bytes().startswith(start)
    assert not re.search(r'<script|<link|(src|href)="(?!data:)', Path("r.html").read_text())


@pytest.mark.slow
def test_names_stay_text_in_figures_and_tables(hostile):
    texts = list(ElementTree.parse(hostile("r.svg")).getroot().itertext())
    assert {"[/b]", "$^$", "a_b%"} <= set(texts) and any(text.startswith("<script>") for text in texts)
    assert hostile("r.pdf").read_bytes() == hostile("again.pdf").read_bytes()
    tex = hostile("r.tex").read_text()
    assert all(text in tex for text in (r"\textless{}script", r"{[}/b{]}", r"\$\textasciicircum{}\$", r"a\_b\%"))


def in_browser(page):
    if not (browser := shutil.which("chromium")):
        assert not os.environ.get("EF1_REQUIRE_TOOLS")
        pytest.skip("needs chromium")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = ["--headless", "--no-first-run", *(f"--disable-{part}" for part in quiet), "--user-data-dir=browser"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    return subprocess.run(
        [browser, *flags, "--dump-dom", page.resolve().as_uri()], capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.slow
def test_the_page_in_a_browser(hostile):
    page = hostile("r.html")
    probe = "<script>onload = () => document.body.dataset.probe = [document.scripts.length, document.images[0].naturalWidth > 0, document.documentElement.scrollWidth <= innerWidth]</script>"  # noqa: E501
    page.write_text(page.read_text() + probe)
    dom = in_browser(page)
    assert 'data-probe="1,true,true"' in dom and "<title>Impossible" in dom
    assert {unescape(name) for name in re.findall(r'<th scope="row">(.*?)</th>', dom)} == set(NAMES)
    assert dom.count("<figure") == 2 and dom.count('<figure class="unfair"') == 1 and "Why: every allowed step" in dom
    assert b"allowance" in b64decode(re.search(r'base64,([^"]*)', dom)[1])


def test_the_adversary_s_tree_is_shown(ef1):
    ef1("report", ROOT / "docs/certificates/time-2x2-online.json", "-o", "r.html")
    assert "no reply is fair" in Path("r.html").read_text()


def test_nothing_false_is_drawn(ef1):
    document = json.loads((ROOT / "docs/certificates/time-4x4-124.json").read_text())
    Path("c.json").write_text(json.dumps(document | {"longest": 3}))
    assert ef1("report", "c.json", "-o", "r.html")[0] == 1 and not Path("r.html").exists()
    run = {key: document[key] for key in ("format", "rules", "market")}
    Path("run.json").write_text(json.dumps(run | {"kind": "run", "verdict": "fair", "schedule": [[["1", "2"]]] * 2}))
    assert "breaks EF1" in ef1("report", "run.json", "-o", "r.html")[1]


def a_log(agents):
    random = np.random.default_rng(0)
    market = Market.from_steps(Market(*random.random((2, agents, agents))) for _ in range(8))
    return audit(market, [list(range(agents))] * 8, find_all=True)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("agents", [5, 500])
def test_the_page_of_a_log_stays_small_and_has_the_worst_pair(agents, tmp_path):
    result = a_log(agents)
    write_report(result, tmp_path / "log.html")
    page, worst = (tmp_path / "log.html").read_text(), result.to_json()["worst_pairs"][0]
    assert len(page) < 300_000 and page.count("<tr>") == 2 + 8 + 10
    pairs = b64decode(re.findall(r'base64,([^"]*)', page)[1]).decode()
    pairs = " ".join(re.findall(r">([^<]*)</text>", pairs))  # a long title takes two lines
    assert re.search(rf"{worst['side']} agent {worst['envier']} \(row \d+\) toward agent {worst['envied']}", pairs)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "flags", ["--mode any", "--mode any --fairness sd-ef", "--mode time --fairness prop1 --every 9"]
)
def test_a_log_from_files_keeps_names_as_text(ef1, hostile, flags):
    Path("log.json").write_text(json.dumps([[NAMES[1::2]]] * 3 + [[NAMES[::2]]] * 3))
    for name in ("r.html", "r.tex", "r.svg"):
        assert ef1("report", "market.json", "log.json", *flags.split(), "-o", name)[0] == 0
        assert "<script>" not in Path(name).read_text()
    assert "&lt;script&gt;" in Path("r.html").read_text()
    assert "goes with a market and its log" in ef1("report", "c.json", *flags.split(), "-o", "r.html")[2]


def test_the_chart_has_the_worst_pair_and_the_first():
    market = Market([[1, 0], [1, 0], [1, 0], [1, 0], [0, 9]], [[0] * 5] * 2)
    steps = [((0, 0),)] * 2 + [((1, 1),)] * 2
    pairs = tightest_pairs(timeline(as_played(market, Rules("time")), steps), 3)
    assert pairs[0][:3] == (0, 4, 1) and (0, 1, 0) in [pair[:3] for pair in pairs]
