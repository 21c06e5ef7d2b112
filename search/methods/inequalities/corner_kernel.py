"""The simplex method inside the compiled solver. It goes on from the corner at which it last stood.

The method is that of Dutertre and de Moura (CAV 2006). A *row* is an inequality that has a variable of the formula, or
one that says that an unknown is at least 0. In each group of unknowns, as many rows as there are unknowns are *tight*:
they are held at 1 or at 0, and that fixes the corner. A row that the corner breaks takes the place of a tight one that
may move the right way. If none may, those rows contradict each other, and the row's coefficients are the weights.

All numbers are whole, as in `simplex.py`. Where one might not fit a machine word, the group is taken to have a
solution. Whoever gets a model from the solver looks for values again, in numbers of any size.
"""

from typing import NamedTuple

import numpy as np

from ....market.support.array_types import Ints, Signs
from ....verify.runtime.compiled import helper

SOLVED, _GAVE_UP = -1, -2
_EXACT_IN_FLOATS = 2.0**49  # a whole quotient of this size is still found by rounding
_PIVOTS_BY_SIZE, _MOST_PIVOTS = 30, 300  # past the first, rows are taken by their numbers, which ends cycles


class RowTable(NamedTuple):
    coefficients: Ints  # by unknown and row
    starts: Ints  # by group. Its first rows are those of its unknowns
    variables: Ints  # by row, or 0 for that of an unknown
    of_variable: Ints  # its row, or -1
    group_of: Ints  # by row
    greatest: int  # entry of an inverse with which no row's value can overflow


class Corners(NamedTuple):
    inverse: Ints  # by group and tight row: the direction that moves only that row, times the determinant
    determinant: Ints
    tight: Ints
    held_at: Ints
    values: Ints  # by row, at the corner and times the determinant
    may_be_broken: Ints  # by group
    weights: Ints  # of the tight rows in the broken one


@helper
def to_the_origin(rows: RowTable, corners: Corners, group: int) -> None:
    for k in range(len(corners.weights)):
        corners.tight[group, k], corners.held_at[group, k] = rows.starts[group] + k, 0
        for j in range(len(corners.weights)):
            corners.inverse[group, k, j] = j == k
    corners.determinant[group] = 1


@helper
def asked_of(row: int, rows: RowTable, signs: Signs) -> int:
    """1 if the row must not fall, -1 if it must not rise, and 0 if its variable has no value yet."""
    return int(signs[2 * rows.variables[row]]) if rows.variables[row] else 1


@helper
def contradicted_row(rows: RowTable, corners: Corners, group: int, signs: Signs) -> int:
    """A row that contradicts the tight ones that have a weight, or `SOLVED`."""
    for _ in range(2):  # from the origin the numbers may stay smaller
        row = _pivots(rows, corners, group, signs)
        if row != _GAVE_UP:
            return row
        to_the_origin(rows, corners, group)
    return SOLVED


@helper
def _pivots(rows: RowTable, corners: Corners, group: int, signs: Signs) -> int:
    weights, tight = corners.weights, corners.tight[group]
    for number in range(_MOST_PIVOTS):
        _evaluate(rows, corners, group, signs)
        broken = _broken_row(rows, corners, group, signs, number < _PIVOTS_BY_SIZE)
        if broken == SOLVED:
            return SOLVED
        leaving, best = -1, 0
        for k in range(len(weights)):
            weights[k] = 0
            for j in range(len(weights)):
                weights[k] += rows.coefficients[j, broken] * corners.inverse[group, k, j]
            way = asked_of(tight[k], rows, signs)
            if weights[k] and way * weights[k] * asked_of(broken, rows, signs) >= 0:
                merit = -tight[k] if number >= _PIVOTS_BY_SIZE else abs(weights[k]) if way else 2**62
                if leaving < 0 or merit > best:
                    leaving, best = k, merit
        if leaving < 0:
            return broken
        if not _exchange(rows, corners, group, leaving):
            break
        tight[leaving] = broken
    return _GAVE_UP


@helper
def _evaluate(rows: RowTable, corners: Corners, group: int, signs: Signs) -> None:
    """Hold each tight row where its variable asks for it, and work out the values of all rows."""
    width, first, end = len(corners.weights), rows.starts[group], rows.starts[group + 1]
    for k in range(width):
        way = asked_of(corners.tight[group, k], rows, signs)
        if way:
            corners.held_at[group, k] = way > 0 and corners.tight[group, k] >= first + width
    values = corners.values[first:end]
    for row in range(len(values)):
        values[row] = 0
    for j in range(width):
        unknown, coefficients = 0, rows.coefficients[j, first:end]
        for k in range(width):
            unknown += corners.held_at[group, k] * corners.inverse[group, k, j]
        for row in range(len(values) if unknown else 0):
            values[row] += coefficients[row] * unknown


@helper
def _broken_row(rows: RowTable, corners: Corners, group: int, signs: Signs, wants_the_worst: bool) -> int:
    first, end, broken, worst = rows.starts[group], rows.starts[group + 1], SOLVED, 0
    for row in range(first, first + len(corners.weights)):
        if corners.values[row] < 0:
            return row
    for row in range(first + len(corners.weights), end):
        sign = signs[2 * rows.variables[row]]
        short = (sign > 0) - sign * corners.values[row]
        if short > worst:
            broken, worst = row, short if wants_the_worst else 2**63 - 1
    return broken


@helper
def _exchange(rows: RowTable, corners: Corners, group: int, leaving: int) -> bool:
    """The broken row becomes tight. False if the numbers grow too large."""
    inverse, weights, determinant = corners.inverse[group], corners.weights, corners.determinant[group]
    sign, fits = 1 if weights[leaving] > 0 else -1, True
    for k in range(len(weights)):
        for j in range(len(weights) if k != leaving else 0):
            kept = inverse[k, j] * (abs(weights[leaving]) / determinant)
            taken = inverse[leaving, j] * (sign * weights[k] / determinant)
            fits &= abs(kept) + abs(taken) < min(_EXACT_IN_FLOATS, rows.greatest)
            inverse[k, j] = np.rint(kept - taken) if fits else 0
    for j in range(len(weights)):
        inverse[leaving, j] *= sign
    corners.determinant[group] = abs(weights[leaving])
    return fits
