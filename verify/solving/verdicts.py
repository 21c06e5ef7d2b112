"""How a question about one market can end. Each way has only the parts that belong to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from ...market.formats.versions import stamped
from ...market.model.schedule import Schedule
from ...market.statements.proved import Proved, ProvedOfMarket
from ...market.support.deadline import Deadline
from ...market.support.errors import span
from ...market.support.result import Document, Json
from ..engines.bounds.drifts import Drift

Writer = Callable[[Deadline], Document]  # it works out a certificate, from parts that pickle
Statement = TypeVar("Statement", bound=Proved, covariant=True)
Wider = TypeVar("Wider", bound=Proved)


@dataclass(frozen=True)
class Evidence(Generic[Statement]):
    """A certificate that is not written yet, and what the checker will find that it proves."""

    proves: Statement
    write: Writer

    @staticmethod
    def of(proves: Wider, document: Document) -> "Evidence[Wider]":
        return Evidence(proves, partial(_as_it_is, document))

    def written(self, deadline: Deadline) -> "Evidence[Statement]":
        """With its certificate worked out now."""
        return Evidence.of(self.proves, self.write(deadline))

    def extended(self, proves: Wider, parts: Mapping[str, "Json | Writer"]) -> "Evidence[Wider]":
        """With further keys, which prove more. A key may hold a whole certificate."""
        return Evidence(proves, partial(_with_parts, self.write, parts))


def _as_it_is(document: Document, _: Deadline) -> Document:
    return document


def _with_parts(write: Writer, parts: Mapping[str, "Json | Writer"], deadline: Deadline) -> Document:
    return stamped(write(deadline) | {key: part(deadline) if callable(part) else part for key, part in parts.items()})


class Conflict(NamedTuple):
    """Requirements that cannot all be met. Without any one of them the others can, unless it is `unsettled`."""

    requirements: tuple[str, ...]
    unsettled: tuple[str, ...] = ()

    def in_words(self, horizon: int | None) -> str:
        if not self.requirements:
            return f"No requirement is to blame: the allowed pairs do not last {span(horizon)}, fair or not."
        *others, last = self.requirements
        if not others and self.unsettled:
            return f"{last} is impossible here even by itself. Whether the allowed pairs are enough at all is unknown."
        if not others:
            return f"{last} is impossible here even by itself."
        conflict = f"The conflict is between {', '.join(others)} and {last}"
        if self.unsettled:
            return f"{conflict}. Whether it needs {' and '.join(self.unsettled)} could not be settled in time."
        return f"{conflict}: {'without any one of them the others' if others[1:] else 'each by itself'} can be met."

    def to_json(self) -> Document:
        return {"conflict": list(self.requirements), "conflict_is_minimal": not self.unsettled}


@dataclass(frozen=True)
class Lasts:
    """Up to the horizon by the `schedule`, or for ever by that and then a `loop`. On a menu it has neither."""

    evidence: Evidence[ProvedOfMarket]
    schedule: Schedule | None = None
    loop: Schedule | None = None


@dataclass(frozen=True)
class Fails:
    """No fair schedule reaches the horizon. If `longest` is None, the `schedule` may not be a longest one."""

    evidence: Evidence[ProvedOfMarket]
    schedule: Schedule | None  # None on a menu
    longest: int | None
    explanation: tuple[str, ...]
    drift: Drift | None = None
    at_most: int | None = None  # in the place of `longest`
    picks: tuple[int, ...] = ()  # the profiles of a menu that the adversary's strategy uses
    conflict: Conflict | None = None


@dataclass(frozen=True)
class Unsettled:
    """A limit was reached. The fair `schedule` has `reached` steps, and `bound` is what is known against more."""

    limit: str
    reached: int
    schedule: Schedule | None = None
    bound: Fails | None = None


Verdict = Lasts | Fails | Unsettled
