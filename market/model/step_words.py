"""The steps of a schedule, in the words of the user's own problem."""

from collections.abc import Sequence
from functools import cache

from ..support.errors import span
from .market import Market, item_name
from .names import called
from .rules import Rules, judged_sides, kept
from .schedule import Schedule, step_text

NamedStep = tuple[tuple[str, str], ...]


def step_noun(market: Market, rules: Rules) -> str:
    return {"rounds": "round", "time": market.context.item_noun or "match", "any": "step"}[rules.mode]


def length_noun(market: Market, rules: Rules) -> str:
    """What a verdict counts: the items if each step gives out one, and otherwise the steps."""
    return (rules.mode == "time" and 0 in judged_sides(rules) and market.context.item_noun) or "step"


def kept_for(market: Market, rules: Rules, horizon: int | None) -> str:
    """Such as `EF1 over rounds for 3 steps`, or `EF1, one good at a time, for 3 goods`."""
    return kept(rules, span(horizon, noun := length_noun(market, rules)), noun)


def told_step(market: Market, rules: Rules, number: int, step: NamedStep) -> str:
    """`number` counts the new steps from 0."""
    if market.context.item_noun and rules.mode == "time":
        at = len(rules.after) + number
        is_known = market.kind == "steps" and at < len(market.profiles)
        return f"{item_name(market, at) if is_known else f'the {market.context.item_noun}'} to {called(step[0][0])}"
    return _pairs_text(step)


def _pairs_text(step: NamedStep) -> str:
    return ("agents " if step and called(step[0][0]) != step[0][0] else "") + step_text(step)


def having_made(market: Market, rules: Rules, number: int, step: NamedStep) -> str:
    """What follows "after"."""
    verb = "giving" if market.context.item_noun and rules.mode == "time" else "matching"
    return f"{verb} {told_step(market, rules, number, step)}"


def schedule_lines(market: Market, rules: Rules, schedule: Schedule, first: int = 0) -> list[str]:
    text = cache(_pairs_text)  # a long schedule has few different steps
    texts = (
        told_step(market, rules, t, step) if market.context.item_noun else text(step)
        for t, step in enumerate(schedule, first)
    )
    return [f"  {number:>3}. {each}" for number, each in enumerate(texts, first + 1)]


def picks_text(menu: Market, picks: Sequence[int]) -> str:
    what = f"copies of the {menu.context.item_noun}s" if menu.context.item_noun else "the profiles"
    return f"{what} {', '.join(str(pick + 1) for pick in picks)}"
