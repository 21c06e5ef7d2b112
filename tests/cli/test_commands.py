import json
import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import COMMAND, EXAMPLES, ROOT

FIGURE_3, FIGURE_4, TUTORS = (EXAMPLES / name for name in ("figure-3.json", "figure-4.json", "tutors.csv"))
HARD = ROOT / "docs/certificates/time-4x4-124.json"
COMMANDS = [
    "paper",
    "show",
    "solve",
    "audit",
    "run",
    "check",
    "search",
    "census",
    "test",
    "export",
    "report",
    "supplement",
    "generate",
]


@pytest.mark.parametrize(
    ("words", "code", "expected", "keys"),
    [
        (["solve", FIGURE_4], 0, {"verdict": "forever"}, ["prefix", "loop"]),
        (["solve", FIGURE_4, "--horizon", 4, "--engine", "z3"], 0, {"verdict": "feasible"}, ["schedule"]),
        (["solve", FIGURE_3], 1, {"verdict": "impossible", "longest": 1}, []),
        (["solve", FIGURE_4, "--max-weight", "--up-to", 2], 1, {"longest": 5}, ["drift"]),
        (["solve", HARD, "--mode", "time", "--engine", "z3", "--timeout", 0.2], 3, {"verdict": "unknown"}, ["reached"]),
        (
            ["audit", FIGURE_4, EXAMPLES / "schedule.json"],
            1,
            {"verdict": "unfair", "step": 2, "envier": "1", "envied": "3"},
            [],
        ),
        (["audit", FIGURE_4, EXAMPLES / "schedule.json", "--up-to", 2], 0, {"verdict": "fair"}, []),
        (["run", "two-agents", TUTORS, "--steps", 7], 0, {"verdict": "fair", "format": 1}, ["schedule"]),
        (["run", "symmetric-binary", FIGURE_3, "--force"], 1, {"verdict": "unfair", "rule": "termination"}, []),
        (["check", HARD], 0, {"verdict": "valid"}, ["claim"]),
        (["search", "--size", "2x2", "--values", "any"], 0, {"verdict": "none"}, []),
        (
            ["search", "--size", "2x2", "--max-weight", "--all"],
            1,
            {"verdict": "counterexample", "longest": 1},
            ["market", "markets"],
        ),
        (
            ["census", "--size", "2x2"],
            0,
            {"classes": 43, "outcomes": {"forever": {"classes": 43, "markets": 256}}},
            ["markets"],
        ),
        (["test", "two-agents", "--size", "2x2"], 0, {"verdict": "pass"}, ["scope"]),
        (["test", "symmetric-cycles", "--size", "2x2"], 1, {"verdict": "fail"}, ["market", "schedule", "scope"]),
    ],
)
def test_the_contract(ef1, words, code, expected, keys):
    actual, out, _ = ef1(*words, "--json")
    assert actual == code and out | expected == out and set(keys) <= set(out)
    assert ef1(*words)[1].startswith(out["verdict"] + ": ")


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["solve", "absent.json"],
        ["solve", "."],
        ["solve", FIGURE_4, "--horizon", -1],
        ["solve", FIGURE_4, "--up-to", 0],
        ["solve", FIGURE_4, "--timeout", "nan"],
        ["solve", FIGURE_4, "--mode", "days"],
        ["solve", FIGURE_3, "--horizon", 3],
        ["solve", FIGURE_4, "--certificate", "absent/c.json"],
        ["solve", FIGURE_4, "--certificate", FIGURE_4],
        ["solve", TUTORS, "--columns", "who=agent"],
        ["solve", TUTORS, "--encoding", "none"],
        ["audit", FIGURE_4, FIGURE_4],
        ["run", "symmetric-binary", FIGURE_4, "--steps", 2],
        ["run", "two-agents", TUTORS],
        ["run", "two-agents", TUTORS, "--steps", 2, "--mode", "rounds"],
        ["run", "absent.py:f", TUTORS, "--steps", 2],
        ["run", "absent:f", TUTORS, "--steps", 2],
        ["test", "nothing", "--size", "2x2"],
        ["test", "two-agents"],
        ["test", "two-agents", "--replay", HARD],
        ["check", FIGURE_4],
        ["census", "--size", "2x2", "--values", "any"],
        ["census", "--size", "2x2", "--workers", 0],
        ["census", "--size", "2x2", "--scheduler", "bad::"],
        ["census", "--size", "12x12", "--values", "0,1,2"],
        ["export", FIGURE_4, "--horizon", 2, "--format", "smtlib", "-o", "a", "--proof", "b"],
        ["report", HARD, "-o", "page.docx"],
        ["generate", "two-agents", "--size", "3x3"],
        ["paper", "--only", "theorem-9"],
    ],
    ids=lambda words: " ".join(Path(str(word)).name for word in words),
)
def test_bad_input_gets_exit_2_and_one_message(ef1, words, tmp_path):
    code, out, err = ef1(*words)
    messages = [line for line in err.splitlines() if not line.startswith("note: read ")]
    assert (code, out, len(messages)) == (2, "", 1) and not list(tmp_path.iterdir())


