"""A class of sequences that are known in advance: follow the positions of all of them at once.

One search serves for every length, so it is kept from one length to the next. It runs beside the other methods.
"""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from ...market.classes.market_class import MarketClass, member_with, profile_count
from ...market.fairness.rule_properties import Property, holds, may_swap_sides
from ...market.model.market import Market
from ...market.model.renaming import Renaming, renaming_count, renamings
from ...market.model.rules import Rules
from ...market.support.deadline import Deadline, LimitReached, remaining
from ...market.support.errors import counted
from ...market.support.result import Document
from ...verify.checker.classes.positions import is_within_reach
from ...verify.checker.classes.two_values import menus_for
from ...verify.checker.levels import Levels
from ...verify.solving.evidence import certificate
from ...verify.solving.verdicts import Writer
from .method import ALL_IMAGES_UP_TO, EFFORT_OF_A_PAUSE, Method, NoAnswer, Pause

if TYPE_CHECKING:
    from ...verify.engines.positions.every_length import EveryLength, PositionList

_NEEDS = Property.COMPARISONS | Property.PERIODIC | Property.PAIRS_MAY_REPEAT
_MOST_PROFILES, _PROFILES_A_PAUSE = 20_000, 200
_BEFORE_COMPILING = 3  # pauses, in which the other methods settle the shortest lengths
_MOST_EFFORT = 300_000_000  # about five minutes, if no time limit says when to stop


class AllSequences:
    """The search of one class under one set of rules."""

    def __init__(self, markets: MarketClass, rules: Rules) -> None:
        self.markets, self.rules = markets, rules
        is_suited = markets.dynamic == "offline" and not (markets.assume or markets.such_that) and holds(rules, _NEEDS)
        menus = menus_for(markets, rules) if is_suited else None
        is_small = menus and profile_count(menus.wider) <= _MOST_PROFILES and is_within_reach(menus.wider, rules)
        self.menus, self.has_given_up = menus, not is_small
        self.search: EveryLength | None = None
        self.unpaid = _BEFORE_COMPILING + (profile_count(menus.wider) // _PROFILES_A_PAUSE if menus and is_small else 0)

    @property
    def last_for_ever(self) -> bool:
        return bool(self.search and self.search.lasts is None)

    def begun(self, deadline: Deadline) -> "EveryLength":
        from ...verify.engines.positions.every_length import EveryLength

        assert self.menus
        if not self.search:
            self._views = self.menus.views(self.rules)
            self.search = EveryLength(Levels(*self._views), list(self._renamings()), deadline)
        return self.search

    def _renamings(self) -> Iterator[Renaming]:
        every, may_swap = renamings(self.markets.size), may_swap_sides(self.rules) and not self.markets.one_sided
        yield next(every)
        if holds(self.rules, Property.INTERCHANGEABLE) and renaming_count(self.markets.size) <= ALL_IMAGES_UP_TO:
            yield from (each for each in every if may_swap or not each.swap)

    def counterexample(self, length: int | None) -> Market | None:
        """A sequence of a wider class, or one that fails only in an agent's two views, is none."""
        picks = self.search.failing_sequence() if self.search and self.menus and not self.menus.low_and_high else None
        if not picks:
            return None
        picks += picks[-1:] * ((length or 0) - len(picks))
        market = member_with(self.markets, [self._views[0].given.profiles[pick] for pick in picks], "steps")
        return market if market in self.markets else None


class Following(Method):
    runs_beside_the_others = True

    def __init__(self, sequences: AllSequences, horizon: int | None, deadline: Deadline) -> None:
        super().__init__(sequences.markets, sequences.rules, horizon, deadline, every=False)
        self.sequences = sequences

    def applies(self) -> bool:
        return not self.sequences.has_given_up

    def work(self) -> Iterator[Market | Pause]:
        sequences = self.sequences
        while sequences.unpaid:
            sequences.unpaid -= 1
            yield Pause(1)
        try:
            search = sequences.begun(self.deadline)
            while search.lasts is not None and search.lasts < (self.horizon or inf) and not search.is_over:
                if search.effort > _MOST_EFFORT and remaining(self.deadline) == inf:
                    raise LimitReached("the positions are too many to follow without a --timeout")
                self.deadline.report(f"following positions: every sequence of {counted(search.lasts, 'step')} is fair")
                before = search.effort
                while search.effort < before + EFFORT_OF_A_PAUSE and not search.is_over:
                    search.take_a_turn()
                if not search.is_over:
                    yield Pause(round((search.effort - before) / EFFORT_OF_A_PAUSE))
        except LimitReached:
            sequences.has_given_up = True
            raise
        if search.lasts is None or search.lasts >= (self.horizon or inf):
            return
        if found := sequences.counterexample(self.horizon):
            yield found
        sequences.has_given_up = True
        raise NoAnswer

    def writer(self) -> Writer:
        return partial(
            _certificate, self.markets, self.rules, self.horizon, self.sequences.begun(self.deadline).found()
        )


def _certificate(
    markets: MarketClass, rules: Rules, horizon: int | None, found: "PositionList", deadline: Deadline
) -> Document:
    return certificate(
        "positions", rules, class_=markets.to_json(), horizon=horizon, **found.to_json(horizon, deadline)
    )
