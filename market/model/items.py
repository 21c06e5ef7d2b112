"""A market of arriving items as its users think of it: a table of values, and a bundle for each agent."""

from collections.abc import Iterable, Sequence

from ..support.result import Document
from .context import Context, item_noun_for
from .market import Market, assemble
from .names import paper_names
from .profile import Matrix, Profile, transposed
from .rules import NamedPair
from .values import to_json


def arriving_items(table: Matrix, agents: Sequence[str], items: Sequence[str], *, has_decimals: bool) -> Market:
    """The table has a row for each agent and a column for each item."""
    nothing = ((0,) * len(agents),)
    profiles = [
        Profile(tuple((value,) for value in item), nothing).noted(from_floats=has_decimals)
        for item in transposed(table)
    ]
    # The paper's names 2, 4, 6, ... would be a poor way to count the items.
    has_names = tuple(items) != paper_names(len(agents), len(items))[1]
    noun = item_noun_for(min(map(min, table)), max(map(max, table)))
    context = Context(item_noun=noun, items=tuple(items) if has_names else ())
    return assemble(profiles, "steps", (tuple(agents), ("item",)), context=context)


def items_json(market: Market, *parts: Iterable[Sequence[NamedPair]] | None) -> Document:
    """The keys `instance` and `bundles`, for a result about items. The `parts` are its history and its schedule."""
    if not market.context.item_noun:
        return {}
    agents, (item,) = market.names
    document: Document = {
        "instance": [[to_json(each.left[i][0]) for each in market.profiles] for i in range(len(agents))]
    }
    if market.kind == "menu" or not parts or None in parts:
        return document
    bundles: dict[str, list[int]] = {agent: [] for agent in agents}
    for number, step in enumerate(step for part in parts for step in part or ()):
        for agent, partner in step:
            if partner == item:  # over rounds, the others meet dummies
                bundles[agent].append(number)
    return document | {"bundles": list(bundles.values())}
