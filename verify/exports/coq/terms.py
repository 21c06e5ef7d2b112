"""Python data as Coq terms, users' text as Coq comments, and the parts of `theories/` that make up a file."""

from collections.abc import Iterable, Sequence
from importlib.resources import files
from textwrap import fill

from ....market.model.profile import SIDES, Step
from ....market.model.values import Value, in_full
from ....market.support.deadline import check_limits

_LONGEST_LIST = 500  # Coq's parser recurses on a list's length
WHY_RATIONAL = (
    "Values are rational numbers here, and they stand for all real ones. For each number of steps, being a "
    "counterexample is a finite combination of linear inequalities with rational coefficients. So if some real values "
    "are one, then so are some rational values."
)
# The definitions come first, so that a reader can stop where the proof begins.
THEOREMS = {
    "Theorem_3_1": ("Definitions", "Algorithms", "Swaps", "Algorithm1", "Steps", "Sums", "Envy", "Loops", "Proof1"),
    "Theorem_5_1": ("Definitions", "Algorithms", "Swaps", "Algorithm2", "Steps", "Sums", "Envy", "Loops", "Proof2"),
    "Theorem_6_1": ("Definitions", "Algorithms", "Algorithm4", "Steps", "Sums", "Envy", "Proof4"),
    "No_k_is_enough": ("Definitions", "Steps", "Totals", "Tallies", "Signs", "Opposed"),
    "Three_against_many": ("Definitions", "Groups", "Steps", "Totals", "Tallies", "GroupsProof"),
}


def listed(items: Iterable[str], separator: str = "; ") -> str:
    terms = list(items)
    check_limits()
    parts = [f"[{separator.join(terms[at : at + _LONGEST_LIST])}]" for at in range(0, len(terms), _LONGEST_LIST)]
    return f"({' ++ '.join(parts)})" if len(parts) > 1 else parts[0] if parts else "[]"


def in_lines(items: Iterable[str]) -> str:
    return listed(items, ";\n   ")


def integer(number: Value) -> str:
    return in_full(number) if number >= 0 else f"({in_full(number)})"


def rational(number: Value) -> str:
    """In the scope of Q."""
    return (
        integer(number) if number.denominator == 1 else f"({in_full(number.numerator)} # {in_full(number.denominator)})"
    )


def integers(rows: Iterable[Iterable[Value]]) -> str:
    return f"{listed(listed(map(in_full, row)) for row in rows)}%Z"


def step_term(step: Step) -> str:
    return listed(f"({i}, {k})" for i, k in step)


def side_term(side: int) -> str:
    return SIDES[side].title()


def comment(*paragraphs: str) -> str:
    """Anything that Coq's lexer could take for more than text is spelled as its code point."""
    safe = (
        "".join(c if c.isalnum() or (" " <= c <= "~" and c not in '*"') else f"<U+{ord(c):04X}>" for c in text)
        for text in paragraphs
    )
    return "(* " + "\n   ".join(fill(text, 112, subsequent_indent="     ") for text in safe) + " *)"


def legend(names: Sequence[Sequence[str]]) -> list[str]:
    return [
        f"{side_term(side)}: " + ", ".join(f"{i} is {name}" for i, name in enumerate(names[side])) for side in (0, 1)
    ]


def source(*parts: str) -> str:
    folder = files(__package__).joinpath("theories")
    return "\n".join(folder.joinpath(f"{part}.v").read_text(encoding="utf-8") for part in parts)


def theorem_files() -> dict[str, str]:
    """Theorems 3.1, 5.1 and 6.1, and the two impossibilities, at every size and by the name of the file."""
    return {f"{name}.v": source(*parts, name) for name, parts in THEOREMS.items()}
