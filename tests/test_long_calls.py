"""The limits hold inside one long call of a solver, under every notion, and on a system without Unix's signals."""

import os
import signal
import subprocess
import sys
import threading
import time
from itertools import combinations
from pathlib import Path

import pytest

from ef1.market import audit, generate
from ef1.market.model.requirements import NOTION_NAMES
from ef1.market.support import resident_memory
from ef1.market.support.deadline import Deadline, LimitReached, Undecided, enforcing
from ef1.market.support.interrupts import abandonable
from ef1.verify import solve
from ef1.verify.checker.formulas.cnf import Cnf
from ef1.verify.engines.sat import cadical

from support import COMMAND, ROOT

LIKE_WINDOWS = os.environ | {"PYTHONPATH": str(ROOT / "tests/cases/like_windows")}


def pigeons(count, holes):
    cnf = Cnf()
    sits = [[cnf.variable() for _ in range(holes)] for _ in range(count)]
    for row in sits:
        cnf.add(*row)
    for hole in zip(*sits):
        for one, other in combinations(hole, 2):
            cnf.add(-one, -other)
    return cnf, sits


def test_the_answers_do_not_depend_on_when_the_formula_moves(monkeypatch):
    def answers(moves_at):
        (cnf, sits), found = pigeons(7, 7), []
        monkeypatch.setattr(cadical, "_CLAUSES_HERE", 10**9)
        with cadical.Cadical(cnf, Deadline()) as solver:
            for turn in range(5):
                if turn == moves_at:
                    monkeypatch.setattr(cadical, "_CLAUSES_HERE", 0)
                solver.prefer([-sits[0][turn]])
                with pytest.raises(Undecided):
                    solver.solve([-row[0] for row in sits], conflicts=3)
                found.append((model := solver.solve([sits[turn][0]]), solver.effort))
                cnf.add(*(-literal for row in sits for literal in row if literal in model))
            assert bool(resident_memory.CHILDREN - others) == (moves_at is not None)
        return found

    others = resident_memory.CHILDREN.copy()
    assert answers(None) == answers(0) == answers(3) and others >= resident_memory.CHILDREN
    assert cadical.refute(pigeons(5, 4)[0], Deadline())


def test_a_solver_that_was_stopped_gives_no_late_answer(monkeypatch):
    monkeypatch.setattr(cadical, "_CLAUSES_HERE", 0)
    with cadical.Cadical(pigeons(9, 8)[0], Deadline()) as solver:
        with pytest.raises(Undecided):
            solver.solve(conflicts=1)
        with monkeypatch.context() as patch, pytest.raises(LimitReached, match="time limit"):
            patch.setattr(cadical.Process, "receive", lambda *_: Deadline(0).check())
            solver.solve()
        with pytest.raises(LimitReached, match="process was ended"):
            solver.solve()


def test_without_a_process_the_work_goes_on_here(monkeypatch):
    monkeypatch.setattr(cadical, "_CLAUSES_HERE", 0)
    monkeypatch.setattr(sys, "executable", "/bin/false")
    assert cadical.refute(pigeons(4, 3)[0], Deadline())


def test_a_call_into_c_is_left_behind_at_the_limit():
    release = threading.Event()
    with enforcing(Deadline(0)), pytest.raises(LimitReached):
        abandonable(release.wait)
    release.set()
    assert abandonable(release.wait)
    with pytest.raises(ZeroDivisionError):
        abandonable(lambda: 1 / 0)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a child ends only between calls")
@pytest.mark.parametrize("start", ["new_interpreter(serve, Surroundings(), {})", "forked_copy(serve)"])
def test_a_child_in_one_long_call_dies_with_its_parent(tmp_path, start):
    (tmp_path / "busy.py").write_text(
        "import os\ndef serve(channel):\n    channel.send(os.getpid()), sum(range(10**15))"
    )
    code = f"from busy import *; from ef1.verify.runtime.processes import *; child = {start}\n"
    code += "print(child.receive(Deadline()), flush=True); os.kill(os.getpid(), 9)"
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stdout=subprocess.PIPE, stderr=-1) as parent:
        child = int(parent.stdout.readline())
        try:
            parent.communicate(timeout=60)  # the child holds standard error open for as long as it lives
        except subprocess.TimeoutExpired:
            os.kill(child, signal.SIGKILL)
            raise


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("notion", [name.format(k=1) for name in NOTION_NAMES.values()])
def test_memory_that_no_engine_counts_ends_in_unknown(notion, monkeypatch):
    grown = iter([0] * 3 + [resident_memory.MEMORY] * 10**6)
    monkeypatch.setattr(resident_memory, "_INTERVAL", 0)
    monkeypatch.setattr(resident_memory, "_resident", grown.__next__)
    market = generate("additive", "9x9")
    solution = solve(market, require=[notion], horizon=30 if notion in ("MMS", "PO") else None)
    assert solution.verdict == "unknown" and "memory limit of 4 GiB" in solution.limit
    assert audit(market, solution.schedule, require=[notion])


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs /proc")
def test_the_memory_in_use_is_measured(monkeypatch):
    monkeypatch.setattr(resident_memory, "MEMORY", 2**27)
    limit = resident_memory.MemoryLimit()
    assert not limit.is_reached()
    held = b"x" * 2**28
    assert limit.is_reached() and held


@pytest.mark.slow
@pytest.mark.slowest
def test_a_large_market_keeps_to_the_memory_limit(tmp_path):
    subprocess.run([*COMMAND, "generate", "--size", "150x150", "--seed", "1", "-o", tmp_path / "m.json"], check=True)
    with subprocess.Popen([*COMMAND, "solve", tmp_path / "m.json", "--fairness", "sd-ef"], stdout=-1) as command:
        told = command.stdout.read()
        assert os.wait4(command.pid, 0)[2].ru_maxrss * 1024 <= resident_memory.MEMORY
    assert b"memory limit" in told and b"at least 0 steps" not in told


@pytest.mark.slow
def test_like_windows_work_that_never_looks_at_the_clock_is_stopped():
    words = [*COMMAND, "solve", "-", "--timeout", "0.1"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=LIKE_WINDOWS) as command:
        assert (command.wait(60), command.stdout.read()) == (3, b"unknown: the time limit of 0.1 s was reached\n")


@pytest.mark.slow
def test_like_windows_ctrl_c_prints_what_is_known():
    hard = ROOT / "docs/certificates/time-4x4-124.json"
    with subprocess.Popen(
        [*COMMAND, "solve", hard, *["--mode", "rounds", "--mode", "time", "--engine", "z3", "--horizon", "9"]],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=LIKE_WINDOWS,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        command.stderr.readline()  # the notice of the repeated flag shows that it has begun
        time.sleep(2)
        command.send_signal(signal.SIGINT)
        assert command.wait(60) == 130 and b"for at least" in command.stdout.read()
