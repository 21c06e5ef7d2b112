"""Runs share nothing that new interpreters would not share: no file, no shared memory, and no environment."""

import io
import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from ef1.market import MarketClass
from ef1.verify import check_algorithm, replay

from support import COMMAND, ROOT

CASES = ROOT / "tests/cases/algorithms"
SMALL = MarketClass("2x2", symmetric=True)
# `tick` counts the calls so far. With a count that is kept from run to run, `wrong` would pass and `right` would fail.
ALGORITHMS = """
def right(state):
    assert tick() == len(state.past)
    return [(i, (i + len(state.past)) % 2) for i in range(2)]
def wrong(state):
    is_stuck = tick() == 1 and state.left[0][0] > state.left[0][1]
    return [(i, (i + len(state.past) + is_stuck) % 2) for i in range(2)]
"""
BY_PATH = "def tick():\n    with open(P, 'a+') as file:\n        return file.write('x') and file.tell() - 1"
COUNTERS = {
    "open file": "import tempfile\nT = tempfile.TemporaryFile()\ndef tick(): return T.write(b'x') * T.seek(0, 2) - 1",
    "temporary folder": f"import tempfile\nP = tempfile.mkdtemp() + '/count'\n{BY_PATH}",
    "emptied file": f"P = __file__ + '.count'\nopen(P, 'w').close()\n{BY_PATH}",
    "descriptor": "import os\nD = os.open(__file__, os.O_RDONLY)\ndef tick(): return os.lseek(D, 1, os.SEEK_CUR) - 1",
    "shared memory": "import mmap\nM = mmap.mmap(-1, 1)\ndef tick():\n    M[0] += 1\n    return M[0] - 1",
    "multiprocessing": "import multiprocessing as m\nV = m.Value('i')\n"
    "def tick():\n    V.value += 1\n    return V.value - 1",
    "pipe": "import os\nR, W = os.pipe()\nos.write(W, bytes(range(256)) * 99)\ndef tick(): return os.read(R, 1)[0]",
    "logger's file": "import logging, os\nP = __file__ + '.log'\nL = logging.getLogger(__file__)\nL.propagate = False\n"
    "L.handlers = [logging.FileHandler(P, 'w')]\ndef tick(): return L.error('') or os.path.getsize(P) - 1",
    "file of the process": f"import os\ndef tick():\n    P = __file__ + str(os.getpid())\n{BY_PATH[12:]}",
    "decimal context": "import decimal\ndef tick():\n"
    "    decimal.getcontext().prec += 1\n    return decimal.getcontext().prec - 29",
    "field size": "from csv import field_size_limit as f\ndef tick(): return f(f() + 1) - 2**17",
    "environment": "import os\nos.environ['N'] = ''\n"
    "def tick():\n    os.environ['N'] += 'x'\n    return len(os.environ['N']) - 1",
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", COUNTERS)
def test_what_an_import_opens_is_not_shared(kind, tmp_path, monkeypatch):
    (file := tmp_path / "mine.py").write_text(COUNTERS[kind] + ALGORITHMS)
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    before = dict(os.environ)
    right = check_algorithm(f"{file}:right", SMALL, horizon=3)
    # A run that fails in the shortcut, and not in a new interpreter, costs the pass its word "exhaustive".
    assert right.verdict == "pass" and (right.exhaustive or kind == "environment")
    found = check_algorithm(f"{file}:wrong", SMALL, horizon=3)
    assert (found.verdict, found.fault.step) == ("fail", 2)
    assert replay(f"{file}:right", found.to_json()).verdict == "pass"
    assert dict(os.environ) == before and not list(temporary.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tempfile_memory.py", "environ_memory.py"])
def test_a_late_fault_in_a_few_markets(name):
    before, markets = dict(os.environ), MarketClass("2x2")
    assert check_algorithm(f"{CASES / name}:right", markets, horizon=12).verdict == "pass"
    found = check_algorithm(f"{CASES / name}:wrong", markets, horizon=12)
    assert (found.verdict, found.fault.step, dict(os.environ)) == ("fail", 10, before)


@pytest.mark.parametrize("opened", [tempfile.TemporaryFile, io.BytesIO])
def test_copies_of_this_process_are_not_used_if_they_would_share_a_file(opened):
    with opened() as file:
        space = {"ticks": (file.write(b"x") and (file.flush() or file.tell() - 1) for _ in range(10**9))}
        exec(f"def tick(): return next(ticks)\n{ALGORITHMS}", space)
        result = check_algorithm(space["right"], SMALL, horizon=2)
    assert (result.verdict, result.exhaustive) == (("pass", True) if opened is io.BytesIO else ("unknown", False))


def test_a_logger_s_file_keeps_the_shortcut(tmp_path, caplog):
    logs = "import logging\nlogging.getLogger('mine').addHandler(logging.FileHandler(__file__ + '.log'))\n"
    (tmp_path / "mine.py").write_text(logs + ALGORITHMS.replace("assert tick() == ", ""))
    assert check_algorithm(f"{tmp_path}/mine.py:right", SMALL, horizon=2).exhaustive and not caplog.text


@pytest.mark.slow
def test_a_failure_that_only_a_fork_has_is_no_verdict(tmp_path):
    forked = "import os\nIMPORTER, UNKNOWN = os.getpid(), iter([])\ndef tick(): return os.getpid() - IMPORTER"
    (tmp_path / "mine.py").write_text(forked + ALGORITHMS)
    assert check_algorithm(f"{tmp_path}/mine.py:right", SMALL, horizon=1).verdict == "unknown"


def test_what_an_earlier_check_left_in_a_library_hides_no_failure(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("colorsys.is_warm", False, raising=False)
    monkeypatch.setattr("ef1.algorithms.user_code.memory._changed_in_libraries", {})
    (tmp_path / "mine.py").write_text(
        "import colorsys\ndef warm(state):\n    colorsys.is_warm = True\n    return [0, 1]"
    )
    for why in ("may remember earlier runs in `is_warm`", "an earlier check has changed `is_warm`"):
        assert check_algorithm(f"{tmp_path}/mine.py:warm", SMALL, horizon=1) and why in caplog.text


def test_an_algorithm_that_ends_its_process_gives_no_verdict(ef1):
    Path("mine.py").write_text("import os\nos.chdir('/')\ndef ends(state): os._exit(0)")
    folder = os.getcwd()
    assert ef1("test", "mine.py:ends", "--size", "2x2")[0] == 3 and os.getcwd() == folder


@pytest.mark.slow
@pytest.mark.parametrize("path", ["", str(ROOT / "tests/cases/like_windows")], ids=["linux", "like windows"])
def test_a_sleeping_algorithm_fails_within_the_time_limit(path):
    words = "test", f"{CASES}/sleepy.py:sleepy", "--size", "2x2", "--step-timeout", "1", "--timeout", "3", "--json"
    done = subprocess.run([*COMMAND, *words], env=os.environ | {"PYTHONPATH": path}, capture_output=True, timeout=60)
    assert (done.returncode, json.loads(done.stdout)["rule"]) == (1, "termination")
