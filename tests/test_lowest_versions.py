"""The lower bounds in pyproject.toml are true. This installs packages, and so needs an index of them."""

import os
import re
import subprocess
import sys
import tomllib

import pytest

from support import ROOT

PYTHON = os.environ.get("EF1_OLDEST_PYTHON") or (sys.executable if sys.version_info < (3, 12) else None)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOWEST = [
    re.sub(r">=([^,]*).*", r"==\1", requirement)
    for requirement in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cluster"]
]
QUESTIONS = """
from distributed import LocalCluster
from hypothesis import given, settings
from ef1.cli.report import write_report
from ef1.cli.terminal import _bar
from ef1.market import MarketClass, generate, read_market
from ef1.search import census, search
from ef1.verify import check, check_algorithm, solve
from ef1.verify.testing import assert_fair, markets

figure = read_market("examples/figure-4.json")
for engine in ("explicit", "sat", "z3"):
    solution = solve(figure, max_weight=True, engine=engine)
    assert solution.verdict == "impossible" and check(solution.certificate())
assert check(solve(generate("additive", "12x12")).certificate())
assert check(solve(generate("additive", "12x12"), max_weight=True).certificate())
assert check(solve(figure, horizon=6, best=True).certificate())
assert check(search(MarketClass("3x3", "any")).certificate())
assert check_algorithm(lambda state: [[0, 1], [1, 0]][len(state.past) % 2], MarketClass("2x2", "any")).exhaustive
with LocalCluster(processes=False, host="127.0.0.1", protocol="tcp", dashboard_address="127.0.0.1:0") as cluster:
    assert census(MarketClass("3x3"), max_weight=True, scheduler=cluster.scheduler_address).classes == 4172
for name in ("r.html", "r.png"):
    assert write_report(solution, f"{FOLDER}/{name}").verdict == "written"
@settings(database=None, deadline=None)
@given(markets("additive", "2x3"))
def on_drawn_markets(market):
    assert_fair("two-agents", market, 6)
on_drawn_markets()
with _bar() as bar:
    bar.add_task("")
"""


def test_every_requirement_has_a_lower_bound():
    assert all("==" in requirement for requirement in LOWEST)


@pytest.mark.slow
@pytest.mark.skipif(not PYTHON, reason="those versions need Python 3.11; name one in EF1_OLDEST_PYTHON")
def test_the_readers_and_every_engine_work_with_the_lowest_versions(tmp_path):
    def python(*words):
        subprocess.run([tmp_path / "venv/bin/python", *words], cwd=ROOT, check=True)

    subprocess.run([PYTHON, "-m", "venv", tmp_path / "venv"], check=True)
    python("-m", "pip", "install", "-q", "--no-compile", "-e", ".[test]", *LOWEST)
    python("-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/market/formats")
    python("-c", f"FOLDER = {str(tmp_path)!r}{QUESTIONS}")
