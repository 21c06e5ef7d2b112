"""The steps of a run so far, and the envy that they left."""

from collections.abc import Iterator, Sequence
from math import lcm
from typing import TYPE_CHECKING, NamedTuple, overload

from ..market.model.profile import Profile, Step, seen_from

if TYPE_CHECKING:
    from ..market.support.array_types import Ints, Whole


class Past(Sequence[Step]):
    """A read-only view of the first steps of a growing list, so that no step copies the ones before it."""

    def __init__(self, steps: list[Step], length: int) -> None:
        self._steps, self._length = steps, length

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Step, ...]: ...
    def __getitem__(self, index: int | slice) -> Step | tuple[Step, ...]:
        if isinstance(index, slice):
            return tuple(self._steps[t] for t in range(self._length)[index])
        return self._steps[range(self._length)[index]]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps[: self._length])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))

    def _then(self, step: Step) -> "Past":
        steps = self._steps if len(self._steps) == self._length else self._steps[: self._length]
        steps.append(step)
        return Past(steps, self._length + 1)


class Scaled(NamedTuple):
    """A step's values and the envy before it, side by side, as whole multiples of 1/scale."""

    values: "tuple[Whole, ...]"
    envy: "tuple[Whole, ...]"
    scale: int


class History:
    """Immutable, so that a checker can branch from it. Envy is worked out only when somebody asks."""

    def __init__(self) -> None:
        self.past = Past([], 0)
        self._pending: tuple[History, Profile, Step] | None = None
        self._envy: tuple[Whole, ...] = ()
        self._scale = 1
        self._largest = 0  # a bound on the scaled envy

    def then(self, profile: Profile, step: Step) -> "History":
        later = History()
        later.past, later._pending = self.past._then(step), (self, profile, step)
        return later

    def scaled(self, profile: Profile) -> Scaled:
        import numpy as np

        self.settle()
        values: tuple[Whole, ...] = profile.arrays
        envy = self._envy or tuple(np.zeros((n, n), dtype=np.int64) for n in profile.size)
        scale = lcm(self._scale, profile.denominator)
        if max(scale, self._bound(profile, scale)) >= 2**61:
            values, envy = (tuple(side.astype(object) for side in both) for both in (values, envy))
        if scale != profile.denominator:
            values = tuple(side * (scale // profile.denominator) for side in values)
        if scale != self._scale:
            envy = tuple(side * (scale // self._scale) for side in envy)
        return Scaled(values, envy, scale)

    def _bound(self, profile: Profile, scale: int) -> int:
        return self._largest * (scale // self._scale) + int(max(profile.values) * scale)

    def settle(self) -> None:
        """Bring the envy up to date, and let go of earlier histories and their profiles."""
        waiting, history = [], self
        while history._pending:
            waiting.append((history, *history._pending))
            history = history._pending[0]
        for history, before, profile, step in reversed(waiting):
            values, envy, scale = before.scaled(profile)
            history._envy = tuple(_envy_after(envy[s], values[s], seen_from(s, step)) for s in (0, 1))
            history._scale, history._largest = scale, before._bound(profile, scale)
            history._pending = None


def _envy_after(envy: "Whole", values: "Whole", matches: list[tuple[int, int]]) -> "Whole":
    if len(matches) == len(envy):
        return envy_after_round(envy, values, [partner for _, partner in sorted(matches)])
    ((agent, partner),) = matches
    envy = envy.astype(object if values.dtype == object else envy.dtype)
    envy[:, agent] += values[:, partner]
    envy[agent] -= values[agent, partner]
    return envy


def envy_after_round(envy: "Whole", values: "Whole", partners: "Sequence[int] | Ints") -> "Whole":
    gains = values.take(partners, axis=1)
    result: Whole = envy + gains - gains.diagonal()[:, None]
    return result
