"""A test means that each run starts in a new interpreter. These are users' files for which a shortcut once failed."""

import json
import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

from ef1.market import Market, MarketClass
from ef1.verify import check_algorithm, replay
from ef1.verify.regression.choosing_runs.job import Report

import natural
from support import COMMAND, ROOT

CASES = ROOT / "tests/cases/algorithms"
SMALL, SMALLER = MarketClass("2x2"), MarketClass("2x2", symmetric=True)
THE_PLANNER_FAILS = Market([[1, 0], [1, 0]], [[0, 0], [0, 0]])
ROTATE = "def rotate(state, shift=0):\n    return [(i, (i + shift + len(state.past)) % 2) for i in range(2)]\n"


def case(name, values="0,1", size="2x2", **options):
    return check_algorithm(
        f"{CASES / name}" + ("" if ":" in name else ":schedule"), MarketClass(size, values), **options
    )


def in_a_new_process(*words, **environment):
    done = subprocess.run([*COMMAND, "test", *words, "--json"], env=os.environ | environment, capture_output=True)
    return json.loads(done.stdout)


@pytest.fixture
def written(tmp_path):
    """Write a file that may use `rotate`, and give the name of its function `schedule`."""

    def write(code, name="mine"):
        (tmp_path / f"{name}.py").write_text(ROTATE + textwrap.dedent(code))
        return f"{tmp_path / name}.py:schedule"

    return write


def test_an_integer_array_cuts_numbers_and_not_symbols():
    result = case("truncated_mean.py:heaviest", "0,2,3,4", max_weight=True, horizon=1)
    assert (result.verdict, result.fault.rule) == ("fail", "max-weight")


def test_a_folder_without_init_even_after_a_run_has_used_it(ef1):
    Path("m.json").write_text(json.dumps(Market([[0, 0]] * 2, symmetric=True).to_json()))
    for _ in range(2):
        result = case("no_init.py")
        assert (result.verdict, result.market, result.fault.step) == ("fail", THE_PLANNER_FAILS, 2)
        ef1("run", f"{CASES}/no_init.py:schedule", "m.json", "--steps", 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["singleton_meta", "singledispatch", "subclasses"])
def test_memory_behind_the_machinery_of_classes(name):
    assert case(f"{name}.py:bug", "0,2").fault.step == 6
    assert case(f"{name}.py:ok", "0,2").exhaustive


def test_a_class_made_by_exec():
    printed = subprocess.check_output([sys.executable, CASES / "exec_class.py"], text=True)
    assert [line.split(":")[0] for line in printed.splitlines()] == ["fail", "fail"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", "13")
def test_the_order_of_a_set_fails_under_every_hash_seed(seed, tmp_path):
    words = f"{CASES}/hash_names.py:schedule", "--size", "2x2", "--values", "any", "--save", tmp_path / "f.json"
    result = in_a_new_process(*words, PYTHONHASHSEED=seed)
    assert result["verdict"] == "fail" and "PYTHONHASHSEED=" in result["scope"]
    assert in_a_new_process(words[0], "--replay", tmp_path / "f.json", PYTHONHASHSEED="3")["verdict"] == "fail"


def test_a_generator_made_in_a_call_is_chance():
    assert not case("pcg64.py").exhaustive


@pytest.mark.slow
def test_compiling_on_the_first_call_is_no_hang():
    assert case("warm_up.py").exhaustive


@pytest.mark.slow
@pytest.mark.parametrize("name", ["thread_pool.py", pytest.param("with_polars.py", marks=pytest.mark.slow)])
def test_workers_beside_threads(name):
    assert case(name, "0,1,2", workers=2, horizon=4).exhaustive


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["named_tuple.py", "dataclass313.py", "counting.py:rotor"])
def test_code_that_touches_no_value_keeps_its_proof(name):
    words = f"{CASES / name}" + ("" if ":" in name else ":schedule"), "--size", "2x2", "--values", "any"
    assert in_a_new_process(*words, PYTHONWARNINGS="error")["exhaustive"]


