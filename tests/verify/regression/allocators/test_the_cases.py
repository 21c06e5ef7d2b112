"""The right and the wrong allocators of cases/allocators.py, on the command line and in pytest."""

import json
import os
import subprocess
import sys
from fractions import Fraction

import allocators
import pytest
from brute_allocations import failures

from ef1.verify import judge
from ef1.verify.testing import OnlySampled, assert_allocates

from support import ROOT

CASES = ROOT / "tests/cases/allocators.py"
RANGES = "--agents 2..3 --items 1..6"
PYTHON = os.environ.get("EF1_OLDEST_PYTHON") or (sys.executable if sys.version_info < (3, 13) else None)
slow = pytest.mark.slow


def run(ef1, name, flags):
    return ef1("test", f"{CASES}:{name}", *flags.split(), "--json")[:2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("round_robin", "--agents 3 --items 4 --samples 50"),
        ("checked_round_robin", "--agents 3 --items 4"),
        ("envy_cycles", "--agents 2..3 --items 1..3"),
        ("double_round_robin", "--agents 2..3 --items 1..3 --values mixed"),
        ("round_robin", "--agents 2..3 --items 4 --values chores"),
        ("to_the_poorest", f"{RANGES} --dynamic online --identical"),
        ("never_ends_on_tenths", "--agents 2 --items 1..4 --values 0,1,2"),
    ],
)
def test_a_right_allocator_is_proved(name, flags, ef1):
    code, result = run(ef1, name, flags)
    assert (code, result["verdict"], result["exhaustive"], result["failures"]) == (0, "pass", True, [])
    assert all(size["verdict"] == "pass" and size["exhaustive"] for size in result["sizes"])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("name", "flags", "rule", "size"),
    [
        ("double_round_robin_unpadded", "--values -1,0,1", "envy", (2, 2)),
        ("envy_cycles_backwards", "--values 0,1,2", "envy", (3, 4)),
        ("by_shares", "--values 0,1,2,5", "exception", (2, 1)),
        ("leaves_some_out", "--values mixed", "illegal-step", (2, 1)),
        ("never_ends_on_tenths", "--values 0.1,0.2,0.7 --step-timeout 0.5", "termination", (2, 2)),
        ("to_the_poorest", "--dynamic online", "envy", (2, 2)),
    ],
)
def test_a_wrong_allocator_fails_at_the_smallest_size(name, flags, rule, size, ef1, tmp_path):
    code, result = run(ef1, name, f"{RANGES} {flags} --save failure.json")
    v = result["instance"]
    assert (code, result["verdict"], result["rule"], (len(v), len(v[0]))) == (1, "fail", rule, size)
    assert [each["verdict"] for each in result["sizes"] if (each["agents"], each["items"]) == size] == ["fail"]
    assert len(result["sizes"]) == 12 and not result["exhaustive"]
    assert json.loads((tmp_path / "failure.json").read_text()) == result and result["format"] == 5
    code, again = run(ef1, name, "--replay failure.json --step-timeout 0.5")
    assert (code, again["rule"], again["instance"], again["bundles"]) == (1, rule, v, result["bundles"])


@pytest.mark.slow
def test_each_kind_of_failure(ef1):
    result = run(ef1, "by_shares", "--agents 2 --items 1..3 --values 0,1,2,5 --keep-going")[1]
    assert [(each["rule"], len(each["instance"][0])) for each in result["failures"]] == [("exception", 1), ("envy", 2)]
    assert failures(allocators.by_shares, result["failures"][1]["instance"], ["EF1 at end"]) == {"EF1 at end"}


@pytest.mark.slow
def test_a_stored_failure_is_replayed(ef1):
    saved = ROOT / "tests/data/format-5/allocator.json"
    assert [each["rule"] for each in run(ef1, "by_shares", f"--replay {saved}")[1]["failures"]] == ["exception", "envy"]
    code, mended = run(ef1, "round_robin", f"--replay {saved}")
    assert (code, mended["verdict"], mended["exhaustive"]) == (0, "pass", False)
    assert [run(ef1, "round_robin", f"--replay {saved} {flag}")[0] for flag in ("--require EF", "--max-weight")] == [
        2,
        2,
    ]
    for command in (["check"], ["report", "-o", "page.html"]):
        code, _, error = ef1(*command, saved)
        assert code == 2 and "ef1 test --replay" in error


@slow
def test_the_729_tables_with_three_goods(ef1):
    result = run(ef1, "round_robin", "--agents 2 --items 3 --values 0,1,2")[1]
    assert result["exhaustive"] and result["sizes"][0]["scope"] == "all 729 tables"


