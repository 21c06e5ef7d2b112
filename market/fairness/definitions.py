"""What the plain definition of each requirement is asked about, after some steps. Nothing here is kept up to date."""

from collections.abc import Iterator, Sequence
from functools import partial

from ..language.definition import Allocation
from ..model.market import Market
from ..model.profile import Profile, Step, seen_from
from ..model.requirements import Requirement
from ..model.rules import Rules
from ..model.values import Value
from .notions import notions_of
from .notions.notion import Bundles, Notion

Matches = Sequence[tuple[Profile, Step]]  # each step with its values, from the history on


def views(agents: Market, rules: Rules, past: Matches) -> Iterator[tuple[Notion, int, int, Bundles]]:
    """For each requirement that is asked now, and each agent whom it protects: the side, the agent and the bundles."""
    steps = len(past) - len(rules.after)
    for requirement, notion in zip(rules.requirements, notions_of(rules)):
        for side in requirement.sides if requirement.is_asked(steps) and notion.judges_each_agent else ():
            judged = past[requirement.first_judged(steps, len(rules.after)) :]
            for i in range(count := notion.agents_judged(agents, side)):
                yield notion, side, i, notion.as_seen_by(i, count, partial(bundles_in, judged, side, agents.size[side]))


def bundles_in(past: Matches, side: int, agents: int, i: int) -> list[list[Value]]:
    """Agent i's value for each match, in each bundle of its side."""
    bundles: list[list[Value]] = [[] for _ in range(agents)]
    for profile, step in past:
        values = profile.sides[side][i]
        for holder, partner in seen_from(side, step):
            bundles[holder].append(values[partner])
    return bundles


def own_views(
    agents: Market, rules: Rules, past: Matches
) -> Iterator[tuple[Requirement, int, list[list[Value]], Allocation]]:
    """For each of the user's definitions that is asked now, and each side that it protects: the side, `v` and `X`."""
    steps = len(past) - len(rules.after)
    for requirement in (each for each in rules.requirements if each.definition and each.is_asked(steps)):
        judged = past[requirement.first_judged(steps, len(rules.after)) :]
        for side in requirement.sides:
            yield requirement, side, *as_items(judged, side, agents.size[side])


def as_items(past: Matches, side: int, agents: int) -> tuple[list[list[Value]], Allocation]:
    """The matches of a side are its items. They are numbered step by step, and within a step by their holders."""
    matches = [(profile.sides[side], *pair) for profile, step in past for pair in sorted(seen_from(side, step))]
    bundles: list[list[int]] = [[] for _ in range(agents)]
    for item, (_, holder, _) in enumerate(matches):
        bundles[holder].append(item)
    return [[values[i][partner] for values, _, partner in matches] for i in range(agents)], tuple(map(tuple, bundles))
