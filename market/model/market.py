"""Markets: named agents on two sides, and their values over time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from typing import Any, Literal

from ..formats.python_tables import Names, check_size, paper_names, read_profile, suggestion, without_negatives
from ..support.errors import InputError, shown
from .profile import Matrix, Profile
from .values import Value, common_denominator, exact, to_json

Kind = Literal["static", "steps", "menu"]
_REMARKS = ("name", "description", "comment", "source")


@dataclass(frozen=True, init=False, repr=False)
class Market:
    """An immutable two-sided market with exact, additive, non-negative values.

    Each side is a list of rows, a numpy array or a dict of dicts. Rows get the paper's names.

    >>> Market({"ann": {"x": 1, "y": 0.1}}, symmetric=True).right
    ((1,), (Fraction(1, 10),))
    """

    names: Names
    profiles: tuple[Profile, ...]
    kind: Kind

    def __init__(self, left: object, right: object = None, *, symmetric: bool = False, missing: object = None):
        names, profile = read_profile(left, right, symmetric, None if missing is None else exact(missing))
        vars(self).update(names=names, profiles=without_negatives(names, [profile]), kind="static")

    @staticmethod
    def from_steps(profiles: Iterable["Market | Mapping[str, Any]"]) -> "Market":
        """A dynamic market whose profiles, one a step, are known in advance."""
        return Market.from_json({"steps": list(profiles)})

    @staticmethod
    def from_menu(profiles: Iterable["Market | Mapping[str, Any]"]) -> "Market":
        """A dynamic market in which an adversary picks one of the profiles before every step."""
        return Market.from_json({"menu": list(profiles)})

    @staticmethod
    def from_graph(graph: Any, left: Iterable[object] | None = None, *, weight: str = "weight") -> "Market":
        """A market from a bipartite networkx graph. An edge is worth its weight (or 1), a non-edge 0.

        An undirected graph is symmetric. Without `left`, nodes need the attribute `bipartite` (0 is left).
        """
        if graph.is_multigraph():
            raise InputError("a multigraph could rate a pair twice: use a Graph or a DiGraph")
        if left is None:
            for node, side in graph.nodes(data="bipartite"):
                if side not in (0, 1):
                    raise InputError(f"node {shown(node)} has no side: pass `left`, or set `bipartite` to 0 or 1")
            left = [node for node, side in graph.nodes(data="bipartite") if side == 0]
        chosen = dict.fromkeys(left)
        for node in chosen:
            if node not in graph:
                raise InputError(f"{shown(node)} is not in the graph")
        for one, other in graph.edges():
            if (one in chosen) == (other in chosen):
                raise InputError(f"the edge from {shown(one)} to {shown(other)} stays on one side")
        sides = (
            {node: {other: edge.get(weight, 1) for other, edge in graph[node].items()} for node in nodes}
            for nodes in (chosen, [node for node in graph if node not in chosen])
        )
        return Market(*sides, missing=0)

    @staticmethod
    def from_json(document: object, *, missing: object = None) -> "Market":
        """The market that a parsed market file describes."""
        fields = _fields(document, ("left", "right", "symmetric", "steps", "menu"))
        kinds = [key for key in ("left", "steps", "menu") if key in fields]
        if len(kinds) != 1 or ("right" in fields and kinds != ["left"]):
            raise InputError('a market needs either "left" and "right", or "steps", or "menu"')
        if kinds == ["left"]:
            return Market(fields["left"], fields.get("right"), symmetric=_symmetric(fields), missing=missing)
        kind: Kind = "steps" if "steps" in fields else "menu"
        if not isinstance(fields[kind], list | tuple) or not fields[kind]:
            raise InputError(f'"{kind}" must be a list of at least one profile')
        gap = None if missing is None else exact(missing)
        names, profiles = None, []
        for number, item in enumerate(fields[kind], 1):
            try:
                plain = item.to_json() if isinstance(item, Market) else item
                inner = _fields(plain, ("left", "right", "symmetric"))
                symmetric = _symmetric(inner) or _symmetric(fields)
                names, profile = read_profile(inner.get("left"), inner.get("right"), symmetric, gap, names)
                check_size(*profile.size, len(fields[kind]))
            except InputError as error:
                raise InputError(f'profile {number} of "{kind}": {error}') from None
            profiles.append(profile)
        assert names
        return assemble(without_negatives(names, profiles), kind, names)

    def to_json(self) -> dict[str, Any]:
        """The market as in a file."""
        numbered = self.names == paper_names(*self.size)

        def table(matrix: Matrix, side: int) -> object:
            rows = [[to_json(value) for value in row] for row in matrix]
            if numbered:
                return rows
            return {name: dict(zip(self.names[1 - side], row)) for name, row in zip(self.names[side], rows)}

        profiles = [{"left": table(p.left, 0), "right": table(p.right, 1)} for p in self.profiles]
        return profiles[0] if self.kind == "static" else {self.kind: profiles}

    @cached_property
    def size(self) -> tuple[int, int]:
        return self.profiles[0].size

    @property
    def left(self) -> Matrix:
        """The left side's values in a static market."""
        return self._only_profile().left

    @property
    def right(self) -> Matrix:
        """The right side's values in a static market."""
        return self._only_profile().right

    def _only_profile(self) -> Profile:
        if self.kind != "static":
            raise InputError("this needs a static market, and the market is dynamic")
        return self.profiles[0]

    @cached_property
    def values(self) -> frozenset[Value]:
        """Every value that occurs."""
        return frozenset().union(*(profile.values for profile in self.profiles))

    def __repr__(self) -> str:
        if sum(self.size) * len(self.profiles) > 40:
            return f"<Market: {describe(self)}>"
        return f"Market.from_json({self.to_json()})"


