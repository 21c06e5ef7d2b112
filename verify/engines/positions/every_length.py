"""Whether every sequence of a menu's profiles can be kept fair, if the whole sequence is known in advance.

The best states that a sequence can reach fairly are its *position*, and the next profile turns one position into
another. A sequence cannot be kept fair exactly if its position is empty. One position is *harder* than another if each
of its states is matched by one of the other's that is at least as good. Only the hardest positions need be followed,
and if no new one appears then every length can be kept fair.

That need never happen, since envies can fall without bound. So further searches raise every envy to some floor. A
position that is made harder in this way still shows that a sequence lasts. If it becomes empty, that shows nothing.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from ....market.model.renaming import Renaming
from ....market.model.rules import period
from ....market.support.deadline import Deadline, LimitReached
from ....market.support.result import Document
from ...checker.levels import Change, Levels
from ..turns import Meter, Taker, take_turns
from . import position_kernel as kernel
from .position_kernel import AT, BY_OFFER, CLOCK, DEPTH, END, FIRST, HARDEST, OFFER, PARENT, POSITIONS, STATES, WORK

_NO_FLOOR, _MOST_STEPS = -(2**30), 10_000
_MOST_LEVELS = 1000
_GREATEST_AMOUNT = 2**28 // _MOST_STEPS  # in one step, so that no level leaves 32 bits
_WORK_A_MICROSECOND, _TURN = 500, 20_000  # of the kernel; and the effort of one turn
_MOST_BYTES = 2**28  # for the states of one search
_TESTED = -1, 0, -2, 1, -3, 2, -4, -6  # the numbers with which a signature compares levels, the most telling first
_CREDITS = 0, 1, 2, 4  # how far below 0 the floors lie, in greatest values


class Offers(NamedTuple):
    """Many profiles offer the same changes."""

    changes: list[Change]
    offers: list[tuple[int, ...]]
    of_profile: list[int]


def offers_of(levels: Levels, deadline: Deadline) -> Offers:
    changes, offers, of_profile = dict[Change, int](), dict[tuple[int, ...], int](), []
    for profile in range(len(levels.played.profiles)):
        deadline.check()
        made = (levels.change(profile, step) for step in levels.played.allowed_steps(profile))
        offer = tuple(sorted({changes.setdefault(change, len(changes)) for change in made}))
        of_profile.append(offers.setdefault(offer, len(offers)))
    return Offers(list(changes), list(offers), of_profile)


def _automaton(levels: Levels, offered: Offers, renamings: Sequence[Renaming]) -> kernel.Automaton:
    size, changes = len(levels.start), offered.changes
    most_reliefs = max((len(each) for change in changes for _, each in change), default=1)
    amounts, counts = np.zeros((len(changes), size, most_reliefs)), np.ones((len(changes), size))
    for number, change in enumerate(changes):
        for place, each in change:
            amounts[number, place, : len(each)], counts[number, place] = each, len(each)
    clocks = [0]
    while (later := levels.clock_after(clocks[-1])) == len(clocks):
        clocks.append(later)
    judged, afresh = np.zeros((2, len(clocks), size))
    for clock in clocks:
        for table, places in zip((judged, afresh), levels.asked_after(clock)):
            table[clock, places] = 1
    envy_of, has_one_relief = np.full(size, -1), np.zeros(size)
    for comparisons, first, width in levels.blocks:
        for envy in range(first, first + width * len(comparisons.all), width):
            envy_of[envy : envy + width] = envy
            if width == 2 and not comparisons.keeps_least:
                rises, reliefs = amounts[:, envy, 0], amounts[:, envy, 0] - amounts[:, envy + 1, :2].min(axis=1)
                reliefs = np.where(counts[:, envy + 1] > 1, reliefs, 0)
                has_one_relief[envy + 1] = np.all(reliefs[rises > 0] == reliefs.max(initial=0))
    telling = [place for place in range(size) if not has_one_relief[place] and amounts[:, place].any()]
    every_test = [(place, bound) for bound in _TESTED for place in telling if bound < 0 or envy_of[place] == place]
    tests = np.reshape(every_test[: kernel.WORDS * kernel.BITS], (-1, 2))
    widest = max(map(len, offered.offers)) or 1
    offers = [[*offer, *[-1] * (widest - len(offer))] for offer in offered.offers]
    greatest, next_clock = [each is max for each in levels.combine], list(map(levels.clock_after, clocks))
    orders = np.reshape([levels.order_after(each) for each in renamings], (len(renamings), size))
    tables = (
        amounts,
        counts,
        greatest,
        levels.start,
        judged,
        afresh,
        next_clock,
        offers,
        orders,
        envy_of,
        tests,
        has_one_relief,
    )
    return kernel.Automaton(*(np.ascontiguousarray(table, dtype=np.int32) for table in tables))


class _Antichain:
    """One search. It is exact if it has no floors."""

    def __init__(self, rules: kernel.Automaton, floors: Sequence[int] = ()) -> None:
        self.rules, self.is_exact, self.floors = rules, not floors, np.array(floors or [_NO_FLOOR], dtype=np.int32)
        size = len(rules.start)
        self.store = kernel.Store(
            counters=np.zeros(6, dtype=np.int64),
            states=np.zeros((1, size), dtype=np.int32),
            positions=np.zeros((1, 7), dtype=np.int32),
            hardest=np.zeros(1, dtype=np.int32),
            signatures=np.zeros((1, kernel.WORDS), dtype=np.int64),
            common=np.zeros((1, kernel.WORDS), dtype=np.int64),
            renamed=np.zeros((len(rules.orders), 1, kernel.WORDS), dtype=np.int64),
        )
        self.store.states[0] = rules.start
        for word, tests in enumerate((rules.tests[: kernel.BITS], rules.tests[kernel.BITS :])):
            bits = sum(int(rules.start[place] > bound) << at for at, (place, bound) in enumerate(tests[::-1]))
            self.store.signatures[0, word] = self.store.common[0, word] = bits
        self.store.positions[0, END] = self.store.counters[[POSITIONS, HARDEST, STATES]] = 1
        self.status = kernel.PAUSED

    @property
    def depth(self) -> int:
        """All sequences of so many steps have been followed."""
        return int(self.store.positions[self.store.counters[AT], DEPTH])

    def turns(self, meter: Meter) -> Iterator["_Antichain"]:
        while self.status == kernel.PAUSED:
            before = int(self.store.counters[WORK])
            pause_at = before + _TURN * _WORK_A_MICROSECOND
            self.status = kernel.explore(self.rules, self.store, self.floors, self.is_exact, _MOST_STEPS, pause_at)
            if self.status == kernel.NO_ROOM and self.store.states.nbytes < _MOST_BYTES:
                self.make_room(int(self.store.counters[AT]))
                self.status = kernel.PAUSED
            meter.spend((self.store.counters[WORK] - before) / _WORK_A_MICROSECOND)
            yield self

    def make_room(self, position: int) -> None:
        """For what follows that position."""
        store, (first, end) = self.store, self.store.positions[position, [FIRST, END]]
        most = (end - first) * self.rules.offers.shape[1] + 1
        if store.renamed.shape[1] < most:
            self.store = store._replace(renamed=np.zeros((len(store.renamed), 2 * most, kernel.WORDS), dtype=np.int64))
        needed = dict.fromkeys(("states", "signatures"), store.counters[STATES] + most)
        needed |= dict.fromkeys(("positions", "common", "hardest"), store.counters[POSITIONS] + 2)
        for name, rows in needed.items():
            if len(old := getattr(store, name)) < rows:
                self.store = self.store._replace(**{name: np.resize(old, (2 * rows, *old.shape[1:]))})

    def offers_to_the_empty_position(self) -> list[int]:
        offers, position = [int(self.store.counters[OFFER])], int(self.store.counters[AT])
        while position:
            position, offer = self.store.positions[position, [PARENT, BY_OFFER]].tolist()
            offers.append(offer)
        return offers[::-1]


class PositionList(NamedTuple):
    """What a search has found, from which the keys of a certificate are worked out."""

    search: _Antichain
    renamings: Sequence[Renaming]
    offer_of_profile: list[int]

    def to_json(self, horizon: int | None, deadline: Deadline) -> Document:
        search, store = self.search, self.search.store
        listed, depths, numbers, used = [0], [0], {0: 0}, dict[int, int]()
        named, written = np.zeros((len(search.rules.offers), 2), dtype=np.int32), []
        for position, depth in zip(listed, depths):
            deadline.report(f"writing the certificate: {len(listed):,} positions")
            first, end, clock, found_at = store.positions[position, [FIRST, END, CLOCK, DEPTH]].tolist()
            following = []
            if horizon is None or depth + 1 < horizon:
                among = store.hardest[: store.counters[HARDEST]].tolist()
                if search.status != kernel.CLOSED:
                    among = np.flatnonzero(store.positions[: store.counters[POSITIONS], DEPTH] <= found_at + 1)[::-1]
                search.make_room(position)
                among = np.array(sorted(among, key=lambda each: each not in numbers), dtype=np.int32)
                kernel.name_the_next(search.rules, store := search.store, position, _NO_FLOOR, among, named)
                if named[:, 1].min() < 0:
                    raise AssertionError("a position leads to none that was kept")
                for target, renaming in named.tolist():
                    if target not in numbers:
                        numbers[target] = len(listed)
                        listed.append(target)
                        depths.append(depth + 1)
                    following.append([numbers[target], used.setdefault(renaming, len(used))])
            by_profile = [following[offer] for offer in self.offer_of_profile] if following else []
            written.append({"clock": clock, "states": store.states[first:end].tolist(), "next": by_profile})
        renamings = [[list(left), list(right), swap] for left, right, swap in map(self.renamings.__getitem__, used)]
        return cast(Document, {"positions": written, "renamings": renamings})


class EveryLength(Meter):
    """The renamings must leave the menu and the rules as they are, and the first of them renames nobody."""

    def __init__(self, levels: Levels, renamings: Sequence[Renaming], deadline: Deadline) -> None:
        if any(each.comparisons.swing + each.comparisons.top > _GREATEST_AMOUNT for each in levels.blocks):
            raise LimitReached("the values are too large, or their denominators, to follow positions")
        if len(levels.start) > _MOST_LEVELS or period(levels.rules) > _MOST_STEPS:
            raise LimitReached("the requirements are too large to follow positions")
        self._offered, self._renamings = offers_of(levels, deadline), renamings
        rules, top = _automaton(levels, self._offered, renamings), max(each.comparisons.top for each in levels.blocks)
        self._best = self._exact = _Antichain(rules)
        searches = [(_Antichain(rules, [-credit * top]), 1) for credit in _CREDITS]
        if levels.rules.mode == "time":
            # Single matches tend to go round, and no credit is then needed once everybody has had one. If one of the
            # views counts the items, they must go round.
            floors, counts = [*[_NO_FLOOR] * (max(levels.played.size) - 1), 0], len(levels.views) > 1
            searches.insert(0, (_Antichain(rules, floors), 16 if counts else 1))
        takers = (Taker(search.turns(self), share) for search, share in [(self._exact, 3), *searches])
        self._turns = take_turns(takers, self, Deadline())
        self.is_over = False

    def take_a_turn(self) -> None:
        search = next(self._turns, None)
        if search and search.status == kernel.CLOSED:
            self._best = search
        self.is_over = not search or self.lasts is None or self._exact.status == kernel.EMPTY

    @property
    def lasts(self) -> int | None:
        """Every sequence of so many steps can be kept fair. None stands for every length."""
        return None if self._best.status == kernel.CLOSED else self._exact.depth

    @property
    def positions(self) -> int:
        return int(self._best.store.counters[HARDEST])

    def failing_sequence(self) -> list[int] | None:
        """The numbers of the profiles of a shortest one. It comes only from the search that makes nothing harder."""
        if self._exact.status != kernel.EMPTY:
            return None
        return [self._offered.of_profile.index(offer) for offer in self._exact.offers_to_the_empty_position()]

    def found(self) -> PositionList:
        return PositionList(self._best, self._renamings, self._offered.of_profile)
