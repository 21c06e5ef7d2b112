"""The hunt as a numbered list of tasks. Each depends on the question and its number alone, and is safe to repeat.

A task looks at one family of `patterns.py`. A small family is listed. A large one is climbed: the markets that were
hardest to keep fair are kept, and changed a little to give the next ones. Numbering the tasks lets any number of
workers share them, and lets a hunt resume from a single number.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from math import gcd, prod
from typing import NamedTuple

import numpy as np

from ....market.classes.market_class import entry_count, market_from, meets
from ....market.model.values import Value
from ....market.support.array_types import Ints
from .judge import FAILS, UNDECIDED, Judge, is_compiled
from .patterns import Family, families
from .question import HuntQuestion

_LISTED_UP_TO = 100_000  # markets of a family; in a larger one the hunt climbs
_WORK = 60_000_000  # of a task, in moves times steps times pairs: some hundredths of a second
_NEW_IN_A_PASS = 4  # families
_PARENTS, _CHILDREN = 4, 32  # the hardest markets that a climb keeps, and the changed ones that it tries next


class Task(NamedTuple):
    family: Family
    part: int  # how many tasks the family had before
    markets: int
    weight: int = 1  # as so many of the usual ones


@dataclass
class Tally:
    markets: int = 0
    undecided: int = 0
    found: list[Value] | None = None  # the entries of a counterexample


@lru_cache(maxsize=4)
def _families(question: HuntQuestion) -> list[Family]:
    return families(question.markets)


def tasks(question: HuntQuestion) -> Iterator[Task]:
    """In passes over ever more families. It ends only if every family is small enough to list."""
    usual = _WORK // (question.moves * question.loop * prod(question.size))
    is_quick = is_compiled(question)
    batch = min(max(usual, 32), 4000) if is_quick else 2
    waiting, active = iter(_families(question)), dict[Family, int]()
    while True:
        active |= {family: 0 for _, family in zip(range(_NEW_IN_A_PASS), waiting)}
        if not active:
            return
        for family, part in list(active.items()):
            active[family] += 1
            if family.size > _LISTED_UP_TO:
                markets = max(batch, 128 if is_quick else 0) << min(part // 4, 3)  # later climbs go further
                yield Task(family, part, markets, markets // batch)
                continue
            yield Task(family, part, batch)
            if active[family] * batch >= family.size:
                del active[family]


def work(task: Task, judge: Judge) -> Tally:
    tally = Tally()
    if task.family.size <= _LISTED_UP_TO:
        _rate(task.family, _listed(task), judge, tally)
    else:
        _climb(task, judge, tally)
    return tally


def _listed(task: Task) -> Ints:
    """In a scattered order, since neighbours are alike, and a counterexample has many renamings."""
    size, base = task.family.size, len(task.family.values)
    stride = next(stride for stride in count(size * 5 // 13 + 1) if gcd(stride, size) == 1)
    numbers = np.arange(task.part * task.markets, min((task.part + 1) * task.markets, size)) * stride % size
    choices: Ints = numbers[:, None] // base ** np.arange(task.family.width) % base
    return choices


def _climb(task: Task, judge: Judge, tally: Tally) -> None:
    """Toward the markets whose lasso takes longest to find. None is tried twice."""
    family, random = task.family, np.random.default_rng([task.part, *task.family.orbits])
    base, children = len(family.values), min(_CHILDREN, task.markets)
    rated: dict[tuple[int, ...], int] = {}
    choices, best = (
        random.integers(base, size=(max(task.markets // 8, children), family.width)),
        list[tuple[int, ...]](),
    )
    for _ in range(task.markets // children):
        fresh = [row for row in dict.fromkeys(map(tuple, choices.tolist())) if row not in rated]
        rated |= zip(fresh, _rate(family, np.array(fresh, np.int64).reshape(-1, family.width), judge, tally))
        if tally.found or tally.undecided or sum(rated.values()) > 20 * task.markets * judge.question.loop:
            return
        best = sorted(fresh + best, key=rated.__getitem__, reverse=True)[:_PARENTS]
        choices = np.array(best)[random.integers(len(best), size=children)]
        for changed in (children, children // 2):  # in one orbit, or in two
            places = np.arange(changed), random.integers(family.width, size=changed)
            choices[places] = (choices[places] + random.integers(1, base, size=changed)) % base


def _rate(family: Family, choices: Ints, judge: Judge, tally: Tally) -> list[int]:
    """As far as the first that fails. A market outside the assumptions has the least rating."""
    entries, ratings, markets = family.entries(choices), [0] * len(choices), judge.question.markets
    places = np.arange(len(entries))
    if markets.assume:
        listed = ([family.values[place] for place in row[: entry_count(markets)]] for row in entries.tolist())
        places = places[[meets(markets, market_from(values, markets)) for values in listed]]
    for at, rating in zip(places.tolist(), judge.ratings(family.values, entries[places])):
        tally.markets += 1
        tally.undecided += rating == UNDECIDED
        if rating == FAILS:
            tally.found = [family.values[place] for place in entries[at]]
            return ratings[:at]
        ratings[at] = rating
    return ratings
