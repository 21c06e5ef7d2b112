"""Theorems with their definitions and proofs in LaTeX, to `\\input` into a paper. They need no package."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...market.model.market import Market, with_its_side
from ...market.model.schedule import step_text
from ...market.statements.length_rows import row_of
from ...market.statements.proved import Proved, ProvedOfLengths
from ...market.support.errors import in_a_row, notice
from . import latex_tables
from .definitions import definitions
from .latex_argument import LatexWords
from .latex_lengths import length_tabular
from .latex_notions import definition, distinct_names, model
from .latex_proofs import ProofText, schedule_blocks
from .latex_statement import TheoremText
from .latex_text import paragraph, program, programs, prose, table, text
from .subject import Subject

_NEEDS = (
    "some names have letters that need XeLaTeX or LuaLaTeX, with a font that has them; pdfLaTeX prints their numbers"
)
# A paper's own environments are used if it has them.
_ENVIRONMENTS = r"""\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi
\ifdefined\definition\else\newtheorem{definition}{Definition}\fi
\ifdefined\proof\else\gdef\proof{\par\noindent\textit{Proof.}\ \ignorespaces}%
\gdef\endproof{\unskip\nobreak\hfill\rule{1ex}{1ex}\par\medskip}\fi"""
_IN_PYTHON = (
    r"The following definitions are in Python. There, \texttt{v[i][g]} is $v_i(g)$ and \texttt{X[i]} lists the items "
    "of $X_i$, both numbered from $0$. A notion of fairness sees only the items that are being judged."
)
_IN_THEIR_PLACE = "From here on, the following definitions take the place of the earlier ones in Python."
_BY_LENGTHS = (
    "Where the table says yes, every such instance with that many items has a fair allocation. Where it says no, the "
    "instance beside it has none."
)
_BY_FACTORS = (
    r"In each row of the table, every such instance with that many items has an $\alpha$-fair allocation for the first "
    r"factor. If the row has an instance, that has one for the second factor, and for no factor that is nearer to $1$."
)


class Certified(NamedTuple):
    """A certificate that has been checked."""

    subject: Subject
    proved: Proved
    citation: Callable[[], str]  # where a reader finds what the text does not show; it may take long to work out
    is_always_cited: bool = False  # even if the text shows the whole proof


def theorems(certificates: Sequence[Certified]) -> str:
    """The model and each built-in notion stand once, before the first theorem. A user's own may differ among them."""
    plain = [_texts(each.proved) for each in certificates]
    has_a_factor = _notions([text for some in plain for text in some])
    names = distinct_names(has_a_factor)
    paragraphs = (each for some in plain for each in model(some[0].is_of_items, some[0].has_an_adversary))
    blocks = [_ENVIRONMENTS, *(rf"\noindent {each}\par\smallskip" for each in dict.fromkeys(paragraphs))]
    blocks += (_environment("definition", *definition(key, names[key], each)) for key, each in has_a_factor.items())
    explained, in_force = set[str](), list[str]()
    for certificate, some in zip(certificates, plain):
        own = [source for _, source in certificate.subject.own_definitions]
        if own and own != in_force:
            opening = _IN_THEIR_PLACE if in_force else _IN_PYTHON
            blocks += [rf"\noindent {opening}\par\nobreak", *map(program, in_force := own), r"\medskip"]
        blocks += [
            _theorem(certificate.proved, [replace(each, names=names) for each in some]),
            _proof(certificate, explained),
        ]
    return _finished([each.subject.claim for each in certificates], "\n\n".join(blocks))


def _texts(proved: Proved) -> list[TheoremText]:
    return list(map(TheoremText, proved.lengths if isinstance(proved, ProvedOfLengths) else [proved]))


def _notions(texts: Sequence[TheoremText]) -> dict[str, bool]:
    """The keys of those that are used, each with whether it needs a factor."""
    has_a_factor: dict[str, bool] = {}
    for each in texts:
        for asked in (asked for asked in each.proved.rules.requirements if not asked.definition):
            key = each.key_of(asked)
            has_a_factor[key] = has_a_factor.get(key) or asked.factor != 1 or asked.without_its_factor == each.varied
    return has_a_factor


