"""The proof of each kind of claim in LaTeX. What a reader cannot verify from the text is said to rest on a computer."""

from collections.abc import Sequence
from itertools import islice

from ...market.fairness.faults import in_names
from ...market.fairness.notions.notion import Comparison, Gap
from ...market.fairness.rule_properties import EFK_FORM, holds
from ...market.model.profile import SIDES, Step
from ...market.model.values import exact, in_full
from ...market.support.errors import counted
from ...verify.checker.drift import Term, least_rise
from ...verify.solving.explanations.in_words import term_in_words
from ...verify.solving.explanations.three_groups import short_proof
from ...verify.solving.explanations.timeline import timeline
from .latex_argument import LatexWords, argument_blocks
from .latex_text import paragraph, tabular, text
from .subject import Subject

# What fits on a page of a plain article: rows of a table, and columns of amounts; and the cells of about three pages.
_ROWS, _COLUMNS, _MOST_AMOUNTS = 40, 6, 720
BY_COMPUTER = "was verified by a computer, from a certificate that ef1 wrote and then checked in exact arithmetic"
_FOR_EVER = (
    "The values do not change, so each further pass of the loop changes every envy by the same amount as {}, "
    "which is at most 0. By then every bundle has each kind of match that it will ever get, so no "
    "allowance falls any more. Hence each later step has no more envy and no less allowance than the same step of the "
    "pass before, and is fair too."
)
_SEPARATELY = (
    "A requirement that counts only the steps since it was last asked sees the same steps in every later pass."
)


def schedule_blocks(
    subject: Subject, words: LatexWords, steps: Sequence[Step], loop_from: int | None = None
) -> list[str]:
    """The steps as a list, which unlike a table can break across lines and pages."""
    lines = [r"{\small\raggedright"]
    for t, step in enumerate(steps):
        lines += [r"\noindent\textit{From here on, repeated for ever:}\par\nobreak"] * (t == loop_from)
        lines.append(rf"\hangindent=3em\noindent\quad Step {subject.number(t)}: {words.step(t, step)}.\par")
    return ["\n".join([*lines, "}"])] if steps else []


def proof_blocks(subject: Subject, words: LatexWords) -> list[str]:
    """Of a certificate about one market."""
    if subject.attack:
        return _adversary(subject, words)
    if subject.kind == "lookahead-adversary":
        return [paragraph(f"A strategy for the adversary, and one by which fairness lasts until then, {BY_COMPUTER}.")]
    if subject.kind in ("strategy", "lookahead-strategy"):
        return [paragraph(f"A strategy with a fair reply to each pick of the adversary {BY_COMPUTER}.")]
    steps = subject.steps[: len(subject.steps) - subject.tries]
    if subject.kind in ("lasso", "schedule"):
        opening = (
            "Take this schedule."
            if subject.loop_from is None
            else "Take this schedule, whose repeated steps are its loop."
        )
        schedule = schedule_blocks(subject, words, steps, subject.loop_from)
        return [paragraph(opening), *schedule, *_that_it_is_fair(subject, words, steps)]
    blocks = [paragraph(f"This schedule of {counted(len(steps), 'step')} is fair.")] * bool(steps)
    blocks += schedule_blocks(subject, words, steps)
    if short := short_proof(words.played, words.agent):
        blocks.append(rf"\noindent {short}")
    elif subject.argument:
        blocks += argument_blocks(subject.argument, words)
    elif subject.kind == "refutation":
        blocks.append(paragraph(f"The cases are too many to print. That no fair schedule is longer {BY_COMPUTER}."))
    return blocks + (_drift(words, subject.drift) if subject.drift else [])


def _compared(words: LatexWords, comparison: Comparison) -> str:
    side, agent, rival, _, number = comparison
    least, requirements = in_names(words.played, comparison).least, words.played.rules.requirements
    label = words.agent(side, agent) + ("" if rival is None else f" of {words.agent(side, rival)}")
    label += "" if least is None else f", $c={in_full(least)}$"
    return label + (f" ({text(requirements[number].notion_name)})" if len(requirements) > 1 else "")


