"""Read what an allocator returns: the bundles, as a list or a dict, or the owner of each item."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from itertools import islice
from operator import index
from typing import cast

from ....market.support.errors import counted, shown
from .tables import Owners, Size

Bundles = list[list[int]]
_FORMS = "a list of bundles, a dict from agents to bundles, or a list with the owner of each item"


class NoAllocation(Exception):
    """The message says why not. `bundles` are those that were returned, if they could be read."""

    def __init__(self, why: str, bundles: Bundles | None = None) -> None:
        super().__init__(why)
        self.bundles = bundles


def bundles_of(owners: Owners, agents: int) -> Bundles:
    bundles: Bundles = [[] for _ in range(agents)]
    for item, owner in enumerate(owners):
        bundles[owner].append(item)
    return bundles


def owners_in(answer: object, size: Size) -> Owners:
    if type(answer) is list and len(answer) == size.agents and (owners := _in_plain_bundles(answer, size.items)):
        return owners
    entries = _entries(answer, size)
    if not any(map(_is_a_collection, entries.values())) and entries:
        return _in_owners(entries, size)
    if not isinstance(answer, Mapping) and len(entries) != size.agents and (entries or size.items):
        raise NoAllocation(f"there must be a bundle for each of the {size.agents} agents, and it has {len(entries)}")
    bundles: Bundles = [[] for _ in range(size.agents)]
    for agent, bundle in entries.items():
        if not _is_a_collection(bundle) or isinstance(bundle, Mapping):
            raise NoAllocation(f"{shown(bundle)} is no list or set of items")
        items = islice(cast(Iterable[object], bundle), 2 * size.items + 1)
        bundles[agent_in(agent, size)] = [_number(item, "item", size.items) for item in items]
    if all(len(row) == size.items > 2 and set(row) <= {0, 1} for row in bundles):
        raise NoAllocation(f"this looks like a matrix of zeros and ones, and not like {_FORMS}")
    return _in_bundles(bundles, size.items)


def agent_in(answer: object, size: Size) -> int:
    return _number(answer, "agent", size.agents)


def _in_plain_bundles(bundles: list[object], items: int) -> Owners | None:
    """The usual answer, read quickly. None if it is anything else, or is wrong."""
    owners = [-1] * items
    for agent, bundle in enumerate(bundles):
        if type(bundle) is not list:
            return None
        for item in bundle:
            if type(item) is not int or not 0 <= item < items or owners[item] >= 0:
                return None
            owners[item] = agent
    return None if -1 in owners else tuple(owners)


def _entries(answer: object, size: Size) -> Mapping[object, object]:
    if hasattr(answer, "tolist"):  # of numpy, or else of pandas, where the labels count
        answer = answer.to_dict() if hasattr(answer, "to_dict") else answer.tolist()
    if isinstance(answer, Mapping):
        return answer
    if not isinstance(answer, Sequence | Iterator | ValuesView) or isinstance(answer, str | bytes):
        raise NoAllocation(f"{shown(answer)} is not {_FORMS}")
    return dict(enumerate(islice(answer, 2 * max(size) + 1)))


def _is_a_collection(entry: object) -> bool:
    return isinstance(entry, Iterable) and not isinstance(entry, str | bytes) and getattr(entry, "ndim", 1) > 0


def _in_owners(entries: Mapping[object, object], size: Size) -> Owners:
    if len(entries) > size.items:
        raise NoAllocation(f"it names {len(entries)} owners for {counted(size.items, 'item')}")
    bundles: Bundles = [[] for _ in range(size.agents)]
    for item, owner in entries.items():
        if owner is not None:
            bundles[agent_in(owner, size)].append(_number(item, "item", size.items))
    return _in_bundles(bundles, size.items)


def _in_bundles(bundles: Bundles, items: int) -> Owners:
    holders: Bundles = [[] for _ in range(items)]
    for agent, bundle in enumerate(bundles):
        for item in bundle:
            holders[item].append(agent)
    for item, agents in enumerate(holders):
        if not agents:
            raise NoAllocation(f"item {item} is given to nobody", bundles)
        if len(agents) > 1:
            whom = f"agent {agents[0]}" + (f" and to agent {agents[1]}" if agents[0] != agents[1] else "")
            raise NoAllocation(f"item {item} is given twice, to {whom}", bundles)
    return tuple(agents[0] for agents in holders)


def _number(given: object, noun: str, count: int) -> int:
    """A truth value is no number, so that a table of true and false is never taken for bundles."""
    is_whole = hasattr(given, "__index__") and type(given).__name__ not in ("bool", "bool_")
    if not is_whole or _is_a_collection(given) or not 0 <= (number := index(cast(int, given))) < count:
        raise NoAllocation(
            f"{shown(given)} is no {noun}: the {noun}s are the numbers from 0 to {count - 1}, of type int"
        )
    return number
