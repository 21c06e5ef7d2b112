"""ef1 inside somebody's program: threads, pickles, other files, and settings that are not its own."""

import json
import logging
import os
import pickle
import random
import resource
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ef1.algorithms import run
from ef1.cli import main
from ef1.market import Market, MarketClass, audit
from ef1.market.formats.sources import read_bytes
from ef1.search import census, reproduce_paper, search
from ef1.verify import check, check_algorithm, export, solve

from support import COMMAND, EXAMPLES, FIGURE_3, FIGURE_4, ROOT

MENU = Market.from_menu([Market(*profile.sides) for profile in FIGURE_3.profiles])
HARD = ROOT / "docs/certificates/time-4x4-124.json"
CALLS = {
    "lasso": lambda: solve(FIGURE_4, progress=lambda *_: None),
    "schedule": lambda: solve(FIGURE_4, horizon=2, engine="z3"),
    "refutation": lambda: solve(FIGURE_4, max_weight=True),
    "proof": lambda: solve(FIGURE_3, engine="sat"),
    "adversary": lambda: solve(MENU, progress=lambda *_: None),
    "strategy": lambda: search(MarketClass("2x2", symmetric=True, dynamic="online")),
    "counterexample": lambda: search(MarketClass("2x2"), max_weight=True),
    "cover": lambda: search(MarketClass("2x2", "any", dynamic="offline"), horizon=2),
    "none": lambda: search(MarketClass("3x3", "any")),
    "table": lambda: search(MarketClass("2x2", symmetric=True), max_weight=True),
    "trivial": lambda: search(MarketClass("1x1")),
    "census": lambda: census(MarketClass("2x2")),
    "audit": lambda: audit(FIGURE_4, []),
    "run": lambda: run("symmetric-binary", FIGURE_3, force=True),
    "check": lambda: check(HARD),
    "export": lambda: export(FIGURE_3, 2, proof=True),
    "test": lambda: check_algorithm("two-agents", MarketClass("2x2", "any")),
    "paper": lambda: reproduce_paper(only=["lemma-3.2", "lemma-3.8", "lemma-6.1"]),
}


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("name", CALLS)
def test_every_result_pickles_and_still_gives_its_certificate(name):
    result = CALLS[name]()
    again = pickle.loads(pickle.dumps(result))
    assert again.to_json() == result.to_json()
    if hasattr(result, "certificate"):
        assert check(again.certificate()).claim == check(result.certificate()).claim is not None


def process_state():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGUSR1, signal.SIGUSR2)]
    logs = [(log.level, log.handlers.copy()) for log in map(logging.getLogger, ("ef1", "distributed"))]
    settings = sys.stdout, sys.unraisablehook, sys.path.copy(), sys.get_int_max_str_digits(), dict(os.environ)
    return handlers, logs, settings, random.getstate()


@pytest.mark.slow
def test_calls_from_several_threads_agree_and_change_nothing(tmp_path):
    alone, before = [call().to_json() for call in CALLS.values()], process_state()
    with ThreadPoolExecutor(6) as pool:
        twice = [call for call in CALLS.values() for _ in range(2)]
        assert [result.to_json() for result in pool.map(lambda call: call(), twice)][::2] == alone
        assert not any(
            pool.map(main, [["solve", str(EXAMPLES / "figure-4.json"), "--certificate", str(tmp_path / "c")]] * 6)
        )
    assert main(["solve", str(EXAMPLES / "figure-4.json")]) == 0 and process_state() == before


def test_only_success_is_true():
    document = solve(FIGURE_4).certificate()
    assert check(document) and not check(document | {"loop": []}) and not check(document, timeout=0)
    assert audit(FIGURE_4, document) and not audit(FIGURE_4, document["loop"][:1] * 2)
    assert run("symmetric-binary", FIGURE_3, 1, force=True) and not CALLS["run"]()
    assert check_algorithm("two-agents", MarketClass("2x2")) and not check_algorithm(
        "symmetric-cycles", MarketClass("2x2")
    )
    assert reproduce_paper(only="figure-4-drift") and not reproduce_paper(timeout=0)


def python(code, folder, **options):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True, **options)


def test_nothing_is_written_into_another_file(tmp_path):
    done = python(
        "from ef1.market import read_market\nfrom ef1.verify import export\n"
        f"assert export(read_market({str(HARD)!r}), 7, mode='time', proof=True).proof is None\n"
        "import os\nfor n in range(9): os.open(f'other{n}', os.O_CREAT | os.O_WRONLY)",
        tmp_path,
    )
    assert not done.returncode and [file.stat().st_size for file in tmp_path.iterdir()] == [0] * 9


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


def test_a_full_disk_is_reported_as_that(tmp_path):
    words = ["solve", EXAMPLES / "figure-4.json", "--max-weight", "--up-to", "2", "--engine", "sat"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True, preexec_fn=small_disk)
    assert done.returncode == 2 and "cannot write the solver's proof" in done.stderr
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *words[:2]], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "ef1: error: [Errno 28] No space left on device\n")


@pytest.mark.slow
def test_a_damaged_or_full_cache_is_reported_and_survived(tmp_path):
    (tmp_path / "small.py").write_text(
        "from ef1.verify.runtime.compiled import compiled\nf = compiled(lambda x: x + 1)"
    )
    use = "import small; assert small.f(1) == 2"
    assert "cannot be cached" in python(use, tmp_path, preexec_fn=small_disk).stderr
    assert not python(use, tmp_path).stderr
    for file in tmp_path.glob("__pycache__/*.nb[ic]"):
        file.write_bytes(b"")
    done = python(use, tmp_path)
    assert not done.returncode and "damaged" in done.stderr and not python(use, tmp_path).stderr


@pytest.mark.slow
def test_reports_ignore_jupyter_and_matplotlibrc(tmp_path):
    def drawn(**environment):
        subprocess.run([*COMMAND, "report", HARD, "-o", tmp_path / "r.svg"], env=os.environ | environment, check=True)
        return (tmp_path / "r.svg").read_text()

    (tmp_path / "rc").write_text("axes.formatter.use_mathtext: True\nsvg.image_inline: False\ntext.usetex: True\n")
    assert drawn(MPLBACKEND="absent", MATPLOTLIBRC=str(tmp_path / "rc")) == drawn()


def test_tex_compiles_for_any_name_and_says_what_it_needs(ef1):
    names = ["Zoë", "Wałęsa", "Þór", "Nguyễn", "Иван", "李", "a--b", "".join(map(chr, range(0xC0, 0x180)))]
    Path("m.json").write_text(json.dumps({"left": {name: {"x": 1} for name in names}, "symmetric": True}))
    ef1("solve", "m.json", "--mode", "time", "--certificate", "c.json")
    assert "XeLaTeX" in ef1("report", "c.json", "-o", "r.tex")[2] and "Zoë" in Path("r.tex").read_text()
    if not shutil.which("pdflatex"):
        assert not os.environ.get("EF1_REQUIRE_TOOLS")
        pytest.skip("needs pdflatex")
    Path("paper.tex").write_text(r"\documentclass{article}\begin{document}\input{r}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True, check=True)


@pytest.mark.parametrize("name", ["q.smt2.xz", "Q.SMT2.gz"])
def test_a_packed_export_is_in_the_format_that_its_name_says(ef1, name):
    ef1("export", EXAMPLES / "figure-4.json", "--horizon", 1, "-o", name)
    assert b"(check-sat)" in read_bytes(name)
