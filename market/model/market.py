"""The public `Market`, and every way to make one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..formats.python_tables import read_profile, without_negatives
from ..formats.stored import market_json
from ..formats.written_numbers import exact
from ..support.errors import InputError
from ..support.result import Document
from .bare_market import BareMarket, Kind, Names, describe, paper_names
from .profile import Matrix, Profile
from .values import Value

if TYPE_CHECKING:
    import networkx as nx

    from ..formats.graphs import Node


@dataclass(frozen=True, init=False, repr=False)
class Market(BareMarket):
    """An immutable two-sided market with exact, additive, non-negative values.

    Each side is a list of rows, a numpy array or a dict of dicts. Rows get the paper's names.

    >>> Market({"ann": {"x": 1, "y": 0.1}}, symmetric=True).right
    ((1,), (Fraction(1, 10),))
    """

    def __init__(self, left: object, right: object = None, *, symmetric: bool = False, missing: object = None):
        names, profile = read_profile(left, right, symmetric, None if missing is None else exact(missing))
        super().__init__(names, without_negatives(names, [profile]), "static")

    @staticmethod
    def from_steps(profiles: Iterable["Market | Mapping[str, object]"]) -> "Market":
        """A dynamic market whose profiles, one a step, are known in advance."""
        return Market.from_json({"steps": list(profiles)})

    @staticmethod
    def from_menu(profiles: Iterable["Market | Mapping[str, object]"]) -> "Market":
        """A dynamic market in which an adversary picks one of the profiles before every step."""
        return Market.from_json({"menu": list(profiles)})

    @staticmethod
    def from_graph(
        graph: "nx.Graph[Node]", left: "Iterable[Node] | None" = None, *, weight: str = "weight"
    ) -> "Market":
        """A market from a bipartite networkx graph. An edge is worth its weight (or 1), a non-edge 0.

        An undirected graph is symmetric. Without `left`, nodes need the attribute `bipartite` (0 is left).
        """
        from ..formats.graphs import market_from_graph

        return market_from_graph(graph, left, weight)

    @staticmethod
    def from_json(document: object, *, missing: object = None) -> "Market":
        """The market that a parsed market file describes."""
        from ..formats.json_market import market_from_json

        return market_from_json(document, missing)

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
        return f"Market.from_json({self.to_json()})"


def assemble(profiles: Sequence[Profile], kind: Kind = "static", names: Names | None = None) -> Market:
    """A market from profiles that are known to be valid, and so need no reading."""
    market = Market.__new__(Market)
    BareMarket.__init__(market, names or paper_names(*profiles[0].size), tuple(profiles), kind)
    return market


def uniform_market(size: tuple[int, int], value: Value = 0) -> Market:
    """One value throughout, for where only the agents and the possible steps matter."""
    n, m = size
    return assemble([Profile(((value,) * m,) * n, ((value,) * n,) * m)])
