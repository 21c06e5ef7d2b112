"""The forms of a user's predicate. It may look at anything, so a state is the whole schedule and none are merged."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, cast

from ..model.market import assemble
from ..model.played import PlayedMarket
from ..model.profile import Profile, Step
from ..model.values import unscaled
from ..support.deadline import Deadline, checkpoint
from ..support.errors import InputError, shown
from .cumulative import CumulativeMatching, cumulative_matching
from .forms import Packed
from .general.ledger import Ledger as GeneralLedger


def _holds(played: PlayedMarket, profiles: Sequence[Profile], steps: Sequence[Step]) -> bool:
    """The profiles are in the user's values."""
    checkpoint()
    matching = cumulative_matching(assemble(profiles, "steps", played.names), steps)
    answer = cast(Callable[[CumulativeMatching], object], played.rules.fairness)(matching)
    if type(answer).__name__ not in ("bool", "bool_"):  # numpy has one of its own
        raise InputError(f"the predicate must return True or False, not {shown(answer)}")
    return bool(answer)


def _exact(played: PlayedMarket, profile: Profile) -> Profile:
    rows = (tuple(tuple(unscaled(int(v), played.scale) for v in row) for row in side) for side in profile.sides)
    return profile if played.scale == 1 else Profile(*rows)


class Ledger(GeneralLedger):
    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.profiles, self.steps = played, tuple[Profile, ...](), tuple[Step, ...]()
        super().__init__(played)

    def add(self, profile: Profile, step: Step) -> None:
        super().add(profile, step)
        self.profiles, self.steps = (*self.profiles, _exact(self.played, profile)), (*self.steps, step)

    def violations(self, last: Step) -> list[tuple[int | None, ...]]:
        return super().violations(last) or ([] if _holds(self.played, self.profiles, self.steps) else [()])

    def key(self) -> object:
        return self.profiles, self.steps


quick_ledger = Ledger


class Move(NamedTuple):
    step: Step
    effect: int  # its number


class Packing:
    """A state is the numbers of its moves."""

    start: Packed = ()
    top, bits, state_bytes = 0, 64, 400

    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        (self.played,) = layers
        self._history = Ledger(self.played)
        self._moves: list[tuple[int, Step]] = []
        self._numbers: dict[tuple[int, Step], int] = {}

    def move(self, profile: int, step: Step) -> Move:
        if self._numbers.setdefault((profile, step), len(self._moves)) == len(self._moves):
            self._moves.append((profile, step))
        return Move(step, self._numbers[profile, step])

    def after(self, state: Packed, move: Move) -> Packed:
        return (*state, move.effect)

    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]:
        return [move for move in moves if self._is_fair(self.after(state, move))]

    def _is_fair(self, state: Packed) -> bool:
        played, moves = self.played, [self._moves[number] for number in state]
        *earlier, last = steps = [*self._history.steps, *(step for _, step in moves)]
        if played.rules.no_repeats and any(set(last).intersection(step) for step in earlier):
            return False
        return _holds(played, [*self._history.profiles, *(played.exact.profiles[at] for at, _ in moves)], steps)

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        return self.played.allowed_steps(profile)

    def ceiling(self, state: Packed) -> int:
        return 0

    def loop_start(self, ceilings: Sequence[int], state: Packed) -> None:
        return None

    def tension(self, state: Packed) -> int:
        return 0

    def forget(self, state: Packed, credit: int) -> Packed:
        return state
