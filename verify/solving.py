"""Decide one market: for a horizon, or for all time."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, cycle, islice
from typing import Literal

from ..market.model.arguments import announce_dummies, checked_market
from ..market.model.bare_market import profile_index
from ..market.model.market import Market, as_given, assemble
from ..market.model.played import as_played
from ..market.model.rules import Mode, Rules, checked_horizon
from ..market.model.schedule import Schedule, named, schedule_json, schedule_lines
from ..market.support.deadline import Deadline, LimitReached, Progress
from ..market.support.errors import InputError, shown
from ..market.support.result import Document
from .certificates import adversary_states, all_fair_states, certificate, strategy_states
from .drifts import Weight, find_drift
from .engines.explicit.arena import Arena
from .engines.game.minimax import Game
from .engines.portfolio import ENGINES, is_sound
from .engines.question import Answer, Question
from .explanation import explain_dead_end, explain_drift
from .solution import Solution

EngineName = Literal["auto", "explicit", "sat", "z3"]
_SECONDS_FOR_A_LAST_DRIFT = 2


def solve(
    market: Market,
    *,
    mode: Mode = "rounds",
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | None = None,
    engine: EngineName = "auto",
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Is there a fair schedule of `horizon` steps, or without one for ever; and if not, what is the longest?

    >>> solve(Market([[1, 0], [1, 0]], [[0, 0], [1, 0]]), max_weight=True).longest
    1
    """
    rules, horizon = Rules(mode, max_weight, up_to), checked_horizon(horizon)
    checked_market(market)
    if engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}, not {shown(engine)}")
    if market.kind == "menu" and engine in ("sat", "z3"):
        raise InputError(f"a menu is a game, which the {engine} engine does not play; use --engine explicit")
    if market.kind == "steps":
        horizon = len(market.profiles) if horizon is None else horizon
        profile_index(market, max(horizon - 1, 0))
    announce_dummies(market.size, rules)
    return solved(Question(market, rules, horizon, Deadline(timeout, progress)), engine)


def decide(question: Question, engine: str = "auto") -> Answer:
    """An engine's answer, once it has passed the audit."""
    answer = ENGINES[engine](question)
    if not (answer.audited or is_sound(question, answer)):
        raise AssertionError(f"the {engine} engine returned an unfair schedule; this is a bug in ef1")
    return answer


def is_impossible(question: Question, answer: Answer) -> bool:
    return answer.loop_from is None and len(answer.steps) != question.horizon


def solved(question: Question, engine: str = "auto") -> Solution:
    market, rules, horizon = question.market, question.rules, question.horizon
    if market.kind == "menu":
        return _solved_game(question)
    try:
        answer = decide(question, engine)
    except LimitReached as limit:
        return _unknown(question, str(limit))
    schedule = named(question.played, answer.steps)
    if is_impossible(question, answer):
        return _impossible(question, answer, schedule)
    prefix, loop = schedule[: answer.loop_from], schedule[answer.loop_from or 0 :]
    if horizon is None:
        parts: Document = {"prefix": schedule_json(prefix), "loop": schedule_json(loop)}
        solution = Solution("forever", market, rules, None, prefix=prefix, loop=loop)
    else:
        schedule = tuple(islice(chain(prefix, cycle(loop)), horizon))
        parts = {"horizon": horizon, "schedule": schedule_json(schedule)}
        solution = Solution("feasible", market, rules, horizon, schedule)
    kind = "lasso" if horizon is None else "schedule"
    return replace(solution, _evidence=lambda _: certificate(kind, rules, market=as_given(market), **parts))


def _drift(question: Question, deadline: Deadline) -> tuple[Weight, ...] | None:
    # Without a weight condition, the mix of all steps changes no envy, so there is no drift.
    if question.market.kind == "static" and question.rules.max_weight:
        with suppress(LimitReached):
            return find_drift(question.played, deadline)
    return None


def _unknown(question: Question, limit: str) -> Solution:
    """The exact `longest` is out of reach, but a drift may still show that there is one."""
    market, rules = question.market, question.rules
    reached = question.reached if is_sound(question, Answer(question.reached)) else []
    schedule = named(question.played, reached)
    solution = Solution("unknown", market, rules, question.horizon, schedule, limit=limit, reached=len(reached))
    if question.horizon is not None or not (drift := _drift(question, Deadline(_SECONDS_FOR_A_LAST_DRIFT))):
        return solution
    document = certificate("drift", rules, market=as_given(market), drift=[list(weight) for weight in drift])
    explanation = "It cannot last for ever; what is unknown is how long it can.", *explain_drift(question.played, drift)
    return replace(solution, drift=drift, explanation=explanation, _evidence=lambda _: dict(document))


def _impossible(question: Question, answer: Answer, schedule: Schedule) -> Solution:
    market, rules, drift = question.market, question.rules, _drift(question, question.deadline)
    explanation = explain_dead_end(question.played, answer.steps)
    explanation.append("Every other fair schedule meets such a dead end as well, and no later.")
    if drift:
        explanation += explain_drift(question.played, drift)

    def evidence(deadline: Deadline) -> Document:
        parts: Document = {"longest": len(schedule), "schedule": schedule_json(schedule)}
        if drift:
            parts["drift"] = [list(weight) for weight in drift]
        if answer.proof is None:
            parts |= all_fair_states(Arena([question.played], rules), deadline)
        else:
            parts["proof"] = list(answer.proof)
        return certificate("refutation", rules, market=as_given(market), **parts)

    solution = Solution("impossible", market, rules, question.horizon, schedule, longest=len(schedule))
    return replace(solution, drift=drift, explanation=tuple(explanation), _evidence=evidence)


def _solved_game(question: Question) -> Solution:
    market, rules, horizon = question.market, question.rules, question.horizon
    game = Game(Arena([question.played], rules), question.deadline)
    try:
        strategy = game.solve(horizon)
    except LimitReached as limit:
        return Solution("unknown", market, rules, horizon, limit=str(limit), reached=game.survived)
    won = strategy.horizon in (None, horizon)

    def evidence(deadline: Deadline) -> Document:
        game.deadline = deadline
        replies = strategy_states(game.arena, strategy, deadline)
        if won:
            return certificate("strategy", rules, market=as_given(market), horizon=strategy.horizon, **replies)
        attack = adversary_states(game)
        return certificate(
            "adversary", rules, market=as_given(market), longest=strategy.horizon, **attack, survival=replies
        )

    if won:
        return Solution("forever" if horizon is None else "feasible", market, rules, horizon, _evidence=evidence)
    solution = Solution("impossible", market, rules, horizon, longest=strategy.horizon, _evidence=evidence)
    return replace(solution, explanation=_sample_play(game, market), _picks=game.picks())


def _sample_play(game: Game, market: Market) -> tuple[str, ...]:
    """The adversary's strategy against the replies that last longest."""
    game.deadline = Deadline()
    state, picks, steps = game.arena.packing.start, list[int](), []
    for to_go in reversed(range(game.survived)):
        picks.append(game.falls[state][1])
        move, state = next(option for option in game.options(state, picks[-1]) if game.survives(option[1], to_go))
        steps.append(move.step)
    picks.append(game.falls[state][1])
    picked = assemble([market.profiles[pick] for pick in picks], "steps", market.names)
    return (
        f"One play: the adversary picks the profiles {', '.join(str(pick + 1) for pick in picks)}, and the replies are",
        *schedule_lines(named(game.arena.played, steps)),
        *explain_dead_end(as_played(picked, game.arena.played.rules), steps),
    )
