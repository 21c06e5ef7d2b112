"""`audit --all` on a month of a large matcher's scores, beside a plain numpy loop."""

import json
import resource
import sys
from pathlib import Path

import numpy as np
from measuring import EF1, SCRATCH, process, timed
from scipy.optimize import linear_sum_assignment

from ef1.market import Market, audit


def month(n, days, places=None):
    """Each day's two arrays of scores, and the matches of greatest total score."""
    scores = np.random.default_rng(0).random((days, 2, n, n))
    if places:
        scores.round(places, out=scores)
    return scores, [linear_sum_assignment(left + right.T, maximize=True) for left, right in scores]


def numpy_loop(scores, matches):
    """A running sum and a running maximum for each pair. It counts the unfair pairs, in floats."""
    worth, best = np.zeros((2, *scores[0].shape))
    for day, (_, partners) in zip(scores, matches):
        for side, order in enumerate((partners, partners.argsort())):
            gains = day[side][:, order]
            worth[side] += gains
            np.maximum(best[side], gains, out=best[side])
        unfair = sum((w - b > w.diagonal()[:, None]).sum() for w, b in zip(worth, best))
    return unfair


def from_arrays(scores, matches):
    return audit(Market.from_steps(Market(left, right) for left, right in scores), matches, find_all=True)


def in_this_process(n, days, places):
    """The seconds of ef1 and of the loop, and the peak memory in MB above what the arrays took."""
    scores, matches = month(n, days, places)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds, result = timed(from_arrays, scores, matches)
    memory = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    plain, unfair = min(timed(numpy_loop, scores, matches) for _ in range(3))
    assert places or unfair == result.by_step[-1]["unfair_pairs"], "the loop answers another question"
    return seconds, plain, memory


def measured(*arguments):
    return json.loads(process(sys.executable, __file__, json.dumps(arguments))[2])


def as_files(n, days):
    scores, matches = month(n, days)
    values, log = Path(SCRATCH.name, "values.csv"), Path(SCRATCH.name, "log.csv")
    with values.open("w") as file:
        file.write("step,left,right,left_value,right_value\n")
        for day, (left, right) in enumerate(scores.tolist(), 1):
            file.writelines(f"{day},w{i},c{k},{left[i][k]},{right[k][i]}\n" for i in range(n) for k in range(n))
    rows = (f"{day},w{i},c{k}\n" for day, step in enumerate(matches, 1) for i, k in zip(*step))
    log.write_text("step,left,right\n" + "".join(rows))
    return values, log


def logs():
    for name, places in (("random floats", None), ("one decimal", 1)):
        seconds, plain, memory = measured(500, 30, places)
        yield f"30 days of 500x500, {name}: {seconds:.2f} s, {seconds / plain:.0f}x the loop, {memory:.0f} MB more"
        (usual, *_), (tenfold, *_) = (min(measured(200, days, places) for _ in range(3)) for days in (30, 300))
        yield f"200x200, {name}, 30 to 300 days: {usual:.2f} s to {tenfold:.2f} s, {tenfold / usual:.1f}x"
    seconds, memory, output = process(*EF1, "audit", *as_files(200, 30), "--all", "--json")
    assert len(json.loads(output)["by_step"]) == 30
    yield f"30 days of 200x200 from CSV, as a whole command: {seconds:.1f} s and {memory:.0f} MB"


if __name__ == "__main__":
    print(json.dumps(in_this_process(*json.loads(sys.argv[1]))))
