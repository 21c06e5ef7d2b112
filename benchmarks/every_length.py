"""Proofs for every length, and games with lookahead: whole commands with their certificates, and the checks."""

import json
from pathlib import Path

from measuring import EF1, HERE, SCRATCH, compared, process

REFERENCE = [json.loads(line) for line in (HERE.parent / "tests/data/lengths.jsonl").read_text().splitlines()]
KNOWN = [
    "--size 2x2 --values 0,1 --dynamic offline --horizon 2",
    "--size 2x2 --values 1,2 --dynamic offline --mode time",
    "--size 2x2 --values 0,1 --fairness sd-ef --dynamic offline",
    "--size 2x1 --values 0,1,2 --fairness sd-ef --dynamic offline --mode time",
    "--size 2x2 --values -1,0 --signed --dynamic offline",
    "--size 2x2 --values any --symmetric --dynamic offline --mode time",
    "--size 3x3 --symmetric --dynamic offline",
    "--agents 3 --distinct 2 --items 7",
    "--agents 3 --items 7",
]


def searched(flags):
    """The seconds and the memory of the search, its result, and the seconds of the check."""
    file = Path(SCRATCH.name, "length.json")
    seconds, memory, told = process(*EF1, "search", *flags, "--certificate", file, "--json")
    checking, _, checked = process(*EF1, "check", file)
    assert checked.startswith("valid")
    return seconds, memory, json.loads(told), checking


def every_length():
    for row in REFERENCE[:2]:  # so that all is compiled
        searched(row["flags"])
    two_values = [
        f"--agents {n} --distinct 2 --values {values}".split() for n in (3, 4) for values in ("any", "chores")
    ]
    for row in [*REFERENCE, *({"flags": flags, "forever": True} for flags in two_values)]:
        seconds, memory, found, checking = searched(row["flags"])
        assert all(found.get(key) == row.get(key) for key in ("forever", "longest"))
        yield f"{' '.join(row['flags'])}: {seconds:.1f} s and {memory:.0f} MB; checked in {checking:.1f} s"
    for flags in KNOWN:
        yield f"{flags}: {compared('search', *flags.split(), runs=3)}"
