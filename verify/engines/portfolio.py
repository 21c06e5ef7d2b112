"""The engines by name, and the order in which the explicit and the automatic one try their methods.

Effort is counted in states and conflicts, never in seconds, so the same question gets the same answer.
"""

from collections.abc import Iterator
from itertools import count, islice, repeat
from math import prod

from ...market.support.deadline import LimitReached, has_passed
from .explicit.arena import Arena
from .explicit.depth_first import DepthFirst
from .explicit.pair_once import PairOnce
from .question import Answer, Engine, Question, answer_of, first_answer, from_every_pair, if_sound
from .sat.sat_engine import SatUnrolling
from .unrolling import Unrolling

_VISITS_BEFORE_COMPILING = 150_000
_TURNS_BEFORE_BOUNDS = 7
_BEAM_PAIRS = 600


def _is_large(question: Question) -> bool:
    """Then guesses and SAT take part. Neither can read a predicate."""
    return prod(question.played.size) > 25 and not callable(question.rules.fairness)


def _guess(question: Question, attempt: int) -> Answer | None:
    from .explicit.greedy import Walk

    loop = question.steps_to_make_every_pair()
    wanted = len(question.played.profiles) if question.market.kind == "steps" else loop
    return if_sound(question, Walk(question, attempt).run(2 * wanted + 100))


def _explicit_work(question: Question, alone: bool) -> Iterator[Answer | None]:
    """Work toward the answer in slices of growing size."""
    static, large, every_pair = question.played.kind == "static", _is_large(question), question.may_make_every_pair()
    if large and question.horizon != 0:
        for attempt in range(1 if not static or (question.rules.max_weight and not every_pair) else 8):
            question.deadline.report("looking for a loop")
            if answer := _guess(question, attempt):
                yield answer
    arena = Arena([question.played], question.rules)
    moves = arena.listed(0) if static else None
    if moves and every_pair and (answer := from_every_pair(question, PairOnce(arena, moves).find(3000))):
        yield answer
    if (not moves or question.rules.forbid) and question.may_bound():
        yield None  # each visit is slow or has many moves, so the bounds go first
    search = DepthFirst(arena, question)
    for doubling in count():
        yield search.run((2000 if moves else 200) << doubling)
        if large and moves and every_pair and question.rules.mode == "time" and len(moves) <= _BEAM_PAIRS:
            from .explicit.beam import loop_by_beam

            for sharpness in (2.0, 1.0, 4.0):
                if answer := from_every_pair(
                    question, loop_by_beam(arena, question, 150 << min(doubling, 4), sharpness)
                ):
                    yield answer
        if moves and question.rules.is_efk and search.visits > _VISITS_BEFORE_COMPILING:
            from .kernel.workspace import compiled_search

            yield compiled_search(arena, question, None if alone else 1 << 17 + doubling)
        for attempt in range(8 << doubling, 9 << doubling) if large else ():
            if answer := _guess(question, attempt):
                yield answer


def explicit(question: Question) -> Answer:
    return answer_of(_explicit_work(question, alone=True))


def briefly(question: Question) -> Answer | None:
    """The explicit engine's first few slices of work."""
    return first_answer(islice(_explicit_work(question, alone=False), 2))


def auto(question: Question) -> Answer:
    """Explicit search. It takes turns with bounds from the counts and, in a large market, with SAT."""
    large = _is_large(question)
    if not (large or question.may_bound()):
        return explicit(question)

    def bounds_work() -> Iterator[Answer | None]:
        # Here the explicit search is nearly always done first, and has the plainer certificate.
        if not large and not question.rules.forbid:
            yield from [None] * _TURNS_BEFORE_BOUNDS
        from .bounds.closing import closing_in

        yield from closing_in(question)
        yield from repeat(None)

    def sat_work() -> Iterator[Answer | None]:
        slices = sat_unrolling(question).work(5000)
        for turn in count():
            yield first_answer(islice(slices, 6 << turn))

    helpers = [bounds_work()] if question.may_bound() else []
    searches = [_explicit_work(question, alone=False), *([sat_work()] if large else [])]
    workers = [searches[0], *helpers, *searches[1:]]
    while True:
        for worker in workers.copy():
            try:
                if answer := next(worker):
                    return answer
            except LimitReached:
                workers.remove(worker)
                if has_passed(question.deadline) or workers in ([], helpers):
                    raise


def sat_unrolling(question: Question) -> Unrolling:
    return SatUnrolling(question)


def z3_unrolling(question: Question) -> Unrolling:
    from .smt.z3_engine import Z3Unrolling

    return Z3Unrolling(question)


UNROLLINGS = {"sat": sat_unrolling, "z3": z3_unrolling}
ENGINES: dict[str, Engine] = {
    "auto": auto,
    "explicit": explicit,
    "sat": lambda question: sat_unrolling(question).answer(),
    "z3": lambda question: z3_unrolling(question).answer(),
}