def test_the_line_is_the_user_s():
    assert "(wrong_line.py, line 2)" in case("wrong_line.py", "any", samples=5).scope


def test_a_failure_with_no_whole_values():
    assert case("epsilon.py:ok", "any", "2x3", mode="time", timeout=10).verdict == "fail"


def test_a_failure_stands_when_the_time_runs_out_while_it_is_made_small(monkeypatch):
    def run_out(job, *_):
        job.explorer.failure_of(THE_PLANNER_FAILS, 2, ())
        job.explorer.deadline.end = time.monotonic()
        job.explorer.deadline.check()

    monkeypatch.setattr("ef1.verify.regression.checking.concluded", run_out)
    monkeypatch.setattr("ef1.market.support.deadline.GRACE", 15)  # a busy machine may be slow to confirm it
    result = check_algorithm(natural.planner, SMALL)
    assert (result.verdict, result.market) == ("fail", THE_PLANNER_FAILS)


@pytest.mark.parametrize("promise", ["", "@declare(anonymous=True, memoryless=True)"])
def test_a_failure_in_a_spot_check_is_the_verdict(written, promise, monkeypatch):
    monkeypatch.setattr(
        "ef1.verify.regression.choosing_runs.methods._exhaustive_methods", lambda job: [Report(scope="all")]
    )
    name = written(f"from ef1.algorithms import declare\n{promise}\ndef schedule(state): return [0, 1]")
    result = check_algorithm(name, SMALL)
    assert result.verdict == "fail" and "spot check" in result.scope


KEEPS = """
    def ok(state):
        x = state.left[0][0] > state.left[0][1]
        return rotate(state) if remember(x) == x else [0, 1]
    def schedule(state):
        return [0, 1] if remember(state.left[0][0] > state.left[0][1]) else rotate(state)
"""
ELSEWHERE = {
    "a library": "import os\n    def remember(x): return os.environ.setdefault('EF1_PLAN', str(x)) == 'True'",
    "a thread": "import threading\n    own = threading.local()\n    def remember(x): return vars(own).setdefault(0, x)",
    "a generator": """def kept():
        first = yield
        while True: yield first
    box = kept()
    next(box)
    def remember(x): return box.send(x)""",
    "a late import": "def remember(x):\n        import late_box\n        return late_box.box.setdefault(0, x)",
}


@pytest.mark.slow
@pytest.mark.parametrize("place", ELSEWHERE)
def test_memory_that_no_picture_shows(written, place, monkeypatch):
    written("box = {}", "late_box")
    name = written(f"    {ELSEWHERE[place]}{KEEPS}")
    for function, verdict in (("schedule", "fail"), ("ok", "pass")):
        monkeypatch.setenv("EF1_PLAN", "")
        monkeypatch.delenv("EF1_PLAN")
        result = check_algorithm(name.replace(":schedule", f":{function}"), SMALLER)
        assert result.verdict == verdict
        assert result.exhaustive == (verdict == "pass" and place != "a library")
    sys.modules.pop("late_box", None)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keeping", ["vars(builtins).setdefault('plan', x)", "os.environ.setdefault('EF1_PLAN', str(x)) == 'True'"]
)
def test_a_rare_failure_behind_memory_that_was_left_in_a_library(written, keeping):
    name = written(f"""
        import builtins, os
        def schedule(state):
            x = (state.left, state.right) == (((2, 0), (2, 0)), ((2, 2), (0, 2)))
            return [0, 1] if {keeping} else rotate(state)
    """)
    words = "--size", "2x2", "--values", "0,2", "--save", Path(name).with_name("f.json")
    assert in_a_new_process(name, *words)["verdict"] == "fail"


