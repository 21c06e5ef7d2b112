"""What a verdict says of one market and its steps, in the words of the user's own problem.

Items that arrive one at a time are stored as a dynamic market with a single right agent. Nobody thinks of them so. Here
they are goods or chores with their own names, which are given to agents.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ..support.errors import counted, span
from .market import Market, describe, item_name, notes_text
from .names import called
from .requirements import Requirement
from .rules import Rules, has_predicate, how_long, kept, next_checkpoint
from .schedule import Schedule, step_text

NamedStep = tuple[tuple[str, str], ...]


def step_noun(market: Market, rules: Rules) -> str:
    return {"rounds": "round", "time": market._item_noun or "match", "any": "step"}[rules.mode]


def about_items(market: Market, text: str) -> str:
    """One of ef1's own sentences, with goods or chores in the place of matches. It must hold no name."""
    if not (noun := market._item_noun):
        return text
    text = text.replace("a match from either bundle", "its heaviest chore") if noun == "chore" else text
    text = text.replace("a match", "an item") if noun == "item" else text
    return text.replace("matches", f"{noun}s").replace("match", noun)


def told_step(market: Market, rules: Rules, number: int, step: NamedStep) -> str:
    """`number` counts the new steps from 0."""
    if market._item_noun and rules.mode == "time":
        at = len(rules.after) + number
        is_known = market.kind == "steps" and at < len(market.profiles)
        return f"{item_name(market, at) if is_known else f'the {market._item_noun}'} to {called(step[0][0])}"
    return _pairs_text(step)


def _pairs_text(step: NamedStep) -> str:
    return "agents " * bool(step and called(step[0][0]) != step[0][0]) + step_text(step)


def having_made(market: Market, rules: Rules, number: int, step: NamedStep) -> str:
    """What follows "after"."""
    verb = "giving" if market._item_noun and rules.mode == "time" else "matching"
    return f"{verb} {told_step(market, rules, number, step)}"


def schedule_lines(market: Market, rules: Rules, schedule: Schedule, first: int = 0) -> list[str]:
    text = cache(_pairs_text)  # a long schedule has few different steps
    texts = (
        told_step(market, rules, t, step) if market._item_noun else text(step) for t, step in enumerate(schedule, first)
    )
    return [f"  {number:>3}. {each}" for number, each in enumerate(texts, first + 1)]


def picks_text(menu: Market, picks: Sequence[int]) -> str:
    """An adversary may pick an item again, which must not look like one item that is given out twice."""
    what = f"copies of the {menu._item_noun}s" if menu._item_noun else "the profiles"
    return f"{what} {', '.join(str(pick + 1) for pick in picks)}"


def _has_plain_items(market: Market, rules: Rules) -> bool:
    """Under further conditions, the general wording says more exactly what was asked."""
    is_plain = not (rules.after or rules.forbid or rules.no_repeats or rules.max_weight or has_predicate(rules))
    return bool(market._item_noun) and market.kind == "steps" and rules.mode == "time" and is_plain


def what_and_when(requirement: Requirement, noun: str) -> tuple[str, str]:
    """Such as `PO` and `after good 4`, where the flag has `PO at 4`. The noun is the items'."""
    what = str(replace(requirement, every=1, at=(), at_end=False, separately=False))
    if requirement.is_periodic:
        when = f"after every {counted(requirement.every, noun) if requirement.every > 1 else noun}"
    else:
        numbers = f"after {noun}{'s' * (len(requirement.at) > 1)} {', '.join(map(str, requirement.at))}"
        when = " and ".join([numbers] * bool(requirement.at) + ["at the end"] * requirement.at_end)
    return what, when + f" (for the {noun}s since it was last asked)" * requirement.separately


def _shared(market: Market, rules: Rules, items: int, verb: str) -> str:
    noun, known = market._item_noun or "", len(market.profiles)

    def holding(each: Requirement) -> str:
        what, when = what_and_when(each, noun)
        return f"{what} always holds" if when == f"after every {noun}" else f"{what} holds {when}"

    which = f"these {counted(known, noun)}" if known > 1 else f"this {noun}"
    which = which if items == known else f"the first {items:,} of {which}"
    order = "" if all(each.at == (items,) for each in rules.requirements) else ", one at a time,"
    agents, asked = counted(market.size[0], "agent"), " and ".join(map(holding, rules.requirements))
    return f"{which}{notes_text(market)} {verb} be given to {agents}{order} so that {asked}"


def can_be_kept(market: Market, rules: Rules, horizon: int, aside: str = "") -> str:
    """The `aside` follows the name of the market."""
    if horizon and _has_plain_items(market, rules):
        return _shared(market, rules, horizon, "can")
    return f"this {describe(market)}{aside} can be kept {kept(rules, span(horizon))}"


def lasts_only(market: Market, rules: Rules, longest: int, aside: str = "") -> str:
    if not _has_plain_items(market, rules):
        return f"this {describe(market)}{aside} {how_long(rules, longest)}"
    fewer = f"; the first {longest:,} can" if longest > 1 else "; the first one can"
    if not all(each.is_asked(longest) for each in rules.requirements):  # then that would claim more than is so
        fewer = f"; what is asked up to {market._item_noun} {longest:,} can be met"
    return _shared(market, rules, next_checkpoint(rules, longest), "cannot") + fewer * bool(longest)


def by_repeating(market: Market, rules: Rules, prefix: int, loop: int) -> str:
    noun = step_noun(market, rules)
    repeated = f"repeating the same {counted(loop, noun) if loop > 1 else noun}"
    return f"for ever, by {f'making {counted(prefix, noun)} and then ' * bool(prefix)}{repeated}"
