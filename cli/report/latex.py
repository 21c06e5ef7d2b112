"""The claim, the market, the argument and the schedule in LaTeX, to `\\input` into a paper. They need no package."""

from collections.abc import Sequence

from ...market.model.market import tables_of
from ...market.model.profile import Step
from ...market.model.schedule import step_text
from ...market.model.tables import ValueTable
from ...market.support.errors import notice
from .latex_argument import argument_blocks
from .latex_text import paragraph, table, text
from .subject import Subject

_NEEDS = (
    "some names have letters that need XeLaTeX or LuaLaTeX, with a font that has them; pdfLaTeX prints their numbers"
)


def _schedule(subject: Subject, steps: Sequence[Step], loop_from: int | None) -> str:
    def remark(t: int) -> str:
        if t < len(subject.moments) and any(gap.unfair for gap in subject.moments[t].values()):
            return "unfair"
        return "repeats" if loop_from is not None and t >= loop_from else ""

    return table(
        "r|ll",
        ["step", "matches", ""],
        ([subject.number(t), subject.step_text(s), remark(t)] for t, s in enumerate(steps)),
    )


def _values(given: Sequence[ValueTable]) -> str:
    """Side by side, as far as the line has room."""
    boxes = []
    for caption, names, partners, rows in given:
        values = table("l|" + "r" * len(partners), ["", *partners], ([name, *row] for name, row in zip(names, rows)))
        boxes.append(rf"\begin{{tabular}}[t]{{@{{}}l}}\small {text(caption)}\\ {values}\end{{tabular}}\quad")
    return "\n".join([r"{\lineskip=8pt\raggedright\noindent", *boxes, r"\par}"])


def _adversary(subject: Subject) -> list[str]:
    """Every position of its strategy."""
    assert subject.attack
    states, picks, steps = subject.attack
    opening = (
        "The adversary's strategy. Play begins in position 1. In each position the adversary picks the profile that is "
        "named, and every fair reply is listed with the position that it leads to."
    )
    positions = []
    for number, (branches, pick) in enumerate(zip(states, picks), 1):
        replies = "; ".join(
            rf"\textsf{{\textbf{{{text(subject.step_text(steps[step]))}}}}} leads to \textit{{position~{target + 1}}}"
            for step, target in branches
        )
        positions.append(
            rf"\noindent\textit{{Position {number}}}: profile {pick + 1}. {replies or 'No reply is fair'}.\par"
        )
    return [paragraph(opening), "\n".join([r"{\small\raggedright", *positions, "}"])]


def tables(subject: Subject) -> str:
    blocks, market = [rf"\noindent\textbf{{Claim.}} {text(subject.claim)}\par"], subject.market
    if market:
        blocks.append(_values(tables_of(market, range(len(market.profiles)))))
    history = (f"History, step {t}: {step_text(tuple(step))}" for t, step in enumerate(subject.rules.after, 1))
    blocks += map(paragraph, dict.fromkeys([*subject.conditions, *history]))
    if subject.argument and subject.played:
        blocks += argument_blocks(subject.argument, subject.played)
    if subject.attack:
        blocks += _adversary(subject)
    if subject.caption and subject.steps:
        blocks.append(paragraph(subject.caption.strip()))
    schedules = subject.lassos + ([(subject.steps, subject.loop_from)] if subject.steps else [])
    blocks += [_schedule(subject, *schedule) for schedule in schedules]
    if subject.histogram:
        blocks.append(table("r|rr", ["longest", "classes", "markets"], subject.histogram))
    body = "\n\n\\medskip\n".join(blocks) + "\n"
    if needs_more := "\\Umathcode" in body:
        notice("%s", _NEEDS)
    return f"% {text(subject.claim)}\n" + (f"% Note: {_NEEDS}.\n" if needs_more else "") + body
