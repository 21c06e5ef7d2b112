"""Decide one market: for a horizon, or for all time."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Literal, Unpack, cast

from ...market.fairness.notions.predicate import refuse_without_sums
from ...market.fairness.one_shot import as_one_shot, best_order, is_one_shot
from ...market.model.arguments import announce_dummies, posed, with_absences_noted, with_horizon
from ...market.model.keywords import FurtherRules, rules_from, takes_rules
from ...market.model.market import Market, profile_index
from ...market.model.rules import (
    NOT_WITH_REQUIRE,
    USUAL_MODE,
    Mode,
    Rules,
    checked_horizon,
    for_a_search,
    is_checkpoint,
    refuse_lookahead_without_sums,
    sole_requirement,
    with_lookahead,
    with_requirements,
)
from ...market.model.steps import indexed
from ...market.support import limits
from ...market.support.deadline import Deadline, LimitReached, Progress, in_force
from ...market.support.errors import InputError, shown
from ...market.support.resident_memory import MEMORY, MemoryLimit, out_of_memory
from ..engines.explicit.arena import Arena
from ..engines.explicit.states import Packed
from ..engines.portfolio import ENGINES
from ..engines.question import Question
from .best import with_best_welfare
from .best_factor import FactorSearch, without_best
from .conflicts import with_conflict
from .deciding import solved
from .solution import Solution, solution_of
from .verdicts import Fails, Lasts, Unsettled, Verdict

EngineName = Literal["auto", "explicit", "sat", "z3"]


@takes_rules
def solve(
    market: Market,
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int | Literal["least"] = 1,
    horizon: int | None = None,
    engine: EngineName = "auto",
    count: bool = False,
    no_longest: bool = False,
    best: bool = False,
    lookahead: int | Literal["least"] = 0,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> Solution:
    """Find a fair schedule of `horizon` steps, or without a horizon one for ever; or prove that there is none.

    These keywords are the rules, which the other functions take too:

    - `mode` is `"rounds"`, `"time"` or `"any"`. By default a step is a round, or for arriving items one item.
    - `require` lists the requirements, such as `["EF1", "EFX at end"]`. They may name the functions of `define`, which
      is a file, its text, a function, or a list of those.
    - `fairness`, `up_to`, `side`, `every` and `factor` are a short way to write one requirement.
    - `max_weight`, `no_repeats` and `forbid`, which is a list of pairs of names, limit the steps. `after` is a schedule
      that has already been made. `signed` allows negative values.

    `fairness` may also be a function from a `CumulativeMatching` to true or false. That needs a horizon, and is slow,
    since every schedule is tried. The verdict then has no certificate.

    `up_to="least"` finds the least k that lasts, and `best-` in front of one requirement the best factor. `best` looks
    for the fair schedule of greatest welfare. `count` adds the number of fair schedules of each length, and
    `no_longest` stops at any proof that there is none. On a menu, the adversary shows its picks `lookahead` steps
    ahead, which may also be `"least"`.

    >>> from ef1.market import Market
    >>> from ef1.verify import solve
    >>> solution = solve(Market.from_items([[1, 1, 2], [1, 1, 2]]), require=["EFX"])
    >>> solution.verdict, solution.longest
    ('impossible', 2)
    """
    wants_least = isinstance(up_to, str) and up_to == "least"
    k = 1 if wants_least else cast(int, up_to)
    further, texts, place = without_best(further)
    if wants_least and texts is not None:
        raise InputError("the least k and the best factor depend on each other, so only one can be asked for")
    rules = for_a_search(rules_from(further, market, mode=mode, max_weight=max_weight, up_to=k))
    market, rules = posed(market, rules)
    rules = with_lookahead(rules, lookahead, has_an_adversary=market.kind == "menu", may_be_least=True)
    refuse_lookahead_without_sums(rules, lookahead)
    if lookahead == "least" and (wants_least or texts is not None):
        raise InputError("the least lookahead depends on k and on the factor, so only one of them can be asked for")
    _refuse_what_cannot_be_done(market, rules, engine, count)
    if wants_least and further.get("require"):
        raise InputError(NOT_WITH_REQUIRE)
    if wants_least:
        _with_k(rules, 2)  # refused where there is no k
    deadline, began = Deadline(timeout, progress, MemoryLimit()), time.monotonic()
    question = Question(
        market, *with_horizon(market, rules, checked_horizon(horizon)), deadline, announces=not no_longest
    )
    if best and market.kind == "menu":
        raise InputError('--best needs the values of every step: list the adversary\'s picks as "steps"')
    if best and question.horizon is None:
        raise InputError("--best needs a --horizon, since welfare is summed over the steps")
    announce_dummies(market.size, rules)
    if texts is not None:
        question, verdict = with_its_best_factor(question, texts, place, engine)
    elif wants_least:
        question, verdict = _least(question, engine)
    elif lookahead == "least":
        from .least_lookahead import least_lookahead

        question, verdict = least_lookahead(question)
    else:
        verdict = solved(question, engine, no_longest)
    solution = _with_what_else_was_asked(question, verdict, least=wants_least, count=count, best=best)
    solution = replace(solution, _is_the_least_lookahead=lookahead == "least" and solution.verdict != "unknown")
    if isinstance(verdict, Fails) and solution.verdict == "impossible":
        verdict = with_conflict(question, verdict, began)
        solution = replace(solution, conflict=verdict.conflict, explanation=verdict.explanation)
    if solution.schedule and any(any(profile.without_rows) for profile in market.profiles):
        return replace(solution, market=with_absences_noted(market, rules, indexed(market, rules, solution.schedule)))
    return solution


def with_its_best_factor(question: Question, texts: Sequence[str], place: int, engine: str) -> tuple[Question, Verdict]:
    if not (search := FactorSearch(question, texts, place, engine)).asked.definition:
        return search.result()
    from .defined_factor import DefinedFactorSearch

    return DefinedFactorSearch(question, texts, place, engine).result()


def _with_what_else_was_asked(
    question: Question, verdict: Verdict, *, least: bool, count: bool, best: bool
) -> Solution:
    solution = replace(solution_of(question, verdict), best=best)
    if isinstance(verdict, Unsettled):
        return solution
    solution = replace(solution, least=least, _best_factor=verdict.evidence.proves.best_factor)
    if count:
        solution = _with_counts(question, solution)
    if best and isinstance(verdict, Lasts) and solution.verdict == "feasible":
        solution = with_best_welfare(question, verdict, solution)
    return solution


def _refuse_what_cannot_be_done(market: Market, rules: Rules, engine: str, count: bool) -> None:
    if engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}, not {shown(engine)}")
    if market.kind == "menu" and engine in ("sat", "z3"):
        raise InputError(f"a menu is a game, which the {engine} engine does not play; use --engine explicit")
    if market.kind == "menu" and count:
        raise InputError('--count needs the values of every step: list the adversary\'s picks as "steps"')
    if engine in ("sat", "z3"):
        refuse_without_sums(rules, f"the {engine} engine", "use --engine explicit, or leave it out")


def _least(first: Question, engine: str) -> tuple[Question, Verdict]:
    """The least k that lasts, or one that shows that none does. What lasts for k lasts for k + 1, so it bisects."""
    rules, fails, lasts = first.rules, 0, 0  # the greatest k that is known to fail, and the least to last
    below: Fails | None = None  # that `fails` does not last
    lasting: tuple[Question, Lasts] | None = None
    while not lasting or lasts > fails + 1:
        k = (fails + lasts) // 2 if lasts else min(max(2 * fails, 1), limits.UP_TO)
        question = Question(first.market, _with_k(rules, k), first.horizon, first.deadline)
        verdict = solved(question, engine, no_longest=True)
        if isinstance(verdict, Unsettled):
            known = f" (no k below {fails + 1} lasts)" if fails else ""
            known += f" (k = {lasts} lasts)" if lasts else ""
            return question, replace(verdict, limit=f"{verdict.limit}{known}")
        if isinstance(verdict, Lasts):
            lasting, lasts = (question, verdict), k
        elif (verdict.drift and first.horizon is None) or verdict.evidence.proves.no_greater_k:
            return question, verdict
        elif k == limits.UP_TO:
            reached = verdict.longest or len(verdict.schedule or ())
            return question, Unsettled(f"no k up to the limit of {k} lasts", reached, verdict.schedule, verdict)
        else:
            fails, below = k, verdict
    question, found = lasting
    if not below:
        return question, found
    proves = replace(found.evidence.proves, no_smaller_k=True)
    return question, replace(found, evidence=found.evidence.extended(proves, {"below": below.evidence.write}))


def _with_k(rules: Rules, k: int) -> Rules:
    return with_requirements(rules, replace(sole_requirement(rules), up_to=k))


def _with_counts(question: Question, solution: Solution) -> Solution:
    if solution.verdict == "forever":
        raise InputError(f"this market can be kept {solution.rules} for ever, so --count needs a --horizon")
    counts: list[int] = []
    try:
        with in_force(question.deadline):
            counts.extend(schedule_counts(question))
    except LimitReached as limit:
        reached = len(solution.schedule or ())
        solution = replace(solution, verdict="unknown", limit=f"{limit} while counting", reached=reached, least=False)
        solution = replace(solution, at_most=solution.at_most or solution.longest)
    return replace(solution, counts=tuple(counts))


def schedule_counts(question: Question) -> Iterator[int]:
    """For each checkpoint, up to the horizon or the first 0. Those that end in one state are counted together."""
    played, deadline = question.played, question.deadline
    arena = Arena([as_one_shot(played, best_order(played)) if is_one_shot(played.rules) else played], played.rules)
    ways = Counter({arena.packing.start: 1})
    for t in count():
        if t == question.horizon or (not ways and is_checkpoint(question.rules, t)):
            return
        deadline.report(f"counting schedules of {t + 1:,} steps, from {len(ways):,} states")
        earlier, ways = ways, Counter[Packed]()
        for state, number in earlier.items():
            for move in arena.fair_moves(state, profile_index(arena.played, t), deadline):
                ways[arena.packing.after(state, move)] += number
            deadline.check()
            if (len(earlier) + len(ways)) * arena.packing.state_bytes > MEMORY:
                raise LimitReached(out_of_memory())
        if ways.total() >= limits.TOO_LARGE:
            raise LimitReached(f"a count passed the limit of {limits.DIGITS:,} digits")
        if is_checkpoint(question.rules, t + 1):
            yield ways.total()
