"""A market: named agents on two sides, and their values over time.

It imports the readers and the tables only when they are needed, so that the checker does without them.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from ..support.errors import InputError, counted, notice, shown
from ..support.result import Document, Json
from .context import NO_CONTEXT, Context, item_noun_for
from .given import GivenItems, GivenValues, Kind, rating
from .names import Names, called, paper_names
from .profile import SIDES, Matrix, Profile, transposed
from .values import Value, magnitude, to_json

if TYPE_CHECKING:
    import networkx as nx

    from ..display.tables import ValueTable

Node = TypeVar("Node", bound=Hashable)
_CELLS_SHOWN = 10_000  # in a notebook, which becomes slow with many more
NEGATIVES = "negative values count as 0"


@dataclass(frozen=True, init=False, repr=False)
class Market:
    """The values of two sides for each other, or of some agents for items. It is immutable, and its values are exact.

    `left[i][k]` is left agent i's value for right agent k, and `right[k][i]` is k's value for i. Each side is a list of
    rows, an array, a dict of dicts or a data frame. For items, use `from_items`.

    With `symmetric`, `left` holds for both sides. `missing` is the value of a rating that is absent. With `ranks`, a
    list names partners, best first, and a number is a place. Values may be negative only if `signed`.

    A market has the `names` of both sides, and its `profiles`, each with `left` and `right`. Its `notes` say where
    numbers were changed in reading.

    >>> from ef1.market import Market
    >>> Market({"ann": {"x": 1, "y": 0.1}}, symmetric=True).right
    ((1,), (Fraction(1, 10),))
    """

    names: Names
    profiles: tuple[Profile, ...]
    kind: Kind
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # how its numbers were read
    context: Context = field(default=NO_CONTEXT, compare=False, kw_only=True)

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
        from ..formats.constructors import from_tables

        vars(self).update(vars(market_of(from_tables(left, right, symmetric, missing, ranks, signed))))

    @staticmethod
    def from_steps(profiles: Iterable["Market | Mapping[str, object]"], *, signed: bool = False) -> "Market":
        """A dynamic market whose profiles, one a step, are known in advance.

        >>> from ef1.market import Market
        >>> Market.from_steps([Market([[1, 0]], symmetric=True), Market([[0, 2]], symmetric=True)]).profiles[1].left
        ((0, 2),)
        """
        return Market.from_json({"steps": _listed(profiles)}, signed=signed)

    @staticmethod
    def from_menu(profiles: Iterable["Market | Mapping[str, object]"], *, signed: bool = False) -> "Market":
        """A dynamic market in which an adversary picks one of the profiles before every step.

        >>> from ef1.market import Market
        >>> Market.from_menu([Market([[1, 0]], symmetric=True), Market([[0, 1]], symmetric=True)]).kind
        'menu'
        """
        return Market.from_json({"menu": _listed(profiles)}, signed=signed)

    @staticmethod
    def from_items(table: object, *, signed: bool = False) -> "Market":
        """Items that arrive one at a time, from a row of values for each agent. Chores need `signed`.

        >>> from ef1.market import Market
        >>> Market.from_items({"Ann": {"pen": 1, "cup": 4}, "Bob": {"pen": 2, "cup": 5}})
        Market.from_items({'Ann': {'pen': 1, 'cup': 4}, 'Bob': {'pen': 2, 'cup': 5}})
        """
        from ..formats.python_tables import read_items

        return signed_or_not(arriving_items(read_items(table)), signed)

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

        >>> import networkx as nx
        >>> from ef1.market import Market
        >>> Market.from_graph(nx.Graph([("ann", "x"), ("bo", "y")]), left=["ann", "bo"]).left
        ((1, 0), (0, 1))
        """
        from ..formats.constructors import from_graph

        return market_of(from_graph(graph, left, weight, signed))

    @staticmethod
    def from_json(document: object, *, missing: object = None, ranks: bool = False, signed: bool = False) -> "Market":
        """The market that a parsed market file describes.

        >>> from ef1.market import Market
        >>> Market.from_json({"left": [[0, "1/2"]], "symmetric": True}).size
        (1, 2)
        """
        from ..formats.constructors import from_json

        return market_of(from_json(document, missing, ranks, signed=signed))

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
        """The numbers of left and of right agents."""
        return self.profiles[0].size

    @cached_property
    def _real_size(self) -> tuple[int, int]:
        """Without the dummies, where a market has been given some."""
        return self.context.real_size or self.size

    @cached_property
    def values(self) -> frozenset[Value]:
        """Every value that occurs."""
        return frozenset().union(*(profile.values for profile in self.profiles))

    @cached_property
    def _least(self) -> Value:
        return min(profile.least for profile in self.profiles)

    @property
    def _is_of_items(self) -> bool:
        return self.context.item_noun is not None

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
        if self.kind == "steps" and self._is_of_items and self.names[1] == ("item",):
            return f"Market.from_items({_table_of_items(self)}{signed})"
        return f"Market.from_json({self.to_json()}{signed})"

    def _repr_html_(self) -> str:
        from ..display.tables import tables_html, text

        most = _CELLS_SHOWN // (self.size[0] * self.size[1])
        shown = range(min(len(self.profiles), most, 60))
        cut = f"<p>{text(describe(self))}: too large to show whole</p>" if len(shown) < len(self.profiles) else ""
        return tables_html(tables_of(self, shown), magnitude(self.values)) + cut


