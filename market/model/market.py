"""The public `Market`, and every way to make one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from ..formats.stored import market_json
from ..support.errors import InputError
from ..support.result import Document
from .bare_market import BareMarket, Kind, Names, describe, paper_names
from .negatives import without_negatives
from .profile import Matrix, Profile
from .values import Value

if TYPE_CHECKING:
    import networkx as nx

    from ..formats.graphs import Node


@dataclass(frozen=True, init=False, repr=False)
class Market(BareMarket):
    """An immutable two-sided market with exact, additive values, which may be negative only if `signed`.

    Each side is a list of rows, an array, a dict of dicts or a data frame. Rows get the paper's names. With
    `ranks`, a list names partners, best first, and a number is a place. `notes` says where numbers were changed.

    >>> Market({"ann": {"x": 1, "y": 0.1}}, symmetric=True).right
    ((1,), (Fraction(1, 10),))
    """

    _as_given = cast(BareMarket | None, None)

    def __init__(
        self,
        left: object,
        right: object = None,
        *,
        symmetric: bool = False,
        missing: object = None,
        ranks: bool = False,
        signed: bool = False,
    ):
        from ..formats.python_tables import read_market_tables

        self._become(read_market_tables(left, right, symmetric, missing, ranks), signed)

    def _become(self, read: BareMarket, signed: bool) -> None:
        """Negative values that count as 0 are kept aside, so that a certificate has the numbers that were given."""
        cleaned = read if signed else without_negatives(read)
        super().__init__(cleaned.names, cleaned.profiles, cleaned.kind, notes=cleaned.notes)
        if cleaned is not read:
            object.__setattr__(self, "_as_given", read)

    @staticmethod
    def from_steps(profiles: Iterable["Market | Mapping[str, object]"], *, signed: bool = False) -> "Market":
        """A dynamic market whose profiles, one a step, are known in advance."""
        return Market.from_json({"steps": _listed(profiles)}, signed=signed)

    @staticmethod
    def from_menu(profiles: Iterable["Market | Mapping[str, object]"], *, signed: bool = False) -> "Market":
        """A dynamic market in which an adversary picks one of the profiles before every step."""
        return Market.from_json({"menu": _listed(profiles)}, signed=signed)

    @staticmethod
    def from_graph(
        graph: "nx.Graph[Node]",
        left: "Iterable[Node] | None" = None,
        *,
        weight: str | None = "weight",
        signed: bool = False,
    ) -> "Market":
        """A market from a bipartite networkx graph. An edge is worth its weight (or 1), a non-edge 0.

        An undirected graph is symmetric. Without `left`, nodes need the attribute `bipartite` (0 is left).
        """
        from ..formats.graphs import market_from_graph

        return market_from_graph(graph, left, weight, signed)

    @staticmethod
    def from_json(document: object, *, missing: object = None, ranks: bool = False, signed: bool = False) -> "Market":
        """The market that a parsed market file describes."""
        from ..formats.json_market import market_from_json

        return market_from_json(document, missing, ranks, signed=signed)

    def to_json(self) -> Document:
        """The market as in a file."""
        return market_json(self)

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

    def __repr__(self) -> str:
        if sum(self.size) * len(self.profiles) > 40:
            return f"<Market: {describe(self)}>"
        return f"Market.from_json({self.to_json()}{', signed=True' * (min(self.values) < 0)})"


def assemble(
    profiles: Sequence[Profile], kind: Kind = "static", names: Names | None = None, notes: tuple[str, ...] = ()
) -> Market:
    """A market from profiles that are known to be valid, and so need no reading."""
    market = Market.__new__(Market)
    BareMarket.__init__(market, names or paper_names(*profiles[0].size), tuple(profiles), kind, notes=notes)
    return market


def market_as_read(
    profiles: Sequence[Profile], kind: Kind, names: Names, notes: Sequence[str] = (), signed: bool = False
) -> Market:
    """A market from a reader's profiles, whose values may still be negative."""
    market = Market.__new__(Market)
    market._become(BareMarket(names, tuple(profiles), kind, notes=tuple(notes)), signed)
    return market


def as_given(market: Market) -> Document:
    """The market for a certificate or saved run: with any negative values that it was given."""
    return market_json(market._as_given or market)


def _listed(profiles: object) -> object:
    return list(profiles) if isinstance(profiles, Iterable) and not isinstance(profiles, Mapping | str) else profiles


def uniform_market(size: tuple[int, int], value: Value = 0) -> Market:
    """One value throughout, for where only the agents and the possible steps matter."""
    n, m = size
    return assemble([Profile(((value,) * m,) * n, ((value,) * n,) * m)])


def signed_or_not(market: Market, signed: bool) -> Market:
    """The market as it would have been read with `signed`, whichever way it was."""
    given = market._as_given or market
    if (signed and given is market) or (not signed and min(market.values) >= 0):
        return market
    return market_as_read(given.profiles, given.kind, given.names, given.notes, signed)
