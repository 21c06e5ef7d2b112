"""A market: named agents on two sides, and their values over time."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

from ..support.errors import InputError, counted, notice, shown
from ..support.result import Document, Json
from .names import Names, called, paper_names
from .profile import SIDES, Matrix, Profile, transposed
from .step_labels import StepLabels
from .tables import ValueTable, tables_html, text, value_tables
from .values import Value, magnitude, to_json

if TYPE_CHECKING:
    import networkx as nx

Node = TypeVar("Node", bound=Hashable)
Kind = Literal["static", "steps", "menu"]
_CELLS_SHOWN = 10_000  # in a notebook, which becomes slow with many more
NEGATIVES = "negative values count as 0"


@dataclass(frozen=True, init=False, repr=False)
class Market:
    """An immutable two-sided market with exact, additive values, which may be negative only if `signed`.

    Each side is a list of rows, an array, a dict of dicts or a data frame. Rows get the paper's names. With
    `ranks`, a list names partners, best first, and a number is a place. `notes` says where numbers were changed.

    >>> Market({"ann": {"x": 1, "y": 0.1}}, symmetric=True).right
    ((1,), (Fraction(1, 10),))
    """

    names: Names
    profiles: tuple[Profile, ...]
    kind: Kind
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # how its numbers were read
    _as_given = cast("Market | None", None)  # with the negative values that count as 0, for a certificate
    _sides = cast(tuple[str, str], SIDES)  # a sheet's own words for them
    _items = cast(tuple[str, ...], ())  # a sheet's names for the items that arrive
    _left_out = cast(tuple[str, ...], ())  # the columns and rows of its sheet that play no part
    _labels = cast(StepLabels | None, None)  # a sheet's dates or numbers for the steps
    _headers = cast(Mapping[str, str], {})  # of its sheet, by the roles that --columns gave them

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
        vars(self).update(vars(_readers().from_tables(left, right, symmetric, missing, ranks, signed)))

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
        return cast(Market, _readers().from_graph(graph, left, weight, signed))

    @staticmethod
    def from_json(document: object, *, missing: object = None, ranks: bool = False, signed: bool = False) -> "Market":
        """The market that a parsed market file describes."""
        return cast(Market, _readers().from_json(document, missing, ranks, signed=signed))

    def to_json(self) -> Document:
        """The market as in a file."""
        numbered = self.names == paper_names(*self.size)

        def table(matrix: Matrix, side: int) -> Json:
            rows = [[to_json(value) for value in row] for row in matrix]
            if numbered:
                return rows
            return {name: dict(zip(self.names[1 - side], row)) for name, row in zip(self.names[side], rows)}

        profiles: list[Document] = [{"left": table(p.left, 0), "right": table(p.right, 1)} for p in self.profiles]
        return profiles[0] if self.kind == "static" else {self.kind: profiles}

    @cached_property
    def size(self) -> tuple[int, int]:
        return self.profiles[0].size

    @cached_property
    def _real_size(self) -> tuple[int, int]:
        """Without the dummies, where a market has been given some."""
        return self.size

    @cached_property
    def values(self) -> frozenset[Value]:
        """Every value that occurs."""
        return frozenset().union(*(profile.values for profile in self.profiles))

    @cached_property
    def _least(self) -> Value:
        return min(profile.least for profile in self.profiles)

    @cached_property
    def _item_noun(self) -> str | None:
        """`good`, `chore` or `item`, if its one right agent only stands for the item that arrives on each step."""
        if self.kind == "static" or self.size[1] != 1 or any(any(profile.right[0]) for profile in self.profiles):
            return None
        return "good" if self._least >= 0 else "chore" if max(self.values) <= 0 else "item"

    @cached_property
    def _is_of_items(self) -> bool:
        """Its values tell, unless `two_sided` has made it."""
        return self._item_noun is not None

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
        signed = ", signed=True" if min(self.values) < 0 else ""
        return f"Market.from_json({self.to_json()}{signed})"

    def _repr_html_(self) -> str:
        most = _CELLS_SHOWN // (self.size[0] * self.size[1])
        shown = range(min(len(self.profiles), most, 60))
        cut = f"<p>{text(describe(self))}: too large to show whole</p>" if len(shown) < len(self.profiles) else ""
        return tables_html(tables_of(self, shown), magnitude(self.values)) + cut


def tables_of(market: Market, shown: Iterable[int]) -> list[ValueTable]:
    if not (noun := market._item_noun):
        return value_tables(market.profiles, market.kind, market.names, market._sides, shown)
    items, agents = list(shown), market.names[0]
    values = tuple(tuple(market.profiles[t].left[i][0] for t in items) for i in range(len(agents)))
    order = "in the order in which they arrive" if market.kind == "steps" else "from which the adversary picks"
    caption, names = f"each agent's values for the {noun}s, {order}", [item_name(market, t) for t in items]
    return [ValueTable(caption, agents, names, values, shows_decimals(market))]


def item_name(market: Market, number: int) -> str:
    """Of the item with that place among the profiles, counted from 0."""
    return called(market._items[number] if market._items else str(number + 1), market._item_noun or "item")


def remarks_of(market: Market) -> Document:
    """A sheet's words for the sides and the items. In a file they are only a remark, which every format can hold."""
    sides: Document = {} if market._sides == SIDES else dict(zip(SIDES, market._sides))
    items: Document = {"items": list(market._items)} if market._items else {}
    return sides | items | ({"decimals": True} if market._items and shows_decimals(market) else {})


