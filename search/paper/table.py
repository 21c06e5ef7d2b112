"""Run the rows."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...market.formats.output_files import make_folder, write_file, write_json
from ...market.formats.sources import FilePath
from ...market.model.names import suggestion
from ...market.support.deadline import Deadline, LimitReached, Progress, in_force
from ...market.support.errors import InputError, notice, shown
from ...verify.exports.coq.terms import theorem_files
from .bench import Bench, Refuted, Row
from .beyond import BEYOND
from .induction import FOR_ALL_TIME
from .lemmas import LEMMAS
from .negative import SHARPER, THEOREM_4_1, THEOREM_4_2
from .positive import THEOREM_3_1, THEOREM_5_1, THEOREM_6_1
from .remarks import EFX_REMARK
from .report import Claim, PaperReport

ROWS = [
    THEOREM_3_1,
    THEOREM_4_1,
    THEOREM_4_2,
    THEOREM_5_1,
    THEOREM_6_1,
    *FOR_ALL_TIME,
    *LEMMAS,
    EFX_REMARK,
    *SHARPER,
    *BEYOND,
]


def reproduce_paper(
    *,
    full: bool = False,
    only: Iterable[str] | None = None,
    out: FilePath | None = None,
    coq: FilePath | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    on_claim: Callable[[Claim], None] | None = None,
) -> PaperReport:
    """Check the paper's claims, or those with the ids in `only`, as `ef1 paper` does.

    Certificates go to the folder `out`. `on_claim` is called with each claim as it is finished. The folder `coq` gets
    Theorems 3.1, 5.1 and 6.1 and two impossibilities, with their proofs at every size, for Coq to check. No verdict
    here rests on those.

    >>> from ef1.search import reproduce_paper
    >>> reproduce_paper(only=["figure-4-drift"]).verdict
    'holds'
    """
    wanted, ids = [only] if isinstance(only, str) else list(only or ()), [row.id for row in ROWS]
    for name in wanted:
        if name not in ids:
            raise InputError(f"{shown(name)} is no claim{suggestion(name, ids)}; the claims are {', '.join(ids)}")
    rows = [row for row in ROWS if row.id in wanted or not wanted]
    bench, folder = Bench(full, Deadline(timeout)), None if out is None else make_folder(out)
    if coq is not None:
        for name, text in theorem_files().items():
            write_file(make_folder(coq) / name, text)
        notice("Five theorems are written for Coq. Run coqc on each file; no row below rests on them.")
    claims = []
    for done, row in enumerate(rows):
        if progress:
            progress(row.id, done / len(rows))
        claims.append(_claim(row, bench))
        if on_claim:
            on_claim(claims[-1])
        while folder and bench.certificates:
            name, document = bench.certificates.popitem()
            write_json(folder / f"{name}.json", document)
    verdicts = {claim.verdict for claim in claims}
    return PaperReport(
        "fails" if "fails" in verdicts else "unknown" if "unknown" in verdicts else "holds", tuple(claims)
    )


def _claim(row: Row, bench: Bench) -> Claim:
    claim = Claim(row.id, "holds", row.statement, "", false_as_printed=row.false_as_printed)
    try:
        with in_force(bench.deadline, 0):
            bench.deadline.check()
            scope, witness, origin = row.show(bench)
        return replace(claim, scope=scope, witness=witness, witness_origin=origin if witness else None)
    except Refuted as refuted:
        return replace(claim, verdict="fails", scope=str(refuted))
    except LimitReached as limit:
        return replace(claim, verdict="unknown", scope=f"not checked: {limit}")
