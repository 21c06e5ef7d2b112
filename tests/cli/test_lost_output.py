"""An exit code never says what did not happen, and no result is lost in silence."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ef1.cli import entry
from ef1.market.support.deadline import Deadline
from ef1.verify import check

from support import COMMAND, EXAMPLES, ROOT

FIGURE = EXAMPLES / "figure-4.json"
NOISY = """import atexit, ctypes, os, sys, threading
atexit.register(print, "at exit")
def choose(state):
    print("from Python"), os.write(1, b"from a descriptor"), ctypes.CDLL(None).puts(b"from C")
    (thread := threading.Thread(target=print, args=["from a thread"])).start(), thread.join()
    return [(i, (i + len(state.past)) % 3) for i in range(3)]
"""


@pytest.fixture
def shell(tmp_path):
    def run(line, command=COMMAND):
        script = f'set -o pipefail; F={shlex.quote(str(FIGURE))}; ef1() {{ {shlex.join(command)} "$@"; }}; {line}'
        done = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)
        assert "Traceback" not in done.stderr and "Exception ignored" not in done.stderr
        return done.returncode, done.stdout, done.stderr

    return run


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("where", "code"), [("| head -1", 141), (">/dev/full", 2), (">&-", 2)])
def test_files_are_written_whatever_becomes_of_the_result(shell, tmp_path, where, code):
    found, _, err = shell(f"ef1 solve $F --horizon 9000 --certificate c.json --schedule s.csv {where}")
    assert found == code and ("error" in err) == (code == 2)
    assert check(tmp_path / "c.json") and (tmp_path / "s.csv").exists()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "line",
    [
        "ulimit -f 1; PYTHONUNBUFFERED=1 ef1 solve $F --horizon 2000 --json > out.json",
        "ef1 --help >/dev/full",
        "ef1 --version >&-",
        "ef1 generate --size 2x2 >/dev/full",
        "ef1 solve - <&-",
        "ef1 solve absent.json 2>/dev/full",
    ],
)
def test_a_stream_that_fails_is_an_error(shell, line):
    assert shell(line)[0] == 2


@pytest.mark.parametrize("where", ["2>/dev/full", "2>&-"])
def test_notices_that_cannot_be_written_change_nothing(shell, where):
    code, out, _ = shell(f"ef1 solve $F --max-weight --up-to 3 --up-to 1 --json {where}")
    assert (code, json.loads(out)["verdict"]) == (1, "impossible")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("where", ["", "2>&-"])
@pytest.mark.parametrize(
    "words", ["run noisy.py:choose $F --steps 1", "test noisy.py:choose --size 3x3 --values 1 --horizon 1"]
)
def test_nothing_else_prints_into_the_result(shell, tmp_path, words, where):
    (tmp_path / "noisy.py").write_text(NOISY)
    code, out, _ = shell(f"ef1 {words} --json {where}")
    assert code == 0 and json.loads(out)["verdict"] in ("fair", "pass")


def test_a_program_gets_its_output_back(shell, tmp_path):
    (tmp_path / "noisy.py").write_text(NOISY.replace("atexit.register", "# "))
    host = [sys.executable, "-c", "from ef1.cli import main; print(main())"]
    out = shell("ef1 run noisy.py:choose $F --steps 1 --json", host)[1]
    assert out.endswith("}\n0\n") and json.loads(out[:-2])["verdict"] == "fair"


@pytest.mark.slow
def test_an_algorithm_that_prints_to_a_full_disk_has_not_crashed(shell, tmp_path):
    (tmp_path / "a.py").write_text("def choose(state):\n    print(1, flush=True)\n    return [(0, 0), (1, 1)]")
    assert shell("ef1 test a.py:choose --size 2x2 --horizon 1 2>/dev/full")[0] == 0


def test_a_file_may_be_standard_output(shell):
    assert json.loads(shell("ef1 generate --size 2x2 -o /dev/stdout")[1])["left"]


def test_a_file_that_runs_out_of_time_is_named_with_the_user_s_limit(ef1, monkeypatch):
    def for_ever(*_, **__):
        while True:
            Deadline().check()

    monkeypatch.setattr("ef1.market.support.deadline.in_force.__wrapped__.__defaults__", (0,))
    monkeypatch.setattr("ef1.market.write_schedule", for_ever, raising=False)
    monkeypatch.setattr("ef1.verify.solving.solution.Solution.certificate", for_ever)
    code, out, err = ef1("solve", FIGURE, "--timeout", 0.5, "--certificate", "c.json", "--schedule", "s.csv")
    told = "note: the verdict stands, but the time limit of 0.5 s was reached; {} was not written"
    assert (code, out[:8], err.splitlines()) == (3, "forever:", [told.format("s.csv"), told.format("c.json")])


def test_one_file_that_fails_does_not_lose_another(ef1):
    os.symlink("/dev/full", "s.csv")
    code, _, err = ef1("solve", FIGURE, "--certificate", "c.json", "--schedule", "s.csv")
    assert code == 2 and "cannot write s.csv" in err and check("c.json")


@pytest.mark.parametrize(
    "words",
    [
        ["search", "--size", "4x4", "--certificate"],
        ["census", "--size", "3x3", "--fairness", "efx", "--impossible"],
        ["export", FIGURE, "--horizon", 10**5, "-o"],
        ["report", ROOT / "tests/data/format-1/lasso.json", "-o"],
        ["test", "two-agents", "--size", "2x2", "-o"],
    ],
    ids=lambda words: words[0],
)
def test_a_file_is_refused_at_the_start_or_named_at_the_end(ef1, words):
    code, out, err = ef1(*words, "/proc/f.html")
    assert (code, out) == (2, "") and "cannot write /proc/f.html" in err
    code, _, err = ef1(*words, "f.html", "--timeout", 0)
    assert code == 3 and "f.html was not written" in err and not Path("f.html").exists()


def test_ctrl_c_names_the_files(ef1, monkeypatch):
    monkeypatch.setattr("ef1.verify.solving.asking.announce_dummies", lambda *_: signal.default_int_handler(0, None))
    code, _, err = ef1("solve", FIGURE, "--certificate", "c.json")
    assert code == 130 and "interrupted; c.json was not written" in err


def test_a_value_that_is_dropped_is_named(ef1):
    _, result, err = ef1("solve", FIGURE, "--fairness", "efx", "--fairness", "prop1", "--json")
    assert result == ef1("solve", FIGURE, "--fairness", "prop1", "--json")[1] and "'efx' is dropped" in err
    assert "'2x2' is dropped" in ef1("generate", "--size", "2x2", "--size=3x3")[2]
    assert not ef1("solve", FIGURE, "--horizon", 2, "--horizon", 2, "--mode", "time")[2]


def test_the_manual_and_the_help_list_every_exit_code(ef1):
    codes = {str(code) for name, code in vars(entry).items() if name.isupper() and isinstance(code, int)} | {"0", "1"}
    manual = re.findall(r"^\| ([\d, ]+) \|", (ROOT / "docs/reference/commands.md").read_text(), re.MULTILINE)
    listed = re.findall(r"^  ([\d, ]*\d)  ", ef1("--help")[1], re.MULTILINE)
    assert set(", ".join(manual).split(", ")) == set(", ".join(listed).split(", ")) == codes


def test_an_algorithm_cannot_choose_the_exit_code(shell, tmp_path):
    (tmp_path / "a.py").write_text("from os import _exit\ndef choose(state): _exit(0)")
    code, out, _ = shell("ef1 run a.py:choose $F --steps 1 --json")
    assert (code, json.loads(out)["rule"]) == (1, "exception")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["c.json", "/dev/stdout"])
def test_a_file_that_replaces_the_output_does_not_lose_the_verdict(shell, tmp_path, name):
    code, _, err = shell(f"ef1 solve $F --certificate {name} > c.json")
    assert code == 0 and err.startswith("forever:") and check(tmp_path / "c.json")


@pytest.mark.parametrize(
    "words",
    [
        ["solve", FIGURE, "--certificate", ""],
        ["solve", FIGURE, "--schedule", "absent/"],
        ["census", "--size", "2x2", "--out", "here", "--impossible", "here/census.json"],
    ],
)
def test_a_name_that_would_lose_something_is_refused(ef1, words):
    assert ef1(*words)[:2] == (2, "") and not os.listdir()
