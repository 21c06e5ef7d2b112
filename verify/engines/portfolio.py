"""The engines by name, and the methods that take turns in them."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from math import inf, prod

from ...market.fairness.rule_properties import EFK_FORM, NOTHING, Property, holds
from .explicit.arena import Arena
from .explicit.depth_first import DepthFirst
from .explicit.pair_once import PairOnce
from .question import IMPORT, Answer, Engine, Question, answer_of, from_every_pair
from .sat.sat_engine import SatUnrolling
from .symmetry import Symmetry
from .turns import Taker, take_turns
from .unrolling import Unrolling

Work = Iterator[Answer | None]  # None is a pause
_BEFORE_SYMMETRY, _BEFORE_COMPILING = 20_000, IMPORT  # by then, loading the kernel at most doubles the effort
_BEFORE_BOUNDS = 1_500_000  # in a small market the search is nearly always done first, and has the plainer certificate
_FEW_PAIRS = 64  # that is 8x8. This and the next two are tunings, which change only how soon an answer comes
_BRIEFLY, _QUICK_STEPS = 30_000, 200  # effort, of about 30 ms; and steps of a first walk
_BEAM_PAIRS, _BEAM_WIDTHS, _SHARPNESSES = 600, (150, 300, 600, 1200, 2400), (2.0, 1.0, 4.0)
_VISITS_FOR_A_LOOP, _CONFLICTS = 3000, 2000  # in one turn


def is_large(question: Question) -> bool:
    """Then guesses and SAT take part. Both need comparisons."""
    return prod(question.played.size) > 25 and holds(question.rules, Property.COMPARISONS)


def _has_few_moves(question: Question) -> bool:
    return question.rules.mode == "time" and prod(question.played.size) <= _FEW_PAIRS


def _walking(question: Question) -> Work:
    from .explicit.greedy import walks

    yield from walks(question)


def _searching(question: Question) -> Work:
    """A loop that makes every pair once is tried first. A long search goes on up to symmetry, and compiled."""
    if is_large(question) and not _has_few_moves(question):
        question.spend(IMPORT + 20 * sum(n * n for n in question.played.size))
        yield None
    arena = Arena([question.played], question.rules)
    moves = arena.listed(0) if question.played.kind == "static" else None
    if moves and question.may_make_every_pair():
        loops = PairOnce(arena, moves)
        answer = from_every_pair(question, loops.find(_VISITS_FOR_A_LOOP))
        question.spend(len(loops.dead) * (arena.cost_of_moves(0) + arena.cost_of_a_step))
        yield answer
    search, spent = DepthFirst(arena, question), 0.0
    compiles = merges = holds(question.rules, Property.COMPARISONS)  # a predicate may tell any two states apart
    before = question.effort
    for answer in search.work():
        spent += question.effort - before
        yield answer
        if spent > _BEFORE_SYMMETRY and search.symmetry is None and merges:
            search.symmetry = Symmetry(question.played, twins_only=True)
        if compiles and (question.has_the_kernel or spent > _BEFORE_COMPILING):
            search.symmetry, compiles = Symmetry(question.played), False
            if moves:
                from .kernel.workspace import compiled_search

                question.spend(IMPORT)
                yield from compiled_search(question, [move.step for move in moves], search.symmetry)
        before = question.effort


def _beaming(question: Question) -> Work:
    from .explicit.beam import loop_by_beam

    question.spend(IMPORT)
    yield None
    arena = Arena([question.played], question.rules)
    for width, sharpness in product(_BEAM_WIDTHS, _SHARPNESSES):
        yield from_every_pair(question, loop_by_beam(arena, question, width, sharpness))


def _bounding(question: Question) -> Work:
    if not is_large(question):
        question.spend(IMPORT if question.rules.forbid else _BEFORE_BOUNDS)
        yield None
    from .bounds.closing import closing_in

    yield from closing_in(question)


def _solving(question: Question) -> Work:
    """One step of the formula cannot be paused, so it is paid for first."""
    (n, m), values = question.played.size, len(question.played.values)
    levels = sum(min(values, max(n, m)) if each.is_ordinal else 1 for each in question.rules.requirements)
    step = 30 * (n + m) * n * m * levels
    question.spend(IMPORT + step)
    yield None
    yield from SatUnrolling(question).work(_CONFLICTS)


METHODS: dict[str, Callable[[Question], Work]] = {
    "walk": _walking,
    "search": _searching,
    "beam": _beaming,
    "bounds": _bounding,
    "sat": _solving,
}
NEEDS = {
    "walk": Property.COMPARISONS | Property.CUMULATIVE,
    "search": NOTHING,
    "beam": Property.COMPARISONS,
    "bounds": EFK_FORM,
    "sat": Property.COMPARISONS,
}
_COMPLETE = {"search", "sat"}  # the others only guess or bound


def shares_of(question: Question) -> dict[str, float]:
    """For each method that applies."""
    large, every_pair = is_large(question) and question.horizon != 0, question.may_make_every_pair()
    guesses_well = every_pair or question.rules.no_repeats or not question.rules.max_weight
    shares = {
        "walk": (2 if guesses_well and question.played.kind == "static" else 0.25) if large else 0,
        "search": 8 if _has_few_moves(question) else 1,
        "beam": large and every_pair and question.rules.mode == "time" and prod(question.played.size) <= _BEAM_PAIRS,
        "bounds": (3 if large else 1) if question.may_bound() else 0,
        "sat": (0.5 if question.may_bound() else 1) if large else 0,
    }
    return {name: share for name, share in shares.items() if share and holds(question.rules, NEEDS[name])}


def in_turns(question: Question, shares: Mapping[str, float], most: float = inf) -> Answer | None:
    """None if the methods end without an answer, or once they have had `most` effort."""
    takers = (Taker(METHODS[name](question), share, name in _COMPLETE) for name, share in shares.items())
    end = question.effort + most
    for answer in take_turns(takers, question, question.deadline):
        if answer or question.effort >= end:
            return answer
    return None


def _explicit_shares(question: Question) -> dict[str, float]:
    return {name: share for name, share in shares_of(question).items() if name not in ("bounds", "sat")}


def quick_start(question: Question) -> Answer | None:
    """One short attempt, chiefly for the fair start that the question notes."""
    if not (is_large(question) and holds(question.rules, NEEDS["walk"])):
        return in_turns(question, {"search": 1}, _BEFORE_SYMMETRY)
    from .explicit.greedy import Walk

    return Walk(question, 0).run(_QUICK_STEPS)


def briefly(question: Question) -> Answer | None:
    """The explicit engine's first few turns."""
    return in_turns(question, _explicit_shares(question), _BRIEFLY + (2 * IMPORT if is_large(question) else 0))


def z3_unrolling(question: Question) -> Unrolling:
    from .smt.z3_engine import Z3Unrolling

    return Z3Unrolling(question)


UNROLLINGS: dict[str, Callable[[Question], Unrolling]] = {"sat": SatUnrolling, "z3": z3_unrolling}
ENGINES: dict[str, Engine] = {
    "auto": lambda question: answer_of([in_turns(question, shares_of(question))]),
    "explicit": lambda question: answer_of([in_turns(question, _explicit_shares(question))]),
    "sat": lambda question: SatUnrolling(question).answer(),
    "z3": lambda question: z3_unrolling(question).answer(),
}
