"""Definitions of one's own: whole commands, each with its certificate written and checked."""

import json
from pathlib import Path
from random import Random
from statistics import median

from measuring import EF1, HERE, SCRATCH, process

CASES = HERE.parent / "tests/cases/definitions.py"


def certified(*command):
    """The seconds of the command and its check together, and its result."""
    file = Path(SCRATCH.name, "definition.json")
    seconds, _, told = process(*EF1, *command, "--define", CASES, "--certificate", file, "--json")
    checking, _, checked = process(*EF1, "check", file)
    assert checked.startswith("valid")
    return seconds + checking, json.loads(told)


def own_definitions():
    seven = "search", "--agents", "3", "--items", "7", "--require"
    certified(*seven, "EF1")  # so that all is compiled
    own, built_in = (certified(*seven, name)[0] for name in ("plain_EF1", "EF1"))
    yield f"3 agents and 7 goods: plain_EF1 {own:.1f} s, which is {own / built_in:.2f} times the built-in EF1"
    file, random = Path(SCRATCH.name, "twelve.json"), Random(0)
    for require in ("WEF1", "WEF1 at end"):
        times, verdicts = [], []
        for most in (3, 10, 100, 1000) * 5:
            steps = [{"left": [[random.randint(0, most)] for _ in range(3)], "right": [[0] * 3]} for _ in range(12)]
            file.write_text(json.dumps({"steps": steps}))
            seconds, solution = certified("solve", file, "--require", require)
            times.append(seconds)
            verdicts.append(solution["verdict"])
        told = f"median {median(times):.1f} s, at most {max(times):.1f} s; {verdicts.count('impossible')} impossible"
        yield f"20 random tables of 3 agents and 12 goods under {require}: {told}"
