"""What all results share: they print as their verdict, in a terminal and in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TypeAlias

Json: TypeAlias = "bool | int | float | str | Sequence[Json] | Mapping[str, Json] | None"
Document = dict[str, Json]
NO_FORMULAS = "tex2jax_ignore mathjax_ignore"  # or a notebook would typeset what stands between dollar signs


class Result:
    def summary(self) -> str:
        """The verdict and its scope, in one line."""
        raise NotImplementedError

    def details(self) -> list[str]:
        """The witness and its explanation, a line each."""
        return []

    def to_json(self) -> Document:
        """What the command prints under `--json`."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(map(printable, [self.summary(), *self.details()]))

    def _repr_html_(self) -> str:
        return self._as_html("", self.details())

    def _as_html(self, tables: str, lines: Sequence[str]) -> str:
        text = escape("\n".join(lines))
        verdict = f'<p class="{NO_FORMULAS}"><b>{escape(self.summary())}</b></p>'
        return verdict + tables + (f"<pre>{text}</pre>" if text else "")


def printable(line: str) -> str:
    """Control characters in users' names are spelled out, so that a terminal cannot obey them."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
