"""`ef1 paper` in a terminal: rows as they finish, at the terminal's width."""

import shutil
import sys
from dataclasses import dataclass
from textwrap import wrap

from ..market.support.result import Result
from ..search.claims.report import Claim, PaperReport, claim_lines, status_of
from .terminal import above_the_bar, write


def _width() -> int:
    return max(shutil.get_terminal_size((117, 24)).columns - 1, 20)


def show_row(claim: Claim, in_full: bool) -> None:
    """A pipe gets the verdict first, as from every command, so there the rows are announced on standard error."""
    with above_the_bar():
        if sys.stdout.isatty():
            write("".join(f"{line}\n" for line in claim_lines(claim, _width(), in_full)))
        else:
            print(claim.id, status_of(claim), file=sys.stderr, flush=True)


@dataclass(frozen=True, repr=False)
class Table(Result):
    """What is left to print at the end."""

    report: PaperReport
    in_full: bool

    @property
    def verdict(self) -> str:
        return self.report.verdict

    def __repr__(self) -> str:
        summary = wrap(self.report.summary(), _width(), break_on_hyphens=False)
        rows = [line for claim in self.report.claims for line in claim_lines(claim, _width(), self.in_full)]
        if not self.in_full:
            summary += wrap("Most are checked at small sizes only: --details gives each scope and witness.", _width())
        return "\n".join(["", *summary] if sys.stdout.isatty() else [*summary, *rows])
