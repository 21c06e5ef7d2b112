"""Hard questions about one market: against the released commit, each method alone, and CP-SAT."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from measuring import EF1, HERE, SCRATCH, compared, process, stored

from ef1.market import Market, generate
from ef1.verify.engines.portfolio import METHODS

LIMIT = 15  # seconds, in the comparison of methods
TIME, ROTA = "--mode time", "--no-repeats --horizon 6"
QUESTIONS = [
    *(("groups", size, TIME) for size in ((3, 9), (3, 12), (3, 18), (4, 8))),
    *(("borda", (n, n), f"{ROTA} --fairness sd-ef") for n in (12, 30)),
    ("borda", (150, 150), ROTA),
    ("borda", (60, 60), TIME),
    ("likert", (30, 30), f"{ROTA} --fairness efx"),
    ("likert", (30, 30), f"{ROTA} --forbid 1 2 --forbid 3 8"),
    ("likert", (60, 60), "--fairness prop1"),
    ("likert", (60, 60), ROTA),
    ("likert", (60, 60), f"{ROTA} --fairness sd-ef"),
    ("likert", (60, 60), TIME),
    ("likert", (8, 8), "--forbid 1 2"),
    ("stars", (30, 30), TIME),
    ("top3", (100, 100), TIME),
    ("top3", (40, 160), ROTA),
]


def market_of(family, size):
    """All but `groups` are like real ratings: a common taste, and a private one."""
    n, m = size
    if family == "groups":
        return generate(family, size)
    random = np.random.default_rng(0)

    def ratings(agents, partners):
        private = 0.3 if family == "stars" else 1
        taste = random.standard_normal(partners) + private * random.standard_normal((agents, partners))
        ranks = taste.argsort(axis=1).argsort(axis=1)
        if family == "likert":
            return np.clip(np.rint(3 + 0.7 * taste), 1, 5).astype(int)
        return np.maximum(ranks - partners + 4, 0) if family == "top3" else ranks

    return Market(ratings(n, m), ratings(m, n))


def questions():
    for family, size, flags in QUESTIONS:
        name = "{}-{}x{}".format(family, *size)
        yield f"{name} {flags}", [stored(market_of(family, size), name), *flags.split()]


def hard_questions():
    (_, three_by_nine), *_ = questions()
    certificate, proof = Path(SCRATCH.name, "proof.json"), Path(SCRATCH.name, "Proof.v")
    process(*EF1, "solve", *three_by_nine, "--certificate", certificate)  # compiles the kernel, if need be
    process(*EF1, "export", certificate, "-o", proof)
    yield (
        f"the 3x9 certificate: {certificate.stat().st_size // 1000} kB, "
        f"checked in {process(*EF1, 'check', certificate)[0]:.1f} s, and by coqc in {process('coqc', proof)[0]:.0f} s"
    )
    for name, words in questions():
        yield f"{name}: {compared('solve', *words, '--timeout', 30)}"
    yield f"the class 3x9: {compared('search', '--size', '3x9', *TIME.split(), '--timeout', 30)}"
    if bids := os.environ.get("EF1_BIDS"):  # PrefLib's 00039-00000003.cat, which ef1 does not ship
        yield f"bids: {compared('solve', bids, '--ranks', '--no-repeats', '--horizon', 3)}"
    census = [*EF1, "census", "--size", "3x3", "--values", "0,1,2", "--fairness"]
    ef1, efx, sd = (process(*census, notion)[0] for notion in ("ef", "efx", "sd-ef"))
    yield f"the 3x3 census with 0,1,2: {ef1:.1f} s; efx {efx / ef1:.1f}x that, and sd-ef {sd / ef1:.1f}x"


def methods():
    """It writes methods.png, of the questions answered against time."""
    commands = {"auto": [*EF1, "solve"]} | {name: [sys.executable, HERE / "one_method.py", name] for name in METHODS}
    if find_spec("ortools"):
        commands["CP-SAT"] = [sys.executable, HERE / "direct_cp_sat.py"]
    times = {name: [] for name in commands}
    for question, words in questions():
        answered, verdicts, refuted = {}, set(), []
        for name, command in commands.items():
            seconds, _, output = process(*command, *words, *(refuted if name == "CP-SAT" else ()), limit=LIMIT)
            if (verdict := output.split(":")[0].strip()) not in ("", "unknown"):
                answered[name] = seconds
                times[name].append(seconds)
                verdicts.add(verdict)
            if verdict == "impossible" and "and not for " in output:
                refuted = ["--horizon", output.split("and not for ")[1].split()[0]]
        assert len(verdicts) <= 1, f"the methods disagree on {question}"
        told = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in answered.items()) or "none answers"
        best = min((seconds for name, seconds in answered.items() if name in METHODS), default=None)
        ratio = f"; auto is {answered['auto'] / best:.1f}x its best method" if best and "auto" in answered else ""
        yield f"{question}: {told}{ratio}"
    yield ", ".join(f"{name} answers {len(each)}" for name, each in times.items()) + f", of {len(QUESTIONS)}"
    plot(times)


def plot(times):
    from matplotlib.figure import Figure

    axes = Figure(figsize=(7, 4), layout="constrained").subplots()
    for name, seconds in times.items():
        counts = [*range(len(seconds) + 1), len(seconds)]
        axes.step([0.3, *sorted(seconds), LIMIT], counts, where="post", label=name, lw=3 if name == "auto" else 1.5)
    axes.set(xscale="log", xlabel="seconds for a question", ylabel=f"questions answered, of {len(QUESTIONS)}")
    axes.set_xticks(ticks := [0.5, 1, 2, 5, 10, LIMIT], map(str, ticks))
    axes.set_yticks(range(0, len(QUESTIONS) + 1, 3))
    axes.legend(loc="upper left")
    axes.figure.savefig("methods.png", dpi=100)