def _table_of_items(market: Market) -> Json:
    rows = [[to_json(profile.left[i][0]) for profile in market.profiles] for i in range(market.size[0])]
    items = market.context.items
    named: list[Json] = [dict(zip(items, row)) if len(set(items)) == len(row) else row for row in rows]
    return named if market.names[0] == paper_names(*market.size)[0] else dict(zip(market.names[0], named))


def tables_of(market: Market, shown: Iterable[int]) -> "list[ValueTable]":
    from ..display.tables import ValueTable, value_tables

    if not (noun := market.context.item_noun):
        return value_tables(market.profiles, market.kind, market.names, market.context.sides, shown)
    items, agents = list(shown), market.names[0]
    values = tuple(tuple(market.profiles[t].left[i][0] for t in items) for i in range(len(agents)))
    order = "in the order in which they arrive" if market.kind == "steps" else "from which the adversary picks"
    caption, names = f"each agent's values for the {noun}s, {order}", [item_name(market, t) for t in items]
    return [ValueTable(caption, agents, names, values, shows_decimals(market))]


def item_name(market: Market, number: int) -> str:
    """Of the item with that place among the profiles, counted from 0."""
    return called(
        market.context.items[number] if market.context.items else str(number + 1), market.context.item_noun or "item"
    )


def remarks_of(market: Market) -> Document:
    """A sheet's words for the sides and the items. In a file they are only a remark, which every format can hold."""
    sides: Document = {} if market.context.sides == SIDES else dict(zip(SIDES, market.context.sides))
    items: Document = {"items": list(market.context.items)} if market.context.items else {}
    return sides | items | ({"decimals": True} if market.context.items and shows_decimals(market) else {})


def with_remarks(market: Market, remarks: object) -> Market:
    """With those that fit it. The market must be one that was just made."""
    if not isinstance(remarks, Mapping):
        return market
    if all(isinstance(remarks.get(side), str) for side in SIDES):
        market = with_context(market, sides=tuple(remarks[side] for side in SIDES))
    items = remarks.get("items")
    if isinstance(items, list) and len(items) == len(market.profiles) and all(type(each) is str for each in items):
        market = with_context(market, items=tuple(items))
        market.profiles[0].noted(from_floats=shows_decimals(market) or remarks.get("decimals") is True)
    return market


def assemble(
    profiles: Sequence[Profile],
    kind: Kind = "static",
    names: Names | None = None,
    notes: tuple[str, ...] = (),
    context: Context = NO_CONTEXT,
) -> Market:
    """A market from profiles that are known to be valid, and so need no reading."""
    market, names = Market.__new__(Market), names or paper_names(*profiles[0].size)
    vars(market).update(names=names, profiles=tuple(profiles), kind=kind, notes=notes, context=context)
    return market


def with_profiles(market: Market, profiles: Sequence[Profile], kind: Kind, notes: tuple[str, ...] = ()) -> Market:
    """Other values for the same agents. Items stay items, but their names and dates belonged to the old profiles."""
    return assemble(profiles, kind, market.names, notes, Context(item_noun=market.context.item_noun))


def with_context(market: Market, **changes: Any) -> Market:  # the fields of `Context`
    return _with_words(market, market.notes, replace(market.context, **changes))


def with_notes(market: Market, *notes: str, instead_of: str | None = None) -> Market:
    return _with_words(market, (*(note for note in market.notes if note != instead_of), *notes), market.context)


def _with_words(market: Market, notes: tuple[str, ...], context: Context) -> Market:
    """A copy keeps what has been worked out from the values."""
    changed = copy(market)
    vars(changed).update(notes=notes, context=context)
    return changed


