"""The proof by cases in LaTeX: each case as a grid of pairs or, where that would not fit, as a list of steps."""

from collections import Counter

from ...market.fairness.notions.notion import Comparison
from ...market.model.market import Market
from ...market.model.played import as_played
from ...market.model.profile import Step
from ...market.model.rules import Rules
from ...verify.solving.explanations.argument import Argument, Case
from .argument_text import Words, case_label, in_words
from .latex_text import math, text

_WIDEST_GRID = 6  # right agents, whose columns fit on a page
_MOST_CELLS, _MOST_LINES = 240, 90
_SMALL_GRIDS = r"{\scriptsize\tabcolsep=2pt\lineskip=8pt\def\arraystretch{1.25}\raggedright"
_AMOUNTS = "Where an inequality such as $3>2$ stands beside an unfair step, it has the envy and then the allowance."
_GRID = (
    r"In a grid, the cell in an agent's row and a partner's column is the step that matches those two, and a $\bullet$ "
    "marks each time that they have been matched already."
)


class LatexWords(Words):
    @staticmethod
    def of(market: Market, rules: Rules) -> "LatexWords":
        return LatexWords(as_played(market, rules))

    def safe(self, given: str) -> str:
        return text(given)

    def name(self, side: int, i: int) -> str:
        name = self.played.names[side][i]
        is_a_number = name.isascii() and name.isdigit() and not self.has_items  # the two sides may share numbers
        return f"${'ab'[side]}_{{{name}}}$" if is_a_number else math(name)

    def agent(self, side: int, i: int) -> str:
        is_a_symbol = self.played.names[side][i].isdigit() and not self.has_items
        return self.name(side, i) if is_a_symbol else super().agent(side, i)


def _outcomes(words: LatexWords, level: int, case: Case) -> dict[Step, tuple[str, str]]:
    """Two short lines for each allowed step."""
    outcomes = {}
    for sequel in case.fair:
        target, by = words.sequel(level, sequel)
        outcomes[sequel.step] = rf"\textit{{{target.replace(' ', '~')}}}", rf"\textit{{{by}}}" if by else ""
    for violation, steps in case.unfair.items():
        for step in steps:
            has_amounts = isinstance(violation, Comparison) and not _has_a_witness(words, violation)
            amounts = "${}>{}$".format(*words.amounts(case.gaps[step])) if has_amounts else ""
            outcomes[step] = words.violation(case, violation, step), amounts
    return outcomes


def _has_a_witness(words: LatexWords, comparison: Comparison) -> bool:
    return words.played.rules.requirements[comparison.requirement].is_about_the_whole


def _has_grids(words: LatexWords) -> bool:
    played = words.played
    is_brief = [not (each.is_about_the_whole or each.is_ordinal) for each in played.rules.requirements] == [True]
    return is_brief and played.rules.mode == "time" and played.kind == "static" and played.size[1] <= _WIDEST_GRID


def _case(words: LatexWords, level: int, place: int, case: Case) -> str:
    label, outcomes = rf"Case \textbf{{{case_label(level, place)}}}", _outcomes(words, level, case)
    label += "" if case.fair else ", a dead end"
    if not _has_grids(words):
        told = ((words.step(level, step), *outcomes[step]) for step in sorted(outcomes))
        told = ((step, what, f"({more})" if more.startswith("$") else more) for step, what, more in told)
        lines = (rf"\hangindent=3em\noindent\quad {step}: {' '.join(parts).strip()}.\par" for step, *parts in told)
        so_far = f": {words.matching(case)}" if level else ""
        return "\n".join([rf"\smallskip\noindent {label}{so_far}.\par\nobreak", *lines])
    (n, m), made = words.played.size, Counter(pair for _, pair in case.matching)
    rows = [" & ".join(["", *(words.name(1, k) for k in range(m))]) + r" \\ \hline"]
    for i in range(n):
        cells = [outcomes.get(((i, k),), ("not allowed", "")) for k in range(m)]
        below = (r"$\bullet$" * made[i, k] + " " + second for k, (_, second) in enumerate(cells))
        rows.append(" & ".join([words.name(0, i), *(first for first, _ in cells)]) + r" \\")
        rows.append(" & ".join(["", *below]) + r" \\ \hline")
    opening = rf"\begin{{tabular}}[t]{{r|{'c|' * m}}}\multicolumn{{{m + 1}}}{{l}}{{{label}}} \\"
    return "\n".join([opening, *rows, r"\end{tabular}\quad"])


def is_short(argument: Argument, words: LatexWords) -> bool:
    """Whether it fills no more than about two pages."""
    cases = [case for level in argument.levels for case in level]
    if _has_grids(words):
        return len(cases) * words.played.size[0] * words.played.size[1] <= _MOST_CELLS
    return sum(1 + len(case.fair) + sum(map(len, case.unfair.values())) for case in cases) <= _MOST_LINES


def argument_blocks(argument: Argument, words: LatexWords) -> list[str]:
    """The first is the bare text that says how to read the others."""
    told, has_grids = in_words(argument, words), _has_grids(words)
    blocks = [f"{told.opening} {_AMOUNTS} {_GRID * has_grids}"]
    if told.symmetries:
        blocks.append("\n".join([r"{\raggedright", *(rf"\noindent {each}\par" for each in told.symmetries), "}"]))
    for level, ((heading, _), cases) in enumerate(zip(told.levels, argument.levels)):
        grids = (_case(words, level, place, case) for place, case in enumerate(cases))
        opening = rf"\noindent\textbf{{{heading}.}}\par\nobreak"
        blocks.append("\n".join([opening, _SMALL_GRIDS if has_grids else r"{\small\raggedright", *grids, r"\par}"]))
    return [*blocks, rf"\noindent {told.closing}"]
