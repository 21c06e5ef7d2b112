"""From a question to its verdict: call an engine, audit its answer, and explain it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, cycle, islice
from math import lcm

from ...market.fairness.faults import fair_part
from ...market.fairness.one_shot import as_one_shot, best_order, is_one_shot
from ...market.fairness.rule_properties import Property, holds
from ...market.model.market import Market, in_sequence
from ...market.model.played import as_played, steps_without_repeats
from ...market.model.profile import Step
from ...market.model.rules import Rules, last_checkpoint, period
from ...market.model.schedule import Schedule, named
from ...market.model.step_words import picks_text, schedule_lines
from ...market.statements.proved import ProvedOfMarket, length_of
from ...market.support import limits
from ...market.support.deadline import Deadline, LimitReached, in_force, last_moments, remaining
from ..engines.bounds.drifts import Bound, Drift, bound_by, find_drift
from ..engines.classical import classical_answer
from ..engines.explicit.arena import Arena
from ..engines.game import Game
from ..engines.portfolio import ENGINES, is_large, quick_start
from ..engines.question import Answer, Engine, Question, is_sound
from .evidence import (
    GameCertificate,
    drift_evidence,
    lasso_evidence,
    lasting_only,
    refutation_certificate,
    schedule_evidence,
)
from .explanations.in_words import explain_dead_end, explain_drift
from .verdicts import Evidence, Fails, Lasts, Unsettled, Verdict

_SMALL_SIDE = 12  # agents, up to which z3 is quick to find a drift exactly
_LOADS_IN_A_MOMENT = 2000  # agents on a side


def decide(question: Question, engine: str = "auto") -> Answer:
    """An engine's answer, once it has passed the audit."""
    asked = partial(_as_one_shot, ENGINES[engine]) if is_one_shot(question.rules) else ENGINES[engine]
    answer = _without_repeats(question, asked) if question.rules.no_repeats else asked(question)
    if not answer.audited:
        question.note(answer.steps)
    if not (answer.audited or is_sound(question, answer)):
        raise AssertionError(f"the {engine} engine returned an unfair schedule; this is a bug in ef1")
    reaches_the_horizon = answer.loop_from is None and len(answer.steps) == question.horizon
    return answer if reaches_the_horizon else _in_whole_periods(answer, question.rules)


def _as_one_shot(engine: Engine, question: Question) -> Answer:
    if not question.horizon:
        return Answer([])
    played = as_one_shot(question.played, order := best_order(question.played))
    answer = engine(Question(played, question.rules, question.horizon, question.deadline))
    if len(answer.steps) < question.horizon:
        return Answer([], proof=answer.proof, order=order)
    return Answer([step for _, step in sorted(zip(order, answer.steps))] if order else answer.steps)


def _in_whole_periods(answer: Answer, rules: Rules) -> Answer:
    """Engines count single steps. A schedule ends at a checkpoint, and a loop lasts from one to another."""
    if answer.loop_from is None:
        return replace(answer, steps=answer.steps[: last_checkpoint(rules, len(answer.steps))])
    loop = answer.steps[answer.loop_from :]
    steps = chain(answer.steps[: answer.loop_from], islice(cycle(loop), lcm(len(loop), period(rules))))
    return replace(answer, steps=list(islice(steps, limits.STEPS + 1)))


def _without_repeats(question: Question, engine: Engine) -> Answer:
    """An engine would be slow to see that the pairs run out, so it is not asked for more than they can fill."""
    asked, most = question.horizon, steps_without_repeats(question.played)
    if asked is not None and asked <= most:
        return engine(question)
    question.horizon = most = last_checkpoint(question.rules, most)
    try:
        answer = engine(question)
    finally:
        question.horizon = asked
    return replace(answer, bound=[]) if len(answer.steps) == most else answer


def is_impossible(question: Question, answer: Answer) -> bool:
    return answer.loop_from is None and len(answer.steps) != question.horizon


def solved(question: Question, engine: str = "auto", no_longest: bool = False) -> Verdict:
    with in_force(question.deadline):
        try:
            if no_longest and question.may_drift() and (fails := _without_longest(question)):
                return fails
            if question.market.kind == "menu" and question.rules.lookahead:
                from .with_lookahead import solved_with_lookahead

                return solved_with_lookahead(question)
            return _solved_game(question) if question.market.kind == "menu" else _solved(question, engine)
        except LimitReached as limit:
            reason = str(limit)
    return _unknown(question, reason)


def _solved(question: Question, engine: str) -> Lasts | Fails:
    market, rules, horizon = question.market, question.rules, question.horizon
    answer = (engine == "auto" and classical_answer(question)) or decide(question, engine)
    if len(answer.steps) > limits.STEPS:
        question.reached = list(answer.steps[: limits.STEPS])
        raise LimitReached(f"the limit of {limits.STEPS:,} steps was reached")
    schedule = named(question.played, answer.steps)
    if is_impossible(question, answer):
        return _impossible(question, answer, schedule)
    prefix, loop = schedule[: answer.loop_from], schedule[answer.loop_from or 0 :]
    if horizon is None:
        return Lasts(lasso_evidence(market, rules, prefix, loop), prefix, loop)
    schedule = tuple(islice(chain(prefix, cycle(loop)), horizon))
    return Lasts(schedule_evidence(market, rules, schedule), schedule)


def _drift(question: Question, deadline: Deadline) -> Drift | None:
    if question.bound:
        return question.bound.drift
    with suppress(LimitReached):
        return find_drift(question.played, deadline) if question.may_drift() else None
    return None