def assemble(profiles: Sequence[Profile], kind: Kind = "static", names: Names | None = None) -> Market:
    """A market from profiles that are known to be valid."""
    market = object.__new__(Market)
    vars(market).update(names=names or paper_names(*profiles[0].size), profiles=tuple(profiles), kind=kind)
    return market


def uniform_market(size: tuple[int, int], value: Value = 0) -> Market:
    """One value throughout, for where only the agents and the possible steps matter."""
    n, m = size
    return assemble([Profile(((value,) * m,) * n, ((value,) * n,) * m)])


def describe(market: Market) -> str:
    size = "{}x{} market".format(*market.size)
    if market.kind == "static":
        return size
    profiles = counted(len(market.profiles), "profile")
    if market.kind == "steps":
        return f"{size} with {profiles} known in advance"
    return f"{size} with an adversary's menu of {profiles}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "es" if noun.endswith(("ss", "ch")) else "s")


def profile_index(market: Market, step: int) -> int:
    """Which profile holds on a step, counted from 0."""
    if market.kind == "menu":
        raise InputError('on a "menu" the values depend on the adversary: list its picks as "steps"')
    if market.kind == "steps" and step >= len(market.profiles):
        raise InputError(f"the market has values for {counted(len(market.profiles), 'step')} only")
    return step if market.kind == "steps" else 0


def profile_at(market: Market, step: int) -> Profile:
    return market.profiles[profile_index(market, step)]


def padded(market: Market) -> Market:
    """Equal sides, by adding dummies with names that nobody else has."""
    n = max(market.size)
    if n == min(market.size):
        return market
    taken = {*market.names[0], *market.names[1]}
    dummies = (name for number in count(1) if (name := f"dummy{number}") not in taken)
    left, right = (side + tuple(islice(dummies, n - len(side))) for side in market.names)
    return assemble([profile.padded() for profile in market.profiles], market.kind, (left, right))


def in_integers(market: Market) -> tuple[Market, int]:
    """The market times its common denominator, and that denominator. Fairness does not notice."""
    scale = common_denominator(market.values)
    if scale == 1:
        return market, 1
    return assemble([profile.times(scale) for profile in market.profiles], market.kind, market.names), scale


def _fields(document: object, keys: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(document, Mapping):
        raise InputError(f'expected an object with the keys "left" and "right", not {shown(document)}')
    fields: dict[str, Any] = {}
    for spelled, value in document.items():
        key = str(spelled).strip().lower()
        if key in fields:
            raise InputError(f"the key {shown(key)} appears twice")
        if key not in keys + _REMARKS:
            raise InputError(f"unknown key {shown(spelled)}{suggestion(key, keys)}; expected {', '.join(keys)}")
        fields[key] = value
    return fields


def _symmetric(fields: Mapping[str, Any]) -> bool:
    flag = fields.get("symmetric", False)
    if not isinstance(flag, bool):
        raise InputError(f'"symmetric" must be true or false, not {shown(flag)}')
    return flag
