"""A market of arriving items as its users think of it: a table of values, and a bundle for each agent."""

from collections.abc import Iterable, Sequence

from ..support.result import Document
from .market import Market
from .rules import NamedPair
from .values import to_json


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
