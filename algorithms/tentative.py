"""A step that an algorithm can still change: the paper's x^t, before MakeMatch."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from ..market.model.profile import SIDES, Matrix, Pair, Profile, Side
from ..market.model.values import Value
from .picking import EndlessLoop

NOBODY = -1


class TentativeStep(ABC):
    """A step that can still be changed, from `state.tentative`. It keeps track of the envy that it would leave.

    In a large market a swap takes O(n) time.
    """

    def __init__(self, size: tuple[int, int], step: Iterable[Pair], must_progress: bool) -> None:
        self._partners = [[NOBODY] * n for n in size]
        for i, k in step:
            if self._partners[0][i] != NOBODY or self._partners[1][k] != NOBODY:
                raise ValueError("a tentative step matches an agent twice")
            self._partners[0][i], self._partners[1][k] = k, i
        self._seen = {tuple(self._partners[0])} if must_progress else None

    @property
    def pairs(self) -> list[Pair]:
        """The step as it stands, to return."""
        return [(i, k) for i, k in enumerate(self._partners[0]) if k != NOBODY]

    @abstractmethod
    def envy_above(self, bound: Value) -> Iterator[tuple[Side, int, int]]:
        """Each (side, i, j) where this step matches j, and leaves v_i(X_j) - v_i(X_i) above the bound."""

    def has_envy_above(self, bound: Value) -> bool:
        """Whether this step would leave some envy above the bound."""
        return next(self.envy_above(bound), None) is not None

    def swap(self, side: Side, i: int, j: int) -> None:
        """Two agents of a side trade their matches. If only j has one, i takes j's place."""
        partners, back = self._partners[SIDES.index(side)], self._partners[1 - SIDES.index(side)]
        partners[i], partners[j] = partners[j], partners[i]
        for agent in (i, j):
            if partners[agent] != NOBODY:
                back[partners[agent]] = agent
        if self._seen is not None:
            if (step := tuple(self._partners[0])) in self._seen:
                raise EndlessLoop
            self._seen.add(step)


class PlainTentativeStep(TentativeStep):
    """For a small market, where working the envy out afresh is quickest."""

    def __init__(self, profile: Profile, envy: Sequence[Matrix], step: Iterable[Pair], must_progress: bool) -> None:
        super().__init__(profile.size, step, must_progress)
        self._values, self._envy = profile.sides, envy

    def envy_above(self, bound: Value) -> Iterator[tuple[Side, int, int]]:
        for side, values, envy, partners in zip(SIDES, self._values, self._envy, self._partners):
            matches = [(j, k) for j, k in enumerate(partners) if k != NOBODY]
            for i, v_i in enumerate(values):
                own = 0 if partners[i] == NOBODY else v_i[partners[i]]
                for j, k in matches:
                    if envy[i][j] + v_i[k] - own > bound:
                        yield side, i, j
