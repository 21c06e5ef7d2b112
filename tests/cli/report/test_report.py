import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import pytest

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


@pytest.mark.slow_after(2)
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
