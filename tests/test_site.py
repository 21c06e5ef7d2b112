"""The manual as a site."""

import importlib
import json
import re
import shutil
import subprocess
import sys

import pytest

from support import ROOT
from surface import MODULES

pytestmark = pytest.mark.slow
pytest.importorskip("mkdocs")


def build(root, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", site]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    done = build(ROOT, folder := tmp_path_factory.mktemp("site"))
    assert done.returncode == 0, done.stderr
    return folder


def test_the_search_finds_every_public_name_and_the_tutorial(site):
    places = {entry["location"] for entry in json.loads((site / "search/search_index.json").read_text())["docs"]}
    for module in (importlib.import_module(f"ef1.{name}") for name in MODULES):
        assert {f"python/{module.__name__}.html#{name.lower()}" for name in module.__all__} <= places
    assert {"tutorial.html", "python/ef1.algorithms.html#stateis_fair"} <= places


def test_every_link_stays_on_the_site_and_nothing_is_loaded_from_elsewhere(site):
    for page in set(site.rglob("*.html")) - {site / "404.html"}:
        text = page.read_text()
        for target in re.findall(r'<(?:a|img|link|script)\b[^>]*? (?:href|src)="([^"#]+)', text):
            is_credit = target.startswith("https://squidfunk.github.io/")  # a link, in the footer of the theme
            assert is_credit or target.startswith("data:") or (page.parent / target).exists(), (page, target)


@pytest.mark.parametrize("link", ["missing.md", "results.md#missing", "../examples/missing.csv"])
def test_a_broken_link_fails_the_build(link, tmp_path):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "data")
    page = shutil.copytree(ROOT, tmp_path / "copy", ignore=ignored) / "docs/upgrading.md"
    page.write_text(f"{page.read_text()}\n[Nothing]({link})\n")
    done = build(tmp_path / "copy", tmp_path / "site")
    assert done.returncode and "missing" in done.stderr and "Traceback" not in done.stderr
