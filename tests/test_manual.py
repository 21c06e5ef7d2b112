"""The manual's commands and snippets are run, and its stored certificates checked."""

import ast
import doctest
import importlib
import inspect
import json
import os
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
from ef1.market.support.source import LAYERS
from ef1.verify import check, solve

from support import EXAMPLES, ROOT
from surface import MODULES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md")), ROOT / "verify/checker/README.md"]
PUBLIC_MODULES = [importlib.import_module(f"ef1.{name}") for name in MODULES]
PUBLIC_NAMES = {name for module in PUBLIC_MODULES for name in module.__all__}
PUBLIC_FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in PUBLIC_MODULES
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}
RESULTS = (ROOT / "docs/results.md").read_text()
CELLS = re.findall(r"^\| `(--size.*?)` \| (always.*?|\*\*.*?) \| \[.*\]\((certificates/.*?)\)", RESULTS, re.MULTILINE)
ITEMS = re.findall(r"^\| `(--agents.*?)` \| (\d+) \w+ \| (.*?) \| \[.*\]\((certificates/.*?)\)", RESULTS, re.MULTILINE)
FOR_EVER = re.findall(r"^\| `(--.*?)` \| (any number|\d+) \| \[.*\]\((certificates/.*?)\)", RESULTS, re.MULTILINE)
PUBLISHED = re.findall(r"\| `ef1 (solve .*?)` \| `(\w+)` \|", RESULTS)


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def as_in_a_clone(folder):
    shutil.copytree(EXAMPLES, folder / "examples")
    (folder / "docs").symlink_to(ROOT / "docs")


def pytest_on(code, folder):
    """The last line of pytest's output on a file of tests that stands beside the example projects."""
    (folder / "test_page.py").write_text(code)
    projects = os.pathsep.join(str(EXAMPLES / name) for name in ("my_allocators", "my_project"))
    command = [sys.executable, "-m", "pytest", "-q", "-c", os.devnull, "-p", "no:cacheprovider", "test_page.py"]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PYTHONPATH": projects}, capture_output=True, text=True
    )
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_of_a_page_work_among_the_plain_files(page):
    for target in re.findall(r"\]\(([^)]*)\)", page.read_text()):
        file, _, section = target.partition("#")
        linked = page.parent / (file or page.name)
        assert linked.is_file() and (not section or section in anchors(linked)), target


def test_the_source_names_only_pages_that_exist():
    files = (file for layer in LAYERS for file in (ROOT / layer).rglob("*.py"))
    named = {name for file in files for name in re.findall(r"docs/[\w/]+\.md", file.read_text())}
    assert named and named <= set(map(name_of, PAGES))


LONG_PAGES = "README.md", "docs/check/", "docs/paper.md", "docs/search/"  # their examples take over 3 seconds


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * name_of(page).startswith(LONG_PAGES)) for page in PAGES],
    ids=name_of,
)
def test_the_examples_of_a_page(page, ef1, tmp_path):
    text = page.read_text()
    as_in_a_clone(tmp_path)
    for script in re.findall(r"`python (examples/.*?)`", text):
        runpy.run_path(script, run_name="__main__")
    for command, expected in re.findall(
        r"^\$ ef1 (.*)\n((?:[^$].*\n)*)", "".join(blocks(text, "console")), re.MULTILINE
    ):
        code, out, _ = ef1(*shlex.split(command))
        assert code in (0, 1) and doctest.OutputChecker().check_output(expected, out, doctest.ELLIPSIS), out
    session = doctest.DocTestParser().get_doctest("".join(blocks(text, "pycon")), {}, page.name, None, 0)
    assert not doctest.DocTestRunner().run(session).failed
    for code in blocks(text, "python"):
        if tests := code.count("def test_"):
            assert pytest_on(code, tmp_path).startswith(f"{tests} passed")
        else:
            exec(code, {})


@pytest.mark.slow
def test_the_tests_on_show_catch_the_allocator_with_the_bug(tmp_path):
    code = blocks((ROOT / "docs/check/allocators.md").read_text(), "python")[-1]
    assert pytest_on(code.replace("round_robin", "poorest_picks"), tmp_path).startswith("2 failed")


def test_the_functions_and_tables_on_show_are_those_of_the_example_files():
    def functions(code):
        found = (node for node in ast.parse(code).body if isinstance(node, ast.FunctionDef))
        return {(node.name, *map(ast.dump, node.body)) for node in found if not node.name.startswith("test_")}

    manual = "".join(page.read_text() for page in PAGES)
    shown = functions("\n".join(blocks(manual, "python")))
    assert shown and shown <= {each for file in EXAMPLES.rglob("*.py") for each in functions(file.read_text())}
    tables = [block for block in blocks(manual, "text") if re.match(r"\w+,\w+,", block)]
    files = [file.read_text() for file in EXAMPLES.rglob("*.csv")]
    assert tables and all(any(file.startswith(table) for file in files) for table in tables)


@pytest.mark.slow
def test_the_first_command_of_the_readme_succeeds(ef1):
    first = blocks((ROOT / "README.md").read_text(), "sh")[0].splitlines()[0]
    code, result, _ = ef1(*shlex.split(first.partition(".venv/bin/ef1 ")[2]), "--json")
    assert (code, result["verdict"], result["always_up_to"]) == (0, "none", 7)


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


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_a_public_function_has_an_example_that_uses_it(name):
    examples = doctest.DocTestParser().get_examples(PUBLIC_FUNCTIONS[name].__doc__)
    uses = [example for example in examples if not example.source.startswith("from ")]
    assert any(name.rpartition(".")[2] in example.source for example in uses)


@pytest.mark.parametrize("layer", LAYERS)
def test_the_examples_in_docstrings(layer, tmp_path, monkeypatch):
    """Each must run as it is pasted. Only that of a private function may use the names of its module."""
    as_in_a_clone(tmp_path)
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for file in (ROOT / layer).rglob("*.py"):
        if ">>>" in file.read_text():
            module = importlib.import_module(
                ".".join(("ef1", *file.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__")
            )
            for example in doctest.DocTestFinder().find(module):
                if example.name.removeprefix(f"{module.__name__}.").partition(".")[0] in PUBLIC_NAMES:
                    example.globs = {"__name__": "__main__"}
                runner.run(example)
    assert runner.tries and not runner.failures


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


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ([ROOT / "docs/certificates/rounds-3x3-any.json"], "ef1 check"),
        ([EXAMPLES / "nine-chores.json", "--signed", "--one-sided", "--in-order"], "leave out"),
    ],
)
def test_a_stored_file_that_cannot_be_shown_so_gets_advice(words, advice, ef1):
    code, _, errors = ef1("show", *words)
    assert code == 2 and advice in errors
