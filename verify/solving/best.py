"""`solve --best`: from a feasible solution to one of greatest welfare, with its bound and its evidence."""

from dataclasses import replace

from ...market.fairness.best_welfare import Ceiling
from ...market.fairness.faults import in_names
from ...market.model.profile import SIDES
from ...market.model.schedule import named, schedule_json
from ...market.model.steps import indexed
from ...market.model.values import to_json, unscaled
from ...market.model.welfare import welfare_json
from ...market.statements.proved import Welfare
from ...market.support.deadline import LimitReached, in_force
from ...market.support.result import Document, Json
from ..engines.question import Question
from ..engines.welfare.optimising import Optimiser, patience_for, without_fairness
from .solution import Solution
from .verdicts import Lasts


def with_best_welfare(question: Question, lasts: Lasts, solution: Solution) -> Solution:
    """A limit leaves the best schedule so far, and the bound if there was time for one."""
    played, unconstrained, limit = question.played, None, None
    optimiser = Optimiser(question, played, indexed(question.market, question.rules, lasts.schedule))
    try:
        with in_force(question.deadline):
            optimiser.begin()
            unconstrained = without_fairness(optimiser)
            optimiser.run(patience_for(question))
    except LimitReached as reached:
        limit = str(reached)
    if optimiser.ceiling is None or optimiser.at_most is None:
        return replace(solution, limit=limit)
    schedule, at_most = named(played, optimiser.steps), unscaled(optimiser.at_most, played.scale)
    welfare = Welfare(unscaled(optimiser.welfare, played.scale), at_most)
    parts: Document = {
        "schedule": schedule_json(schedule),
        "welfare": welfare_json(welfare.reached),
        "welfare_at_most": welfare_json(at_most),
        "prices": _prices_json(optimiser.ceiling),
        "searched": optimiser.at_most < optimiser.ceiling.at_most,
    }
    return replace(
        solution,
        schedule=schedule,
        limit=None if optimiser.welfare == optimiser.at_most else limit,
        welfare_at_most=at_most,
        welfare_unconstrained=None if unconstrained is None else unscaled(unconstrained, played.scale),
        _evidence=lasts.evidence.extended(replace(lasts.evidence.proves, welfare=welfare), parts),
    )


def _prices_json(ceiling: Ceiling) -> Document:
    played, prices, envies = ceiling.played, ceiling.prices, list[Json]()
    for t, weights in prices.envies.items():
        for number, weight in weights.items():
            side, agent, rival, least = in_names(played, ceiling.start.comparisons.all[number])
            envies.append([t, SIDES[side], agent, rival, weight, *([] if least is None else [to_json(least)])])
    pairs: list[Json] = [[played.names[0][i], played.names[1][k], price] for (i, k), price in prices.pairs.items()]
    return {"denominator": prices.denominator, "envies": envies, "pairs": pairs}