def fits_a_table(proved: ProvedOfLengths) -> bool:
    """Whether each row needs only a number of items, under one setting."""
    texts = _texts(proved)
    is_plain = all(each.is_of_items and not each.has_an_adversary and row_of(each.proved).items for each in texts)
    return is_plain and len({each.setting() for each in texts}) == 1


def _theorem(proved: Proved, texts: Sequence[TheoremText]) -> str:
    (first, *_), market = texts, texts[0].market
    if isinstance(proved, ProvedOfLengths):
        table = rf"\begin{{center}}\upshape{length_tabular([row_of(each.proved) for each in texts])}\end{{center}}"
        return _environment("theorem", f"{first.setting()} {_BY_FACTORS if first.varied else _BY_LENGTHS}\n{table}")
    if (claims := first.claims())[1:]:
        items = (rf"\item[\upshape({chr(ord('a') + k)})] {claim}" for k, claim in enumerate(claims))
        claims = ["\n".join([r"\begin{itemize}", *items, r"\end{itemize}"])]
    if market and (words := first.words):
        claims += [latex_tables.values(market, words), *_notation(market, words)]
    return _environment("theorem", "\n".join([first.setting(), *claims]))


def _environment(name: str, body: str, title: str = "") -> str:
    """Formulas and names cannot be hyphenated, so its lines may be looser than usual."""
    return f"\\begin{{{name}}}{title and f'[{title}]'}\\emergencystretch=6em\n{body}\n\\end{{{name}}}"


def _proof(certificate: Certified, explained: set[str]) -> str:
    proof = ProofText(certificate.subject, explained).write()
    blocks = proof.blocks
    if proof.computed:
        blocks.append(rf"\noindent A computer verified {prose(in_a_row(proof.computed))}. {certificate.citation()}")
    elif certificate.is_always_cited:
        blocks.append(rf"\noindent A computer has verified this too. {certificate.citation()}")
    blocks[0], blocks[-1] = blocks[0].removeprefix(r"\noindent "), blocks[-1].removesuffix(r"\par")
    return _environment("proof", "\n\n\\smallskip\n".join(blocks))


def _notation(market: Market, words: LatexWords) -> list[str]:
    """For a two-sided market whose names are numbers."""
    examples = [
        f"{prose(with_its_side(market, side, names[i]))} is written {words.name(side, i)}"
        for side, names in enumerate(() if words.has_items else market.names)
        for i in [i for i, name in enumerate(names) if name.isascii() and name.isdigit()][:1]
    ]
    sentences = [f"Here {', '.join(examples)}, and so on."] if examples else []
    sentences += [] if words.has_items else [f"A match is written as in {words.pair((0, 0))}."]
    sentences += [prose(f"{note[0].upper()}{note[1:]}.") for note in market.notes]
    return [" ".join(sentences)] if sentences else []


def tables(subject: Subject) -> str:
    """A saved run or a census, which is no theorem."""
    blocks = [rf"\noindent\textbf{{Claim.}} \emph{{{prose(subject.claim)}}}\par"]
    if subject.played and (market := subject.market):
        words = LatexWords(subject.played)
        history = (f"History, step {t}: {step_text(tuple(step))}" for t, step in enumerate(subject.rules.after, 1))
        told = [*dict.fromkeys([*subject.conditions, *history]), *definitions(market, subject.rules), subject.caption]
        blocks += [latex_tables.values(market, words), *_notation(market, words), *map(paragraph, told)]
        blocks += [*programs(subject.own_definitions), *schedule_blocks(subject, words, subject.steps)]
    if subject.histogram:
        blocks.append(table("r|rr", ["longest fair schedule", "up to renaming", "markets"], subject.histogram))
    return _finished([subject.claim], "\n\n\\medskip\n".join(blocks))


def _finished(claims: Sequence[str], body: str) -> str:
    if needs_more := "\\Umathcode" in body:
        notice("%s", _NEEDS)
    return (
        "".join(f"% {text(claim)}\n" for claim in claims) + (f"% Note: {_NEEDS}.\n" if needs_more else "") + body + "\n"
    )
