"""The forms of fairness that the audit, the checker and the engines work with.

`general/` derives them all from a notion's comparisons. `efk/` has faster ones for the paper's EFk, and `own.py` has
the two that a user's predicate can have. tests/market/test_notions.py holds each against the definition.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Protocol, Self

from ..model.played import PlayedMarket
from ..model.profile import Pair, Profile, Step
from ..model.values import Value
from ..support.deadline import Deadline

if TYPE_CHECKING:
    from ..support.array_types import Flags, Floats
    from ..support.cnf import Cnf

    pass

Packed = tuple[int, ...]
Violation = tuple[int | None, ...]  # the fields of a `Comparison`, a repeated pair, or nothing for a predicate's no
Matches = list[list[list[int]]]  # `[t][i][k]` is a literal that is true when left i meets right k on step t + 1
Partners = tuple[list[list[str]], list[list[str]]]  # by side, agent and partner: the variable of that match


class Ledger(Protocol):
    """The definition one step at a time. `add` takes the whole values of the market as played."""

    passes: int  # of a loop that raises no envy, after which no allowance falls any more

    def add(self, profile: Profile, step: Step) -> None: ...
    def copy(self) -> Self: ...
    def after(self, profile: Profile, step: Step) -> Self: ...
    def envy(self, *comparison: int | None) -> Value: ...
    def allowance(self, *comparison: int | None) -> Value: ...

    def violations(self, last: Step) -> Sequence[Violation]:
        """After that step. It may assume that the earlier new steps had none."""

    def risen(self, earlier: Self, since: Iterable[Step]) -> Sequence[Violation]:
        """The comparisons whose envy is higher than before some steps."""

    def key(self) -> object:
        """All that decides which futures are fair."""


class Move(Protocol):
    @property
    def step(self) -> Step: ...

    @property
    def effect(self) -> Hashable:
        """Moves with the same effect lead from a state to the same state."""


class Packing(Protocol):
    """States as a few long integers. The first holds the envies."""

    start: Packed
    top: int  # the most that a match adds to an envy
    bits: int  # in one of the integers
    state_bytes: int

    def move(self, profile: int, step: Step) -> Move: ...
    def after(self, state: Packed, move: Move) -> Packed: ...
    def fair_among(self, state: Packed, moves: Iterable[Move]) -> list[Move]: ...

    def candidates(self, state: Packed, profile: int, deadline: "Deadline") -> Iterable[Step]:
        """Allowed steps, one at a time, among which are all the fair ones. An empty one is a pause in a long search."""

    def ceiling(self, state: Packed) -> int:
        """What `loop_start` needs to know of a state on the path."""

    def loop_start(self, ceilings: Sequence[int], state: Packed) -> int | None:
        """The first earlier state that is nowhere easier than this one. The steps since then can repeat for ever."""

    def tension(self, state: Packed) -> int:
        """States with less of it tend to last longer."""

    def forget(self, state: Packed, credit: int) -> Packed:
        """A state that is no easier, with no envy below -credit."""

    def amounts(self, level: int) -> list[int]: ...

    def standing(self, state: Packed) -> list[list[Value]]:
        """As in `Standings`."""


class Standings(Protocol):
    """A state as rows of amounts, for a strategy's certificate. Lowering any amount makes no future unfair."""

    rows: int

    def of(self, ledger: Ledger) -> Iterable[Iterable[Value]]: ...

    def ledger_at(self, rows: Sequence[Sequence[Value]]) -> Ledger | None:
        """None if the rows are not those of a state."""


class Estimates(Protocol):
    """States in floats, for guessing in a large market. A state is opaque."""

    start: object
    is_exact: bool

    def load(self, profile: int) -> None:
        """The methods below are about a step with these values."""

    def after(self, state: object, step: Step) -> object: ...
    def is_fair_match(self, state: object, pair: Pair) -> bool: ...
    def envies(self, state: object) -> "list[Floats]": ...
    def unfair(self, state: object) -> "list[Flags]": ...

    def weights(self, state: object, sharpness: float) -> "list[Floats]":
        """For each envy, growing exponentially with it."""

    def prices(self, weights: "list[Floats]") -> "Floats":
        """What each match adds to the weighted envy."""


class Clauses(Protocol):
    """Some part of fairness in CNF."""

    def stay_fair(self, t: int) -> None:
        """Add the clauses that make step t + 1 fair."""

    def stay_fair_for_ever(self, in_loop: Sequence[int]) -> None:
        """Demand that the last steps, whose literals are true, can be repeated."""


class Arithmetic(Protocol):
    """Fairness in SMT-LIB. Steps count from 1."""

    def stay_fair(self, t: int, partners: Partners) -> Iterator[str]: ...

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        """Terms that all hold if the steps between the two can be repeated."""


class Forms(Protocol):
    def quick_ledger(self, played: PlayedMarket) -> Ledger:
        """For the audit, which unlike the checker may use numpy."""

    def Ledger(self, played: PlayedMarket) -> Ledger:
        """With the history, if there is one."""

    def Packing(self, layers: Sequence[PlayedMarket]) -> Packing: ...
    def Standings(self, played: PlayedMarket) -> Standings: ...
    def Estimates(self, played: PlayedMarket) -> Estimates: ...
    def clauses_for(self, played: PlayedMarket, cnf: "Cnf", match: Matches) -> Sequence[Clauses]: ...
    def Arithmetic(self, played: PlayedMarket) -> Arithmetic: ...
