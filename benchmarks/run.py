"""Measure ef1 against its baselines, in one run: `python benchmarks/run.py [PART ...]`."""

import io
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from itertools import product
from math import log
from pathlib import Path
from statistics import median

import numpy as np
import openpyxl
from conjectures import conjectures
from every_length import every_length
from hard import hard_questions, methods
from items import arriving_items, best_factors, thresholds, two_workers
from logs import logs
from measuring import BASELINE_LIMIT, EF1, HERE, SCRATCH, compared, process, released, stored, timed
from own_definitions import own_definitions
from requirements import published, two_requirements
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from testing_allocators import allocators

from ef1.algorithms import play
from ef1.market import Market, audit, generate, read_market
from ef1.verify import check, solve

COUNTEREXAMPLE = HERE.parent / "docs/certificates/time-4x4-124.json"


def census():
    command = [*EF1, "census", "--max-weight", "--json", "--size"]
    process(*command, "2x2")  # compiles the kernel, if need be
    runs = [process(*command, "4x4", "--workers", n) for n in (1, 2) * 3]
    (one, _, first), (two, memory, second) = (sorted(runs[start::2])[1] for start in (0, 1))  # medians
    assert first == second
    classes = json.loads(second)["classes"]
    yield f"4x4 0/1, {classes:,} classes: {two:.1f} s and {memory:.0f} MB on two workers"
    yield f"{one:.1f} s on one worker, so two are {one / two:.2f}x one"
    process(*released(), "census", "--size", "2x2")
    yield compared("census", "--max-weight", "--size", "4x4", runs=3)
    yield "under EFX: " + compared("census", "--size", "3x3", "--values", "0,1,2", "--fairness", "efx", runs=3)
    if shutil.which("g++"):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["g++", "-O2", "-o", f"{folder}/plain", HERE / "plain_search.cpp"], check=True)
            seconds, _, share = process(f"{folder}/plain", 500_000)
        forever = json.loads(second)["outcomes"]["forever"]["markets"] / 2**32
        assert abs(float(share) - forever) < 0.005, "the baseline answers another question"
        plain = classes * seconds / 500_000
        yield f"plain C++ search: {500_000 / seconds:,.0f} markets a second"
        yield f"that is {plain:.0f} s for the class, {plain / two:.1f}x the census on two workers"


def refutation():
    command = [*EF1, "solve", COUNTEREXAMPLE, "--mode", "time", "--horizon", 9]
    default = median(process(*command)[0] for _ in range(5))
    sat, _, verdict = process(*command, "--engine", "sat")
    assert verdict.startswith("impossible")
    yield f"default engine {default:.2f} s; SAT engine, with its proof checked, {sat:.1f} s"
    direct, _, answer = process(sys.executable, HERE / "direct_z3.py", COUNTEREXAMPLE, 9, limit=BASELINE_LIMIT)
    outcome = f"{answer.strip()} in {direct:.0f} s:" if answer else f"no answer in {BASELINE_LIMIT} s: over"
    yield f"direct z3 script: {outcome} {direct / default:.0f}x the default engine"


def algorithm_1():
    def measure(n, density):
        random, likes, own, matching = np.random.default_rng(0), [None], [], []
        steps = play("symmetric-binary", (Market(likes[0], symmetric=True) for _ in range(100)))
        for _ in range(100):
            likes[0] = random.random((n, n)) < density
            own.append(timed(next, steps)[0])  # building the Market is part of the round
            matching.append(timed(lambda: maximum_bipartite_matching(csr_array(likes[0])))[0])
        return own, median(matching)

    for name, density in (("half the pairs liked", lambda n: 0.5), ("two likes an agent", lambda n: 2 / n)):
        (small, _), (large, matching) = (measure(n, density(n)) for n in (100, 1000))
        each = median(large)
        yield (
            f"{name}: {each:.3f} s a round at n = 1,000, {each / matching:.1f}x scipy's matching; "
            f"the last 20 rounds take {median(large[-20:]) / median(large[:20]):.2f}x the first 20; "
            f"growth n^{log(each / median(small), 10):.1f}"
        )


