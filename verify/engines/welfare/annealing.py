"""Better schedules by simulated annealing, compiled. It works in floats: it only proposes, and the audit decides.

A change swaps partners within a round, or replaces or swaps matches over time. Unfairness and repeats are allowed at
a price, which rises while the schedule has any and falls while it has none.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from ....market.fairness.best_welfare import Ceiling
from ....market.model.profile import Step
from ....market.model.rules import sole_requirement
from ....market.support.array_types import Flags, Floats, Ints
from ...runtime.compiled import compiled, helper
from ..allowed_flags import allowed_flags
from ..explicit.effects import OTHER, OWN, WHOLE_SIDE
from ..explicit.estimates import ComparisonEstimates
from ..question import Question

_NOBODY = -1
_WORK = 10_000_000  # steps of comparisons in one slice, which take some hundredths of a second
_HOT, _COLD = 0.6, 0.05  # in the spread of the matches' welfare
_FLAW = 0.3  # what any unfairness costs, beside its amount
_PENALTY, _FLAWS, _WELFARE, _BEST = range(4)


class Terrain(NamedTuple):
    """The question. A static market has one profile."""

    welfare: Floats  # `[profile, i, k]`, as is the next
    allowed: Flags
    places: Ints  # `[profile, side, agent, partner]`: of the value, in `tables`
    tables: Floats  # `[kind, role, place]`: the rise and the relief
    compared: Ints  # as in `Effects`
    touching: Ints  # `[side, holder]`: the numbers of its comparisons, and then _NOBODY
    envies: Floats  # at the start, as are the next
    reliefs: Floats
    tops: Floats
    keeps_least: bool
    values_by_holder: bool
    every: int
    no_repeats: bool
    in_rounds: bool


class Climber(NamedTuple):
    partners: Ints  # `[side, agent, step]`, or _NOBODY
    best: Ints  # the same, of the best schedule without flaws
    made: Ints  # `[i, k]`
    flaws: Floats  # by comparison
    totals: Floats
    changes: Ints  # `[change]`: the step, i, k, and 1 to make that match or -1 to undo it
    tried: Floats  # `[comparison]`: its flaws after the changes, or -1
    held: Floats  # the reliefs of one comparison
    random: Ints


@helper
def _draw(climber: Climber, choices: int) -> int:
    climber.random[0] = (climber.random[0] * 48271) % 2147483647
    return int(climber.random[0] % choices)


@helper
def _flaws(terrain: Terrain, climber: Climber, number: int) -> float:
    """Of one comparison, at all checkpoints."""
    side, agent, rival = terrain.compared[number, 0], terrain.compared[number, 1], terrain.compared[number, 2]
    kind, held, is_dynamic = terrain.compared[number, 3], climber.held, int(len(terrain.places) > 1)
    envy, allowance, flaws, phase = terrain.envies[number], 0.0, 0.0, 0
    for level in range(len(held)):
        held[level] = terrain.reliefs[level, number]
        allowance += held[level]
    for t in range(climber.partners.shape[2]):
        for other in range(climber.partners.shape[1] if rival == WHOLE_SIDE else 2):
            holder = other if rival == WHOLE_SIDE else rival if other else agent
            partner = climber.partners[side, holder, t]
            if partner != _NOBODY:
                valuer = holder if terrain.values_by_holder else agent
                role, place = OWN if holder == agent else OTHER, terrain.places[t * is_dynamic, side, valuer, partner]
                envy += terrain.tables[kind, role, place, 0]
                offered = terrain.tables[kind, role, place, 1]
                for level in range(len(held)):
                    if offered < held[level] if terrain.keeps_least else offered > held[level]:
                        allowance += offered - held[level]
                        offered, held[level] = held[level], offered
        phase += 1
        if phase == terrain.every:
            phase = 0
            if envy > allowance:
                flaws += _FLAW + (envy - allowance) / terrain.tops[number]
    return float(flaws)


@helper
def _apply(terrain: Terrain, climber: Climber, change: int, direction: int) -> None:
    changes = climber.changes
    t, i, k, sign = changes[change, 0], changes[change, 1], changes[change, 2], changes[change, 3] * direction
    climber.partners[0, i, t] = k if sign > 0 else _NOBODY
    climber.partners[1, k, t] = i if sign > 0 else _NOBODY
    climber.totals[_WELFARE] += sign * terrain.welfare[t * (len(terrain.places) > 1), i, k]
    if terrain.no_repeats and climber.made[i, k] > (sign < 0):
        climber.totals[_FLAWS] += sign
    climber.made[i, k] += sign


@helper
def _note(climber: Climber, change: int, t: int, i: int, k: int, sign: int) -> None:
    changes = climber.changes
    changes[change, 0], changes[change, 1], changes[change, 2], changes[change, 3] = t, i, k, sign


@helper
def _propose(terrain: Terrain, climber: Climber) -> int:
    """The number of changes. Half of the time, what one step gives up goes to another."""
    partners, steps, (n, m) = climber.partners, climber.partners.shape[2], climber.made.shape
    t, u = _draw(climber, steps), _draw(climber, steps)
    is_double = t != u and _draw(climber, 2) == 0
    if terrain.in_rounds:
        i, j = _draw(climber, n), _draw(climber, n)
        j = partners[1, partners[0, i, u], t] if is_double else j
        if i == j:
            return 0
        for at in range(2 if is_double else 1):
            k, other = partners[0, i, t], partners[0, j, t]
            _note(climber, 4 * at, t, i, k, -1)
            _note(climber, 4 * at + 1, t, j, other, -1)
            _note(climber, 4 * at + 2, t, i, other, 1)
            _note(climber, 4 * at + 3, t, j, k, 1)
            t, j = u, partners[1, k, u]
        return 8 if is_double else 4
    i = j = 0
    for agent in range(n):
        i = agent if partners[0, agent, t] != _NOBODY else i
        j = agent if partners[0, agent, u] != _NOBODY else j
    k, other = partners[0, i, t], partners[0, j, u]
    _note(climber, 0, t, i, k, -1)
    if not is_double:
        kept = _draw(climber, 3)
        _note(climber, 1, t, i if kept == 0 else _draw(climber, n), k if kept == 1 else _draw(climber, m), 1)
        return 2
    _note(climber, 1, u, j, other, -1)
    _note(climber, 2, t, j, other, 1)
    _note(climber, 3, u, i, k, 1)
    return 4


@helper
def _go_through(terrain: Terrain, climber: Climber, changes: int, keeps: int) -> None:
    """Over the comparisons that the changes touch: with -1 to try them, with 1 to keep that, with 0 to forget it."""
    for change in range(changes):
        for side in range(2 if climber.changes[change, 3] > 0 or not terrain.in_rounds else 0):
            holder = climber.changes[change, 1 + side]
            for at in range(terrain.touching.shape[2]):
                number = terrain.touching[side, holder, at]
                if number == _NOBODY:
                    break
                if keeps < 0 and climber.tried[number] < 0:
                    climber.tried[number] = _flaws(terrain, climber, number)
                    climber.totals[_FLAWS] += climber.tried[number] - climber.flaws[number]
                elif keeps >= 0 and climber.tried[number] >= 0:
                    climber.flaws[number] = climber.tried[number] if keeps else climber.flaws[number]
                    climber.tried[number] = -1


@helper
def _is_allowed(terrain: Terrain, climber: Climber, changes: int) -> bool:
    for change in range(changes):
        t, i, k = climber.changes[change, 0], climber.changes[change, 1], climber.changes[change, 2]
        if not terrain.allowed[t * (len(terrain.places) > 1), i, k]:
            return False
    return changes > 0


@compiled
def _anneal(terrain: Terrain, climber: Climber, tries: int, temperature: float) -> None:
    totals = climber.totals
    for _ in range(tries):
        totals[_PENALTY] = min(max(totals[_PENALTY] * (1.0002 if totals[_FLAWS] > _FLAW / 2 else 0.998), 0.01), 100)
        changes = _propose(terrain, climber)
        if not _is_allowed(terrain, climber, changes):
            continue
        welfare, flaws = totals[_WELFARE], totals[_FLAWS]
        least = welfare - totals[_PENALTY] * flaws + temperature * np.log((_draw(climber, 2**20) + 1) / 2**20)
        for change in range(changes):
            _apply(terrain, climber, change, 1)
        is_kept = totals[_WELFARE] >= least  # or not even a flawless schedule would be, which saves the work
        if is_kept:
            _go_through(terrain, climber, changes, -1)
            is_kept = totals[_WELFARE] - totals[_PENALTY] * totals[_FLAWS] >= least
            _go_through(terrain, climber, changes, int(is_kept))
        if not is_kept:
            for change in range(changes - 1, -1, -1):
                _apply(terrain, climber, change, -1)
            totals[_WELFARE], totals[_FLAWS] = welfare, flaws
        elif totals[_FLAWS] < _FLAW / 2 and totals[_WELFARE] > totals[_BEST] + 1e-7:
            totals[_BEST] = totals[_WELFARE]
            for place in range(climber.best.size):
                climber.best.flat[place] = climber.partners.flat[place]


def _terrain(plain: Ceiling) -> Terrain:
    """Of several requirements it sees only the one with prices. The audit holds its schedules against the others."""
    played = plain.start.comparisons.played
    rules, estimates = played.rules, ComparisonEstimates(played)
    top = max(max(abs(amount) for table in plain.welfare for row in table for amount in row), 1)
    welfare = np.array([[[amount / top for amount in row] for row in table] for table in plain.welfare])
    agents, touched = max(played.size), estimates.comparisons.touching
    places = np.zeros((len(plain.profiles), 2, agents, agents), dtype=np.int64)
    touching = np.full((2, agents, max(map(len, chain(*touched))) + 1), _NOBODY, dtype=np.int64)
    for side, (n, m) in enumerate((played.size, played.size[::-1])):
        for profile in plain.profiles:
            rows = played.profiles[profile].sides[side]
            places[profile, side, :n, :m] = [[estimates.places[value] for value in row] for row in rows]
        for holder, numbers in enumerate(touched[side]):
            touching[side, holder, : len(numbers)] = numbers
    tops = np.abs(estimates.tables[..., 0]).max(axis=(1, 2), initial=1e-9)[estimates.compared[:, 3]]
    return Terrain(
        welfare / max(welfare.std(), 1e-9),
        np.array([allowed_flags(played, profile) for profile in plain.profiles]),
        places,
        estimates.tables,
        estimates.compared,
        touching,
        estimates.first_envies,
        np.ascontiguousarray(estimates.first_reliefs),
        tops,
        estimates.comparisons.keeps_least,
        estimates.comparisons.notion.values_by_holder,
        sole_requirement(rules).every,
        rules.no_repeats,
        rules.mode == "rounds",
    )


def _climber(terrain: Terrain, plain: Ceiling, steps: Sequence[Step], seed: int) -> Climber:
    """At a fair schedule."""
    size, comparisons = plain.played.size, len(terrain.compared)
    partners, made = np.full((2, max(size), len(steps)), _NOBODY, dtype=np.int64), np.zeros(size, dtype=np.int64)
    for pair in plain.start.made:
        made[pair] = 1
    for t, step in enumerate(steps):
        for i, k in step:
            partners[0, i, t], partners[1, k, t] = k, i
            made[i, k] += 1
    return Climber(
        partners,
        partners.copy(),
        made,
        flaws=np.zeros(comparisons),
        totals=np.array([1.0, 0, 0, 0]),
        changes=np.zeros((8, 4), dtype=np.int64),
        tried=np.full(comparisons, -1.0),
        held=np.zeros(len(terrain.reliefs)),
        random=np.array([seed], dtype=np.int64),
    )


def annealing(plain: Ceiling, question: Question, best: list[Step]) -> Iterator[list[Step] | None]:
    """Ever slower coolings, each from what the caller then has in `best`. None is a pause."""
    terrain = _terrain(plain)
    holders = max(plain.played.size) if WHOLE_SIDE in terrain.compared[:, 2] else 2
    tries = max(_WORK // (2 * holders * terrain.touching.shape[2] * plain.horizon + 50), 1)
    for cooling in count(1):
        climber, reached = _climber(terrain, plain, best, seed=cooling), 0.0
        for temperature in np.geomspace(_HOT, _COLD, min(4 << cooling // 2, 512)).tolist():
            _anneal(terrain, climber, tries, temperature)
            question.spend(_WORK / 150)
            if climber.totals[_BEST] == reached:
                yield None
                continue
            reached = climber.totals[_BEST]
            yield [tuple((i, k) for i, k in enumerate(row) if k != _NOBODY) for row in climber.best[0].T.tolist()]
