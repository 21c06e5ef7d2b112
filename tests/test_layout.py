"""The layering, what is loaded when, and the packaging."""

import ast
import importlib
import importlib.util
import json
import re
import subprocess
import sys
import tomllib

import networkx as nx

from support import EXAMPLES, ROOT
from surface import MODULES

LAYERS = ["market", "algorithms", "verify", "search", "cli"]
SOURCES = [file.relative_to(ROOT) for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]
FOR_THE_METHODS_OF_A_MARKET = [
    f"ef1.market.{name}" for name in ("formats.constructors", "formats.python_tables", "display.tables")
]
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


def module_name(file):
    return ".".join(("ef1", *file.with_suffix("").parts)).removesuffix(".__init__")


def import_graph():
    """With the imports inside functions, and those for type checking."""
    modules = set(map(module_name, SOURCES))
    graph = nx.DiGraph()
    for file in SOURCES:
        targets = {name if name in modules else name.rpartition(".")[0] for name in imports(file)}
        graph.add_edges_from((module_name(file), target) for target in targets & modules)
    return graph


def test_there_is_no_circle_and_the_model_stands_alone():
    graph = import_graph()
    assert nx.is_directed_acyclic_graph(graph), nx.find_cycle(graph)
    inner = "ef1.market.model", "ef1.market.language", "ef1.market.support"
    outward = {edge for edge in graph.edges if edge[0].startswith(inner) and not edge[1].startswith(inner)}
    assert outward == {("ef1.market.model.market", target) for target in FOR_THE_METHODS_OF_A_MARKET}


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )


def test_what_the_checker_may_import():
    """Directly or not. Users' tables and code are loaded inside functions that no certificate can lead to."""
    graph = import_graph()
    graph.remove_edges_from(("ef1.market.model.market", target) for target in FOR_THE_METHODS_OF_A_MARKET)
    for module in ("formats.user_files", "support.places", "support.streams"):
        graph.remove_edge("ef1.market.classes.assumptions", f"ef1.market.{module}")
    graph.remove_edge("ef1.market.language.definition", "ef1.market.language.loading")
    own = [module for module in graph if module.startswith("ef1.verify.checker")]
    reached = {module.removeprefix("ef1.") for each in own for module in nx.descendants(graph, each)}
    definitions = "verify.checker", "market.model", "market.fairness", "market.classes", "market.language"
    support = "array_types", "deadline", "errors", "limits", "resident_memory", "result", "source"
    assert {module for module in reached if not module.startswith(definitions)} == {
        "market.statements.proved",
        "market.formats.versions",
        "market.support",
        "verify.runtime.compiled",
        *(f"market.support.{name}" for name in support),
    }


def test_checking_loads_no_engine_and_no_solver():
    files = [str(ROOT / "docs/certificates/rounds-4x4-any.json.xz"), str(STORED / "proof.json")]
    modules = loaded_by(f"from ef1.verify import check\nassert all(check(f).verdict == 'valid' for f in {files})")
    assert not {"pysat", "z3", "scipy", "ef1.verify.engines", "ef1.algorithms", "ef1.search"} & modules


def test_checking_loads_only_the_kind_that_it_is_given():
    modules = loaded_by(f"from ef1.verify import check\nassert check({str(STORED / 'lasso.json')!r})")
    own = {name.rpartition(".")[2] for name in modules if name.startswith("ef1.verify.checker.")}
    assert own == {"claims", "parts", "untrusted", "shares", "markets", "schedules", "plain_definition"}
    assert not {"numpy", "subprocess", "multiprocessing", "ef1.market.formats.readers"} & modules


def test_a_small_question_loads_nothing_heavy():
    modules = loaded_by(f"from ef1.cli import main\nmain(['solve', {str(EXAMPLES / 'figure-4.json')!r}])")
    assert "forever:" in modules and not {"numpy", "numba", "networkx", "z3", "pysat", "rich", "matplotlib"} & modules
    assert "ef1.market.formats.sheets.grid" not in modules


def test_the_packages_listed_are_those_in_the_tree():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(("ef1", *file.parent.parts)) for file in SOURCES}
    assert all((ROOT / layer / "py.typed").exists() for layer in LAYERS)


def test_the_public_modules_are_those_documented():
    """The site makes a page for each, from the docstrings of all its names."""
    documented = re.findall(r"^\| \[`ef1\.(.*?)`\]", (ROOT / "docs/reference/python.md").read_text(), re.MULTILINE)
    assert sorted(documented) == sorted(MODULES)
    for module in (importlib.import_module(f"ef1.{name}") for name in documented):
        assert all(getattr(module, public).__doc__ for public in module.__all__)


UNRELEASED_NAMES = {
    "ef1.cli.report.write_supplement",
    "ef1.search.LengthTable",
    "ef1.search.search_lengths",
    "ef1.verify.AllocatorCheck",
    "ef1.verify.Judgement",
    "ef1.verify.check_allocator",
    "ef1.verify.judge",
    "ef1.verify.replay_allocator",
    "ef1.verify.testing.assert_allocates",
}


def test_no_name_becomes_public_by_accident():
    """A public name must be kept for ever, so a new one has to be entered above."""
    records = (json.loads(file.read_text()) for file in (ROOT / "tests/data").glob("released-*.json"))
    released = {name for record in records for name in record["signatures"]}
    public = {f"ef1.{module}.{name}" for module in MODULES for name in importlib.import_module(f"ef1.{module}").__all__}
    assert public - released <= UNRELEASED_NAMES <= public


def test_no_name_stands_for_two_classes():
    trees = (ast.parse((ROOT / file).read_text()) for file in SOURCES)
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert not {name for name in names if names.count(name) > 1 and not name.startswith("_")}


def test_only_the_rules_read_their_short_form():
    """With several requirements those fields hold their defaults, which would pass for what is asked."""
    for file in SOURCES:
        found = re.findall(r"rules\.(?:fairness|up_to|factor|side|every)\b", (ROOT / file).read_text())
        assert not found or file.as_posix() == "market/model/rules.py", file


def test_code_asks_for_the_property_that_it_needs():
    """`is_efk` and `beyond_paper` remain for users. They do not say what a shortcut assumes."""
    for file in SOURCES:
        found = re.findall(r"rules\.(?:is_efk|beyond_paper|is_wider)\b", (ROOT / file).read_text())
        assert not found or file.parts[:2] == ("market", "model"), file
