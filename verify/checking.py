"""`ef1 check`: open a certificate, hand it to the checker, and put what that finds into words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ..market.formats.json_files import versioned
from ..market.formats.sources import FilePath
from ..market.model.items import items_json
from ..market.statements.proved import Proved, ProvedOfMarket
from ..market.statements.wording import claim_of, definitions_in
from ..market.support.deadline import IN_FORCE, Deadline, LimitReached, Progress
from ..market.support.errors import InputError, counted, in_a_row
from ..market.support.resident_memory import MemoryLimit
from ..market.support.result import Document, Result
from .checker.claims import read_certificate
from .checker.parts import Checking
from .checker.shares import Shared, Shares
from .checker.untrusted import Rejected

_SHARED = {  # what that code does
    Shared.ALLOWED_STEPS: "lists the steps that the rules allow",
    Shared.RUNNING_SUMS: "adds up the envies",
    Shared.FORMULA: "writes the SAT formula for a fair schedule",
    Shared.DRIFT_ARITHMETIC: "works out weighted sums of envies",
    Shared.SLACK: "bounds how much envy the last steps can mend",
    Shared.WITNESS_SEARCH: "searches for a better split or a dominating schedule",
    Shared.FACTOR_GAP: "shows that it is enough to rule out a single factor",
    Shared.WELFARE_BOUND: "bounds the welfare",
    Shared.WELFARE_SEARCH: "searches for a schedule with more welfare",
    Shared.CLASS_RULES: "takes shortcuts for a whole class (such as that one good alone is always EF1)",
    Shared.CLASS_FORMULA: "writes the formula that any counterexample would satisfy",
    Shared.INTERPRETER: "interprets the definitions",
}


@dataclass(frozen=True, repr=False)
class Check(Result):
    """The result of `check`. It is true only if it is `valid`, and otherwise has the reason why not.

    A valid one has what it `proves`, and that `claim` in words.
    `shares` says what the check had in common with the engines, and how far it consulted the plain definition.
    """

    verdict: Literal["valid", "invalid", "unknown"]
    claim: str | None = None
    reason: str | None = None
    proves: Proved | None = None
    shares: Shares | None = None

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def summary(self) -> str:
        return f"{self.verdict}: {self.claim or self.reason}"

    def details(self) -> list[str]:
        if not (self.shares and self.proves):
            return []
        definitions = [
            line
            for opening, text in definitions_in(self.proves.rules, self.proves._class)
            for line in (opening, *(f"    {each}".expandtabs().rstrip() for each in text.split("\n")))
        ]
        does = in_a_row([words for each, words in _SHARED.items() if each in self.shares.with_the_engines])
        look = {
            "whole": "The whole claim was also decided a second time, straight from the definition of fairness.",
            "part": f"As a spot check, {counted(self.shares.steps_judged, 'step')} of various schedules got a second "
            "look, straight from the definition of fairness.",
            "none": "There was no spot check straight from the definition of fairness, which would be too slow here.",
        }
        return [
            *definitions,
            f"The check shares some code with the search, so a bug there could mislead both. That code {does}.",
            look[self.shares.plain_definition],
        ]

    def to_json(self) -> Document:
        document: Document = {"verdict": self.verdict, "claim": self.claim, "reason": self.reason}
        if self.proves and self.shares:
            document |= {"proves": self.proves.to_json(), "shares": self.shares.to_json()}
        return document | (items_json(self.proves.market) if isinstance(self.proves, ProvedOfMarket) else {})


def check(
    certificate: Mapping[str, object] | FilePath,
    *,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Check:
    """Verify a certificate, given as a dict or a path, from the definitions.

    An error inside the checker is raised as an `AssertionError`, since it says nothing about the certificate.

    >>> from ef1.verify import check
    >>> result = check("docs/certificates/time-4x4-124.json")
    >>> result.verdict, result.proves.lasts, result.proves.fails_at
    ('valid', 8, 9)
    """
    deadline, document = Deadline(timeout, progress, MemoryLimit()), versioned(certificate)
    if document.get("kind") in ("run", "census"):
        raise InputError(f"this is a saved {document['kind']}, which is no certificate; `ef1 report` shows it")
    if document.get("kind") == "allocator":
        raise InputError("this is a saved failure of an allocator, which only `ef1 test --replay` reads")
    outer, shares = IN_FORCE.set(deadline), Shares({Shared.ALLOWED_STEPS})
    try:
        proves = read_certificate(document).check(Checking(deadline, shares))
        if proves._has_definitions:
            shares.uses(Shared.INTERPRETER)
        return Check("valid", claim_of(proves), proves=proves, shares=shares)
    except LimitReached as limit:
        return Check("unknown", reason=str(limit))
    except (Rejected, InputError) as fault:
        return Check("invalid", reason=str(fault))
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        # Each part is tested for its shape before it is used, so the file is not to blame.
        raise AssertionError(f"the checker failed with {error!r}; this is a bug in ef1") from error
    finally:
        IN_FORCE.reset(outer)
