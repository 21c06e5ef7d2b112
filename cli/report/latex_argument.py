"""The complete argument in LaTeX: each case as a grid of pairs or, where that would not fit, as a list of steps."""

from collections import Counter

from ...market.fairness.faults import in_names
from ...market.fairness.notions.notion import Comparison
from ...market.fairness.violations import Violation
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.values import in_full
from ...verify.solving.explanations.argument import Argument, Case
from .argument_text import Words, case_label, in_words
from .latex_text import paragraph, table, tabular, text

_WIDEST_GRID, _LONGEST_LIST = 6, 24
_SMALL_GRIDS = r"{\scriptsize\tabcolsep=2pt\lineskip=8pt\def\arraystretch{1.25}\raggedright"
_KEY = (
    r"\noindent Names are set like \textsf{\textbf{this}}. In a case, each next step either leads to another "
    r"\textit{case}, or says who envies whom, and that the envy is above the allowance, as in $3>2$. "
    r"A $\bullet$ marks each time that a pair has been made.\par"
)


def _name(name: str) -> str:
    return rf"\textsf{{\textbf{{{text(name)}}}}}"


def _complaint(played: PlayedMarket, case: Case, violation: Violation, step: Step) -> tuple[str, str]:
    if not isinstance(violation, Comparison):
        return "a repeat", ""
    (_, agent, rival, least), gap = in_names(played, violation), case.gaps[step]
    who = f"{_name(agent)} lacks its share" if rival is None else f"{_name(agent)} envies {_name(rival)}"
    return who, f"${in_full(gap.envy)}>{in_full(gap.allowance)}$" + ("" if least is None else f" from ${least}$ up")


def _outcomes(played: PlayedMarket, level: int, case: Case) -> dict[Step, tuple[str, str]]:
    """Two short lines for each allowed step."""
    outcomes = {
        step: (rf"\textit{{case~{case_label(level + 1, target)}}}", rf"\textit{{by s{symmetry}}}" if symmetry else "")
        for step, symmetry, target in case.fair
    }
    for violation, steps in case.unfair.items():
        outcomes |= {step: _complaint(played, case, violation, step) for step in steps}
    return outcomes


def _case(played: PlayedMarket, level: int, place: int, case: Case) -> list[str]:
    label, words = rf"Case \textbf{{{case_label(level, place)}}}", Words(played)
    outcomes, (lefts, rights) = _outcomes(played, level, case), played.names
    if played.rules.mode == "rounds" or played.kind == "steps" or len(rights) > _WIDEST_GRID:
        rows = [[_name(words.step(step)), " ".join(outcomes[step])] for step in sorted(outcomes)]
        heading = rf"\par\noindent {label}, after {_name(words.matching(case) or 'no matches')}:\par\nobreak"
        parts = (rows[at : at + _LONGEST_LIST] for at in range(0, len(rows), _LONGEST_LIST))
        return [heading, *(tabular("l|l", [["next step", "outcome"], *part]) + r"\quad" for part in parts)]
    made, lines = Counter(pair for _, pair in case.matching), [" & ".join(["", *map(_name, rights)]) + r" \\ \hline"]
    for i, name in enumerate(lefts):
        cells = [outcomes.get(((i, k),), ("not allowed", "")) for k in range(len(rights))]
        below = (r"$\bullet$" * made[i, k] + " " + second for k, (_, second) in enumerate(cells))
        lines.append(" & ".join([_name(name), *(first for first, _ in cells)]) + r" \\")
        lines.append(" & ".join(["", *below]) + r" \\ \hline")
    opening = rf"\begin{{tabular}}[t]{{r|{'c|' * len(rights)}}}\multicolumn{{{len(rights) + 1}}}{{l}}{{{label}}} \\"
    return ["\n".join([opening, *lines, r"\end{tabular}\quad"])]


def argument_blocks(argument: Argument, played: PlayedMarket) -> list[str]:
    words = in_words(argument, played)
    blocks = ["\n".join([*map(paragraph, [words.opening, *words.symmetries]), _KEY])]
    blocks.append(table("r|rrr", ["step", "fair schedules", "cumulative matchings", "cases"], words.totals))
    for level, ((heading, _), cases) in enumerate(zip(words.levels, argument.levels)):
        grids = (part for place, case in enumerate(cases) for part in _case(played, level, place, case))
        opening = rf"\noindent\textbf{{{heading}}}\par\nobreak"
        blocks.append("\n".join([opening, _SMALL_GRIDS, *grids, r"\par}"]))
    return [*blocks, paragraph(words.closing)]
