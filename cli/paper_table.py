"""`ef1 paper` in a terminal: rows as they finish, at the terminal's width."""

from dataclasses import dataclass
from textwrap import wrap

from ..market.support.result import Result
from ..search.paper.report import Claim, PaperReport, claim_lines, status_of
from .standard_output import StandardOutput
from .terminal import above_the_bar, tell


def _width(output: StandardOutput) -> int:
    return max(output.columns(117) - 1, 20)


def show_row(claim: Claim, in_full: bool, output: StandardOutput) -> None:
    """A pipe gets the verdict first, as from every command, so there the rows are announced on standard error."""
    with above_the_bar():
        if output.is_terminal:
            output.write("".join(f"{line}\n" for line in claim_lines(claim, _width(output), in_full)))
        else:
            tell(f"{claim.id} {status_of(claim)}")


@dataclass(frozen=True, repr=False)
class PaperTable(Result):
    """What is left to print at the end."""

    report: PaperReport
    in_full: bool
    output: StandardOutput

    @property
    def verdict(self) -> str:
        return self.report.verdict

    def __repr__(self) -> str:
        width = _width(self.output)
        summary = wrap(self.report.summary(), width, break_on_hyphens=False)
        rows = [line for claim in self.report.claims for line in claim_lines(claim, width, self.in_full)]
        if not self.in_full:
            summary += wrap("Most are checked at small sizes only: --details gives each scope and witness.", width)
        return "\n".join(["", *summary] if self.output.is_terminal else [*summary, *rows])
