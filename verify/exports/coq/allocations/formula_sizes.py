"""How much work the formula of a rule is for Coq, and which formulas it cannot compare with a certificate's."""

from itertools import product
from math import comb

from .....market.classes.market_class import MarketClass
from .....market.language.definition import Definition
from .....market.language.source import DefinitionError
from .....market.language.unknowns import Amount, Budget
from .....market.model.requirements import Requirement
from .....market.model.rules import Rules, definitions_of
from .....market.model.values import Value, exact
from ..effort import Refused
from .draft import Model

_PER_MATCH, _PER_PAIR_OF_MATCHES, _PER_STEP_OF_PYTHON = 1.2, 0.03, 1.0  # units of work, in one inequality or one answer
_LONGEST = 40  # an exponent at which any work is far too much


def step_work(rules: Rules, model: Model, t: int) -> float:
    """For what is asked after t steps."""
    work = 0.0
    for each in (each for each in rules.requirements if each.is_asked(t)):
        matches = (t - each.first_judged(t, 0)) * len(model.steps[0])
        for n in model.size[:1] if model.is_of_items else model.size:
            if each.definition:
                work += _PER_STEP_OF_PYTHON * _on_unknowns(each.definition, n, matches, exact(each.factor), n)[1]
            else:
                work += _inequalities(each, n, matches) * matches * (_PER_MATCH + _PER_PAIR_OF_MATCHES * t)
    return work + 10 * len(model.steps) * rules.max_weight + t


def schedule_work(rules: Rules, model: Model, horizon: int) -> float:
    return sum(step_work(rules, model, t) for t in range(1, horizon + 1))


def _inequalities(requirement: Requirement, n: int, matches: int) -> float:
    held = -(-matches // n)
    if requirement.is_about_the_whole:
        return float(n ** min(matches, _LONGEST) * n * (n if requirement.is_mms else 2))
    if requirement.is_ordinal:
        return float(n * n * 4 ** min(held, _LONGEST) * held)
    if requirement.up_to > 1:
        return float(n * n * min(comb(2 * held + requirement.up_to, requirement.up_to), 4 ** min(held, _LONGEST)))
    return max(n * (n - 1), 1) * (1 + held)


def _on_unknowns(definition: Definition, n: int, matches: int, factor: Value, holders: int) -> tuple[Budget, int]:
    """What is left of a budget, and the steps taken, if so many agents take turns."""
    table = [[Amount({i * matches + g: 1}) for g in range(matches)] for i in range(n)]
    bundles = tuple(tuple(range(i, matches, holders)) if i < holders else () for i in range(n))
    before = (budget := definition.budget(table)).left
    try:
        definition.read[1](definition.arguments(table, bundles, factor), budget)
    except DefinitionError:  # it is not linear, so it was not followed to its end
        return budget, (before - budget.left) * n * matches
    return budget, before - budget.left


def refuse_tangled_extremes(rules: Rules, markets: MarketClass, model: Model, horizon: int) -> None:
    """The certificate's formula then has other inequalities than Coq's, so that Coq cannot compare the two."""
    for each, n in product((*definitions_of(rules), *markets.such_that), model.size[: 2 - model.is_of_items]):
        tries = (_on_unknowns(each, n, horizon * len(model.steps[0]), 1, holders)[0] for holders in {1, n})
        if any(budget.has_tangled_extremes for budget in tries):
            raise Refused(
                f"a comparison in {each.name} has a max or min of several others, or both adds and subtracts the same "
                "one; write each as one max or min over a plain list"
            )
