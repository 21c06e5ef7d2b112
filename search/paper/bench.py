"""What every row works with."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from json import dumps
from typing import NamedTuple, TypeVar

from ...market.classes.market_class import MarketClass
from ...market.model.market import Market
from ...market.model.rules import Rules
from ...market.support.deadline import Deadline, LimitReached, remaining
from ...market.support.result import Document
from ...verify.checking import check
from ...verify.engines.question import Question
from ...verify.solving.deciding import solved
from ...verify.solving.solution import Solution, solution_of
from ..class_search import find
from ..result import Finding
from .inductive_proofs.logic import Obligation

Verdict = TypeVar("Verdict", Solution, Finding)


class Refuted(Exception):
    """A row's computation contradicts its statement."""


def expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refuted(otherwise)


class Shown(NamedTuple):
    scope: str
    witness: str | None = None
    witness_origin: str = "found by search"


@dataclass
class Bench:
    full: bool
    deadline: Deadline
    certificates: dict[str, Document] = field(default_factory=dict)
    obligations: dict[object, dict[str, Obligation]] = field(default_factory=dict)  # by their maker and size
    proved: set[object] = field(default_factory=set)

    def solve(self, market: Market, rules: Rules, horizon: int | None = None, engine: str = "auto") -> Solution:
        steps = len(market.profiles) if market.kind == "steps" else horizon
        question = Question(market, rules, steps, self.deadline)
        return _known(solution_of(question, solved(question, engine)))

    def search(self, markets: MarketClass, rules: Rules, horizon: int | None = None, every: bool = False) -> Finding:
        return _known(find(Finding("unknown", markets, rules, horizon, markets=() if every else None), self.deadline))

    def certify(self, name: str, result: Solution | Finding) -> None:
        assert result._evidence
        document = self.certificates[name] = result._evidence.write(self.deadline)
        verdict = check(document, timeout=max(remaining(self.deadline), 0))
        if verdict.verdict == "unknown":
            raise LimitReached(verdict.reason)
        expect(verdict.verdict == "valid", f"the checker rejects the certificate: {verdict.reason}")


class Row(NamedTuple):
    id: str
    statement: str
    show: Callable[[Bench], Shown]
    false_as_printed: str | None = None  # then the statement is the repaired one


def _known(result: Verdict) -> Verdict:
    if result.verdict == "unknown":
        raise LimitReached(result.limit)
    return result


def pasted(market: Market | None) -> str:
    return dumps(market.to_json() if market else None)


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