def start_up():
    command = [*EF1, "solve", HERE.parent / "examples/figure-4.json", "--max-weight"]
    own, python = (median(process(*words)[0] for _ in range(9)) for words in (command, [sys.executable, "-c", ""]))
    yield f"ef1 solve on Figure 4, with its drift: {own:.2f} s, {own / python:.0f}x an empty Python process"
    yield compared(*command[len(EF1) :], runs=9)


def large_markets():
    for size, mode in product(("22x22", "100x100"), ("rounds", "time")):
        seconds, solution = timed(solve, generate("binary", size), mode=mode)
        checking, verdict = timed(check, solution.certificate())
        yield f"{size} over {mode}: {solution.verdict} in {seconds:.1f} s, {verdict.verdict} in {checking:.1f} s"
    for family in ("binary", "additive"):
        yield f"200x200 {family} over rounds: {compared('solve', stored(generate(family, '200x200')), runs=3)}"


def opposite_sides():
    for n, top, mode in ((14, 1, "rounds"), (14, 1, "time"), (10, 10, "rounds"), (8, 10, "time")):
        left = np.random.default_rng(1).integers(top + 1, size=(n, n))
        told = compared("solve", stored(Market(left, top - left.T)), "--mode", mode, "--timeout", 10)
        yield f"{n}x{n}, values 0 to {top}, over {mode}: {told}"


def hunt():
    certificate = Path(SCRATCH.name, "found.json")
    for ef1 in (EF1, released()):  # compile the kernels, if need be
        process(*ef1, "search", "--size", "4x4", "--values", "1,2,4", "--mode", "time")
    for flags in ("4x4 --values any --mode time", "5x5 --values 0,1,2 --mode time", "5x5 --values 0,1,2"):
        yield f"{flags}: " + compared("search", "--size", *flags.split(), "--certificate", certificate, "--timeout", 30)


def real_data():
    """EF1_SPEED_DATING names a folder with waves of Fisman and Iyengar's experiment, which ef1 does not ship."""
    if not (folder := os.environ.get("EF1_SPEED_DATING")):
        yield "skipped: set EF1_SPEED_DATING to a folder with speed-dating-wave-1.csv and speed-dating-wave-21.csv"
        return
    columns = "side=gender,agent=iid,partner=pid,value=dec"
    for wave, mode in product((1, 21), ("rounds", "time")):
        words = [f"{folder}/speed-dating-wave-{wave}.csv", "--columns", columns, "--mode", mode, "--max-weight"]
        quick = process(*EF1, "solve", *words, "--no-longest")[0]
        yield f"wave {wave} over {mode}: {compared('solve', *words, '--timeout', 15)}; --no-longest {quick:.1f} s"


