"""Items that arrive one at a time: whole commands with their certificates, beside direct z3."""

import json
import sys
from pathlib import Path

from measuring import BASELINE_LIMIT, EF1, HERE, SCRATCH, process


def searched(*flags):
    seconds, memory, told = process(*EF1, "search", *flags, "--certificate", Path(SCRATCH.name, "items.json"), "--json")
    return seconds, memory, json.loads(told)


def arriving_items():
    searched("--agents", 3, "--items", 9, "--values", "chores")  # so that all is compiled
    for flags, items, sign in (("--items 7", 7, 1), ("", 8, 1), ("--values chores", 8, -1)):
        seconds, memory, found = searched("--agents", 3, *flags.split())
        checking, _, told = process(*EF1, "check", Path(SCRATCH.name, "items.json"))
        assert told.startswith("valid") and found["always_up_to"] == (7 if sign > 0 else 8)
        direct, _, answer = process(sys.executable, HERE / "direct_z3_items.py", items, sign, limit=BASELINE_LIMIT)
        yield (
            f"--agents 3 {flags}: {found['verdict']} in {seconds:.1f} s and {memory:.0f} MB; "
            f"checked in {checking:.1f} s; "
            f"z3 on {items} items alone: {answer.strip() or 'no answer'} in {direct:.1f} s, {direct / seconds:.1f}x"
        )


def thresholds():
    times = []
    for row in map(json.loads, (HERE.parent / "tests/data/thresholds.jsonl").read_text().splitlines()):
        flags = [f"--{key}={row[key]}" for key in ("agents", "values", "distinct", "period") if key in row]
        flags += [f"--{key.replace('_', '-')}" for key in ("identical", "same_order") if key in row]
        flags += [f"--require={text}" for text in row["require"]]
        seconds, _, found = searched(*flags, *([] if "fails_at" in row else ["--items", row["always_up_to"]]))
        assert (found["always_up_to"], found.get("items")) == (row["always_up_to"], row.get("fails_at"))
        times.append((seconds, " ".join(flags)))
    yield "{} classes; the slowest takes {:.1f} s: {}".format(len(times), *max(times))