def _that_it_is_fair(subject: Subject, words: LatexWords, steps: Sequence[Step]) -> list[str]:
    played, loop_from = words.played, subject.loop_from
    loop = [] if loop_from is None else list(steps[loop_from:])
    played_out = [*steps, *loop * (not holds(played.rules, EFK_FORM))]  # there an allowance may fall in the first pass
    rows = [each for each in subject.timeline[0] if each.side == 0 or not words.has_items]
    is_shown = 0 < len(rows) * len(played_out) <= _MOST_AMOUNTS
    if not is_shown:
        fair = "That it is fair" + (", and that a pass of the loop raises no envy," if loop else "")
        blocks = [paragraph(f"{fair} {BY_COMPUTER}.")]
    else:
        moments = timeline(played, played_out)

        def cell(t: int, gap: Gap) -> str:
            envy, allowance = words.amounts(gap)
            return rf"${envy}\le{allowance}$" if t and gap.is_judged else f"${envy}$"

        told = (
            "The table has each envy, and beside it the allowance whenever that is asked. No envy is above its "
            "allowance."
        )
        if loop:
            last, before = (subject.number(len(played_out) - 1 - back) for back in (0, len(loop)))
            told += f" Steps {before + 1} to {last} are a pass of the loop, and no envy is higher after it than before."
        blocks = [paragraph(told)]
        for times in (range(at, min(at + _COLUMNS, len(moments))) for at in range(not loop, len(moments), _COLUMNS)):
            header = ["envy", *(f"step {subject.number(t - 1)}" if t else "start" for t in times)]
            body = [[_compared(words, row), *(cell(t, moments[t][row]) for t in times)] for row in rows]
            parts = (
                tabular("l|" + "r" * len(times), [header, *body[at : at + _ROWS]]) for at in range(0, len(body), _ROWS)
            )
            blocks += (rf"{{\footnotesize\noindent{part}\par}}" for part in parts)
        for name in dict.fromkeys(each.notion_name for each in played.rules.requirements if each.definition):
            blocks.append(paragraph(f"That {name} holds whenever it is asked {BY_COMPUTER}."))
        if any(each.is_po for each in played.rules.requirements):
            blocks.append(paragraph(f"That no other schedule dominates this one {BY_COMPUTER}."))
    if loop:
        argument = _FOR_EVER.format("the last pass in the table" if is_shown else "that one")
        blocks.append(
            paragraph(f"{argument} {_SEPARATELY * any(each.separately for each in played.rules.requirements)}")
        )
    return blocks


def _drift(words: LatexWords, drift: Sequence[Term]) -> list[str]:
    played, rise = words.played, in_full(least_rise(words.played, drift))
    terms = "; ".join(text(term_in_words(played, term)) for term in drift)
    total = f"the sum of these amounts: {terms}" if drift[1:] else terms
    blocks = [rf"\noindent To see that envy grows without bound, let $D$ be {total}.\par"]
    if len(steps := list(islice(played.allowed_steps(0), _ROWS + 1))) <= _ROWS:
        blocks.append(r"\noindent These are all the allowed steps, with what each adds to $D$.\par")
        rows = [[words.step(0, step), f"${_added(words, drift, step)}$"] for step in steps]
        blocks.append(rf"{{\small\noindent{tabular('l|r', [['step', 'adds'], *rows])}\par}}")
    else:
        blocks.append(paragraph(f"The allowed steps are too many to print. The least that one adds {BY_COMPUTER}."))
    closing = (
        f"So each step adds at least ${rise}$ to $D$, and in every endless schedule at least one of the envies in $D$ "
        "grows without bound. An allowance does not, since it is the worth of a fixed number of matches at most. "
        "So in the end that envy is above its allowance."
    )
    closing += (
        " That rules out EF$k$, in which $k$ matches may be removed, for every $k$."
        if holds(played.rules, EFK_FORM)
        else ""
    )
    return [*blocks, rf"\noindent {closing}"]


def _added(words: LatexWords, drift: Sequence[Term], step: Step) -> str:
    before, after = timeline(words.played, [step])
    rises = {tuple(in_names(words.played, each)): after[each].envy - before[each].envy for each in after}
    return in_full(
        sum(
            exact(weight) * rises[SIDES.index(side), envier, envied, exact(least[0]) if least else None]
            for side, envier, envied, weight, *least in drift
        )
    )


def _adversary(subject: Subject, words: LatexWords) -> list[str]:
    """Every position of its strategy."""
    assert subject.attack
    states, picks, steps = subject.attack
    noun = words.played.given.context.nouns.pick
    opening = (
        "The adversary's strategy is as follows. A position is what has been picked and replied so far, and play "
        "begins "
        f"in position 1. In each position the adversary picks the {noun} that is named, and every fair reply is listed "
        "with the position that it leads to. All plays end in a position where no reply is fair."
    )
    positions = []
    for number, (branches, pick) in enumerate(zip(states, picks), 1):
        replies = "; ".join(
            (words.agent(0, steps[step][0][0]) if words.has_items else words.step(0, steps[step]))
            + rf" leads to \textit{{position~{target + 1}}}"
            for step, target in branches
        )
        positions.append(
            rf"\noindent\textit{{Position {number}}}: {noun} {pick + 1}. {replies or 'No reply is fair'}.\par"
        )
    survival = f"That the adversary cannot win sooner {BY_COMPUTER}."
    return [paragraph(opening), "\n".join([r"{\small\raggedright", *positions, "}"]), paragraph(survival)]
