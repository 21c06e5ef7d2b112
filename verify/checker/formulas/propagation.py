"""Unit propagation, for `drat`: if all literals of a clause but one are false, that one must be true.

A literal is only ever made true by that rule, or as an assumption that is taken back afterwards, so each conflict is a
real one. Every clause watches two of its literals, and is looked at only when one of those becomes false. A slip in
that could miss a conflict, and so reject a good proof, but could not invent one.

Variable v is literal 2v, and its negation 2v + 1. The same code runs as plain Python and, for long proofs, compiled.
"""

from array import array
from collections.abc import Callable
from typing import NamedTuple

UNFINISHED, REFUTED = -1, -2


class ClauseArrays(NamedTuple):
    literals: "array[int]"
    starts: "array[int]"  # clause c is literals[starts[c] : starts[c + 1]]
    deleted: "array[int]"


class Watches(NamedTuple):
    """Watch 2c + s is on literal s of clause c, for s in (0, 1), and is in a linked list of that literal."""

    first: "array[int]"  # by literal; -1 ends a list
    following: "array[int]"  # by watch
    blocker: "array[int]"  # by watch: another literal of the clause, which if true spares a look at it


class Trail(NamedTuple):
    is_true: "array[int]"  # by literal
    literals: "array[int]"  # those that are true, in order
    fixed: "array[int]"  # of one entry: so many of them need no assumption
    reasons: "array[int]"  # by literal, the clause that made it true, or -1; at 0, that of the latest conflict


def replay(actions: "array[int]", given: int, clauses: ClauseArrays, watches: Watches, trail: Trail) -> int:
    """Add clause c for an action c >= 0, and delete it for ~c. Clauses from `given` on are lemmas.

    Returns REFUTED, UNFINISHED, or the first lemma that does not follow.
    """
    for clause in actions:
        if clause < 0:
            clauses.deleted[~clause] = 1
        elif clause >= given and not follows(clause, clauses, watches, trail):
            return clause
        elif not add_clause(clause, clauses, watches, trail):
            return REFUTED
    return UNFINISHED


def follows(lemma: int, clauses: ClauseArrays, watches: Watches, trail: Trail) -> bool:
    """Assume that every literal of the lemma is false, look for a conflict, and take the assumptions back."""
    size, conflict = trail.fixed[0], False
    for place in range(clauses.starts[lemma], clauses.starts[lemma + 1]):
        literal = clauses.literals[place]
        if trail.is_true[literal]:
            conflict, trail.reasons[0] = True, trail.reasons[literal]
        elif not trail.is_true[literal ^ 1]:
            size = _assign(literal ^ 1, -1, size, trail)
    if not conflict:
        size, conflict = _propagate(size, clauses, watches, trail)
    for place in range(trail.fixed[0], size):
        trail.is_true[trail.literals[place]] = 0
    return conflict


def add_clause(clause: int, clauses: ClauseArrays, watches: Watches, trail: Trail) -> bool:
    """Add a clause for good. False if that gives a contradiction."""
    literals, begin, free = clauses.literals, clauses.starts[clause], 0
    for place in range(begin, clauses.starts[clause + 1]):  # bring those that are not false to the front
        if not trail.is_true[literals[place] ^ 1]:
            literals[place], literals[begin + free] = literals[begin + free], literals[place]
            free += 1
    if free > 1:
        for slot in range(2):
            watches.blocker[2 * clause + slot] = literals[begin + 1 - slot]
            _watch(2 * clause + slot, literals[begin + slot], watches)
    elif free == 1 and not trail.is_true[literals[begin]]:
        size, conflict = _propagate(_assign(literals[begin], clause, trail.fixed[0], trail), clauses, watches, trail)
        trail.fixed[0] = size
        return not conflict
    trail.reasons[0] = clause
    return free > 0


def _assign(literal: int, reason: int, size: int, trail: Trail) -> int:
    """The check itself needs no reasons. They are for whoever wants to know which clauses a proof uses."""
    trail.is_true[literal], trail.literals[size] = 1, literal
    trail.reasons[literal], trail.reasons[literal ^ 1] = reason, -1
    return size + 1


def _watch(watch: int, literal: int, watches: Watches) -> None:
    watches.following[watch], watches.first[literal] = watches.first[literal], watch


def _propagate(size: int, clauses: ClauseArrays, watches: Watches, trail: Trail) -> tuple[int, bool]:
    """Draw the consequences of the trail's newest literals. Returns its new size, and whether there is a conflict."""
    is_true, done = trail.is_true, trail.fixed[0]
    while done < size:
        false = trail.literals[done] ^ 1
        done += 1
        previous, watch = -1, watches.first[false]
        while watch >= 0:
            following, stays = watches.following[watch], not clauses.deleted[watch >> 1]
            if stays and not is_true[watches.blocker[watch]]:
                other = watches.blocker[watch] = clauses.literals[clauses.starts[watch >> 1] + 1 - (watch & 1)]
                stays = is_true[other] != 0 or not _moved_on(watch, false, clauses, watches, trail)
                if stays and is_true[other ^ 1]:
                    trail.reasons[0] = watch >> 1
                    return size, True
                if stays and not is_true[other]:
                    size = _assign(other, watch >> 1, size, trail)
            if stays:
                previous = watch
            elif previous < 0:
                watches.first[false] = following
            else:
                watches.following[previous] = following
            watch = following
    return size, False


def _moved_on(watch: int, false: int, clauses: ClauseArrays, watches: Watches, trail: Trail) -> bool:
    """Move a watch to a literal of its clause that is neither watched nor false, if there is one."""
    literals, begin = clauses.literals, clauses.starts[watch >> 1]
    for place in range(begin + 2, clauses.starts[(watch >> 1) + 1]):
        literal = literals[place]
        if not trail.is_true[literal ^ 1]:
            literals[place], literals[begin + (watch & 1)] = false, literal
            _watch(watch, literal, watches)
            return True
    return False


HELPERS: list[Callable[..., object]] = [follows, add_clause, _assign, _watch, _propagate, _moved_on]