@slow
def test_the_whole_is_exhaustive_only_if_every_size_is(ef1):
    result = run(ef1, "round_robin", "--agents 2 --items 2..6 --budget 2000 --samples 100")[1]
    assert (result["verdict"], result["exhaustive"]) == ("pass", False)
    assert [size["exhaustive"] for size in result["sizes"]] == [True, True, False, False, False]
    assert result["sizes"][-2]["scope"].startswith("all 1,024 tables with values in {0, 1}, and 100 random tables")


def test_a_failure_can_be_pasted():
    table = [[Fraction(1, 3), 1], [1, 2]]
    lines = [line[4:] for line in str(judge(table, [1, 1])).splitlines() if line.startswith("    ")]
    exec("\n".join(lines), names := {})
    assert (names["v"], names["bundles"]) == (table, [[], [0, 1]])


@slow
def test_the_assertion(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert_allocates(allocators.round_robin, 2, range(1, 4), exhaustive=True)
    with pytest.raises(AssertionError, match="at end'"):
        assert_allocates(allocators.round_robin, 2, "1..3", require=["EF1"])
    assert [json.loads(file.read_text())["rule"] for file in tmp_path.iterdir()] == ["envy"]
    with pytest.warns(OnlySampled):
        assert_allocates(allocators.round_robin, 2, 3, budget=0)
    with pytest.raises(AssertionError, match="exhaustive"):
        assert_allocates(allocators.round_robin, 2, 3, budget=0, exhaustive=True)


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("round_robin", "--agents 2", "--items"),
        ("round_robin", "--items 2", "--agents"),
        ("round_robin", "--agents 3..2 --items 2", "empty"),
        ("round_robin", "--agents 2 --items 0..2", "from 1"),
        ("round_robin", "--agents two --items 2", "a range such as"),
        ("round_robin", "--agents 2 --items 2 --horizon 3", "--horizon"),
        ("round_robin", "--agents 2 --items 2 --size 2x2", "--size"),
        ("round_robin", "--agents 2 --items 2 --mode rounds", "--mode time"),
        ("round_robin", "--agents 2 --items 2 --no-repeats", "--no-repeats"),
        ("round_robin", "--agents 2 --items 2 --side right", "asks nothing"),
        ("round_robin", "--agents 2 --items 1..3 --every 4", "more than the 3 items"),
        ("round_robin", "--agents 2 --items 2 --values mixed --factor 1/2", "no meaning"),
        ("round_robin", "--size 2x2 --keep-going", "--agents"),
        pytest.param("round_robin", "--agents 2 --items 2 --dynamic online", "leave out --dynamic", marks=slow),
        pytest.param("to_the_poorest", "--agents 2 --items 2", "add --dynamic online", marks=slow),
        pytest.param("round_robbin", "--agents 2 --items 2", "round_robin", marks=slow),
    ],
)
def test_bad_input(name, flags, cause, ef1):
    code, _, error = ef1("test", f"{CASES}:{name}", *flags.split())
    assert code == 2 and cause in error


GLUE = """import fairpyx
def allocate(v):
    values = {i: dict(enumerate(row)) for i, row in enumerate(v)}
    return fairpyx.divide(fairpyx.algorithms.round_robin, valuations=values)
"""


@slow
@pytest.mark.skipif(
    not PYTHON, reason="fairpyx needs numpy 1, and so Python 3.11 or 3.12; name one in EF1_OLDEST_PYTHON"
)
def test_round_robin_of_fairpyx(tmp_path):
    subprocess.run([PYTHON, "-m", "venv", tmp_path / "venv"], check=True)
    python = tmp_path / "venv/bin/python"
    subprocess.run([python, "-m", "pip", "install", "-q", "fairpyx==0.1", "z3-solver"], check=True)
    (tmp_path / "ef1").symlink_to(ROOT)
    (tmp_path / "glue.py").write_text(GLUE)
    command = [
        python,
        "-m",
        "ef1.cli",
        "test",
        "glue.py:allocate",
        *["--agents", "3", "--items", "4", "--samples", "100", "--json"],
    ]
    result = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)
    assert (result["verdict"], result["exhaustive"]) == ("pass", True)


@pytest.mark.slow
def test_a_script_that_has_imported_multiprocessing(tmp_path):
    """That gives the script's own module a second name."""
    (tmp_path / "script.py").write_text(
        "import multiprocessing\nfrom ef1.verify import check_allocator\n"
        "assert check_allocator(lambda v: [0] * len(v[0]), 2, 2, values='0,1').verdict == 'fail'\n"
    )
    subprocess.run([sys.executable, tmp_path / "script.py"], check=True)
