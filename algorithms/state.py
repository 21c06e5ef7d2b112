"""What an algorithm sees."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from ..market.model.profile import Matrix, Pair, Profile, Step
from ..market.model.values import Value
from .history import History
from .max_matchings import MaxWeightMatchings
from .picking import Option, Picker
from .tentative import PlainTentativeStep, TentativeStep

_SMALL = 12  # agents on a side, up to which plain arithmetic is quicker than numpy


class State:
    """The argument of an algorithm, which returns its step as (left index, right index) pairs.

    `left[i][k]` and `right[k][i]` are this step's values, and `past` holds the steps so far.
    """

    def __init__(self, profile: Profile, history: History, picker: Picker) -> None:
        self.left: Matrix = profile.left
        self.right: Matrix = profile.right
        self.past: Sequence[Step] = history.past
        self._profile, self._history, self._picker = profile, history, picker

    def pick(self, options: Iterable[Option]) -> Option:
        """Any one of the options. A run takes the first or a seeded one; a check explores them all."""
        return self._picker(options)

    @property
    def values(self) -> frozenset[Value]:
        """Every value that occurs on this step."""
        return self._profile.values

    @cached_property
    def left_envy(self) -> Matrix:
        """`left_envy[i][j]` is v_i(X_j) - v_i(X_i) before this step."""
        return self._envy(0)

    @cached_property
    def right_envy(self) -> Matrix:
        """The same for the right side."""
        return self._envy(1)

    def _envy(self, side: int) -> Matrix:
        size = self._profile.size
        return self._history.envy(size)[side] if self._is_small() else self._history.scaled_envy(size).exact(side)

    def _is_small(self) -> bool:
        return max(self._profile.size) <= _SMALL and self._history.is_whole

    def max_weight_matchings(self) -> Iterable[Step]:
        """The perfect matchings of greatest total value, for `pick`. They are worked out only as far as needed."""
        return MaxWeightMatchings(self._profile)

    def tentative(self, step: Iterable[Pair], *, must_progress: bool = False) -> TentativeStep:
        """A step that can still be changed, and that keeps track of the envy which it would leave.

        With `must_progress`, swaps that come back to an earlier step end the run as a loop that need never stop.
        """
        profile, history = self._profile, self._history
        if self._is_small():
            return PlainTentativeStep(profile, history.envy(profile.size), step, must_progress)
        from .large_markets import LargeTentativeStep

        return LargeTentativeStep(profile, history.scaled_envy(profile.size), step, must_progress)


Algorithm = Callable[[State], Iterable[Pair]]
