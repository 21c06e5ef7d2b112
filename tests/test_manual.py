"""The manual's commands and snippets are run, and its stored certificates checked."""

import doctest
import importlib
import json
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

from ef1.cli.arguments import parser
from ef1.market import Market, MarketClass, Rules
from ef1.market.formats.json_files import read_json
from ef1.verify import check, solve

from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RESULTS = (ROOT / "docs/results.md").read_text()
CELLS = re.findall(r"^\| `(--size.*?)` \| (always.*?|\*\*.*?) \| \[.*\]\((certificates/.*?)\)", RESULTS, re.MULTILINE)
ITEMS = re.findall(r"^\| `(--agents.*?)` \| (\d+) \w+ \| (.*?) \| \[.*\]\((certificates/.*?)\)", RESULTS, re.MULTILINE)
FOR_EVER = re.findall(r"^\| `(--.*?)` \| (any number|\d+) \| \[.*\]\((certificates/.*?)\)", RESULTS, re.MULTILINE)
PUBLISHED = re.findall(r"\| `ef1 (solve .*?)` \| `(\w+)` \|", RESULTS)


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


LONG_PAGES = "algorithms.md", "allocators.md", "logs.md", "paper.md", "search.md"  # their examples take over 3 seconds


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in LONG_PAGES)) for page in PAGES]
)
def test_a_page(page, ef1, tmp_path):
    text = page.read_text()
    for target in re.findall(r"\]\(([^)]*)\)", text):
        file, _, section = target.partition("#")
        linked = page.parent / (file or page.name)
        assert linked.exists()
        assert not section or f"# {section.replace('-', ' ')}\n" in linked.read_text().lower()
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    if "`python matcher.py`" in text:
        runpy.run_path(EXAMPLES / "marketplace/matcher.py", run_name="__main__")
    for command, expected in re.findall(
        r"^\$ ef1 (.*)\n((?:[^$].*\n)*)", "".join(blocks(text, "console")), re.MULTILINE
    ):
        code, out, _ = ef1(*shlex.split(command))
        assert code in (0, 1) and doctest.OutputChecker().check_output(expected, out, doctest.ELLIPSIS), out
    session = doctest.DocTestParser().get_doctest("".join(blocks(text, "pycon")), {}, page.name, None, 0)
    assert not doctest.DocTestRunner().run(session).failed
    names = {}
    exec("\n".join(blocks(text, "python")), names)
    for test in [value for name, value in names.items() if name.startswith("test_")]:
        test()


@pytest.mark.slow
def test_the_examples_in_the_help(ef1, tmp_path):
    for folder in ("examples", "docs"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for command in (
        "show",
        "solve",
        "audit",
        "run",
        "check",
        "census",
        "test",
        "export",
        "report",
        "supplement",
        "generate",
    ):
        assert ef1(*shlex.split(ef1(command, "--help")[1].splitlines()[-1])[1:])[0] in (0, 1)


def test_the_examples_in_docstrings():
    packages = [importlib.import_module(f"ef1.{name}") for name in ("market", "algorithms", "verify", "search")]
    names = [found.name for p in packages for found in pkgutil.walk_packages(p.__path__, f"{p.__name__}.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert not any(result.failed for result in results) and sum(result.attempted for result in results) > 10


@pytest.mark.slow
@pytest.mark.parametrize(("project", "tests"), [("my_allocators", 4), ("my_project", 3), ("marketplace", 2)])
def test_an_example_project(project, tests):
    command = [sys.executable, "-m", "pytest", "-q", "-c", "/dev/null", "-p", "no:cacheprovider", "."]
    assert f"{tests} passed" in subprocess.run(command, cwd=EXAMPLES / project, capture_output=True, text=True).stdout


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "answer", "file"), CELLS, ids=[cell[2] for cell in CELLS])
def test_a_stored_certificate_proves_its_cell(flags, answer, file):
    given, document = parser().parse_args(["search", *flags.split()]), read_json(ROOT / "docs" / file)
    markets = MarketClass(
        given.size, given.values, symmetric=given.symmetric, dynamic=given.dynamic, signed=given.signed
    )
    assert document["rules"] == Rules(given.mode, given.max_weight, given.up_to, given.fairness, given.signed).to_json()
    assert "`longest`" not in answer or answer.endswith(f"`longest` {document['longest']}")
    claim = check(document).claim
    if answer.startswith("always"):
        assert claim.startswith(f"All {markets} can") and claim.endswith("for ever.")
    else:
        assert claim.endswith(f"a counterexample among {markets}.")


def test_every_stored_certificate_is_a_cell():
    assert {f"certificates/{file.name}" for file in (ROOT / "docs/certificates").iterdir()} == {
        row[-1] for row in CELLS + ITEMS + FOR_EVER
    }


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "always", "failure", "file"), ITEMS, ids=[row[3] for row in ITEMS])
def test_a_stored_certificate_proves_its_threshold(flags, always, failure, file):
    given, document = parser().parse_args(["search", *flags.split()]), read_json(ROOT / "docs" / file)
    values = given.values if "--values" in flags else "any"
    markets = MarketClass((given.agents, 1), values, dynamic="offline", one_sided=True, same_order=given.same_order)
    assert (
        document["class"] == markets.to_json() and document["rules"] == Rules("time", signed=values != "any").to_json()
    )
    claim = check(document).claim
    if failure.startswith("open"):
        assert f"can always share {always} " in claim
    else:
        assert claim.startswith(f"These {failure.strip('*')} cannot") and f"no counterexample with {always} " in claim


@pytest.mark.slow
@pytest.mark.parametrize(("command", "verdict"), PUBLISHED, ids=range(8))
def test_a_published_result(command, verdict, ef1, tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    assert ef1(*shlex.split(command), "--certificate", "c.json", "--json")[1]["verdict"] == verdict and check("c.json")


@pytest.mark.slowest
@pytest.mark.slow
@pytest.mark.parametrize(("flags", "answer", "file"), CELLS, ids=[cell[2] for cell in CELLS])
def test_a_cell_is_found_again(flags, answer, file, ef1):
    assert ef1("search", *flags.split())[0] == (0 if answer.startswith("always") else 1)


@pytest.mark.slow
def test_the_counterexamples_on_show():
    *over_time, over_rounds, weighted = (Market.from_json(json.loads(block)) for block in blocks(RESULTS, "json"))
    lengths = (
        *(solve(market, mode="time", engine="explicit").longest for market in over_time),
        solve(over_rounds).longest,
        solve(weighted, max_weight=True).longest,
    )
    assert lengths == (8, 9, 8, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "steps", "file"),
    [pytest.param(*row, id=row[2], marks=[pytest.mark.slowest] * ("3-123" in row[2])) for row in FOR_EVER],
)
def test_a_stored_certificate_proves_how_long_a_class_lasts(flags, steps, file):
    given, proves = parser().parse_args(["search", *flags.split()]), check(ROOT / "docs" / file).proves
    markets = MarketClass(
        given.size or (given.agents, 1),
        given.values if "--values" in flags else "any",
        dynamic=given.dynamic or "offline",
        symmetric=given.symmetric,
        signed=given.signed,
        one_sided=bool(given.agents),
        distinct=given.distinct,
    )
    signed = given.signed or given.values == "chores"
    assert proves.rules == Rules("time" if given.agents else given.mode, signed=signed, lookahead=given.lookahead)
    if steps == "any number":
        assert (proves.markets, proves.lasts) == (markets, "forever")
    else:
        assert (proves.among, proves.longest) == (markets, int(steps))
