"""The steps of a run so far, their values, and what follows from them."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar, cast, overload

from ..market.fairness.definitions import Matches
from ..market.fairness.ledgers import EfkLedger
from ..market.model.allowed import forbidden_pairs
from ..market.model.market import Market, uniform_market
from ..market.model.played import as_played, history_steps
from ..market.model.profile import Matrix, Pair, Profile, Step, seen_from
from ..market.model.rules import Rules
from ..market.model.values import simplest

if TYPE_CHECKING:
    from .large_markets import ScaledEnvy

Item = TypeVar("Item")
Summary = TypeVar("Summary")
_DEFAULT_RULES = Rules()


class Past(Sequence[Item]):
    """A read-only view of the first items of a growing list, so that no step copies the ones before it."""

    __slots__ = ("_items", "_length")

    def __init__(self, items: list[Item], length: int) -> None:
        self._items, self._length = items, length

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Item, ...]: ...
    def __getitem__(self, index: int | slice) -> Item | tuple[Item, ...]:
        if isinstance(index, slice):
            return tuple([self._items[t] for t in range(self._length)[index]])
        return self._items[range(self._length)[index]]

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items[: self._length])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))

    def _then(self, item: Item) -> "Past[Item]":
        items = self._items if len(self._items) == self._length else self._items[: self._length]
        items.append(item)
        return Past(items, self._length + 1)


class History:
    """A checker can branch from it. Envy and the like are worked out only when somebody asks, from where they were."""

    __slots__ = ("_summaries", "agents", "forbidden", "past", "profiles", "rules")

    def __init__(self, rules: Rules = _DEFAULT_RULES) -> None:
        self.rules, self.forbidden = rules, frozenset[Pair]()
        self.agents: Market | None = None  # with the dummies, where it matters who those are
        self.past: Past[Step] = Past([], 0)
        self.profiles: Past[Profile] = Past([], 0)  # of all the steps or, after `let_go`, of the later ones
        self._summaries: dict[str, tuple[int, object]] = {}  # by name: of how many steps, and the summary

    def then(self, profile: Profile, step: Step) -> "History":
        later = History.__new__(History)
        later.rules, later.forbidden, later._summaries = self.rules, self.forbidden, self._summaries
        later.agents = self.agents
        later.past, later.profiles = self.past._then(step), self.profiles._then(profile)
        return later

    @property
    def is_whole(self) -> bool:
        return len(self.profiles) == len(self.past)

    def all_profiles(self) -> Sequence[Profile]:
        if not self.is_whole:
            raise LookupError(_LET_GO)
        self._summaries = self._summaries | {"profiles": (0, None)}
        return self.profiles

    def let_go(self, size: tuple[int, int]) -> None:
        """Drop the profiles unless they are in use. The envy is kept, and the ledger if that is in use."""
        if "profiles" not in self._summaries:
            self.scaled_envy(size)
            if "ledger" in self._summaries:
                self.ledger(size)
            self.profiles = Past([], 0)

    def envy(self, size: tuple[int, int]) -> tuple[Matrix, ...]:
        """By plain arithmetic, which suits small markets and symbols."""
        return self._summary("envy", lambda: tuple(((0,) * n,) * n for n in size), _envy_after)

    def scaled_envy(self, size: tuple[int, int]) -> "ScaledEnvy":
        from .large_markets import ScaledEnvy

        return self._summary("scaled envy", lambda: ScaledEnvy.start(size), ScaledEnvy.after)

    def ledger(self, size: tuple[int, int]) -> EfkLedger:
        return self._summary("ledger", lambda: _empty_ledger(size, self.rules.requirements[0].up_to), EfkLedger.after)

    def matches(self) -> Matches:
        return list(zip(self.all_profiles(), self.past))

    def _summary(
        self, name: str, start: Callable[[], Summary], after: Callable[[Summary, Profile, Step], Summary]
    ) -> Summary:
        done, summary = cast(tuple[int, Summary], self._summaries.get(name) or (0, start()))
        if (dropped := len(self.past) - len(self.profiles)) > done:
            raise LookupError(_LET_GO)
        for t in range(done, len(self.past)):
            summary = after(summary, self.profiles[t - dropped], self.past[t])
        self._summaries = self._summaries | {name: (len(self.past), summary)}  # earlier histories share the old dict
        return summary


@lru_cache(maxsize=8)
def _empty_ledger(size: tuple[int, int], up_to: int) -> EfkLedger:
    return EfkLedger(as_played(uniform_market(size), Rules("time", up_to=up_to)))


def opening(agents: Market, rules: Rules, profile_of: Callable[[int], Profile]) -> History:
    """Where a run starts: with the steps of `after`, if any. The market has its dummies."""
    history = History(rules)
    history.agents, history.forbidden = agents, forbidden_pairs(agents, rules)
    for t, step in enumerate(history_steps(agents, rules)):
        history = history.then(profile_of(t), step)
    return history


_LET_GO = "this endless run has let go of its old values; ask for them, or for allowances, from the first step on"


def _envy_after(envy: tuple[Matrix, ...], profile: Profile, step: Step) -> tuple[Matrix, ...]:
    sides = []
    for side, (before, values) in enumerate(zip(envy, profile.sides)):
        matches, rows = seen_from(side, step), []
        for i, v_i in enumerate(values):
            row = list(before[i])
            for j, k in matches:
                if j == i:
                    row = [entry - v_i[k] for entry in row]
                row[j] += v_i[k]
            rows.append(tuple(row if Fraction not in map(type, row) else map(simplest, row)))
        sides.append(tuple(rows))
    return tuple(sides)
