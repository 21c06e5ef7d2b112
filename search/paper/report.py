"""The outcome of each row, and how the table is printed."""

from dataclasses import asdict, dataclass
from textwrap import wrap
from typing import Literal

from ...market.support.errors import counted
from ...market.support.result import Document, Result

Verdict = Literal["holds", "fails", "unknown"]
# In characters. In a terminal narrower than the last, a statement goes below its row.
_ID_WIDTH, _STATUS_WIDTH, _NARROW = 28, 8, 100
_FEW = 5  # claims, which print in full


@dataclass(frozen=True)
class Claim:
    """A row of `ef1 paper`.

    If `false_as_printed` says what is wrong in the paper, then the `statement` is the repaired one.
    """

    id: str
    verdict: Verdict
    statement: str
    scope: str
    witness: str | None = None
    witness_origin: str | None = None
    false_as_printed: str | None = None


def status_of(claim: Claim) -> str:
    return "repaired" if claim.false_as_printed and claim.verdict == "holds" else claim.verdict


def claim_lines(claim: Claim, width: int, in_full: bool) -> list[str]:
    """The whole statement. Its scope and witness follow if they are asked for, or if it does not hold."""
    head = f"{claim.id:<{_ID_WIDTH}} {status_of(claim):<{_STATUS_WIDTH}} "
    if not in_full and claim.verdict == "holds":
        if width < _NARROW:
            return [*wrap(head, width), *wrap(claim.statement, width, initial_indent="  ", subsequent_indent="  ")]
        return wrap(claim.statement, width, initial_indent=head, subsequent_indent=" " * len(head))
    parts = [claim.statement]
    parts += [f"false as printed: {claim.false_as_printed}"] if claim.false_as_printed else []
    parts.append(f"scope: {claim.scope}")
    parts += [f"witness ({claim.witness_origin}): {claim.witness}"] if claim.witness else []
    indent = " " * (2 if width < _NARROW else len(head))
    lines = [line for part in parts for line in wrap(part, width, initial_indent=indent, subsequent_indent=indent)]
    return ["", *wrap(head, width), *lines] if width < _NARROW else ["", head + lines[0].lstrip(), *lines[1:]]


@dataclass(frozen=True, repr=False)
class PaperReport(Result):
    """The result of `reproduce_paper`. It is true, and `holds`, if all its `claims` hold in their scopes."""

    verdict: Verdict
    claims: tuple[Claim, ...]

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def summary(self) -> str:
        if self.verdict != "holds":
            return f"{self.verdict}: " + ", ".join(claim.id for claim in self.claims if claim.verdict == self.verdict)
        repaired = ", ".join(claim.id for claim in self.claims if claim.false_as_printed)
        summary = (
            f"holds: {counted(len(self.claims), 'claim')}, each within its scope, and with its repair if it has one"
        )
        return summary + (f"; false as printed: {repaired}" if repaired else "")

    def details(self) -> list[str]:
        return [line for claim in self.claims for line in claim_lines(claim, 116, in_full=len(self.claims) <= _FEW)]

    def to_json(self) -> Document:
        return {"verdict": self.verdict, "claims": [asdict(claim) for claim in self.claims]}
