"""What all results share: they print as their verdict, in a terminal and in a notebook."""

from html import escape
from typing import Any

from ..model.schedule import Schedule

FORMAT = 1  # of certificates, saved runs and census folders


class Result:
    def summary(self) -> str:
        """The verdict and its scope, in one line."""
        raise NotImplementedError

    def details(self) -> list[str]:
        """The witness and its explanation, a line each."""
        return []

    def to_json(self) -> dict[str, Any]:
        """What the command prints under `--json`."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(map(printable, [self.summary(), *self.details()]))

    def _repr_html_(self) -> str:
        return "<p><b>{}</b></p><pre>{}</pre>".format(escape(self.summary()), escape("\n".join(self.details())))


def printable(line: str) -> str:
    """Control characters in users' names are spelled out, so that a terminal cannot obey them."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def schedule_lines(schedule: Schedule, first: int = 1) -> list[str]:
    return [f"  {number:>3}. {step_text(step)}" for number, step in enumerate(schedule, first)]


def step_text(step: tuple[tuple[str, str], ...]) -> str:
    return ", ".join(f"{one} - {other}" for one, other in step)
