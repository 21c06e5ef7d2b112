"""A marketplace's daily matcher, and a month of made-up scores to try it on.

`python matcher.py` writes scores.csv, and the two versions' matches in greedy.csv and balanced.csv.
"""

import csv
from datetime import date, timedelta

import numpy as np
from scipy.optimize import linear_sum_assignment

WORKERS, CLIENTS, DAYS = [f"w{i:02}" for i in range(20)], [f"c{k:02}" for k in range(16)], 30


def month(seed=0):
    """For each day: its date, who is there, and each side's scores for the other."""
    random = np.random.RandomState(seed)  # whose numbers numpy promises never to change
    appeal, skill = random.rand(len(CLIENTS)), random.rand(len(WORKERS))
    for day in range(DAYS):
        workers, clients = (np.flatnonzero(random.rand(len(side)) < 0.9) for side in (WORKERS, CLIENTS))
        of_clients = (appeal + random.rand(len(WORKERS), len(CLIENTS))).round(2)
        of_workers = (skill + random.rand(len(CLIENTS), len(WORKERS))).round(2)
        yield date(2027, 3, 1) + timedelta(day), workers, clients, of_clients, of_workers


def scores():
    """Someone who has no row on a day is absent."""
    return [
        {"date": day, "left": WORKERS[i], "right": CLIENTS[k], "left_value": left[i, k], "right_value": right[k, i]}
        for day, workers, clients, left, right in month()
        for i in workers
        for k in clients
    ]


def matches(balance):
    """Each day's matches have the greatest total score. With `balance`, those who have had little count for more."""
    rows, had = [], (np.zeros(len(WORKERS)), np.zeros(len(CLIENTS)))
    for day, workers, clients, left, right in month():
        weights = [np.exp(balance * (side.min() - side))[:, None] for side in had]
        total = weights[0] * left + (weights[1] * right).T
        chosen = linear_sum_assignment(total[np.ix_(workers, clients)], maximize=True)
        for i, k in zip(workers[chosen[0]], clients[chosen[1]]):
            had[0][i] += left[i, k]
            had[1][k] += right[k, i]
            rows.append({"date": day, "left": WORKERS[i], "right": CLIENTS[k]})
    return rows


def write(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


if __name__ == "__main__":
    write("scores.csv", scores())
    write("greedy.csv", matches(balance=0))
    write("balanced.csv", matches(balance=0.3))
