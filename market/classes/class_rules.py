"""What the rules mean for a class of markets. The search and the checker must agree on all of it."""

from math import ceil

from ..fairness.factors import require_a_free_factor
from ..fairness.notions import notions_of
from ..fairness.rule_properties import PAPERS_RULES, Property, holds
from ..model.requirements import Requirement
from ..model.rules import Rules, for_values, has_predicate, judged_sides
from ..support.errors import InputError
from .market_class import MarketClass, value_range
from .parts import altered


def require_signed_if_negative(markets: MarketClass, rules: Rules) -> None:
    if value_range(markets)[0] < 0 and not rules.signed:
        raise InputError("the class has negative values, which need --signed")


def for_class(markets: MarketClass, rules: Rules) -> Rules:
    """The class's values say whether it is about goods or chores, and never a member's."""
    require_signed_if_negative(markets, rules)
    if markets.one_sided and rules.mode != "time":
        raise InputError("arriving items are handed out one at a time, which is --mode time")
    return for_values(rules, *value_range(markets))


def require_no_names(markets: MarketClass, rules: Rules) -> None:
    """For a class that is taken up to renaming."""
    if for_class(markets, rules) != rules:
        raise InputError("EFX0 with signed values is about chores, and these are goods")
    for flag, given in (("--forbid", rules.forbid), ("--after", rules.after)):
        if given:
            raise InputError(f"{flag} names agents, and here a class is taken up to renaming; use `ef1 solve`")


def require_a_best_factor(markets: MarketClass, rules: Rules, asked: Requirement) -> None:
    """That it makes sense to ask the class for its best factor on one of the requirements."""
    require_a_free_factor(asked, *value_range(markets))
    if [each.without_its_factor for each in rules.requirements].count(asked) > 1:
        raise InputError(f"{asked} is asked twice, once for its best factor; leave out the other")


def is_trivial(markets: MarketClass, rules: Rules, horizon: int | None) -> bool:
    """Nobody can be envied, or a bundle of at most K goods can be removed whole."""
    if rules.no_repeats or not holds(rules, Property.BUILT_IN):
        return horizon == 0
    least_k = min(requirement.up_to for requirement in rules.requirements)
    return markets.size == (1, 1) or (
        horizon is not None and horizon <= (least_k if holds(rules, Property.GOODS | Property.REMOVALS) else 0)
    )


def bundles_can_stay_small(markets: MarketClass, rules: Rules, horizon: int | None) -> bool:
    """Whether some schedule leaves so few matches in each bundle that all that cause an envy may be removed.

    Single matches go to the agents of each side in turn, unless they must have maximum weight. Among goods it is
    enough to remove the other's bundle, and among chores one's own. In a mixture both may have to go.
    """
    if horizon is None or not holds(rules, Property.REMOVALS | Property.PAIRS_MAY_REPEAT):
        return False
    (least, greatest), removed = value_range(markets), horizon
    if rules.mode == "time" and not rules.max_weight:
        sharing = [markets.size[side] for side in judged_sides(rules) if markets.size[side] > 1]
        removed = ceil(horizon / min(sharing, default=1))
    if least < 0 < greatest:
        removed = min(2 * removed, horizon) if rules.mode == "time" else 2 * removed
    return all(removed <= requirement.up_to for requirement in rules.requirements)


def deciding_part(markets: MarketClass, rules: Rules) -> MarketClass:
    """If one side's values play no part, the symmetric markets already have all values of the other side."""
    if markets.one_sided:
        return markets
    one_sided = len(judged_sides(rules)) == 1 or (
        rules.mode == "time" and 1 in markets.size and _is_each_by_itself(rules)
    )
    is_whole = holds(rules, PAPERS_RULES)  # as stored certificates have it, and the covers do without this
    if one_sided and not (is_whole or rules.max_weight or markets.identical or markets.assume or has_predicate(rules)):
        return altered(markets, symmetric=True)
    return markets


def _is_each_by_itself(rules: Rules) -> bool:
    """Then the values of an agent who is alone on its side play no part. Under PO they do."""
    return all(notion.judges_each_agent for notion in notions_of(rules))


def stricter_efk(markets: MarketClass, rules: Rules) -> Rules | None:
    """The paper's rules, if what is fair by those is fair by these."""
    has_chores = value_range(markets)[0] < 0
    follow = all(notion.follows_from_efk for notion in notions_of(rules))
    same_steps = Property.PAIRS_MAY_REPEAT | Property.NO_FORBIDDEN_PAIRS | Property.NO_HISTORY
    if not follow or has_chores or not holds(rules, same_steps | Property.CUMULATIVE | Property.INTERCHANGEABLE):
        return None
    return Rules(mode=rules.mode, max_weight=rules.max_weight, up_to=min(each.up_to for each in rules.requirements))