def _bound(question: Question, deadline: Deadline) -> Bound | None:
    """What has been proved, or else what the best drift gives. Where floats find none in a small market, z3 may."""
    question.announces = False
    if question.may_drift() and not question.bound:
        from ..engines.bounds.closing import best_drift

        if question.may_bound():
            best_drift(question, deadline)
        by_z3 = max(question.market.size) <= _SMALL_SIDE or not question.may_bound()
        if not question.bound and by_z3 and (drift := _drift(question, deadline)):
            question.tighten(bound_by(question.played, drift))
    return question.bound


def _without_longest(question: Question) -> Fails | None:
    """None unless a drift settles the question."""
    if question.horizon == 0 or ((found := quick_start(question)) and not is_impossible(question, found)):
        return None
    if not (bound := _bound(question, question.deadline)) or not question.is_ruled_out_by(bound):
        return None
    return _bounded(question, _audited_part(question), bound)


def _bounded(question: Question, schedule: Schedule, bound: Bound) -> Fails:
    if len(schedule) == bound.at_most:  # the two ends have met
        return _impossible(question, Answer(question.reached[: bound.at_most], bound=bound.proof), schedule)
    evidence = drift_evidence(question.market, question.rules, schedule, bound)
    at_most = bound.at_most if bound.at_most < limits.TOO_LARGE else None
    return Fails(evidence, schedule, None, tuple(explain_drift(question.played, bound.drift)), bound.drift, at_most)


def _unknown(question: Question, limit: str) -> Fails | Unsettled:
    """The exact `longest` is out of reach, but a drift may still show that there is one."""
    market, unsettled = question.market, Unsettled(limit, 0, ())
    with last_moments(question.deadline) as deadline, suppress(LimitReached):
        may_start = question.horizon != 0 and market.kind != "menu" and max(market.size) <= _LOADS_IN_A_MOMENT
        if not question.reached and may_start and is_large(question):
            _look_for_a_start(question, deadline)
        reached = _audited_part(question) if question.reached else ()
        unsettled = Unsettled(limit, len(reached), reached)
        if (bound := _bound(question, deadline)) and question.is_ruled_out_by(bound):
            if (fails := _bounded(question, reached, bound)).longest is not None:
                return fails
            opening = "It cannot last for ever; what is unknown is how long it can."
            return replace(unsettled, bound=replace(fails, explanation=(opening, *fails.explanation)))
    return unsettled


def _look_for_a_start(question: Question, moments: Deadline) -> None:
    """In half of the time, so that the rest is left for the audit. The last step of a horizon is left open."""
    hurried = replace(question, deadline=Deadline(max(remaining(moments), 0) / 2))
    with suppress(LimitReached), in_force(hurried.deadline, grace=0):
        quick_start(hurried)
    question.note(hurried.reached if question.horizon is None else hurried.reached[: max(question.horizon - 1, 0)])


def _audited_part(question: Question) -> Schedule:
    """Of the longest schedule seen, as much as can be audited in time."""
    fair: list[Step] = []
    with suppress(LimitReached):
        fair.extend(fair_part(question.played, question.reached))
    return named(question.played, fair[: last_checkpoint(question.rules, len(fair))])


def _impossible(question: Question, answer: Answer, schedule: Schedule) -> Fails:
    market, rules, drift = question.market, question.rules, _drift(question, question.deadline)
    explanation = explain_dead_end(question.played, answer.steps)
    if schedule and holds(rules, Property.EVERY_STEP):
        explanation.append("No fair schedule is longer than this one.")
    if drift:
        explanation += explain_drift(question.played, drift)
    proves = replace(lasting_only(market, rules, len(schedule)), envy_grows=bool(drift))
    evidence = Evidence(proves, partial(refutation_certificate, market, rules, schedule, drift, answer))
    return Fails(evidence, schedule, len(schedule), tuple(explanation), drift)


def _solved_game(question: Question) -> Verdict:
    market, rules, horizon = question.market, question.rules, question.horizon
    game = Game(Arena([question.played], rules), question.deadline)
    try:
        strategy = game.solve(horizon)
    except LimitReached as limit:
        return Unsettled(str(limit), last_checkpoint(rules, game.survived))
    write = GameCertificate(market, rules, horizon, [(game, strategy)])
    if strategy.horizon is None or strategy.horizon == horizon:
        return Lasts(Evidence(ProvedOfMarket(rules=rules, market=market, lasts=length_of(strategy.horizon)), write))
    evidence = Evidence(lasting_only(market, rules, strategy.horizon), write)
    return Fails(evidence, None, strategy.horizon, _sample_play(game, market), picks=game.picks())


def _sample_play(game: Game, market: Market) -> tuple[str, ...]:
    """The adversary's strategy against the replies that last longest."""
    game.deadline = Deadline()  # within the hard limit
    state, picks, steps = game.arena.packing.start, list[int](), []
    for to_go in reversed(range(game.survived)):
        picks.append(game.falls[state][1])
        move, state = next(option for option in game.options(state, picks[-1]) if game.survives(option[1], to_go))
        steps.append(move.step)
    picks.append(game.falls[state][1])
    picked, rules = in_sequence(market, picks), game.arena.played.rules
    return (
        f"One play: the adversary picks {picks_text(market, picks)}, and the replies are",
        *schedule_lines(picked, rules, named(game.arena.played, steps)),
        *explain_dead_end(as_played(picked, rules), steps),
    )
