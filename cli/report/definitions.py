"""The words of a report, defined for a reader who has not seen ef1 or the paper."""

from ...market.fairness.notions import notions_of
from ...market.model.context import MATCHES, Nouns
from ...market.model.market import Market
from ...market.model.requirements import Requirement, factor_text
from ...market.model.rules import Rules
from ...market.support.errors import counted

_STEPS = {
    "rounds": "In each step, called a round, every agent is matched with one agent of the other side; "
    '"over rounds" refers to such steps.',
    "time": 'In each step one match is made; "over time" refers to such steps.',
    "any": "In each step any number of matches are made.",
}
_DUMMIES = "The smaller side is filled up with dummies, who value everyone at 0 and whom everyone values at 0."


def definitions(market: Market, rules: Rules) -> list[str]:
    """Paragraphs: the model, what is fair, and which steps are allowed."""
    has_items = bool(market.context.item_noun) and rules.mode == "time"
    model = _of_items(market) if has_items else _of_two_sides(market, rules)
    if ahead := rules.lookahead:
        model += (
            f" With a lookahead of {ahead}, the adversary must make each pick {counted(ahead, 'step')} early and show "
            f"it. So when a step is chosen, its own values are known, and those of the next {ahead}."
        )
    nouns = market.context.nouns if has_items else MATCHES
    notions = notions_of(rules, nouns)
    fairness = (
        [
            f"An agent's envy of another agent{nouns.on_its_side} is what the other's bundle is worth to it, "
            "less what its own bundle is worth to it."
        ]
        if any(notion.judges_each_agent for notion in notions)
        else []
    )
    for requirement, notion in zip(rules.requirements, notions):
        if requirement.definition:
            fairness.append(_about_a_definition(requirement, has_items))
        elif notion.judges_each_agent:
            fairness.append(f"{notion.name} holds if no agent's envy is above its allowance.")
        else:
            fairness.append(f"{notion.name} stands for Pareto optimality.")
        fairness.append(notion.about_the_allowance())
        fairness.append(f"{notion.name} is asked {_when(requirement)}.")
    fairness.append(
        f"A schedule is fair if {'each of these' if notions[1:] else notions[0].name} holds whenever it is asked."
    )
    return [model, " ".join(fairness), *filter(None, [" ".join(_what_is_allowed(rules, nouns))])]


def _about_a_definition(requirement: Requirement, has_items: bool) -> str:
    assert requirement.definition
    call = f"{requirement.definition.name}(v, X, {factor_text(requirement.factor)})"
    if requirement.better_than is not None:
        call = f"for some such factor a, {requirement.definition.name}(v, X, a)"
    elif not requirement.takes_a_factor:
        call = f"{requirement.definition.name}(v, X)"
    sides = (
        ""
        if has_items
        else " It is asked of each side by itself, with that side's matches in the order of their steps."
    )
    return f"{requirement.notion_name} holds if {call} is true, by the definition that is printed in Python.{sides}"


def _of_items(market: Market) -> str:
    noun = market.context.item_noun
    arrival = (
        f"The {noun}s arrive one at a time, in a given order, and all values are known in advance."
        if market.kind == "steps"
        else f"Before each step an adversary, who has seen the earlier steps, picks one of the possible {noun}s. "
        "It may pick the same one again, as a new copy."
    )
    return (
        f"{arrival} In each step the next {noun} is given to one agent, who keeps it, and a schedule is a "
        "sequence of such "
        f"steps. An agent's bundle is all that it has been given so far. What a bundle is worth to an agent is the sum "
        f"of that agent's values for the {noun}s in it."
    )


def _of_two_sides(market: Market, rules: Rules) -> str:
    parts = [
        "A market has two sides of agents, left and right, and its size gives their numbers. A match is a pair "
        "with one agent from each side.",
        _STEPS[rules.mode],
        *[_DUMMIES] * (rules.mode == "rounds" and market.size[0] != market.size[1]),
        "A schedule is a sequence of steps. An agent's bundle is the list of its matches so far, in which a "
        "partner may "
        "come more than once. What a bundle is worth to any agent on the same side is the sum of that agent's own "
        "values for the partners in it.",
    ]
    if market.kind != "static":
        parts.append("A profile is everyone's values on one step, and a match keeps the values of its own step.")
    if market.kind == "menu":
        parts.append(
            "Before each step an adversary, who has seen the earlier steps, picks one of the possible profiles."
        )
    return " ".join(parts)


def _when(requirement: Requirement) -> str:
    if requirement.at:
        times = f"after step{'s' if len(requirement.at) > 1 else ''} {', '.join(map(str, requirement.at))}"
    else:
        times = "after every step" if requirement.every == 1 else f"after every {requirement.every} steps"
    side = f", for the {requirement.side} side only" if requirement.side else ""
    return times + side + (", counting only the steps since it was last asked" if requirement.separately else "")


def _what_is_allowed(rules: Rules, nouns: Nouns) -> list[str]:
    parts = {
        "The weight of a step is the sum of both partners' values over its matches, and only steps of the greatest "
        "possible weight are allowed.": rules.max_weight,
        "No pair may be matched twice.": rules.no_repeats,
        "A forbidden pair may not be matched.": rules.forbid,
    }
    if nouns != MATCHES:
        parts = {
            f"Maximum weight means that each {nouns.one} goes to an agent who values it most.": rules.max_weight,
            f"No pair is made twice if no agent gets two {nouns.many}.": rules.no_repeats,
            f"The agent of a forbidden pair gets no {nouns.one}.": rules.forbid,
        }
    parts[f"The history is the steps that were made before; its {nouns.many} count in the bundles."] = rules.after
    return list(filter(parts.get, parts))
