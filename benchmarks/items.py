"""Items that arrive one at a time: whole commands with their certificates, beside direct z3."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from measuring import EF1, HERE, SCRATCH, process, timed

CERTIFICATE = Path(SCRATCH.name, "items.json")
Z3_LIMIT = 60
CASES = HERE.parent / "tests/cases/definitions.py"
WITH_PO = {"agents": 2, "require": ["PROP1", "PO"], "always_up_to": 5}
SEVEN_CHORES = {"agents": 3, "values": "chores", "require": ["EFX0 at end"], "always_up_to": 7}
EIGHT_CHORES = {"agents": 3, "values": "chores", "require": ["EF1"], "always_up_to": 8}
EIGHT_GOODS_FOR_FOUR = {"agents": 4, "require": ["EF1"], "always_up_to": 8}
NINE_GOODS = ["18 14 6 6 1 1 6 2 1", "14 18 1 6 6 1 6 1 2", "18 14 1 1 6 6 6 2 1", "14 18 6 1 1 6 6 1 2"]


def reference(name):
    return list(map(json.loads, (HERE.parent / f"tests/data/{name}.jsonl").read_text().splitlines()))


def flags_of(row):
    flags = [f"--{key}={row[key]}" for key in ("agents", "values", "distinct", "period") if key in row]
    flags += [f"--{key.replace('_', '-')}" for key in ("identical", "same_order") if key in row]
    flags += [f"--{key.replace('_', '-')}={text}" for key in ("require", "such_that") for text in row.get(key, ())]
    return flags if "fails_at" in row else [*flags, f"--items={row.get('items') or row['always_up_to']}"]


def searched(row, *more, certificate=CERTIFICATE):
    more += ("--define", CASES) if "define" in row else ()
    seconds, memory, told = process(*EF1, "search", *flags_of(row), *more, "--certificate", certificate, "--json")
    found = json.loads(told)
    if "always_up_to" in row:
        assert (found["always_up_to"], found.get("items")) == (row["always_up_to"], row.get("fails_at"))
    return seconds, memory, found


def checked():
    seconds, _, told = process(*EF1, "check", CERTIFICATE)
    assert told.startswith("valid")
    return f"{CERTIFICATE.stat().st_size / 1e6:.1f} MB, checked in {seconds:.1f} s"


def by_z3(row, limit=Z3_LIMIT):
    """The seconds for the longest length without a counterexample and the first with one, or None past the limit."""
    answers = {row["always_up_to"]: "unsat"} | ({row["fails_at"]: "sat"} if "fails_at" in row else {})
    seconds, _, told = process(sys.executable, HERE / "direct_z3_items.py", json.dumps(row), *answers, limit=limit)
    assert told.split() == list(answers.values()) or seconds >= limit
    return seconds if seconds < limit else None


@cache
def compile_all():
    for row in (
        WITH_PO,
        {**EIGHT_CHORES, "fails_at": 9},
        *reference("thresholds")[::13],
        *reference("definitions")[3::9],
    ):
        searched(row)


def arriving_items():
    compile_all()
    goods = {"agents": 3, "require": ["EF1"], "always_up_to": 7}
    rows = goods, {**goods, "fails_at": 8}, {**EIGHT_CHORES, "fails_at": 9}, SEVEN_CHORES, EIGHT_GOODS_FOR_FOUR
    with ThreadPoolExecutor(2) as pool:
        baselines = list(pool.map(by_z3, rows))
    for row, z3_seconds in zip(rows, baselines):
        seconds, memory, found = searched(row)
        direct = f"{z3_seconds:.1f} s" if z3_seconds else f"no answer in {Z3_LIMIT} s"
        told = f"{found['verdict']} in {seconds:.1f} s and {memory:.0f} MB; {checked()}; z3: {direct}"
        yield f"{' '.join(flags_of(row))}: {told}"


def thresholds():
    compile_all()
    for row in (*reference("thresholds"), *reference("definitions"), WITH_PO):
        own, direct = searched(row)[0], by_z3(row)
        yield f"{own:.2f} s, z3 {direct:.2f} s, {own - direct:+.2f} s: {' '.join(flags_of(row))}"


def two_workers():
    """The gain from a second worker, against that from running two whole commands at once."""
    compile_all()
    for row in (EIGHT_CHORES, SEVEN_CHORES, EIGHT_GOODS_FOR_FOUR):
        one, two = (searched(row, "--workers", workers)[0] for workers in (1, 2))
        with ThreadPoolExecutor() as pool:
            files = [Path(SCRATCH.name, f"{name}.json") for name in "ab"]
            both, _ = timed(list, pool.map(lambda file: searched(row, "--workers=1", certificate=file), files))  # noqa: B023
        gains = f"a gain of {one / two:.2f}, where two processes gain {2 * one / both:.2f}"
        yield f"{' '.join(flags_of(row))}: {one:.1f} s with one worker and {two:.1f} s with two; {gains}"


def best_factors():
    compile_all()
    for row in reference("factors"):
        seconds, _, found = searched(row)
        bounds = f"{found['factor_always']} to {found['factor_at_best']}"
        yield f"{' '.join(flags_of(row))}: {bounds} in {seconds:.1f} s; {checked()}"
    seconds, _, found = searched({"agents": 2, "require": ["126/1000-EF1", "PO at end"], "items": 6})
    yield f"six goods under 126/1000-EF1 and PO at end: {found['verdict']} in {seconds:.1f} s"
    file, columns = Path(SCRATCH.name, "nine.json"), zip(*(map(int, row.split()) for row in NINE_GOODS))
    file.write_text(json.dumps({"steps": [{"left": [[v] for v in each], "right": [[0] * 4]} for each in columns]}))
    asked = "--require", "best-EFX at end", "--require", "PO at end", "--certificate", CERTIFICATE, "--json"
    seconds, _, told = process(*EF1, "solve", file, *asked)
    yield f"nine goods under best-EFX and PO at end: {json.loads(told)['best_factor']} in {seconds:.1f} s; {checked()}"