def in_sequence(menu: Market, picks: Sequence[int]) -> Market:
    """The profiles that an adversary has picked, as if they had been known in advance."""
    picked = with_profiles(menu, [menu.profiles[pick] for pick in picks], "steps")
    if not menu._is_of_items:
        return picked
    # An item may be picked again, which must not look like one item that is given out twice.
    return with_context(picked, items=tuple(f"a copy of {item_name(menu, pick)}" for pick in picks))


def market_as_read(
    profiles: Sequence[Profile], kind: Kind, names: Names, notes: Sequence[str] = (), signed: bool = False
) -> Market:
    """A market from a reader's profiles, whose values may still be negative."""
    read = of_the_kind_it_seems(assemble(profiles, kind, names, tuple(notes)))
    return signed_or_not(read, signed)


def market_of(given: GivenValues) -> Market:
    return with_remarks(
        market_as_read(given.profiles, given.kind, given.names, given.notes, given.signed), given.remarks
    )


def arriving_items(given: GivenItems) -> Market:
    table, agents, items, has_decimals = given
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


def of_the_kind_it_seems(market: Market) -> Market:
    """For a reader: a file does not say that it is about items, and only its values can tell."""
    if not seems_to_be_of_items(market):
        return market
    return with_context(market, item_noun=item_noun_for(market._least, max(market.values)))


def seems_to_be_of_items(market: Market) -> bool:
    return market.kind != "static" and market.size[1] == 1 and not any(any(each.right[0]) for each in market.profiles)


def as_given(market: Market) -> Document:
    """The market for a certificate or saved run: with its remarks, and any negative values that it was given."""
    remark: Document = {"description": remarks} if (remarks := remarks_of(market)) else {}
    return remark | signed_or_not(market, signed=True).to_json()


def _listed(profiles: object) -> object:
    return list(profiles) if isinstance(profiles, Iterable) and not isinstance(profiles, Mapping | str) else profiles


def uniform_market(size: tuple[int, int], value: Value = 0) -> Market:
    """One value throughout, for where only the agents and the possible steps matter."""
    n, m = size
    return assemble([Profile(((value,) * m,) * n, ((value,) * n,) * m)])


def signed_or_not(market: Market, signed: bool) -> Market:
    """The market as it would have been read with `signed`, whichever way it was."""
    if not signed:
        return market if market._least >= 0 else _without_negatives(market)
    if not (given := market.context.with_negatives):
        return market
    notes = tuple(note for note in market.notes if note != NEGATIVES)
    return assemble(given, market.kind, market.names, notes, replace(market.context, with_negatives=()))


def describe(market: Market) -> str:
    """What follows "this" in a verdict."""
    if noun := market.context.item_noun:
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
        known = counted(len(market.profiles), market.context.item_noun or "step")
        raise InputError(f"the market has values for {known} only")
    return step if market.kind == "steps" else 0


def checked_market(market: object) -> Market:
    if not isinstance(market, Market):
        raise InputError(f"expected a Market, not {shown(market)}")
    return market


def _without_negatives(market: Market) -> Market:
    """They count as 0 in a symmetric market (paper, 1.3), and are refused elsewhere."""
    profiles = market.profiles
    at = next(t for t, profile in enumerate(profiles) if profile.least < 0)
    if market._is_of_items:
        agent, (value,) = next(each for each in zip(market.names[0], profiles[at].left) if each[1][0] < 0)
        item = shown(market.context.items[at]) if market.context.items else f"item {at + 1}"
        raise InputError(
            f"the value of agent {shown(agent)} for {item} is {value}. "
            "Chores must be declared with --signed; in Python, give signed=True to each call"
        )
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
    context = replace(market.context, with_negatives=profiles)
    return assemble(cleaned, market.kind, market.names, (*market.notes, NEGATIVES), context)


def shows_decimals(market: Market) -> bool:
    return any(profile.from_floats for profile in market.profiles)


def agent_text(market: Market, side: int, agent: int, name: str) -> str:
    """The paper's names are 1, 3, 5, ... and 2, 4, 6, ..., which someone who gave arrays would not recognise."""
    return f"{name} (row {agent})" if market.profiles[0].from_arrays and agent < market.size[side] else name


def with_its_side(market: Market, side: int, name: str, words: tuple[str, str] = SIDES) -> str:
    """Such as `left agent Ann`. Those who share arriving items have no side."""
    return called(name) if market.context.item_noun and not side else f"{words[side]} agent {name}"
