"""Which of several requirements are needed for an impossibility."""

import time
from dataclasses import replace

from ...market.model.requirements import Requirement
from ...market.model.rules import with_requirements
from ...market.support import limits
from ...market.support.deadline import Deadline, quietly
from ..engines.question import Question
from .deciding import solved
from .solution import Conflict, Solution

_LEAST_SECONDS = 10  # so that a quick question does not leave its conflict open


def with_conflict(solution: Solution, deadline: Deadline, began: float) -> Solution:
    """Each requirement in turn is left out, and stays out if the others are impossible without it.

    Those questions may be far harder, so together they get as long as the whole one took, or a few seconds.
    """
    rules = solution.rules
    if solution.verdict != "impossible" or len(rules.requirements) == 1:
        return solution
    limited = quietly(deadline, max(time.monotonic() - began, _LEAST_SECONDS))
    needed, unsettled = list(rules.requirements), []
    if (without_fairness := _verdict(solution, [], limited)) == "impossible":
        needed = []
    for requirement in needed[::-1]:
        rest = [other for other in needed if other != requirement]
        verdict = _verdict(solution, rest, limited) if rest else without_fairness
        needed = rest if verdict == "impossible" else needed
        unsettled += [requirement] * (verdict == "unknown")
    conflict = Conflict(_texts(needed), _texts([each for each in needed if each in unsettled]))
    return replace(
        solution, conflict=conflict, explanation=(conflict.in_words(solution.horizon), *solution.explanation)
    )


def _verdict(solution: Solution, asked: list[Requirement], deadline: Deadline) -> str:
    """Under these requirements alone. The allowed pairs must still fill the horizon, even if nothing is asked there."""
    rules, horizon = solution.rules, solution.horizon
    steps = horizon and max((each.last_asked(horizon) for each in asked), default=0)
    if (rules.no_repeats and steps != horizon) or (rules.forbid and not asked):
        steps = (horizon or 1) if rules.no_repeats else 1
        if (up_to := 2 * (len(rules.after) + steps)) > limits.UP_TO:
            return "unknown"
        asked = [*asked, Requirement(up_to=up_to)]  # whole bundles may be removed, so this bars nothing
    if not asked:
        return "feasible"
    return solved(Question(solution.market, with_requirements(rules, *asked), steps, deadline), no_longest=True).verdict


def _texts(requirements: list[Requirement]) -> tuple[str, ...]:
    return tuple(map(str, requirements))
