"""The definitions from which a statement is put together. A reader sees only those that it uses.

A theory is cut into paragraphs at its blank lines. The others follow in the proof, whose lemmas are about all of them.
"""

import re
from collections.abc import Iterator, Sequence

from ..terms import source

APPROXIMATE = "approximate_"
_DEFINED = re.compile(r"\b(?:Definition|Fixpoint|Inductive) (\w+)")
_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_NAME = re.compile(r"(?<![\w.'])\w+(?![\w'])")


def _paragraphs(theories: Sequence[str]) -> Iterator[str]:
    """A notion with a factor A also comes without one."""
    for paragraph in source(*theories).strip().split("\n\n"):
        if APPROXIMATE not in paragraph:
            yield paragraph
            continue
        yield (
            re.sub(r"A \* \((.*?)\)(?= <=)", r"\1", paragraph)
            .replace("A * ", "")
            .replace("(A : Q) ", "")
            .replace(APPROXIMATE, "")
        )
        yield paragraph.replace(" *)", " A is the factor. *)", 1)


def _names_in(text: str) -> set[str]:
    return set(_NAME.findall(_COMMENT.sub("", text)))


def used_and_unused(theories: Sequence[str], text: str) -> tuple[list[str], list[str]]:
    """The paragraphs that the text needs, and the rest. Each stands after those that it needs."""
    needed, used, unused = _names_in(text), list[str](), list[str]()
    for paragraph in reversed(list(_paragraphs(theories))):
        is_used = not needed.isdisjoint(_DEFINED.findall(paragraph))
        (used if is_used else unused).insert(0, paragraph)
        needed |= _names_in(paragraph) if is_used else set()
    return used, unused
