"""The result of testing an allocator, and the words for what was covered."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

from ....market.classes.assumptions import RESTS_ON_CODE
from ....market.classes.market_class import structure_in_words, values_in_words
from ....market.formats.versions import stamped
from ....market.model.context import ItemNoun
from ....market.model.rules import Rules
from ....market.model.values import as_written
from ....market.support.errors import counted
from ....market.support.result import Document, Result
from .faults import FailingTable, asked_in_words
from .planning import Coverage, Planner
from .tables import Size, TableClass, size_of

TestVerdict = Literal["pass", "fail", "unknown"]


class SizeCheck(NamedTuple):
    agents: int
    items: int
    verdict: TestVerdict
    exhaustive: bool
    scope: str  # which values were covered in full, and how many tables were sampled


@dataclass(frozen=True, repr=False)
class AllocatorCheck(Result):
    """`pass` within `scope`, which is a proof only if it is `exhaustive`; or `fail`. Only a pass is true.

    Each of the `sizes` has `agents`, `items`, `verdict`, `exhaustive` and `scope`. Each of the `failures` has
    `instance`, `bundles` and `fault`, and the smallest comes first. Under `unknown` they could not be confirmed.
    """

    verdict: TestVerdict
    algorithm: str
    rules: Rules
    scope: str
    exhaustive: bool = False
    sizes: tuple[SizeCheck, ...] = ()
    failures: tuple[FailingTable, ...] = ()
    _noun: ItemNoun = "item"
    _is_online: bool = False
    _step_timeout: float = 5

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def _told(self, failure: FailingTable) -> str:
        size = size_of(failure.instance).in_words(self._noun)
        size += f", and a lookahead of {self.rules.lookahead}" if self.rules.lookahead else ""
        return f"{self.algorithm} {failure.how} with {size}: {failure.fault.message}"

    def summary(self) -> str:
        if self.verdict == "fail":
            return f"fail: {self._told(self.failures[0])}"
        if self.verdict == "pass":
            return f"pass: {self.algorithm} keeps {asked_in_words(self.rules)}; {self.scope}"
        return f"unknown: {self.scope}"

    def details(self) -> list[str]:
        lines = []
        for number, failure in enumerate(self.failures):
            opening = "Not confirmed" if self.verdict == "unknown" else "Another failure" if number else None
            lines += [f"{opening}: {self._told(failure)}"] if opening else []
            lines += failure.lines()
        if self.verdict == "fail":
            return [*lines, f"Scope: {self.scope}"]
        if len(self.sizes) > 1 and (not self or len({each.scope for each in self.sizes}) > 1):
            lines += self._by_size()
        return lines

    def _by_size(self) -> Iterable[str]:
        for (agents, scope), alike in groupby(self.sizes, lambda each: (each.agents, each.scope)):
            yield f"  {sizes_in_words([Size(agents, each.items) for each in alike], self._noun)}: {scope}"

    def to_json(self) -> Document:
        """After a failure, `replay_allocator` reads this."""
        document: Document = {key: getattr(self, key) for key in ("verdict", "algorithm", "scope", "exhaustive")}
        document |= {"rules": self.rules.to_json(), "dynamic": "online" if self._is_online else "offline"}
        document |= self.failures[0].to_json() if self.failures else {}
        document |= {"sizes": [each._asdict() for each in self.sizes]}
        document |= {"failures": [each.to_json() for each in self.failures]}
        if any(each.fault.rule == "termination" for each in self.failures):
            document["step_timeout"] = self._step_timeout
        return stamped({"kind": "allocator", **document}) if self.failures else document


def sizes_in_words(sizes: Sequence[Size], noun: ItemNoun) -> str:
    return f"{_some({size.agents for size in sizes}, 'agent')} and {_some({size.items for size in sizes}, noun)}"


def _some(numbers: set[int], noun: str) -> str:
    *others, last = ordered = sorted(numbers)
    if not others:
        return counted(last, noun)
    is_a_range = ordered == list(range(others[0], last + 1))
    return (f"{others[0]} to " if is_a_range else f"{', '.join(map(str, others))} or ") + counted(last, noun)


def class_in_words(among: TableClass) -> str:
    parts = [
        values_in_words(among.structure),
        *structure_in_words(among.structure),
        *structure_in_words(among.assumptions),
    ]
    return f"{sizes_in_words(among.sizes, among.noun)} ({', '.join(parts)})"


def covered_in_words(each: Coverage, among: TableClass, is_doubted: bool) -> str:
    if each.is_empty:
        return "the class has no table of this size"
    if each.in_full and is_doubted:
        tried = "each path through its code" if each.in_full == "proved" else f"each of the {each.listed:,} tables"
        return f"{tried} once (no proof, since another call may give other bundles)"
    if each.in_full == "proved":
        return f"all {'tables' if among.structure.values else 'real values'}, proved by z3"
    if each.in_full:
        return "the only table" if each.listed == 1 else f"all {each.listed:,} tables"
    values = ", ".join(map(as_written, each.values))
    parts = [f"all {each.listed:,} tables with values in {{{values}}}"] if each.listed else []
    parts += [counted(each.sampled, "random table")] if each.sampled else []
    return (", and ".join(parts) or "no table was tried") + (
        f" (no proof, since {each.obstacle})" if each.obstacle else ""
    )


def assumptions_in_words(planner: Planner) -> list[str]:
    among, only = planner.among, "that its answer depends only on its arguments"
    only += ", and not on the order of the sets that it may use" if planner.confirmer.may_depend_on_hashes else ""
    assumed = " and ".join([only, *sorted(planner.assumptions)])
    unrepeated = (
        [] if planner.was_repeated else ["it could not be copied to a new interpreter, so it ran only in this one"]
    )
    return [f"assuming {assumed}", *unrepeated, *([RESTS_ON_CODE] if among.assumptions.assume else [])]
