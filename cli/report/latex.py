"""A statement, its instance, the definitions and a proof in LaTeX, to `\\input` into a paper. It needs no package."""

from collections.abc import Sequence

from ...market.display.tables import ValueTable
from ...market.model.market import Market, tables_of, with_its_side
from ...market.model.rules import Rules
from ...market.model.schedule import step_text
from ...market.support.errors import notice
from .definitions import definitions
from .latex_argument import LatexWords
from .latex_lengths import length_table
from .latex_proofs import BY_COMPUTER, proof_blocks, schedule_blocks
from .latex_text import math, paragraph, programs, prose, table, tabular, text
from .subject import Subject

_LINE = 70  # characters of a table that fit on a line of a plain article
_END = r"\unskip\nobreak\hfill\rule{1ex}{1ex}\par"
_NEEDS = (
    "some names have letters that need XeLaTeX or LuaLaTeX, with a font that has them; pdfLaTeX prints their numbers"
)


def _values(market: Market, words: LatexWords) -> str:
    """Side by side, as far as the line has room. A table that is too wide is cut into parts."""
    boxes = []
    for given in tables_of(market, range(len(market.profiles))):
        side = int(given.rows is not market.names[0])
        rows = [words.name(side, i) for i in range(len(given.rows))]
        names = (
            map(math, given.columns)
            if market.context.item_noun
            else (words.name(1 - side, k) for k in range(len(given.columns)))
        )
        columns = [[name, *(f"${given.amount(row[k])}$" for row in given.values)] for k, name in enumerate(names)]
        for number, part in enumerate(_parts(given)):
            values = tabular("l|" + "r" * len(part), list(zip(["", *rows], *(columns[k] for k in part))))
            caption = "(continued)" if number else text(given.caption)
            boxes.append(rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}\small {caption}\\ {values}\end{{tabular}}\quad")
    return "\n".join([r"{\lineskip=8pt\raggedright\noindent", *boxes, r"\par}"])


def _parts(given: ValueTable) -> Sequence[range]:
    widest = max(*map(len, given.columns), *(len(given.amount(value)) for row in given.values for value in row))
    room = max((_LINE - max(map(len, given.rows))) // (widest + 3), 1)
    each = -(-len(given.columns) // -(-len(given.columns) // room))
    return [range(at, min(at + each, len(given.columns))) for at in range(0, len(given.columns), each)]


def _notation(market: Market, words: LatexWords) -> list[str]:
    """For names that are numbers."""
    examples = [
        f"{with_its_side(market, side, names[i])} is written {words.name(side, i)}"
        for side, names in enumerate(market.names[: 1 if market.context.item_noun else 2])
        for i in [i for i, name in enumerate(names) if name.isascii() and name.isdigit()][:1]
    ]
    sentences = [f"Here {', '.join(examples)}, and so on."] * bool(examples)
    sentences += [f"A match is written as in {words.pair((0, 0))}."] * (not words.has_items)
    return [rf"\noindent {' '.join(sentences)}\par"] * bool(sentences)


def _definitions(market: Market, rules: Rules) -> list[str]:
    first, *others = definitions(market, rules)
    return [rf"\noindent\textbf{{Definitions.}} {prose(first)}\par", *map(paragraph, others)]


def _about_a_market(subject: Subject, market: Market, words: LatexWords) -> list[str]:
    blocks = [r"\noindent\textbf{The instance.}\par\nobreak" + "\n" + _values(market, words), *_notation(market, words)]
    history = (f"History, step {t}: {step_text(tuple(step))}" for t, step in enumerate(subject.rules.after, 1))
    blocks += map(paragraph, dict.fromkeys([*subject.conditions, *history]))
    blocks += [*_definitions(market, subject.rules), *programs(subject.own_definitions)]
    if subject.kind == "run":
        return [*blocks, paragraph(subject.caption), *schedule_blocks(subject, words, subject.steps)]
    proof = proof_blocks(subject, words)
    proof += [paragraph(f"{each} {BY_COMPUTER}.") for each in subject.only_checked]
    proof[0] = proof[0].replace(r"\noindent", r"\noindent\textbf{Proof.}", 1)
    proof[-1] = proof[-1].removesuffix(r"\par") + _END
    return blocks + proof


def tables(subject: Subject) -> str:
    if subject.lengths:
        return "\n".join([length_table(subject.claim, subject.lengths), *programs(subject.own_definitions), ""])
    blocks = [rf"\noindent\textbf{{Claim.}} \emph{{{prose(subject.claim)}}}\par"]
    if subject.played and subject.market:
        blocks += _about_a_market(subject, subject.market, LatexWords(subject.played))
    elif subject.played and subject.typical:
        blocks += [*_definitions(subject.typical, subject.rules), *programs(subject.own_definitions)]
        blocks.append(paragraph(f"{subject.caption} This {BY_COMPUTER}."))
        for number, lasso in enumerate(subject.lassos, 1):
            blocks += [paragraph(f"Schedule {number}:"), *schedule_blocks(subject, LatexWords(subject.played), *lasso)]
    if subject.histogram:
        blocks.append(table("r|rr", ["longest fair schedule", "up to renaming", "markets"], subject.histogram))
    body = "\n\n\\medskip\n".join(blocks) + "\n"
    if needs_more := "\\Umathcode" in body:
        notice("%s", _NEEDS)
    return f"% {text(subject.claim)}\n" + (f"% Note: {_NEEDS}.\n" if needs_more else "") + body
