"""Which of several requirements are needed for an impossibility."""

import time
from dataclasses import replace

from ...market.model.requirements import Requirement
from ...market.model.rules import with_requirements
from ...market.support import limits
from ...market.support.deadline import Deadline, quietly
from ..engines.question import Question
from .deciding import solved
from .verdicts import Conflict, Fails, Unsettled

_LEAST_SECONDS = 10  # so that a quick question does not leave its conflict open


def with_conflict(question: Question, fails: Fails, began: float) -> Fails:
    """Each requirement in turn is left out, and stays out if the others are impossible without it.

    Those questions may be far harder, so together they get as long as the whole one took, or a few seconds.
    """
    rules = question.rules
    if len(rules.requirements) == 1:
        return fails
    limited = quietly(question.deadline, max(time.monotonic() - began, _LEAST_SECONDS))
    needed, unsettled = list(rules.requirements), []
    if without_fairness := _is_impossible(question, [], limited):
        needed = []
    for requirement in needed[::-1]:
        rest = [other for other in needed if other != requirement]
        is_impossible = _is_impossible(question, rest, limited) if rest else without_fairness
        if is_impossible:
            needed = rest
        elif is_impossible is None:
            unsettled.append(requirement)
    conflict = Conflict(_texts(needed), _texts([each for each in needed if each in unsettled]))
    return replace(fails, conflict=conflict, explanation=(conflict.in_words(question.horizon), *fails.explanation))


def _is_impossible(question: Question, asked: list[Requirement], deadline: Deadline) -> bool | None:
    """Under these requirements alone, or None if that is not settled.

    The allowed pairs must still fill the horizon, even if nothing is asked there.
    """
    rules, horizon = question.rules, question.horizon
    steps = horizon and max((each.last_asked(horizon) for each in asked), default=0)
    if (rules.no_repeats and steps != horizon) or (rules.forbid and not asked):
        steps = (horizon or 1) if rules.no_repeats else 1
        if (up_to := 2 * (len(rules.after) + steps)) > limits.UP_TO:
            return None
        asked = [*asked, Requirement(up_to=up_to)]  # whole bundles may be removed, so this bars nothing
    if not asked:
        return False
    verdict = solved(Question(question.market, with_requirements(rules, *asked), steps, deadline), no_longest=True)
    return None if isinstance(verdict, Unsettled) else isinstance(verdict, Fails)


def _texts(requirements: list[Requirement]) -> tuple[str, ...]:
    return tuple(map(str, requirements))
