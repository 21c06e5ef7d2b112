"""The layering, the packaging, and the two promises: public names stay, and stored files open."""

import ast
import importlib
import importlib.util
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from ef1.market import MarketClass, read_market
from ef1.search import census
from ef1.verify import check, replay

from support import EXAMPLES, FIGURE_4, ROOT

LAYERS = ["market", "algorithms", "verify", "search", "cli"]
SOURCES = [file.relative_to(ROOT) for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]
STORED = ROOT / "tests/data/format-1"


def imports(file):
    package = ".".join(("ef1", *file.parent.parts))
    for node in ast.walk(ast.parse((ROOT / file).read_text())):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_each_layer_imports_only_those_above_it():
    for file in SOURCES:
        for module in (name.split(".") for name in imports(file) if name.startswith("ef1.")):
            assert LAYERS.index(module[1]) <= LAYERS.index(file.parts[0]), (file, module)
            if file.parts[:2] == ("verify", "checker"):
                assert module[1] == "market" or module[1:3] == ["verify", "checker"], (file, module)


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )


def test_checking_loads_no_engine_and_no_solver():
    files = [str(ROOT / "docs/certificates/rounds-4x4-any.json.xz"), str(STORED / "proof.json")]
    modules = loaded_by(f"from ef1.verify import check\nassert all(check(f).verdict == 'valid' for f in {files})")
    assert not {"pysat", "z3", "scipy", "ef1.verify.engines", "ef1.algorithms", "ef1.search"} & modules


def test_a_small_question_loads_nothing_heavy():
    modules = loaded_by(f"from ef1.cli import main\nmain(['solve', {str(EXAMPLES / 'figure-4.json')!r}])")
    assert "forever:" in modules and not {"numpy", "numba", "networkx", "z3", "pysat", "rich", "matplotlib"} & modules


def test_the_packages_listed_are_those_in_the_tree():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(("ef1", *file.parent.parts)) for file in SOURCES}
    assert all((ROOT / layer / "py.typed").exists() for layer in LAYERS)


def test_the_public_names_are_those_documented():
    sections = re.split(r"^## `(.*)`$", (ROOT / "docs/api.md").read_text(), flags=re.MULTILINE)[1:]
    assert len(sections) == 14
    for name, text in zip(sections[::2], sections[1::2]):
        module = importlib.import_module(name)
        documented = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`.*?) \|", text, re.MULTILINE)))
        assert sorted(documented) == sorted(module.__all__)
        assert all(getattr(module, public).__doc__ for public in documented)


@pytest.mark.parametrize("name", ["schedule", "lasso", "proof", "binary-proof", "table", "trivial"])
def test_certificates_of_format_1(name):
    assert check(STORED / f"{name}.json").verdict == "valid"


def test_runs_and_census_folders_of_format_1(tmp_path, caplog):
    assert replay("symmetric-cycles", STORED / "failure.json").verdict == "fail"
    assert read_market(STORED / "proof.json") == FIGURE_4
    shutil.copytree(STORED / "half-a-census", tmp_path / "census")
    assert census(MarketClass("3x3"), max_weight=True, out=tmp_path / "census").outcomes["forever"].classes == 2051
    assert "resuming: 4 of 8" in caplog.text and "damaged" not in caplog.text


@pytest.mark.parametrize(
    "name",
    ["wider-lasso", "wider-proof", "chores-proof", "wider-drift", "wider-strategy", "wider-table", "used-up", "least"],
)
def test_certificates_with_the_further_rules(name):
    assert check(STORED.with_name("format-2") / f"{name}.json").verdict == "valid"


def test_runs_and_census_folders_with_the_further_rules(tmp_path, caplog):
    assert replay("two-agents", STORED.with_name("format-2") / "wider-failure.json").verdict == "fail"
    shutil.copytree(STORED.with_name("format-2") / "wider-census", tmp_path / "census")
    markets = MarketClass("2x2", "1,3", identical=True)
    assert census(markets, fairness="efx", side="left", out=tmp_path / "census").markets == 16
    assert "resuming: 1 of 1" in caplog.text
