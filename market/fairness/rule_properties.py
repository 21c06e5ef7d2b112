"""What a shortcut may assume of the rules.

Each engine, bound and special form names the properties that it needs, and `holds` or `first_suited` decides whether
it may be used. So a new rule or notion need only say here which properties it lacks.
"""

from enum import Flag, auto
from typing import TypeVar

from ..model.played import PlayedMarket
from ..model.renaming import Renaming
from ..model.rules import Rules, has_predicate
from .notions import notions_of

Choice = TypeVar("Choice")


class Property(Flag):
    ONE_REQUIREMENT = auto()
    NAMED = auto()  # fairness is no user's predicate
    BUILT_IN = auto()  # nor is it a user's definition, which may notice the scale of the values, and a lone agent
    COMPARISONS = auto()  # it is a list of comparisons between running sums, unlike those two, MMS and PO
    INTERCHANGEABLE = auto()  # fairness asks the same of all agents of a side, so that they may be renamed
    ENVIERS_VALUES = auto()  # an agent judges every bundle by its own values
    ALLOWANCE_NEVER_FALLS = auto()
    PLAIN_EFK = auto()  # the notion is EFk, with no factor
    GOODS = auto()  # no value is negative
    ONE_MATCH_EACH = auto()  # a step is a round or a single match, so nobody gets two matches in it
    REMOVALS = auto()  # at least one match may be removed
    DUMMIES_ARE_AGENTS = auto()  # and so cannot be told from an agent who values nobody, and whom nobody values
    EVERY_STEP = auto()  # fairness is asked after each
    PERIODIC = auto()  # nothing is asked `at` given steps, so the question can be about all time
    CUMULATIVE = auto()  # a state does not depend on the order of the matches, as it does under `separately`
    NO_HISTORY = auto()  # so all is fair at the start
    PAIRS_MAY_REPEAT = auto()
    NO_FORBIDDEN_PAIRS = auto()
    NO_LOOKAHEAD = auto()  # so on a menu, the state is all that the scheduler knows
    BOTH_SIDES = auto()  # every requirement protects both


NOTHING = Property(0)
# Envy is then the difference of two bundles' worth, and the allowance the best matches of the envied one.
EFK_ON_GOODS = Property.ONE_REQUIREMENT | Property.PLAIN_EFK | Property.GOODS
EFK_ON_GOODS |= Property.ONE_MATCH_EACH | Property.EVERY_STEP | Property.CUMULATIVE
# Making every pair once makes all bundles of a side alike. Under these rules it then leaves every envy as it was.
LIKE_BUNDLES_END_ENVY = Property.INTERCHANGEABLE | Property.ENVIERS_VALUES
# Any renaming of a market then gives one that lasts just as long.
NAMES_NO_AGENT = Property.INTERCHANGEABLE | Property.NO_FORBIDDEN_PAIRS | Property.NO_HISTORY
# All was fair before each step, so only a bundle that has just grown can be envied too much.
ONLY_GROWN_BUNDLES = EFK_ON_GOODS | Property.NO_HISTORY
# EFk has a faster form of the ledger, the states and the formulas, which holds nothing but envies and allowances.
# Certificates depend on which form is used, so the engines and the checker must agree on this, and it must not change.
EFK_FORM = ONLY_GROWN_BUNDLES | Property.PAIRS_MAY_REPEAT | Property.NO_LOOKAHEAD
# What the paper's theorems, and the proofs that build on them, are about.
PAPERS_RULES = EFK_FORM | Property.NO_FORBIDDEN_PAIRS | Property.BOTH_SIDES


def holds(rules: Rules, needs: Property) -> bool:
    known = vars(rules)  # rules never change, and this is asked in inner loops
    if "_properties" not in known:
        known["_properties"] = _properties_of(rules)
    return needs in known["_properties"]


def first_suited(rules: Rules, *choices: tuple[Property, Choice]) -> Choice:
    """Of some ways to do one job, the fastest first, each with what it needs."""
    return next(choice for needs, choice in choices if holds(rules, needs))


def _properties_of(rules: Rules) -> Property:
    requirements, notions, is_named = rules.requirements, notions_of(rules), not has_predicate(rules)
    is_built_in = is_named and not any(each.definition for each in requirements)
    facts = {
        Property.ONE_REQUIREMENT: len(requirements) == 1,
        Property.NAMED: is_named,
        Property.COMPARISONS: all(notion.is_running_sum for notion in notions),
        Property.INTERCHANGEABLE: all(notion.agents_are_interchangeable for notion in notions),
        Property.ENVIERS_VALUES: is_built_in and not any(notion.values_by_holder for notion in notions),
        Property.ALLOWANCE_NEVER_FALLS: is_built_in
        and not any(notion.allows_the_least_relief for notion in notions)
        and not any(each.separately for each in requirements),
        Property.PLAIN_EFK: all(each.fairness == "ef" and each.factor == 1 for each in requirements),
        Property.GOODS: not rules.signed,
        Property.ONE_MATCH_EACH: rules.mode != "any",
        Property.REMOVALS: is_named and all(notion.has_removals for notion in notions),
        Property.DUMMIES_ARE_AGENTS: all(notion.judges_dummies for notion in notions),
        Property.EVERY_STEP: all(each.is_periodic and each.every == 1 for each in requirements),
        Property.PERIODIC: all(each.is_periodic for each in requirements),
        Property.CUMULATIVE: not any(each.separately or each.definition for each in requirements),
        Property.BUILT_IN: is_built_in,
        Property.NO_HISTORY: not rules.after,
        Property.PAIRS_MAY_REPEAT: not rules.no_repeats,
        Property.NO_FORBIDDEN_PAIRS: not rules.forbid,
        Property.NO_LOOKAHEAD: not rules.lookahead,
        Property.BOTH_SIDES: not any(each.side for each in requirements),
    }
    return Property(sum(each.value for each in Property if facts[each]))


def may_swap_sides(rules: Rules) -> bool:
    return holds(rules, Property.BOTH_SIDES)


def treats_alike(played: PlayedMarket, renaming: Renaming) -> bool:
    """Where agents are interchangeable: whether the renaming also minds the dummies, and the side that is judged."""
    (n, m), rules = played._real_size, played.rules
    if played.size != (n, m) and not holds(rules, Property.DUMMIES_ARE_AGENTS):
        return not renaming.swap and max(renaming.left[:n]) < n and max(renaming.right[:m]) < m
    return may_swap_sides(rules) or not renaming.swap
