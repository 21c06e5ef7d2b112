"""What the constructors of a `Market` read: two tables, a table of items, parsed JSON, or a bipartite graph."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Protocol, TypeVar, cast, runtime_checkable

from ..model.given import GivenValues, Kind
from ..model.names import Names, suggestion
from ..model.profile import Profile
from ..support.errors import InputError, notice, shown
from ..support.limits import check_size
from ..support.result import Document
from .cells import BORDA, NOT_GIVEN, gap_value
from .python_tables import read_profile

if TYPE_CHECKING:
    import networkx as nx

_KEYS = ("left", "right", "symmetric", "steps", "menu")
_REMARKS = ("name", "description", "comment", "source")
Node = TypeVar("Node", bound=Hashable)


@runtime_checkable
class _Made(Protocol):
    """A `Market` that stands for one profile of another. That class imports this file."""

    names: Names
    profiles: tuple[Profile, ...]
    kind: Kind
    notes: tuple[str, ...]

    def to_json(self) -> Document: ...


def from_tables(
    left: object, right: object, symmetric: object, missing: object, ranks: bool, signed: bool
) -> GivenValues:
    if isinstance(symmetric, str | Collection):
        raise InputError(f"symmetric must be true or false, not {shown(symmetric)}")
    names, profile = read_profile(left, right, bool(symmetric), gap_value(missing), ranks)
    return GivenValues([profile], "static", names, [BORDA] if ranks else [], signed)


def from_json(
    document: object,
    missing: object,
    ranks: bool = False,
    symmetric: bool = False,
    signed: bool = False,
    advises: bool = True,
) -> GivenValues:
    """Unless it `advises`, nothing is said of values that look like rankings."""
    fields = _fields(document, _KEYS) | ({"symmetric": True} if symmetric else {})
    kinds = [key for key in ("left", "steps", "menu") if key in fields]
    if len(kinds) != 1 or ("right" in fields and kinds != ["left"]):
        raise InputError('a market needs either "left" and "right", or "steps", or "menu"')
    if kinds != ["left"]:
        read = _dynamic_market(fields, "steps" if "steps" in fields else "menu", missing, ranks, signed, advises)
        return read._replace(remarks=fields.get("description"))
    sides = fields["left"], fields.get("right")
    names, profile = read_profile(*sides, _symmetric(fields), gap_value(missing), ranks, advises=advises)
    return GivenValues([profile], "static", names, [BORDA] if ranks else [], signed, fields.get("description"))


def with_items(document: object, missing: object, ranks: bool, signed: bool, is_one_sided: bool) -> GivenValues:
    """As `from_json`, but where the right side's values are absent they are 0. If it `is_one_sided`, they must be."""
    fields = _fields(document, _KEYS)
    profiles = fields.get("steps", fields.get("menu", [fields]))
    inner = [_fields(each, _KEYS) for each in profiles] if isinstance(profiles, list) else []
    if any("right" in each or _symmetric(each) for each in [fields, *inner]):
        market = from_json(document, missing, ranks, signed=signed)
        if is_one_sided and any(any(map(any, profile.right)) for profile in market.profiles):
            raise InputError("--one-sided is for one side's values, and here both sides rate; --side judges only one")
        return market
    read = from_json(document, missing, ranks, symmetric=True, signed=True)
    nothing = ((0,) * len(read.names[0]),) * len(read.names[1])
    notes = read.notes if is_one_sided else (*read.notes, NOT_GIVEN.format("right"))
    return GivenValues(
        [Profile(each.left, nothing).noted(from_floats=each.from_floats) for each in read.profiles],
        read.kind,
        read.names,
        notes,
        signed,
    )


