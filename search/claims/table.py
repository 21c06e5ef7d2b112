"""Run the rows, and report them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from textwrap import wrap
from typing import Literal

from ...market.formats.input_files import FilePath
from ...market.formats.names import suggestion
from ...market.formats.output_files import make_folder, write_json
from ...market.support.deadline import Deadline, LimitReached, Progress
from ...market.support.errors import InputError, counted, shown
from ...market.support.result import Document, Result
from .bench import Bench, Refuted, Row
from .beyond import BEYOND
from .induction import FOR_ALL_TIME
from .lemmas import LEMMAS
from .negative import SHARPER, THEOREM_4_1, THEOREM_4_2
from .positive import THEOREM_3_1, THEOREM_5_1, THEOREM_6_1

ROWS = [
    THEOREM_3_1,
    THEOREM_4_1,
    THEOREM_4_2,
    THEOREM_5_1,
    THEOREM_6_1,
    *FOR_ALL_TIME,
    *LEMMAS,
    *SHARPER,
    *BEYOND,
]
Verdict = Literal["holds", "fails", "unknown"]


@dataclass(frozen=True)
class Claim:
    """A row. Where the paper has a slip, the verdict is on the repaired statement, and `scope` says so."""

    id: str
    verdict: Verdict
    statement: str
    scope: str
    witness: str | None = None


@dataclass(frozen=True, repr=False)
class PaperReport(Result):
    """`holds` if every claim holds within its scope."""

    verdict: Verdict
    claims: tuple[Claim, ...]

    def summary(self) -> str:
        if self.verdict == "holds":
            return f"holds: {counted(len(self.claims), 'claim')}, each within the scope and with the repairs stated"
        return f"{self.verdict}: " + ", ".join(claim.id for claim in self.claims if claim.verdict == self.verdict)

    def details(self) -> list[str]:
        lines, indent = [], " " * 37
        for claim in self.claims:
            lines += [
                "",
                *wrap(f"{claim.id:<28} {claim.verdict:<7} {claim.statement}", 116, subsequent_indent=indent),
            ]
            lines += wrap(f"scope: {claim.scope}", 116, initial_indent=indent, subsequent_indent=indent)
            lines += [f"{indent}witness: {claim.witness}"] if claim.witness else []
        return lines

    def to_json(self) -> Document:
        return {"verdict": self.verdict, "claims": [asdict(claim) for claim in self.claims]}


def reproduce_paper(
    *,
    full: bool = False,
    only: Iterable[str] | None = None,
    out: FilePath | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> PaperReport:
    """Check the paper's claims, or those with the ids in `only`. Certificates go to the folder `out`."""
    wanted, ids = [only] if isinstance(only, str) else list(only or ()), [row.id for row in ROWS]
    for name in wanted:
        if name not in ids:
            raise InputError(f"{shown(name)} is no claim{suggestion(name, ids)}")
    rows = [row for row in ROWS if (row.id in wanted if wanted else full or not row.only_in_full)]
    bench, folder = Bench(full, Deadline(timeout)), None if out is None else make_folder(out)
    claims = []
    for done, row in enumerate(rows):
        if progress:
            progress(row.id, done / len(rows))
        claims.append(_claim(row, bench))
        while folder and bench.certificates:
            name, document = bench.certificates.popitem()
            write_json(folder / f"{name}.json", document)
    verdicts = {claim.verdict for claim in claims}
    return PaperReport(
        "fails" if "fails" in verdicts else "unknown" if "unknown" in verdicts else "holds", tuple(claims)
    )


def _claim(row: Row, bench: Bench) -> Claim:
    try:
        bench.deadline.check()
        return Claim(row.id, "holds", row.statement, *row.show(bench))
    except Refuted as refuted:
        return Claim(row.id, "fails", row.statement, str(refuted))
    except LimitReached as limit:
        return Claim(row.id, "unknown", row.statement, f"not checked: {limit}")
