"""Which of several requirements are needed for an impossibility."""

import time
from dataclasses import replace

from ...market.model.market import Market
from ...market.model.requirements import Requirement
from ...market.model.rules import Rules, last_checkpoint, with_requirements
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
    for requirement in reversed(rules.requirements):
        if rest := [other for other in needed if other != requirement]:
            verdict = _verdict(solution.market, with_requirements(rules, *rest), solution.horizon, limited)
            needed = rest if verdict == "impossible" else needed
            unsettled += [requirement] * (verdict == "unknown")
    if len(needed) == 1:
        verdict = _verdict_without_fairness(solution, limited)
        needed, unsettled = [] if verdict == "impossible" else needed, needed * (verdict == "unknown")
    conflict = Conflict(_texts(needed), _texts([each for each in needed if each in unsettled]))
    return replace(solution, conflict=conflict, explanation=(conflict.in_words(), *solution.explanation))


def _verdict(market: Market, rules: Rules, horizon: int | None, deadline: Deadline) -> str:
    steps = horizon and last_checkpoint(rules, horizon)
    return solved(Question(market, rules, steps, deadline), no_longest=True).verdict


def _verdict_without_fairness(solution: Solution, deadline: Deadline) -> str:
    """The allowed pairs may run out, whatever is fair. With a k that removes whole bundles, everything is fair."""
    rules = solution.rules
    if not (rules.no_repeats or rules.forbid):
        return "feasible"
    steps = (solution.horizon or 1) if rules.no_repeats else 1
    if (up_to := 2 * (len(rules.after) + steps)) > limits.UP_TO:
        return "unknown"
    return _verdict(solution.market, with_requirements(rules, Requirement(up_to=up_to)), steps, deadline)


def _texts(requirements: list[Requirement]) -> tuple[str, ...]:
    return tuple(map(str, requirements))