def _dynamic_market(
    fields: Mapping[str, object], kind: Kind, missing: object, ranks: bool, signed: bool, advises: bool
) -> GivenValues:
    items = fields[kind]
    if not isinstance(items, list | tuple) or not items:
        raise InputError(f'"{kind}" must be a list of at least one profile')
    gap, names, profiles = gap_value(missing), None, []
    notes = [BORDA] if ranks else []
    for number, item in enumerate(items, 1):
        if made := item if not isinstance(item, Mapping) and isinstance(item, _Made) else None:
            notes += made.notes
            signed = signed or any(each.least < 0 for each in made.profiles)
        try:
            is_as_it_stands = not (ranks or _symmetric(fields))
            if made and made.kind == "static" and names in (None, made.names) and is_as_it_stands:
                names, profile = made.names, made.profiles[0]
            else:
                inner = _fields(made.to_json() if made else item, ("left", "right", "symmetric"))
                sides, symmetric = (inner.get("left"), inner.get("right")), _symmetric(inner) or _symmetric(fields)
                names, profile = read_profile(*sides, symmetric, gap, ranks, names, advises)
            check_size(*profile.size, len(items))
        except InputError as error:
            raise InputError(f'profile {number} of "{kind}": {error}') from None
        profiles.append(profile)
    return GivenValues(profiles, kind, cast(Names, names), list(dict.fromkeys(notes)), signed)


def _fields(document: object, keys: tuple[str, ...]) -> dict[str, object]:
    if not isinstance(document, Mapping):
        raise InputError(f'expected an object with the keys "left" and "right", not {shown(document)}')
    fields: dict[str, object] = {}
    for spelled, value in document.items():
        key = str(spelled).strip().lower()
        if key in fields:
            raise InputError(f"the key {shown(key)} appears twice")
        if key not in keys + _REMARKS:
            raise InputError(f"unknown key {shown(spelled)}{suggestion(key, keys)}; expected {', '.join(keys)}")
        fields[key] = value
    return fields


def _symmetric(fields: Mapping[str, object]) -> bool:
    flag = fields.get("symmetric", False)
    if not isinstance(flag, bool):
        raise InputError(f'"symmetric" must be true or false, not {shown(flag)}')
    return flag


def from_graph(graph: "nx.Graph[Node]", left: Iterable[Node] | None, weight: str | None, signed: bool) -> GivenValues:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a networkx graph, not {shown(graph)}")
    if graph.is_multigraph():
        raise InputError("a multigraph could rate a pair twice: use a Graph or a DiGraph")
    chosen = dict.fromkeys(_marked_as_left(graph) if left is None else left)
    for node in chosen:
        if node not in graph:
            raise InputError(f"{shown(node)} is not in the graph")
    for one, other in graph.edges():
        if (one in chosen) == (other in chosen):
            raise InputError(f"the edge from {shown(one)} to {shown(other)} stays on one side")
    _check_weights(graph, weight)
    others = [node for node in graph if node not in chosen]
    check_size(len(chosen), len(others))

    def values(node: Node, partners: Iterable[Node]) -> dict[Node, object]:
        return dict.fromkeys(partners, 0) | {
            k: 1 if weight is None else edge.get(weight, 1) for k, edge in graph[node].items()
        }

    sides = {node: values(node, others) for node in chosen}, {node: values(node, chosen) for node in others}
    return from_tables(*sides, symmetric=False, missing=None, ranks=False, signed=signed)


def _check_weights(graph: "nx.Graph[Node]", weight: str | None) -> None:
    """An edge without the default key is worth 1, as in networkx. One without a key that was asked for is a mistake."""
    bare = [(one, other) for one, other, edge in graph.edges(data=True) if weight not in edge]
    if weight is None or not bare:
        return
    keys = sorted({str(key) for *_, edge in graph.edges(data=True) for key in edge})
    fault = f"the edge from {shown(bare[0][0])} to {shown(bare[0][1])} has no {shown(weight)}"
    if weight != "weight":
        raise InputError(f"{fault}; the edges have {', '.join(map(shown, keys)) or 'no attributes'}")
    if keys:
        notice("%s, and is worth 1; the edges have %s", fault, ", ".join(map(shown, keys)))


def _marked_as_left(graph: "nx.Graph[Node]") -> list[Node]:
    sides = {node: graph.nodes[node].get("bipartite") for node in graph}
    for node, side in sides.items():
        if side not in (0, 1):
            raise InputError(f"node {shown(node)} has no side: pass `left`, or set `bipartite` to 0 or 1")
    return [node for node, side in sides.items() if side == 0]