def rotas():
    """The further rules at real sizes: the slowest of the four waves, and sequences of 25 items for three agents."""
    for name, least, most, rules in (("goods", 0, 1000, {}), ("chores", -1000, -1, {"signed": True})):
        tables = (np.random.default_rng(seed).integers(least, most + 1, size=(25, 3, 1)) for seed in range(20))
        lists = ([{"left": step, "right": [[0] * 3]} for step in table] for table in tables)
        times = [timed(solve, Market.from_steps(each, signed=True), mode="time", **rules)[0] for each in lists]
        yield f"25 {name} for three agents, the slowest of 20: {max(times):.2f} s"
    for mode in ("rounds", "time") if (folder := os.environ.get("EF1_SPEED_DATING")) else ():
        times, unsettled = {"--no-repeats": [], "--after": [], "--forbid": []}, []
        for wave in (6, 20, 1, 21):
            path = f"{folder}/speed-dating-wave-{wave}.csv"
            market = read_market(path, columns="side=gender,agent=iid,partner=pid,value=dec")
            seconds, rota = timed(solve, market, mode=mode, no_repeats=True)
            half = rota.schedule[: len(rota.schedule) // 2]
            times["--no-repeats"].append(seconds)
            times["--after"] += [
                timed(solve, market, mode=mode, after=half, no_repeats=once)[0] for once in (True, False)
            ]
            for pair in product(*market.names):
                seconds, solution = timed(solve, market, mode=mode, forbid=[pair], timeout=30)
                (unsettled if solution.verdict == "unknown" else times["--forbid"]).append(seconds)
        slowest = ", ".join(f"{flag} {max(each):.1f} s" for flag, each in times.items())
        yield f"over {mode}: {slowest}; {len(unsettled)} of {len(unsettled) + len(times['--forbid'])} pairs unknown"


def welfare():
    """The best schedule in 30 seconds, on the speed-dating ratings."""
    if not (folder := os.environ.get("EF1_SPEED_DATING")):
        yield "skipped: set EF1_SPEED_DATING"
        return
    for wave, value, rounds, *flags in (
        (1, "like", 4, "--no-repeats"),
        (1, "dec", 4, "--no-repeats"),
        (21, "dec", 5, "--no-repeats"),
        (1, "like", 6),
        (21, "dec", 10),
    ):
        words = [
            f"{folder}/speed-dating-wave-{wave}.csv",
            "--columns",
            f"side=gender,agent=iid,partner=pid,value={value}",
        ]
        seconds, _, output = process(
            *EF1, "solve", *words, *flags, "--horizon", rounds, "--best", "--timeout", 30, "--json"
        )
        found = [json.loads(output).get(key) for key in ("welfare", "welfare_at_most", "welfare_unconstrained")]
        told = "{}, at most {}, and {} without fairness".format(*found)
        yield f"wave {wave}, {value}, {rounds} rounds {' '.join(flags)}: {told}, in {seconds:.0f} s"


def sheets(n):
    """One market in each layout: the name, the text and the options that read it."""
    market = generate("additive", (n, n), values="0,0.5,1,2")
    left, right = market.names
    tables = [[[str(float(value)) for value in row] for row in side] for side in (market.left, market.right)]
    people = [(side, agent, row) for side in (0, 1) for agent, row in zip(market.names[side], tables[side])]
    rows = {
        "a row per rating": [("side", "agent", "partner", "value")]
        + [(side, agent, *rating) for side, agent, row in people for rating in zip(market.names[1 - side], row)],
        "a row per pair": [("left", "right", "left_value", "right_value")]
        + [(left[i], right[k], tables[0][i][k], tables[1][k][i]) for i, k in product(range(n), repeat=2)],
        "a survey": [("side", "agent", *right, *left)]
        + [(side, agent, *[""] * (n * side), *row, *[""] * (n - n * side)) for side, agent, row in people],
        "a matrix": [("", *right)] + [(agent, *row) for agent, row in zip(left, tables[0])],
    }
    options = {"a survey": {"columns": "agent=agent,side=side"}, "a matrix": {"symmetric": True}}
    for name, table in rows.items():
        text = "".join(",".join(map(str, row)) + "\n" for row in table)
        yield name, text.encode(), options.get(name, {})
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in rows["a row per pair"]:
        book.active.append(row)
    book.save(packed)
    yield "a workbook", packed.getvalue(), {}
    orders = "".join(f"1: {','.join(str((i + k) % n + 1) for k in range(n))}\n" for i in range(n))
    yield "PrefLib", f"# FILE NAME: a.soc\n# NUMBER ALTERNATIVES: {n}\n{orders}".encode(), {"ranks": True}
    yield "JSON", json.dumps(market.to_json()).encode(), {}


def input_size():
    def reading(data, options):
        return min(timed(read_market, io.BytesIO(data), **options)[0] for _ in range(3))

    def auditing(steps):
        market = generate("additive", "22x22")
        schedule = solve(market, horizon=steps).schedule
        return min(timed(audit, market, schedule)[0] for _ in range(3))

    times = {
        f"reading {name}, 100x100 to 316x316": (reading(small, options), reading(large, options))
        for (name, small, options), (_, large, _) in zip(sheets(100), sheets(316))
    }
    times["auditing 22x22, 1,000 to 10,000 rounds"] = auditing(1000), auditing(10_000)
    for name, (usual, tenfold) in times.items():
        yield f"{name}: {usual:.2f} s to {tenfold:.2f} s, {tenfold / usual:.1f}x"


def testing():
    natural = HERE.parent / "tests/cases/natural.py"
    for work in (
        "rotate --size 3x3",
        "least_worst_envy --size 2x2 --values 0,1,2",
        "least_worst_envy --size 3x3",
        "take_turns --size 2x5 --values any --mode time",
    ):
        words = f"{natural}:{work}".rsplit(" ", work.count(" "))
        times, told = [], []
        for command in (EF1, released()):
            seconds, _, output = process(*command, "test", *words, "--json", limit=BASELINE_LIMIT)
            extent = output and ("exhaustive" if json.loads(output)["exhaustive"] else "sampled")
            times.append(seconds)
            told.append(f"{seconds:.1f} s, {extent or 'no verdict'}")
        yield f"{work}: {told[0]}; released: {told[1]}; {times[1] / times[0]:.1f}x"


def special_forms():
    """Each form that exists for speed alone, on work that it is meant for: with it, and with the general form."""
    listed = f"{HERE.parent}/tests/cases/natural.py:least_worst_envy"
    large = stored(generate("additive", "200x200"), "large")
    small, hard = stored(generate("additive", "6x6"), "small"), [COUNTEREXAMPLE, "--mode", "time", "--horizon"]
    for form, *words in (
        ("EfkArithmetic", "solve", *hard, 8, "--engine", "z3"),
        ("EfkArithmetic", "solve", small, "--horizon", 6, "--engine", "z3"),
        ("efk_clauses", "solve", *hard, 9, "--engine", "sat"),
        ("ArrayLedger", "solve", large),
        ("EfkEstimates", "solve", large),
        ("efk_words", "census", "--size", "4x4", "--max-weight"),
        ("SameProcess", "test", listed, "--size", "2x2", "--values", "0,1,2"),
    ):
        (own, _, told), (general, _, without) = (
            process(sys.executable, HERE / "without.py", name, *words, limit=BASELINE_LIMIT)
            for name in ("nothing", form)
        )
        ending = "" if without.split(":")[0] == told.split(":")[0] else ", and no verdict"
        ending += ", and only sampled" if "not exhaustive" in without else ""
        yield f"{form}, on {words[0]}: {own:.1f} s; without it {general:.1f} s, {general / own:.1f}x{ending}"


def checking():
    for name in ("time-4x4-124.json", "time-3x9-01.json", "time-5x5-012.json.xz", "rounds-4x4-any.json.xz"):
        yield f"{name}: {compared('check', COUNTEREXAMPLE.with_name(name), runs=3)}"


def coq():
    if not shutil.which("coqc"):
        yield "skipped: it needs coqc"
        return
    folder = Path(SCRATCH.name, "coq")
    process(*EF1, "paper", "--only", "figure-4-drift", "--coq", folder)
    checking = {}
    for name in ("time-4x4-124.json", "time-5x5-012.json.xz", "rounds-5x5-012.json", "time-3x3-any.json"):
        file = folder / f"{name.split('.')[0].replace('-', '_')}.v"
        process(*EF1, "export", COUNTEREXAMPLE.with_name(name), "-o", file)
        checking[file] = process(*EF1, "check", COUNTEREXAMPLE.with_name(name))[0]
    for name in ("items-3-goods", "items-3-chores", "length-3-two-values-goods", "length-4-two-values-goods"):
        certificate, file = COUNTEREXAMPLE.with_name(f"{name}.json.xz"), folder / f"{name.replace('-', '_')}.v"
        yield f"{file.name} is written in {process(*EF1, 'export', certificate, '-o', file)[0]:.1f} s"
        checking[file] = process(*EF1, "check", certificate)[0]
    for file in sorted(folder.glob("*.v")):
        seconds, memory, output = process("coqc", file)
        assert output == "Closed under the global context\n"
        ratio = f", {seconds / checking[file]:.0f}x ef1 check" if file in checking else ""
        yield f"{file.name}: {seconds:.1f} s and {memory:.0f} MB{ratio}"


def paper():
    seconds, memory, output = process(*EF1, "paper")
    yield f"ef1 paper: {seconds:.0f} s and {memory:.0f} MB; {output.splitlines()[0]}"


PARTS = {
    part.__name__: part
    for part in (
        census,
        refutation,
        algorithm_1,
        start_up,
        large_markets,
        opposite_sides,
        hard_questions,
        methods,
        published,
        two_requirements,
        conjectures,
        arriving_items,
        best_factors,
        two_workers,
        thresholds,
        hunt,
        real_data,
        rotas,
        welfare,
        input_size,
        logs,
        testing,
        allocators,
        every_length,
        own_definitions,
        special_forms,
        checking,
        coq,
        paper,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"no such part: {', '.join(unknown)}; there are {', '.join(PARTS)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or PARTS:
        for line in PARTS[name]():
            print(f"{name}: {line}", flush=True)
