"""What all results share: they print as their verdict, in a terminal and in a notebook."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

Json: TypeAlias = "bool | int | float | str | Sequence[Json] | Mapping[str, Json] | None"
Document = dict[str, Json]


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
        from .display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from .display import as_html

        return as_html(self)
