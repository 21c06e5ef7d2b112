"""Lower the bound and lengthen the schedule in turn, until they meet.

Envy is linear in how often each allowed pair was made. HiGHS finds the fairest such counts, and its dual solution is a
drift or a leaf of a bound. Cases are split on the count that brings both halves nearest to a refutation. The drift's
weights also steer a beam toward long schedules; where rounds are too many to list, an integer program proposes one.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import gcd

from ....market.fairness.faults import fair_part
from ....market.support.array_types import Floats
from ....market.support.deadline import Deadline
from ....market.support.resident_memory import MEMORY
from ...checker.untrusted import Rejected
from ..explicit.arena import Arena
from ..question import Answer, Question
from .counts import DIGITS_TRIED, Counts
from .drifts import Bound, bound_by
from .long_schedules import by_beam, by_integer_program, toward_final_counts
from .splitting import Splitter

_TURNS = 6  # each with more effort than the last
_LONGEST_BEAM, _LONGEST_WALK = 2000, 10_000  # steps
_MOST_COEFFICIENTS = 5_000_000  # of a linear program, which keeps it within memory


def best_drift(question: Question, deadline: Deadline) -> tuple[Counts, Floats] | None:
    """Give the question the bound of the best drift, if floats find one. Returns its weight for each row."""
    played = question.played
    if 2 * sum(played.size) * sum(map(len, played.allowed_pairs(0))) > _MOST_COEFFICIENTS:
        return None
    counts = Counts(played, deadline, question.spend)
    if not counts.rivals or not (relaxed := counts.relaxed(range(1, 2))) or relaxed.unfairness < -1 + 1e-10:
        return None
    bounds = []
    for digits in DIGITS_TRIED:
        rows = counts.whole_weights(relaxed, digits)[0]
        unit = gcd(*(weight for *_, weight in rows))
        with suppress(Rejected):
            bounds.append(bound_by(played, tuple(counts.term(row, weight // unit) for _, row, weight in rows)))
    if not bounds:
        return None
    question.tighten(min(bounds, key=lambda bound: bound.at_most))
    return counts, relaxed.envy_weights[0]


def closing_in(question: Question) -> Iterator[Answer | None]:
    """Work in slices of growing size. It ends without an answer if there is no drift, or after some turns."""
    question.deadline.report("looking for a drift")
    if not (found := best_drift(question, question.deadline)):
        return
    counts, drift = found
    arena = Arena([question.played], question.rules)
    for turn in range(_TURNS):
        for _ in _turn(question, counts, arena, drift, turn):
            reached, bound = question.reached, _bound(question)
            if question.horizon is not None and len(reached) >= question.horizon:
                yield Answer(reached[: question.horizon])
            if len(reached) == bound.at_most:
                yield Answer(list(reached), bound=bound.proof)
            question.deadline.report(f"fair for at least {len(reached):,} steps, and at most {bound.at_most:,}")
            yield None


def _bound(question: Question) -> Bound:
    assert question.bound
    return question.bound


def _turn(question: Question, counts: Counts, arena: Arena, drift: Floats, turn: int) -> Iterator[None]:
    """Pauses whenever either end may have moved."""
    yield
    if question.rules.forbid:
        yield from _by_final_counts(question, counts, turn)
    moves, most = arena.listed(0), min(_bound(question).at_most, question.horizon or _LONGEST_BEAM)
    if moves and most < _LONGEST_BEAM:
        room = MEMORY // 8 // (arena.packing.state_bytes + 24 * (len(moves) + len(drift)) + 100 * most)
        for sharpness in (0.3, 1.0):
            question.note(by_beam(counts, arena, drift, max(min(100 << 2 * turn, room), 1), sharpness, most))
            yield
    yield from _lower(question, counts, 1, turn)
    most = min(most, _bound(question).at_most)
    while not moves and len(question.reached) < most and counts.envy.nnz * most <= _MOST_COEFFICIENTS:
        before = len(question.reached)
        proposed = by_integer_program(counts, before + 1, 50 << 2 * turn)
        question.note(list(fair_part(question.played, proposed)))
        yield
        if len(question.reached) == before:
            break
    for doubling in range(1, turn + 2):
        yield from _lower(question, counts, 1 << doubling, turn)


def _by_final_counts(question: Question, counts: Counts, turn: int) -> Iterator[None]:
    """Where few pairs are barred, envy grows slowly and schedules are long. Aim at the bound, and then bisect."""
    length = too_long = min(_bound(question).at_most, question.horizon or _LONGEST_WALK, _LONGEST_WALK)
    while len(question.reached) < length:
        toward_final_counts(counts, question, length, 50 << 2 * turn)
        yield
        too_long = length if len(question.reached) < length else too_long
        length = (len(question.reached) + too_long) // 2


def _lower(question: Question, counts: Counts, stages: int, turn: int) -> Iterator[None]:
    """By the counts after the last few steps. Try the length that would settle it, and then bisect."""
    unproved, steps = len(question.reached), len(question.reached) + 1
    while steps <= (bound := _bound(question)).at_most and stages < 2 * steps:
        times = range(max(steps - stages, 0) + 1, steps + 1)
        if proof := Splitter(counts, times, (120 << 2 * turn) // stages).proof():
            question.tighten(replace(bound, at_most=steps - 1, proof=proof))
        else:
            unproved = steps
        yield
        steps = max((unproved + _bound(question).at_most + 1) // 2, unproved + 1)
