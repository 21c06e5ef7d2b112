"""`ef1 test --agents` beside a plain loop and Hypothesis. All are whole processes, with their bytecode compiled."""

import json
import sys
from statistics import median

from measuring import BASELINE_LIMIT, EF1, HERE, SCRATCH, process

COMPILED = ["env", "-u", "PYTHONDONTWRITEBYTECODE", f"PYTHONPYCACHEPREFIX={SCRATCH.name}", f"TMPDIR={SCRATCH.name}"]
CASES = HERE.parent / "tests/cases/allocators.py"
WRONG = {
    "envy_cycles_backwards": "0,1,2",
    "double_round_robin_unpadded": "-1,0,1",
    "by_shares": "0,1,2,5",
    "leaves_some_out": "mixed",
    "to_the_poorest": "any",
    "never_ends_on_tenths": "0.1,0.2,0.7",
}


def tested(name, flags):
    seconds, _, told = process(*COMPILED, *EF1, "test", f"{CASES}:{name}", *flags.split(), "--json")
    return seconds, json.loads(told)


def otherwise(*words):
    seconds, _, told = process(*COMPILED, sys.executable, HERE / "by_other_means.py", *words, limit=BASELINE_LIMIT)
    return seconds, told


def sizes(tables):
    return " ".join(f"{len(v)}x{len(v[0])}" if v else "none" for v in tables)


def allocators():
    tested("round_robin", "--agents 2 --items 2"), tested("by_shares", "--agents 2 --items 2")
    otherwise("hypothesis", "by_shares", "0,1", 0)
    seconds, result = tested("round_robin", "--agents 3 --items 4 --values 0,1,2 --workers 1")
    plain, told = otherwise("loop", "round_robin")
    assert result["exhaustive"] and told.strip() == "True"
    yield f"531,441 tables: {seconds:.1f} s; a plain loop {plain:.1f} s; {seconds / plain:.2f} times its time"
    seconds, result = tested("round_robin", "--agents 3 --items 4")
    yield f"all real values at 3x4: exhaustive {result['exhaustive']} in {seconds:.1f} s"
    for name, values in WRONG.items():
        flags = f"--agents 2..3 --items 1..6 --values {values}" + (" --dynamic online" if "poorest" in name else "")
        seeds = range(1 if "never" in name else 5)
        ours = [tested(name, f"{flags} --seed {seed}") for seed in seeds]
        theirs = [otherwise("hypothesis", name, values, seed) for seed in seeds]
        own, other = (median(seconds for seconds, _ in runs) for runs in (ours, theirs))
        yield (
            f"{name}: {own:.2f} s, examples {sizes(result.get('instance') for _, result in ours)}; "
            f"Hypothesis {other:.2f} s, examples {sizes(json.loads(told or '[]') for _, told in theirs)}; "
            f"{other / own:.1f}x"
        )
