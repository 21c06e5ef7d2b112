"""The strict reader. A certificate is read into typed parts before any of them is checked. This file proves nothing.

Each part takes the keys that it needs, and a key that no part has taken makes the certificate invalid. So no part of a
valid file goes unchecked, and no list of the keys that may stand together is needed.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.rules import Rules, checked_horizon, needs_a_horizon, require_checkpoint
from ...market.statements.proved import Proved
from ...market.support.deadline import Deadline
from .shares import Shares
from .untrusted import Untrusted, entries, field, only_keys, require, rows, stored_steps

Kind = TypeVar("Kind")
Claim = TypeVar("Claim", bound=Proved)
Widest = TypeVar("Widest", bound=Proved, covariant=True)


@dataclass(frozen=True)
class Checking:
    """What one whole check has in common, with the certificates that stand inside its certificate."""

    deadline: Deadline
    shares: Shares


class CertificatePart(Protocol[Claim]):
    def check(self, claim: Claim, checking: Checking) -> Claim:
        """The claim so far, with what this part adds to it. It raises `Rejected` if the part is not sound."""


@dataclass(frozen=True)
class Certificate(Generic[Widest]):
    """`question` has the rules and the market or class, and claims nothing yet."""

    kind: str
    question: Widest
    parts: Sequence[CertificatePart[Widest]]

    def check(self, checking: Checking) -> Widest:
        claim = self.question
        for part in self.parts:
            claim = part.check(claim, checking)
        return claim


class Keys:
    """One JSON object, whose keys are taken one by one."""

    def __init__(
        self, document: Untrusted, what: str, format: int, read: Callable[[Untrusted], Certificate[Proved]]
    ) -> None:
        self.document, self.what, self.format, self._read = document, what, format, read
        self._taken: set[str] = set()

    def has(self, *keys: str) -> bool:
        """Whether it has any of them."""
        return any(key in self.document for key in keys)

    def anything(self, key: str) -> object:
        """For the caller to test."""
        require(self.has(key), f'"{key}" is missing')
        self._taken.add(key)
        return self.document[key]

    def take(self, key: str, kind: type[Kind]) -> Kind:
        self._taken.add(key)
        return field(self.document, key, kind)

    def entries(self, key: str, kind: type[Kind]) -> list[Kind]:
        self._taken.add(key)
        return entries(self.document, key, kind)

    def rows(self, key: str, *lengths: int) -> list[list[Any]]:  # of any shape
        self._taken.add(key)
        return rows(self.document.get(key), f'"{key}"', *lengths)

    def steps(self, key: str, played: PlayedMarket) -> list[Step]:
        return stored_steps(played, self.take(key, list))

    def horizon(self, rules: Rules) -> int | None:
        """None stands for all time."""
        if (horizon := checked_horizon(self.anything("horizon"), '"horizon"')) is None:
            require(not needs_a_horizon(rules), "these requirements are not about all time")
        else:
            require_checkpoint(rules, horizon)
        return horizon

    def within(self, document: Untrusted, what: str) -> "Keys":
        return Keys(document, what, self.format, self._read)

    def certificate(self, document: Untrusted) -> Certificate[Proved]:
        """A whole one that stands inside this one."""
        return self._read(document)

    def size(self) -> int:
        """In bytes. What a check builds may grow only in proportion to this."""
        return len(json.dumps(self.document, default=str))

    def require_all_taken(self) -> None:
        only_keys(self.document, self._taken, self.what)
