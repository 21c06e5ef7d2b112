"""The market, the argument and the schedule in LaTeX, to `\\input` into a paper. They need no package."""

from collections.abc import Iterable, Sequence

from ...market.model.profile import SIDES, Step
from ...market.support.errors import notice
from ...market.support.result import printable
from .argument_text import ArgumentText, CaseText, in_words
from .subject import Subject

_SPECIAL = str.maketrans(
    {letter: "\\" + letter for letter in "#$%&_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*`"}  # or a row's \\ would take them as its argument
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
_LATIN_THAT_NEEDS_MORE = "Ð×Þð÷þĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ"  # noqa: RUF001
_NEEDS = (
    "some names have letters that need XeLaTeX or LuaLaTeX, with a font that has them; pdfLaTeX prints their numbers"
)


def _is_plain_latex(letter: str) -> bool:
    """Whether pdfLaTeX can set it with no package."""
    return letter.isascii() or ("\xc0" <= letter <= "\u017f" and letter not in _LATIN_THAT_NEEDS_MORE)


def _text(text: object) -> str:
    """A letter that would stop pdfLaTeX stands as its number there, and as itself under XeLaTeX and LuaLaTeX."""
    escaped = printable(str(text)).translate(_SPECIAL).replace("--", "-{}-").replace("\N{EN DASH}", "{--}")
    return "".join(
        c if _is_plain_latex(c) else rf"\ifdefined\Umathcode {c}\else{{[}}U+{ord(c):04X}{{]}}\fi{{}}" for c in escaped
    )


def _table(columns: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    top, *body = (" & ".join(map(_text, row)) + r" \\" for row in [header, *rows])
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", top, r"\hline", *body, r"\end{tabular}"])


def _schedule(subject: Subject, steps: Sequence[Step], loop_from: int | None) -> str:
    def remark(t: int) -> str:
        if t < len(subject.moments) and any(gap.unfair for gap in subject.moments[t].values()):
            return "unfair"
        return "repeats" if loop_from is not None and t >= loop_from else ""

    return _table(
        "r|ll",
        ["step", "matches", ""],
        ([t + 1, subject.step_text(s), remark(t)] for t, s in enumerate(steps)),
    )


def _argument(argument: ArgumentText) -> list[str]:
    """As paragraphs, which break across pages."""

    def case(each: CaseText) -> str:
        fair = f"Fair: {'; '.join(each.fair)}." if each.fair else "A dead end."
        unfair = f" Unfair: {'; '.join(each.unfair)}." if each.unfair else ""
        return rf"\noindent\textbf{{{each.label}}} \textit{{{_text(each.matching)}.}} {_text(fair + unfair)}\par"

    blocks = ["\n".join(rf"\noindent {_text(line)}\par" for line in [argument.opening, *argument.symmetries])]
    blocks.append(_table("r|rrr", ["step", "fair schedules", "cumulative matchings", "cases"], argument.totals))
    for heading, cases in argument.levels:
        blocks.append(
            "\n".join([rf"\noindent\textbf{{{heading}}}\par\nobreak{{\small\raggedright", *map(case, cases), "}"])
        )
    return [*blocks, rf"\noindent {_text(argument.closing)}"]


def tables(subject: Subject) -> str:
    blocks = []
    for number, profile in enumerate(subject.market.profiles if subject.market else (), 1):
        label = "" if subject.market and subject.market.kind == "static" else f", profile {number}"
        pair = (
            _table(
                "l|" + "r" * len(rows[0]),
                [SIDES[side] + label, *(subject.name(1 - side, k) for k in range(len(rows[0])))],
                ([subject.name(side, i), *row] for i, row in enumerate(rows)),
            )
            for side, rows in enumerate(profile.sides)
        )
        blocks.append("\n\\quad\n".join(pair))
    blocks += [rf"\noindent {_text(line)}\par" for line in subject.conditions]
    if subject.argument and subject.played:
        blocks += _argument(in_words(subject.argument, subject.played))
    schedules = subject.lassos + ([(subject.steps, subject.loop_from)] if subject.steps else [])
    blocks += [_schedule(subject, *schedule) for schedule in schedules]
    if subject.histogram:
        blocks.append(_table("r|rr", ["longest", "classes", "markets"], subject.histogram))
    body = "\n\n\\medskip\n".join(blocks or [_text(subject.claim)]) + "\n"
    if needs_more := "\\Umathcode" in body:
        notice("%s", _NEEDS)
    return f"% {_text(subject.claim)}\n" + (f"% Note: {_NEEDS}.\n" if needs_more else "") + body