def with_remarks(market: Market, remarks: object) -> Market:
    """Sets those of a market that was just made, as far as they fit it."""
    if isinstance(remarks, Mapping):
        if all(isinstance(remarks.get(side), str) for side in SIDES):
            object.__setattr__(market, "_sides", tuple(remarks[side] for side in SIDES))
        items = remarks.get("items")
        if isinstance(items, list) and len(items) == len(market.profiles) and all(type(each) is str for each in items):
            object.__setattr__(market, "_items", tuple(items))
            market.profiles[0].noted(from_floats=shows_decimals(market) or remarks.get("decimals") is True)
    return market


def _readers() -> Any:  # a module
    """The one exception to the layering: the released constructors read, and the readers make markets."""
    from ..formats import constructors

    return constructors


def assemble(
    profiles: Sequence[Profile], kind: Kind = "static", names: Names | None = None, notes: tuple[str, ...] = ()
) -> Market:
    """A market from profiles that are known to be valid, and so need no reading."""
    market = Market.__new__(Market)
    vars(market).update(names=names or paper_names(*profiles[0].size), profiles=tuple(profiles), kind=kind, notes=notes)
    return market


def two_sided(market: Market) -> Market:
    """One that was just drawn from a two-sided class. It keeps its rounds, even if its right side values nobody."""
    vars(market)["_is_of_items"] = False
    return market


def with_notes(market: Market, *notes: str) -> Market:
    noted = copy(market)
    object.__setattr__(noted, "notes", (*market.notes, *notes))
    return noted


def in_sequence(menu: Market, picks: Sequence[int]) -> Market:
    """The profiles that an adversary has picked, as if they had been known in advance."""
    picked = assemble([menu.profiles[pick] for pick in picks], "steps", menu.names)
    return with_remarks(picked, {"items": [item_name(menu, pick) for pick in picks]}) if menu._item_noun else picked


def market_as_read(
    profiles: Sequence[Profile], kind: Kind, names: Names, notes: Sequence[str] = (), signed: bool = False
) -> Market:
    """A market from a reader's profiles, whose values may still be negative."""
    read = assemble(profiles, kind, names, tuple(notes))
    return read if signed or read._least >= 0 else _without_negatives(read)


def as_given(market: Market) -> Document:
    """The market for a certificate or saved run: with its remarks, and any negative values that it was given."""
    remark: Document = {"description": remarks} if (remarks := remarks_of(market)) else {}
    return remark | (market._as_given or market).to_json()


def _listed(profiles: object) -> object:
    return list(profiles) if isinstance(profiles, Iterable) and not isinstance(profiles, Mapping | str) else profiles


def uniform_market(size: tuple[int, int], value: Value = 0) -> Market:
    """One value throughout, for where only the agents and the possible steps matter."""
    n, m = size
    return assemble([Profile(((value,) * m,) * n, ((value,) * n,) * m)])


