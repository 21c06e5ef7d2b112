"""Theorems with their definitions and proofs in LaTeX, to `\\input` into a paper. They need no package."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...market.model.market import Market, with_its_side
from ...market.model.schedule import step_text
from ...market.statements.length_rows import row_of
from ...market.statements.proved import Proved, ProvedOfLengths
from ...market.support.errors import notice
from . import latex_tables
from .definitions import definitions
from .latex_argument import LatexWords
from .latex_lengths import length_tabular
from .latex_notions import definition, model, notion_key
from .latex_proofs import ProofText, schedule_blocks
from .latex_statement import TheoremText
from .latex_text import in_a_row, paragraph, programs, prose, table, text
from .subject import Subject

_NEEDS = (
    "some names have letters that need XeLaTeX or LuaLaTeX, with a font that has them; pdfLaTeX prints their numbers"
)
# A paper's own environments are used if it has them.
_ENVIRONMENTS = r"""\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi
\ifdefined\definition\else\newtheorem{definition}{Definition}\fi
\ifdefined\proof\else\gdef\proof{\par\noindent\textit{Proof.}\ \ignorespaces}%
\gdef\endproof{\unskip\nobreak\hfill\rule{1ex}{1ex}\par\medskip}\fi"""
_NUMBERED = (
    r"In the Python text below, \texttt{v[i][g]} is $v_i(g)$ and \texttt{X[i]} lists the items of $X_i$, both numbered "
    "from $0$. It sees only the items that are being judged."
)


class Certified(NamedTuple):
    """A certificate that has been checked."""

    subject: Subject
    proved: Proved
    citation: Callable[[], str]  # where a reader finds what the text does not show; it may take long to work out


def theorems(certificates: Sequence[Certified]) -> str:
    """The model and each notion stand once, before the first theorem."""
    texts = [list(map(TheoremText, _statements(each.proved))) for each in certificates]
    blocks = [_ENVIRONMENTS, *_shared([text for some in texts for text in some])]
    if own := list(dict.fromkeys(each for certificate in certificates for each in certificate.subject.own_definitions)):
        blocks += [rf"\noindent {_NUMBERED}\par", *programs(own), r"\medskip"]
    explained = set[str]()
    for certificate, some in zip(certificates, texts):
        blocks += [*_theorems(certificate, some), _proof(certificate, explained)]
    return _finished([each.subject.claim for each in certificates], "\n\n".join(blocks))


def _statements(proved: Proved) -> Sequence[Proved]:
    return proved.lengths if isinstance(proved, ProvedOfLengths) else [proved]


def _shared(texts: Sequence[TheoremText]) -> Iterator[str]:
    paragraphs = (each for text in texts for each in model(text.is_of_items, text.has_an_adversary))
    yield from (rf"\noindent {each}\par\smallskip" for each in dict.fromkeys(paragraphs))
    has_a_factor: dict[str, bool] = {}
    for each in texts:
        for asked in (asked for asked in each.proved.rules.requirements if not asked.definition):
            key = notion_key(asked, each.rules, each.signs, each.is_of_items)
            has_a_factor[key] = has_a_factor.get(key) or asked.factor != 1 or asked.without_its_factor == each.varied
    yield from (_environment("definition", *definition(*each)) for each in has_a_factor.items())


def _theorems(certificate: Certified, texts: Sequence[TheoremText]) -> Iterator[str]:
    """Several numbers of items under one setting make one theorem, with a table."""
    if isinstance(certificate.proved, ProvedOfLengths):
        rows = [row_of(each.proved) for each in texts]
        if len({each.setting() for each in texts}) == 1 and all(row.items for row in rows) and texts[0].is_of_items:
            asked = "which factors can be reached" if texts[0].varied else "whether there is always a fair allocation"
            table = rf"\begin{{center}}\upshape{length_tabular(rows)}\end{{center}}"
            yield _environment(
                "theorem", f"{texts[0].setting()} The table says for each number of items {asked}.\n{table}"
            )
            return
    for each in texts:
        claims, market = each.claims(), each.market
        if claims[1:]:
            items = (rf"\item[\upshape({chr(ord('a') + k)})] {claim}" for k, claim in enumerate(claims))
            claims = [_environment("itemize", "\n".join(items))]
        words = LatexWords.of(market, each.about_a_market.rules) if market and each.about_a_market else None
        shown = [latex_tables.values(market, words), *_notation(market, words)] if market and words else []
        yield _environment("theorem", "\n".join([each.setting(), *claims, *shown]))


def _environment(name: str, body: str, title: str = "") -> str:
    """Formulas and names cannot be hyphenated, so its lines may be looser than usual."""
    return f"\\begin{{{name}}}{title and f'[{title}]'}\\emergencystretch=6em\n{body}\n\\end{{{name}}}"


def _proof(certificate: Certified, explained: set[str]) -> str:
    proof = ProofText(certificate.subject, explained).write()
    blocks = proof.blocks
    if proof.computed:
        blocks.append(rf"\noindent A computer verified {prose(in_a_row(proof.computed))}. {certificate.citation()}")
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
