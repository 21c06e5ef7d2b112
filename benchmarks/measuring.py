"""Timing of whole processes, for this checkout and for the released commit."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
EF1 = [sys.executable, "-m", "ef1.cli"]
BASELINE_LIMIT = 120
RELEASED = os.environ.get("EF1_RELEASED", "55dde84")
SCRATCH = tempfile.TemporaryDirectory()


def process(*words, limit=None):
    """Wall time, peak memory in MB, and output of a whole process."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        child = subprocess.Popen([*(["timeout", str(limit)] if limit else []), *map(str, words)], stdout=output)
        usage = os.wait4(child.pid, 0)[2]
        seconds = time.perf_counter() - began
        output.seek(0)
        return seconds, usage.ru_maxrss / 1024, output.read().decode()


def timed(function, *arguments, **options):
    began = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - began, result


def compared(*words, runs=1):
    """The verdict and median time of a command, beside those of the released commit."""
    pairs = [[process(*ef1, *words, "--json", limit=BASELINE_LIMIT) for ef1 in (EF1, released())] for _ in range(runs)]
    (own, _, told), (old, _, before) = (sorted(each)[runs // 2] for each in zip(*pairs))
    now, then = (json.loads(output or '{"verdict": "no verdict"}') for output in (told, before))
    longest = f", longest {now['longest']}" if "longest" in now else ""
    return f"{now['verdict']}{longest} in {own:.2f} s; released: {then['verdict']} in {old:.2f} s; {old / own:.2f}x"


def stored(market, name="market"):
    path = Path(SCRATCH.name, f"{name}.json")
    path.write_text(json.dumps(market.to_json()))
    return path


@cache
def released():
    """The command line of the released commit, on this environment's libraries."""
    folder = Path(SCRATCH.name, "ef1")
    folder.mkdir()
    archive = subprocess.check_output(["git", "-C", HERE.parent, "archive", RELEASED])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    python = ["env", f"PYTHONPATH={SCRATCH.name}", sys.executable]
    assert SCRATCH.name in process(*python, "-c", "import ef1.market as m; print(m.__file__)")[2]
    return [*python, "-m", "ef1.cli"]