def signed_or_not(market: Market, signed: bool) -> Market:
    """The market as it would have been read with `signed`, whichever way it was."""
    given = market._as_given or market
    if (signed and given is market) or (not signed and market._least >= 0):
        return market
    read = market_as_read(given.profiles, given.kind, given.names, given.notes, signed)
    vars(read).update(_labels=market._labels, _headers=market._headers)
    return with_remarks(read, remarks_of(market))


def describe(market: Market) -> str:
    """What follows "this" in a verdict."""
    if noun := market._item_noun:
        items, agents = counted(len(market.profiles), noun), counted(market.size[0], "agent")
        kind = "sequence" if market.kind == "steps" else "adversary's menu"
        return f"{kind} of {items} for {agents}{notes_text(market)}"
    profiles = counted(len(market.profiles), "profile")
    how = {
        "static": "",
        "steps": f" with {profiles} known in advance",
        "menu": f" with an adversary's menu of {profiles}",
    }
    return "{}x{} market".format(*market.size) + how[market.kind] + notes_text(market)


def notes_text(market: Market) -> str:
    return "".join(f" ({note})" for note in market.notes)


def profile_index(market: Market, step: int) -> int:
    """Which profile holds on a step, counted from 0."""
    if market.kind == "menu":
        raise InputError('on a "menu" the values depend on the adversary: list its picks as "steps"')
    if market.kind == "steps" and step >= len(market.profiles):
        raise InputError(f"the market has values for {counted(len(market.profiles), 'step')} only")
    return step if market.kind == "steps" else 0


def checked_market(market: object) -> Market:
    if not isinstance(market, Market):
        raise InputError(f"expected a Market, not {shown(market)}")
    return market


def rating(names: Names, side: int, agent: int, partner: int) -> str:
    return f"the value of {SIDES[side]} agent {shown(names[side][agent])} for {shown(names[1 - side][partner])}"


def asymmetry(profile: Profile, names: Names) -> str | None:
    """The first entry that breaks symmetry."""
    if profile.is_symmetric():
        return None
    left, right = profile.sides
    i, k = next((i, k) for i, k in product(range(len(left)), range(len(right))) if left[i][k] != right[k][i])
    return f"{rating(names, 0, i, k)} is {left[i][k]} while {rating(names, 1, k, i)} is {right[k][i]}"


def _without_negatives(market: Market) -> Market:
    """They count as 0 in a symmetric market (paper, 1.3), and are refused elsewhere."""
    profiles = market.profiles
    at = next(t for t, profile in enumerate(profiles) if profile.least < 0)
    first = next(
        f"{rating(market.names, side, i, k)} is {value}" + (f" in profile {at + 1}" if len(profiles) > 1 else "")
        for side, matrix in enumerate(profiles[at].sides)
        for i, row in enumerate(matrix)
        for k, value in enumerate(row)
        if value < 0
    )
    if not all(profile.is_symmetric() for profile in profiles):
        raise InputError(
            f"{first}. Chores must be declared: without --signed, negative values are allowed only in a symmetric "
            "market"
        )
    notice("%s in a symmetric market (%s)", NEGATIVES, first)
    clipped = (tuple(tuple(max(v, 0) for v in row) for row in profile.left) for profile in profiles)
    cleaned = [
        Profile(left, transposed(left)).noted(
            absent=old.absent, without_rows=old.without_rows, from_floats=old.from_floats
        )
        for left, old in zip(clipped, profiles)
    ]
    result = assemble(cleaned, market.kind, market.names, (*market.notes, NEGATIVES))
    object.__setattr__(result, "_as_given", market)
    return result


def shows_decimals(market: Market) -> bool:
    return any(profile.from_floats for profile in market.profiles)


def agent_text(market: Market, side: int, agent: int, name: str) -> str:
    """The paper's names are 1, 3, 5, ... and 2, 4, 6, ..., which someone who gave arrays would not recognise."""
    return f"{name} (row {agent})" if market.profiles[0].from_arrays and agent < market.size[side] else name


def with_its_side(market: Market, side: int, name: str) -> str:
    """Such as `left agent Ann`. Those who share arriving items have no side."""
    return called(name) if market._item_noun and not side else f"{SIDES[side]} agent {name}"
