"""`ef1 check`: verify a certificate without any engine or solver. This package imports `market` alone.

A certificate only says where to look. Everything that its claim rests on is worked out again here, in exact arithmetic.

The files use a few words of their own. The *allowance* is the most envy that is fair: under EFk, the worth of the K
best matches of the envied bundle. A *relief* is what removing one match would take from an envy. A *comparison* is one
envy that must stay within its allowance, and a *ledger* holds them all, step by step. A *menu* is the list of value
profiles from which an adversary picks. The market *as played* has its dummies, and values scaled to whole numbers.

Each file begins with what it proves, and why that is sound. Read them in this order:

- `claims` chooses the checks for each kind of certificate, and words the claim. `untrusted` reads its parts.
- `schedules` shows that fairness is possible, and `refutations` that it is not for longer.
- `drift`, `bounds` and `formulas/` are shorter reasons why it is not.
- `strategies` and `standings` are for an adversary, `welfare` for the best schedule, and `classes/` for a whole class.
- `plain_definition` and `classes/members` guard against a slip in what all those share with the engines.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...market.formats.sources import FilePath
from ...market.formats.stored import versioned
from ...market.model.items import items_json
from ...market.statements.proved import Proved, ProvedOfMarket
from ...market.statements.wording import claim_of
from ...market.support.deadline import IN_FORCE, Deadline, LimitReached, Progress
from ...market.support.errors import InputError
from ...market.support.resident_memory import MemoryLimit
from ...market.support.result import Document, Result
from .claims import proved_claim
from .untrusted import Rejected


@dataclass(frozen=True, repr=False)
class Check(Result):
    """`valid`, and true, with what it `proves` and that `claim` in words, or the reason why not."""

    verdict: Literal["valid", "invalid", "unknown"]
    claim: str | None = None
    reason: str | None = None
    proves: Proved | None = None

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def summary(self) -> str:
        return f"{self.verdict}: {self.claim or self.reason}"

    def to_json(self) -> Document:
        document: Document = {"verdict": self.verdict, "claim": self.claim, "reason": self.reason}
        document |= {"proves": self.proves.to_json()} if self.proves else {}
        return document | (items_json(self.proves.market) if isinstance(self.proves, ProvedOfMarket) else {})


def check(
    certificate: Mapping[str, object] | FilePath,
    *,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Check:
    """Verify a certificate, given as a dict or a path, from the definitions.

    An error inside the checker is raised as an `AssertionError`, since it says nothing about the certificate.
    """
    deadline, document = Deadline(timeout, progress, MemoryLimit()), versioned(certificate)
    if document.get("kind") in ("run", "census"):
        raise InputError(f"this is a saved {document['kind']}, which is no certificate; `ef1 report` shows it")
    outer = IN_FORCE.set(deadline)
    try:
        proves = proved_claim(document, deadline)
        return Check("valid", claim_of(proves), proves=proves)
    except LimitReached as limit:
        return Check("unknown", reason=str(limit))
    except (Rejected, InputError) as fault:
        return Check("invalid", reason=str(fault))
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        # Each part is tested for its shape before it is used, so the file is not to blame.
        raise AssertionError(f"the checker failed with {error!r}; this is a bug in ef1") from error
    finally:
        IN_FORCE.reset(outer)