def test_outputs_feed_other_commands(ef1):
    assert ef1("generate", "binary", "--size", "2x3", "--seed", 3, "-o", "market.json")[0] == 0
    Path("result.json").write_text(json.dumps(ef1("solve", "market.json", "--json", "--certificate", "c.json.xz")[1]))
    assert ef1("audit", "market.json", "result.json")[0] == ef1("check", "c.json.xz")[0] == 0
    assert ef1("export", FIGURE_4, "--max-weight", "--horizon", 3, "-o", "q.cnf", "--proof", "q.drat")[0] == 0
    assert "\np cnf " in Path("q.cnf").read_text() and Path("q.drat").read_text().endswith("0\n")


def test_a_user_s_file_fails_is_saved_and_replays(ef1):
    Path("mine.py").write_text("print('loading')\ndef choose(state):\n    print('step')\n    return [(0, 0), (1, 1)]\n")
    code, out, err = ef1("test", "mine.py:choose", "--size", "2x2", "--json")
    saved = err.split()[-1]
    assert code == 1 and json.loads(Path(saved).read_text()) == out
    assert ef1("test", "mine:choose", "--replay", saved, "--json")[1]["schedule"] == out["schedule"]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(ef1, command):
    code, out, _ = ef1(command, "--help")
    assert code == 0 and f"example:\n  ef1 {command} " in out


def test_version(ef1):
    assert ef1("--version")[1].startswith("ef1 0.")


def test_names_stay_text_in_a_terminal(ef1):
    Path("market.json").write_text(json.dumps({"left": {"[/b]": {"\x1b[2J": 1}}, "symmetric": True}))
    assert "[/b] - \\x1b[2J" in ef1("solve", "market.json")[1]


@pytest.mark.slow
def test_standard_input_and_the_same_output_every_time():
    outputs = {
        subprocess.run(
            [*COMMAND, "solve", "-", "--mode", "time"],
            input=TUTORS.read_bytes(),
            capture_output=True,
            env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONIOENCODING": "ascii"},
            check=True,
        ).stdout
        for seed in "123"
    }
    assert len(outputs) == 1 and b"Zo\\xeb - " in outputs.pop()


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["solve", HARD, "--mode", "time", "--engine", "z3", "--horizon", "9"],
        ["solve", HARD, "--mode", "time", "--engine", "sat", "--horizon", "9"],
        ["search", "--size", "5x5", "--mode", "time"],
    ],
    ids=["z3", "sat", "search"],
)
def test_ctrl_c_inside_the_solvers(words):
    """The progress bar, which only a terminal gets, shows that the work has begun."""
    master, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, *words], stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        assert b"\x1b[" in os.read(master, 100)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        shown = b""
        with pytest.raises(OSError):
            while True:
                shown += os.read(master, 10_000)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    assert b"interrupted" in shown and b"Traceback" not in shown