@pytest.mark.slow
def test_picks_symbols_and_coming_values_reach_a_run_in_another_process(written, caplog):
    name = written("""
        import itertools
        calls, start = itertools.count(), []
        def schedule(state):
            if not next(calls):
                start.append(state.pick(range(2)))
            later = state.coming_values
            if start[0] and 7 < 3 * (later[-1] if later else state).left[0][0] < 8:
                return [0, 1]
            return rotate(state, start[0])
    """)
    result = check_algorithm(name, MarketClass("2x2", "any"), samples=1)
    assert "process of its own" in caplog.text and result.picks[0] == (1,) and 7 < 3 * result.market.left[0][0] < 8
    assert replay(name, result.to_json()).fault == result.fault
    assert check_algorithm(name, MarketClass("2x1", "1,2", dynamic="offline", symmetric=True), horizon=1).exhaustive


@pytest.mark.slow
def test_a_seed_that_the_file_sets_holds_for_every_run(written):
    name = written("""
        import random
        random.seed(5)
        def schedule(state): return [0, 1] if random.random() > 0.6 else rotate(state)
    """)
    assert in_a_new_process(name, "--size", "2x2", "--save", Path(name).with_name("f.json"))["verdict"] == "fail"


@pytest.mark.slow
def test_a_file_whose_import_starts_a_thread_gets_an_interpreter_for_each_run(written):
    name = written("""
        import itertools, threading, time
        threading.Thread(target=time.sleep, args=[30], daemon=True).start()
        turns = itertools.count()
        def schedule(state): return rotate(state, next(turns) - len(state.past))
    """)
    assert check_algorithm(name, MarketClass("2x2", "1")).exhaustive


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 2])
def test_one_off_work_is_no_hang_but_a_slow_step_is(written, step):
    slow = f"""
        import time
        FLAG = "is_warm"  # out of sight, like a compiler's cache
        def schedule(state):
            if len(state.past) == {step} and not hasattr(time, FLAG):
                time.sleep(0.4)
                AFTERWARDS
            return rotate(state)
    """
    once, always = (slow.replace("AFTERWARDS", each) for each in ("setattr(time, FLAG, True)", "pass"))
    assert check_algorithm(written(once), SMALLER, step_timeout=0.2).exhaustive
    del sys.modules["time"].is_warm
    assert check_algorithm(written(always), SMALLER, step_timeout=0.2).fault.rule == "termination"


@pytest.mark.slow
def test_slow_work_at_the_start_of_every_run_gives_a_small_sample(written, monkeypatch):
    monkeypatch.setattr("ef1.verify.regression.choosing_runs.methods._SECONDS_FOR_SLOW_RUNS", 0.5)
    name = written("""
        import time
        ready = []
        def schedule(state):
            if not ready:
                ready.append(time.sleep(0.25))
            return rotate(state)
    """)
    result = check_algorithm(name, SMALL, step_timeout=0.2, budget=50_000)
    assert result.verdict == "pass" and "sampled, not exhaustive (every fresh run begins with slow work" in result.scope


@pytest.mark.slow
def test_a_hang_that_no_new_interpreter_shares_is_no_failure(written, impatient):
    name = written(f"""
        import os, time
        def schedule(state):
            time.sleep(9 if os.getpid() == {os.getpid()} else 0)
            return rotate(state)
    """)
    assert check_algorithm(name, SMALLER, step_timeout=0.2).verdict == "pass"


@pytest.mark.slow
def test_a_module_that_was_changed_after_its_import_is_taken_as_it_stands(written, tmp_path, monkeypatch):
    written("STAY = True\ndef schedule(state): return [0, 1] if STAY else rotate(state)", "configured")
    monkeypatch.syspath_prepend(tmp_path)
    import configured

    assert "as it stands" not in (result := check_algorithm(configured.schedule, SMALLER)).scope and result.fault
    configured.STAY = False
    assert "as it stands" in (result := check_algorithm(configured.schedule, SMALLER)).scope and result.exhaustive
    assert check_algorithm("configured:schedule", SMALLER).verdict == "fail"
    del sys.modules["configured"]


def test_a_file_that_tests_itself_on_import_ends(written):
    name = written("""
        from ef1.market import MarketClass
        from ef1.verify import check_algorithm
        def schedule(state): return rotate(state)
        assert check_algorithm(schedule, MarketClass("2x2", "1"))
    """)
    assert check_algorithm(name, SMALLER).exhaustive
